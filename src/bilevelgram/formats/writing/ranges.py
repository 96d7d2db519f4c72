"""A row's two sides as MPS gives them: a type, a right-hand side and a range."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from bilevelgram.formats.writing.numbers import INFINITE_FROM
from bilevelgram.formats.writing.rounding import fitted
from bilevelgram.model.arrays import Bools, Floats, Ints

AT_MOST, EQUAL, AT_LEAST = range(3)


class Ranges(NamedTuple):
    """`from_lower` tells which side is the right-hand side; a reader works out the other."""

    from_lower: Bools
    width: Floats
    exact: Bools


def two_sided(lower: Floats, upper: Floats) -> Bools:
    return np.asarray((lower != upper) & (lower != -np.inf) & (upper != np.inf))


def beyond_ranges(lower: Floats, upper: Floats) -> Bools:
    """The rows whose sides cross, or lie so far apart that the range would be infinite."""
    return two_sided(lower, upper) & ((lower > upper) | (upper >= lower + 0.99 * INFINITE_FROM))


def senses(lower: Floats, upper: Floats) -> tuple[Ints, Floats]:
    """Each row's sense and right-hand side. A two-sided row gets its lower side."""
    at_most = lower == -np.inf
    sense = np.where(
        at_most, AT_MOST, np.where((lower == upper) & (upper < np.inf), EQUAL, AT_LEAST)
    )
    return sense, np.where(at_most, upper, lower)


def ranges(lower: Floats, upper: Floats, *, fixed: bool) -> Ranges:
    """The ranges that give both sides to the last bit, and the nearest where there is none."""
    # The side nearer to zero is stated, so that the error is small beside the other one.
    from_lower = np.abs(lower) <= np.abs(upper)
    gap = upper - lower
    width, exact = fitted(gap) if fixed else gap.copy(), np.zeros(gap.size, bool)
    for candidate in _widths(gap, fixed):
        up, down = lower + candidate == upper, upper - candidate == lower
        found = (up | down) & ~exact
        width[found], from_lower[found] = candidate[found], up[found]
        exact |= found
        if exact.all():
            break
    return Ranges(from_lower, width, exact)


def _widths(gap: Floats, fixed: bool) -> Iterator[Floats]:
    """Short ones first. If any width is exact, then so is the gap or one of its neighbours."""
    yield fitted(np.round(gap, 6))
    yield fitted(gap)
    if not fixed:
        yield from (gap, np.nextafter(gap, np.inf), np.nextafter(gap, 0))
