import sys
from importlib.util import find_spec

import click

from bilevelgram.cli.console import say


@click.command()
@click.option(
    "--stdio", is_flag=True, expose_value=False, help="Ignored: some editors always pass it."
)
def lsp() -> None:
    """Run the language server, on standard input and output. An editor starts this."""
    if find_spec("pygls") is None:
        say("error", "lsp needs the extra bilevelgram[lsp]: pip install pygls", "red")
        sys.exit(1)
    from bilevelgram.lsp.server import serve

    serve()
