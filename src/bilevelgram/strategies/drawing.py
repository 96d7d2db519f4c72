"""The strategies for models and instances."""

from collections.abc import Callable, Collection, Mapping
from functools import cache
from typing import TypeVar

from hypothesis import strategies as st
from hypothesis.errors import InvalidArgument

from bilevelgram.model import Instance, Model
from bilevelgram.strategies import capacity, features, genes
from bilevelgram.strategies.drafts import Draft, instance_of

T = TypeVar("T")
U = TypeVar("U")


def models(
    *,
    format: str | None = None,
    min_cols: int = 0,
    max_cols: int = 5,
    min_rows: int = 0,
    max_rows: int = 4,
    misfits: bool = False,
    **switches: bool,
) -> st.SearchStrategy[Model]:
    """Models with every feature that is not switched off, as in `models(ranges=False)`.

    `format` holds each of them exactly; by default both "lp" and "mps" do. With `misfits`, they
    also have what a writer must change or refuse, such as names with line breaks.
    """
    off = switched_off(switches, features.MODEL_FEATURES)
    sizes = min_cols, max_cols, min_rows, max_rows
    return mapped(drafts(_formats(format, misfits), off, sizes), lambda d: instance_of(d).model)


def instances(
    *,
    format: str | None = None,
    min_cols: int = 0,
    max_cols: int = 5,
    min_rows: int = 0,
    max_rows: int = 4,
    misfits: bool = False,
    **switches: bool,
) -> st.SearchStrategy[Instance]:
    """Bilevel instances over `models(...)`, with further switches for the follower."""
    off = switched_off(switches, features.FEATURES)
    sizes = min_cols, max_cols, min_rows, max_rows
    return mapped(drafts(_formats(format, misfits), off, sizes, bilevel=True), instance_of)


@st.composite
def mapped(draw: st.DrawFn, strategy: st.SearchStrategy[T], function: Callable[[T], U]) -> U:
    """As `strategy.map`, but a failing test shows the value and not the call that made it."""
    return function(draw(strategy))


def switched_off(switches: Mapping[str, bool], known: Collection[str]) -> frozenset[str]:
    if unknown := switches.keys() - known:
        raise InvalidArgument(f"no switch {min(unknown)!r}: choose from {', '.join(known)}")
    return frozenset(name for name, on in switches.items() if not on)


def _formats(format: str | None, misfits: bool) -> tuple[str, ...]:
    if format not in (None, *capacity.MODEL_FORMATS):
        raise InvalidArgument(f"format={format!r}: choose from {', '.join(capacity.MODEL_FORMATS)}")
    if misfits and format:
        raise InvalidArgument(f"misfits=True asks for what format={format!r} rules out")
    return () if misfits else (format,) if format else ("lp", "mps")


@cache
def drafts(
    formats: tuple[str, ...],
    off: frozenset[str],
    sizes: tuple[int, int, int, int] = (0, 5, 0, 4),
    *,
    bilevel: bool = False,
) -> st.SearchStrategy[Draft]:
    """Drafts that fit all of `formats`. With none, they hold misfits too."""
    min_cols, max_cols, min_rows, max_rows = sizes
    if not (0 <= min_cols <= max_cols and 0 <= min_rows <= max_rows):
        raise InvalidArgument("the limits must have 0 <= min <= max")
    for size, needed in (
        (max_cols, {"no_cols", "empty_rows", "empty_objective", "no_follower_cols"}),
        (max_rows, {"no_rows", "no_follower_rows"}),
    ):
        if not size and off & needed:
            raise InvalidArgument(f"{min(off & needed)}=False cannot go with a limit of 0")
    unwanted = [feature for name, feature in features.FEATURES.items() if name in off]
    unwanted += [capacity.misfit((*formats, "aux-named"))] if formats else []

    def grow(whole: bytes, cols: list[bytes], rows: list[bytes]) -> Draft:
        draft = genes.draft(whole, cols, rows, misfits=not formats, bilevel=bilevel)
        features.remove(draft, unwanted)
        return draft

    cols = _gene_lists(genes.COLUMN_SIZE, min_cols, max_cols)
    rows = _gene_lists(genes.row_size(max_cols), min_rows, max_rows)
    return st.builds(grow, _gene(genes.MODEL_SIZE), cols, rows)


def _gene(size: int) -> st.SearchStrategy[bytes]:
    return st.binary(min_size=size, max_size=size)


def _gene_lists(size: int, least: int, most: int) -> st.SearchStrategy[list[bytes]]:
    """Left to itself, `lists` would make a fifth of them empty."""
    floors = sorted({min(max(least, floor), most) for floor in (0, 1, 2)})
    return st.one_of([st.lists(_gene(size), min_size=floor, max_size=most) for floor in floors])
