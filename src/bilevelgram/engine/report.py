"""Collecting the findings in one file."""

from collections import Counter
from collections.abc import Callable
from dataclasses import replace
from operator import attrgetter
from typing import NamedTuple, TypeAlias, TypedDict, Unpack

import numpy as np
from lark import Token

from bilevelgram.diagnostics import Diagnostic, Fix, ParseError, Severity, quote, warn
from bilevelgram.diagnostics.codes import known
from bilevelgram.engine.source import Source
from bilevelgram.model.arrays import Ints

# A token, a span, or the position at which a word starts.
Place: TypeAlias = Token | tuple[int, int] | int

MAX_LISTED = 100  # findings of one code in one file; more are only counted


class Located(NamedTuple):
    """A finding with offsets into the text. Lines and columns are worked out only at the end."""

    finding: Diagnostic
    start: int
    end: int
    other: int | None  # a second place, whose line the message names


class Details(TypedDict, total=False):
    hint: str
    other: int | None
    fix: Fix | None


class Report:
    """The findings in one source. Errors are collected, not raised, so one run finds them all.

    A warning is a guess that could change the meaning. A note is something that only other
    readers would mind.
    """

    def __init__(self, source: Source, *, keeps_notes: bool = False) -> None:
        self.source, self.keeps_notes = source, keeps_notes
        self.located: list[Located] = []
        self.counts: Counter[str] = Counter()
        self.errors = 0

    def add(
        self, severity: Severity, code: str, message: str, at: Place, **details: Unpack[Details]
    ) -> None:
        if severity == "note" and not self.keeps_notes:
            return
        self.counts[known(code)] += 1
        self.errors += severity == "error"
        if self.counts[code] <= MAX_LISTED:
            hint, fix = details.get("hint", ""), details.get("fix")
            finding = Diagnostic(severity=severity, code=code, message=message, hint=hint, fix=fix)
            self.located.append(Located(finding, *self._span(at), details.get("other")))

    def error(self, code: str, message: str, at: Place, **details: Unpack[Details]) -> None:
        self.add("error", code, message, at, **details)

    def warning(self, code: str, message: str, at: Place, **details: Unpack[Details]) -> None:
        self.add("warning", code, message, at, **details)

    def note(self, code: str, message: str, at: Place, **details: Unpack[Details]) -> None:
        self.add("note", code, message, at, **details)

    def each(
        self,
        severity: Severity,
        code: str,
        positions: Ints,
        message: str | Callable[[int], str],
        *,
        hint: str = "",
        others: Ints | None = None,
        ends: Ints | None = None,
    ) -> None:
        """A finding at each position. Messages are made only for those that will be listed."""
        if not len(positions) or (severity == "note" and not self.keeps_notes):
            return
        listed = np.argsort(positions, kind="stable")[: max(MAX_LISTED - self.counts[code], 0)]
        for k in listed.tolist():
            text = message if isinstance(message, str) else message(k)
            other = None if others is None else int(others[k])
            at = int(positions[k]) if ends is None else (int(positions[k]), int(ends[k]))
            self.add(severity, code, text, at, hint=hint, other=other)
        unlisted = len(positions) - len(listed)
        self.counts[code] += unlisted
        self.errors += unlisted * (severity == "error")

    def error_starts(self) -> list[int]:
        return [each.start for each in self.located if each.finding.severity == "error"]

    @property
    def first_error_line(self) -> int:
        """Past the end of the text, if there is no error."""
        return self.source.text.count("\n", 0, min(self.error_starts(), default=None)) + 1

    def diagnostics(self) -> list[Diagnostic]:
        """The findings in the order of the file."""
        located = sorted(self.located, key=lambda each: (each.start, each.finding.code))
        places = self.source.locate(at for _, *span in located for at in span if at is not None)
        last = {each.finding.code: each.finding for each in located}
        return [
            replace(
                f,
                message=f.message if other is None else _with_line(f.message, places[other][0]),
                path=self.source.path,
                line=places[start][0],
                column=places[start][1],
                end_line=places[end][0],
                end_column=places[end][1],
                repeats=max(self.counts[f.code] - MAX_LISTED, 0) if last[f.code] is f else 0,
            )
            for f, start, end, other in located
        ]

    def _span(self, at: Place) -> tuple[int, int]:
        last = len(self.source.text) - 1
        if isinstance(at, Token):
            start = (at.start_pos or 0) + len(at) - len(at.lstrip())
            at = start, start + len(at.strip().partition("\n")[0])
        elif not isinstance(at, tuple):
            at = int(at), int(at) + len(self.source.word_at(int(at)))
        return min(at[0], last), min(at[1], last)


def about(template: str, subject: Callable[[int], str]) -> Callable[[int], str]:
    """For `Report.each`: the message with finding k's subject, quoted, in the place of {}."""
    return lambda k: template.format(quote(subject(k)))


def conclude(*reports: Report) -> None:
    """Raise the reports' errors; or else issue their warnings, once for each kind."""
    if any(report.errors for report in reports):
        found = (each for report in reports for each in report.diagnostics())
        raise ParseError(each for each in found if each.severity == "error")
    for report in filter(attrgetter("located"), reports):
        firsts = {d.code: d for d in reversed(report.diagnostics()) if d.severity == "warning"}
        for first in sorted(firsts.values(), key=lambda each: (each.line, each.column)):
            count = report.counts[first.code]
            warn(f"{first} [{first.code}{f', {count} times' if count > 1 else ''}]")


def _with_line(message: str, line: int) -> str:
    return f"{message} (first on line {line})"
