"""Text, grammars, positions and diagnostics: what every format shares."""
