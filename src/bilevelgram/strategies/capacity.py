"""What each format cannot hold as it is, and the edit that makes a draft fit."""

import re
from collections.abc import Callable, Iterable, Iterator
from functools import partial
from math import copysign, inf
from typing import NamedTuple

from bilevelgram.strategies import numerals
from bilevelgram.strategies.drafts import ORDINARY, Column, Draft, Edit
from bilevelgram.strategies.features import Feature, change
from bilevelgram.strategies.lp_terms import KEYWORD

MODEL_FORMATS = ("lp", "mps", "fixed-mps")
AUX_FORMATS = ("aux-named", "aux-indexed")

_LP_CHARS = r"[^-+*^<>=:\[\]\\]*"
# A lone semicolon may be taken for the end of a row.
_LP_NAME = re.compile(rf"(?![0-9./\[]|,[0-9]|;$){_LP_CHARS}(?:\[[^*^:\[\]\\]*\]{_LP_CHARS})*")
_MPS_NAME = re.compile(r"(?![$*]|'(?i:MARKER)'$).+")
_TITLE = re.compile(r"(?![ $@#]).*(?<! )(?<!FREE)")
# Readers take these for the signs and quotes that they look like.
_TYPOGRAPHY = re.compile("[\u2212\u2013\u2264\u2265\u2018\u2019\u2032\xb4]")


class Obstacle(NamedTuple):
    what: str
    edit: Edit


def obstacles(draft: Draft, format: str) -> Iterator[Obstacle]:
    if format in AUX_FORMATS:
        return _aux(draft, format)
    return (each for find in (_names, _numbers, _rows, _sets) for each in find(draft, format))


def misfit(formats: Iterable[str]) -> Feature:
    """The feature of not fitting one of the formats."""
    return lambda draft: (each.edit for format in formats for each in obstacles(draft, format))


def is_word(name: str) -> bool:
    return name.isprintable() and " " not in name and not _TYPOGRAPHY.search(name)


def _is_title(name: str) -> bool:
    return len(name) <= 255 and is_word(name.replace(" ", "")) and bool(_TITLE.fullmatch(name))


def _names(draft: Draft, format: str) -> Iterator[Obstacle]:
    legal = _LP_NAME if format == "lp" else _MPS_NAME
    longest = 8 if format == "fixed-mps" else 255
    for name, rename in draft.names():
        if len(name) > longest or not is_word(name) or not legal.fullmatch(name):
            yield Obstacle(f"the name {name!r}", rename)
    if not _is_title(draft.name) or (format == "fixed-mps" and len(draft.name) > longest):
        yield Obstacle(f"the title {draft.name!r}", change(draft, name=""))
    if any(row.name == draft.objective_name for row in draft.rows):
        yield Obstacle("a row with the objective's name", next(draft.names())[1])
    if format == "lp":
        yield from _lp_columns(draft)


def _lp_columns(draft: Draft) -> Iterator[Obstacle]:
    def obstacle(what: str, col: Column) -> Obstacle:
        return Obstacle(what, lambda: setattr(col, "name", draft.unused("x")))

    switches = draft.switches()
    binaries = [col for col in draft.cols if col.binary and col in switches]
    generals = [col for col in draft.cols if col.integer and col not in binaries]
    for listed in (binaries, generals, [col for col in draft.cols if col.semi]):
        if listed and all(KEYWORD.fullmatch(col.name) for col in listed):
            yield obstacle(f"a list of columns that starts with {listed[0].name!r}", listed[0])
    for col in draft.cols:
        if (col.name, col.lower, col.upper) == ("Constant", 1, 1):
            yield obstacle("a column Constant that is fixed at 1", col)


def _numbers(draft: Draft, format: str) -> Iterator[Obstacle]:
    def unlike(value: float, put: Callable[[float], None], size: float) -> Obstacle:
        return Obstacle(f"the number {value!r}", partial(put, copysign(size, value)))

    yield from (unlike(value, put, 1e19) for value, put in draft.limits() if abs(value) >= 1e20)
    for col in draft.cols:
        if col.lower == inf or col.upper == -inf:
            yield Obstacle(f"the bounds of {col.name!r}", change(col, lower=0.0, upper=1.0))
        elif format != "lp" and col.semi and col.upper < 0:
            yield Obstacle(f"the bounds of {col.name!r}", change(col, semi=False))
    if format == "fixed-mps":
        for value, put in draft.numbers():
            if not numerals.fits(value):
                yield unlike(value, put, float(f"{min(abs(value), 1e308):.5g}"))
        if not numerals.fits(-draft.offset):
            yield unlike(draft.offset, partial(setattr, draft, "offset"), 1.0)
    if format == "lp":  # which doubles the products of two columns
        for products in (draft.products, *(row.products for row in draft.rows)):
            for pair, value in products.items():
                if abs(value) > 1e300:
                    yield unlike(value, partial(products.__setitem__, pair), 1e300)


def _rows(draft: Draft, format: str) -> Iterator[Obstacle]:
    width = numerals.FIXED_WIDTH if format == "fixed-mps" else numerals.FREE_WIDTH
    for row in draft.rows:
        sides, what = (row.lower, row.upper), f"the sides of {row.name!r}"
        if row.lower > row.upper or row.lower == inf or row.upper == -inf:
            yield Obstacle(what, change(row, lower=-inf, upper=1.0))
        elif row.ranged and (
            row.indicator
            or row.pool != ORDINARY
            or (
                format != "lp"
                and not any(numerals.step(a, b, width) for a, b in (sides, sides[::-1]))
            )
        ):
            yield Obstacle(what, change(row, lower=-inf))
        if row.indicator and not row.indicator[0].binary:
            yield Obstacle(
                f"the indicator of {row.name!r}, not binary", change(row, indicator=None)
            )
    if (ordered := sorted(draft.rows, key=lambda row: row.pool)) != draft.rows:
        what = "rows out of the order: ordinary rows, user cuts, lazy rows"
        yield Obstacle(what, change(draft, rows=ordered))


def _sets(draft: Draft, format: str) -> Iterator[Obstacle]:
    for each in draft.sets:
        if len(set(each.weights.values())) < len(each.weights):
            ranks = {col: float(rank) for rank, col in enumerate(each.weights, 1)}
            yield Obstacle(f"equal weights in {each.name!r}", change(each, weights=ranks))
        if format != "lp" and any(":" in col.name for col in each.weights):
            yield Obstacle(f"a colon in a member of {each.name!r}", draft.sets.clear)


def _aux(draft: Draft, format: str) -> Iterator[Obstacle]:
    name = draft.instance_name
    if name is not None and not (format == "aux-named" and name and _is_title(name)):
        yield Obstacle(f"the instance's name {name!r}", change(draft, instance_name=None))
    if format == "aux-named" and (follower := draft.follower):
        listed = {col.name for col in follower.costs} | {row.name for row in follower.rows}
        for name, rename in draft.names():
            if name in listed and (name[0] in "@#" or not is_word(name)):
                yield Obstacle(f"the name {name!r}", rename)
