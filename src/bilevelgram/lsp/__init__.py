"""The language server: a thin layer over the grammars and `check`."""
