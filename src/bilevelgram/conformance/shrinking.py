"""Making a case on which a reader fails as plain as it can be.

Hypothesis's shrinker takes hundreds of runs, too many for a program that starts anew for each, and
cannot say what a fault depends on. Here each step takes a trait, a part or a number away, and none
adds a trait. So the traits that are left at the end are the fault's cause.
"""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from math import copysign
from typing import TypeAlias

from bilevelgram.conformance.cases import Case
from bilevelgram.strategies import features
from bilevelgram.strategies.drafts import Draft, Edit
from bilevelgram.strategies.styles import VARIANTS, Style

Steps: TypeAlias = Callable[[Case], list[Callable[[], Case]]]


def shrink(case: Case, fails: Callable[[Case], bool]) -> Case:
    before = None
    while case is not before:
        before = case
        for steps in (_leaps, _switches, _parts, _features, _variants, _details):
            offered, k = steps(case), 0
            while k < len(offered):
                smaller = offered[k]()
                if (
                    smaller.traits <= case.traits
                    and _size(smaller) < _size(case)
                    and fails(smaller)
                ):
                    case, offered = smaller, steps(smaller)
                else:
                    k += 1
    return case


def _size(case: Case) -> tuple[float, ...]:
    draft = case.draft
    odd_names = sum(not _is_plain(name) for name, _ in draft.names())
    numbers = sum(1 + (value != 1) + (abs(value) != 1) for value, _ in draft.numbers())
    length = sum(len(text or "") for text in case.texts)
    mixed = case.style.mix > 0 and bool(case.switches)
    return len(case.traits), len(draft.cols), len(draft.rows), mixed, odd_names + numbers, length


def _is_plain(name: str) -> bool:
    return name == "obj" or name.rstrip("0123456789") in ("x", "c", "set")


def _leaps(case: Case) -> list[Callable[[], Case]]:
    """Large steps first, since a run may be slow."""
    half = len(case.switches) // 2
    return [
        lambda: case.with_plainest_draft().with_switches(()),
        case.with_plainest_draft,
        *(partial(case.with_switches, s) for s in ((), case.switches[:half], case.switches[half:])),
        *(partial(_alone, case, k) for k in range(len(case.draft.cols))),
    ]


def _alone(case: Case, kept: int) -> Case:
    draft = case.draft.copy()
    for k in reversed(range(len(draft.cols))):
        draft = draft if k == kept else draft.copy(without=draft.cols[k])
    return case.with_draft(draft)


def _switches(case: Case) -> list[Callable[[], Case]]:
    return [partial(case.without, name) for name in case.switches]


def _features(case: Case) -> list[Callable[[], Case]]:
    return [partial(case.without, name) for name in case.features]


def _parts(case: Case) -> list[Callable[[], Case]]:
    def without(k: int) -> Case:
        draft = case.draft
        rows = len(draft.rows)
        return case.with_draft(draft.copy(draft.rows[k] if k < rows else draft.cols[k - rows]))

    return [partial(without, k) for k in range(len(case.draft.rows) + len(case.draft.cols))]


def _variants(case: Case) -> list[Callable[[], Case]]:
    """One variant at every place, which stays put as parts are deleted."""
    if not case.style.mix:
        return []
    styles = [Style(dict.fromkeys(case.switches, variant)) for variant in range(VARIANTS)]
    return [partial(replace, case, style=style) for style in styles]


def _details(case: Case) -> list[Callable[[], Case]]:
    def edited(k: int) -> Case:
        draft = case.draft.copy()
        [*_edits(draft)][k]()
        return case.with_draft(draft)

    return [partial(edited, k) for k, _ in enumerate(_edits(case.draft))]


def _edits(draft: Draft) -> Iterator[Edit]:
    yield from (rename for name, rename in draft.names() if not _is_plain(name))
    for feature in features.FEATURES.values():
        yield from feature(draft)
    yield from (partial(row.terms.pop, col) for row in draft.rows for col in row.terms)
    for products in (draft.products, *(row.products for row in draft.rows)):
        yield from (partial(products.pop, pair) for pair in products)
    yield from (partial(draft.sets.remove, each) for each in draft.sets)
    for value, put in draft.numbers():
        simpler = 1.0, copysign(1, value), copysign(2, value), copysign(1.5, value)
        rounded = [float(f"{value:.{digits}g}") for digits in (1, 3) if abs(value) < 1e308]
        yield from (
            partial(put, new) for new in dict.fromkeys((*simpler, *rounded)) if new != value
        )
