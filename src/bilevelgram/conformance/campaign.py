"""Giving a reader one case after another, and telling its faults apart.

A file often shows several faults at once, and one may hide another. So when a case fails, the
cause of each finding that could explain it is taken out, and the case is tried again.
"""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from pathlib import Path
from random import Random
from typing import NamedTuple

from bilevelgram.analysis.diff import diff
from bilevelgram.checks.portability import points
from bilevelgram.checks.run import check
from bilevelgram.conformance.cases import Case
from bilevelgram.conformance.findings import Finding, input_name
from bilevelgram.conformance.running import Failure
from bilevelgram.conformance.shrinking import shrink
from bilevelgram.model import Instance
from bilevelgram.strategies.features import FEATURES

# What some readers have added to the formats, or tolerate. To refuse one is no fault; to take it
# for another model is.
EXTENSIONS = frozenset(
    """
    quadratic_objective quadratic_rows indicators sos lazy_rows user_cuts semi_continuous
    semi_integer unicode_names fortran_exponents no_name_line objname objsense_one_line
    objsense_min objsense_synonyms integer_keyword double_signs constant_first constant_on_left
    no_end blank_names spaced_names no_vector_names aux_comments aux_keyword_case
    aux_misspelt_tags aux_no_end_tags aux_mixed_keys aux_explicit_sense aux_no_sense
    """.split()  # noqa: SIM905
)
_MPS_EXTENSIONS = frozenset({"maximize", "unindented", "infinity_words", "keyword_case"})
_LP_EXTENSIONS = frozenset({"ranges", "offset", "bracket_names", "free_rows"})
_MEMORY = 5000  # outcomes


class Outcome(NamedTuple):
    symptoms: frozenset[str]  # the kind of failure, or the kinds of difference
    details: tuple[str, ...]
    understood: Instance | None


@dataclass(frozen=True)
class _Fault:
    cause: frozenset[str]
    symptoms: frozenset[str]
    any_misreading: bool = False

    def explains(self, outcome: Outcome) -> frozenset[str]:
        if self.any_misreading and outcome.understood is not None:
            return outcome.symptoms
        return self.symptoms & outcome.symptoms


def _core(finding: Finding) -> frozenset[str]:
    """The odd spellings and names in a cause: other features only give them a place to show.

    Where there are none, a cause is taken for the whole story only if the table confirms it.
    """
    odd = frozenset(t for t in finding.cause if t not in FEATURES or t.endswith("_names"))
    return odd or frozenset(finding.cause if finding.known else ())


def _covers(finding: Finding, other: Finding) -> bool:
    """Whether `other` is the same fault again, in another place."""
    alike = (finding.kind, finding.known) == (other.kind, other.known)
    return alike and frozenset() < _core(finding) <= frozenset(other.cause)


class Campaign:
    def __init__(
        self,
        run: Callable[[Path], Instance | Failure],
        folder: Path,
        in_table: Collection[str],
        tolerance: float,
    ) -> None:
        self._run, self._folder, self._in_table, self._tolerance = run, folder, in_table, tolerance
        self._outcomes: dict[tuple[str, str | None], Outcome] = {}
        self._faults: list[_Fault] = []
        self._random = Random(0)
        self.findings: list[Finding] = []
        self.unsupported: list[Finding] = []

    @property
    def stuck(self) -> bool:
        """Whether even the plainest file hangs the reader."""
        return any("timed-out" in fault.symptoms and not fault.cause for fault in self._faults)

    def examine(self, case: Case, example: int) -> None:
        """Record what this case shows that no earlier one did."""
        hangs = [fault for fault in self._faults if "timed-out" in fault.symptoms]
        case = self._clear_of(hangs, case)
        while not self.stuck and (outcome := self._outcome(case)).symptoms:
            possible = [f for f in self._faults if f.cause <= case.traits and f.explains(outcome)]
            if new := outcome.symptoms.difference(*(f.explains(outcome) for f in possible)):
                self._investigate(case, min(new), example)
                continue
            cleared = self._clear_of(possible, case)
            if not cleared.traits < case.traits:
                break
            case = cleared

    def _clear_of(self, faults: list[_Fault], case: Case) -> Case:
        """Any one trait of a cause will do. By chance, the others stay for another fault."""
        gone: set[str] = set()
        for fault in faults:
            if fault.cause and fault.cause <= case.traits - gone:
                gone.add(self._random.choice(sorted(fault.cause)))
        return case.without(*gone) if gone else case

    def _investigate(self, case: Case, symptom: str, example: int) -> None:
        small = shrink(case, lambda each: symptom in self._outcome(each).symptoms)
        outcome = self._outcome(small)
        self._faults.append(_Fault(small.traits, outcome.symptoms | {symptom}))
        kind = symptom if outcome.understood is None else "misread"
        text, aux_text = small.texts
        finding = Finding(
            kind=kind,
            cause=(*small.features, *small.switches),
            details=outcome.details,
            known=self._known(small, kind),
            format=small.format,
            text=text,
            aux_text=aux_text,
            expected=small.instance,
            understood=outcome.understood,
            example=example,
        )
        optional = EXTENSIONS | (_LP_EXTENSIONS if small.format == "lp" else _MPS_EXTENSIONS)
        excused = kind == "refused" and small.traits & optional
        self._record(finding, outcome, self.unsupported if excused else self.findings)

    def _record(self, finding: Finding, outcome: Outcome, found: list[Finding]) -> None:
        earlier = next((each for each in found if _covers(each, finding)), None)
        if earlier:  # twice is enough to blame the spelling itself
            self._faults.append(_Fault(_core(earlier), outcome.symptoms, finding.kind == "misread"))
        if not earlier or (_covers(finding, earlier) and len(finding.cause) < len(earlier.cause)):
            found[:] = [each for each in found if not _covers(finding, each)] + [finding]

    def _outcome(self, case: Case) -> Outcome:
        if case.texts not in self._outcomes:
            if len(self._outcomes) > _MEMORY:
                del self._outcomes[next(iter(self._outcomes))]
            self._outcomes[case.texts] = self._judge(case, self._run(self._written(case)))
        return self._outcomes[case.texts]

    def _judge(self, case: Case, answer: Instance | Failure) -> Outcome:
        if isinstance(answer, Failure):
            return Outcome(frozenset([answer.kind]), (answer.message,), None)
        differences = diff(case.instance, answer, tolerance=self._tolerance)
        details = (_in_our_terms(each.message) for each in differences)
        return Outcome(frozenset(each.kind for each in differences), tuple(details), answer)

    def _written(self, case: Case) -> Path:
        path = self._folder / input_name(case.format)
        for file, text in zip((path, path.with_suffix(".aux")), case.texts, strict=True):
            if text is not None:
                file.write_bytes(text.encode())
        return path

    def _known(self, case: Case, kind: str) -> tuple[str, ...]:
        """The table's points that say this reader does this.

        A point explains nothing if it also applies to a file that the reader gets right, such
        as this one less a part of the cause. But one that is about a spelling in the cause may
        need the right place to show, as a dropped exponent needs one that is not 0.
        """
        if not self._in_table or kind in ("timed-out", "bad-output"):
            return ()
        codes = self._points(case, kind)
        needed: set[str] = set()
        harmless: set[str] = set()
        for trait in sorted(case.traits) if codes else ():
            if not self._outcome(neighbour := case.without(trait)).symptoms:
                left = self._points(neighbour, kind)
                harmless |= left
                needed |= codes - left if trait in case.switches else set()
        return tuple(sorted(codes - harmless | needed))

    def _points(self, case: Case, kind: str) -> set[str]:
        format = case.format.removeprefix("fixed-")
        # The fixed mode is used for fixed files only.
        names = {
            name for name in self._in_table if case.format == "fixed-mps" or "fixed" not in name
        }
        return {
            each.code
            for each in check(self._written(case), format=case.format)
            if (point := points().get((format, each.code)))
            and names & {*(point.misread if kind == "misread" else point.refuse), *point.sometimes}
        }


def _in_our_terms(message: str) -> str:
    before, found, after = message.rpartition(" in the first, ")
    if found:
        return f"{before} in the file, {after.removesuffix(' in the second')} as read"
    for ending, words in (("only in the first", "lost"), ("only in the second", "not in the file")):
        if message.endswith(ending):
            return message.removesuffix(ending) + words
    return message
