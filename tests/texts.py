"""Small model texts for tests, and ways to ask what is found in them."""

import io
import warnings
from pathlib import Path

import pytest

import bilevelgram as bg

EXAMPLES = Path(__file__).parent.parent / "examples"


def mps(columns="", *, rows="", head="", tail="", rhs=" rhs cap 10\n"):
    """Columns x and y in the row cap, with more lines in each place."""
    return (
        f"NAME demo FREE\n{head}ROWS\n N objective\n L cap\n{rows}COLUMNS\n"
        f" x objective 1 cap 2\n y objective 3 cap 4\n{columns}RHS\n{rhs}{tail}ENDATA\n"
    )


def lp(rows=" cap: 2 x + 4 y <= 10\n", *, objective="x + 3 y", tail=""):
    return f"Minimize\n cost: {objective}\nSubject To\n{rows}{tail}End\n"


def quietly(text, **options):
    """The instance, with a warning counted as a failure."""
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        return bg.loads(text, **options)


def warned(code, text, **options):
    with pytest.warns(bg.BilevelgramWarning, match=rf"\[{code}\b"):
        return bg.loads(text, **options)


def fault(text, **options):
    """The first error."""
    with pytest.raises(bg.ParseError) as caught:
        bg.loads(text, **options)
    return caught.value.diagnostics[0]


def findings(text, aux=None, **options):
    return bg.check(io.StringIO(text), aux and io.StringIO(aux), **options)


def errors(text, aux=None, **options):
    return [each for each in findings(text, aux, **options) if each.severity == "error"]
