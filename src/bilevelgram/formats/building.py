"""What the LP and MPS readers share in making a model."""

import re
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
from lark import Token

from bilevelgram.diagnostics import Severity, quote
from bilevelgram.engine import Reading, Report, position_of
from bilevelgram.engine.names import Mentions
from bilevelgram.engine.numbers import number
from bilevelgram.engine.words import first_places
from bilevelgram.formats.dialects import Repeat
from bilevelgram.model import Floats, Ints, Model


@dataclass(frozen=True, kw_only=True)
class ModelFile:
    """A model, and where its parts stand in the text. After an error it is only a best effort."""

    model: Model
    reading: Reading
    format: str
    col_positions: Ints
    row_positions: Ints
    # Names that several rows had, and the suffixed ones they got: an aux file cannot use these.
    ambiguous_rows: frozenset[str] = frozenset()
    # The LP rows written with no variable at all, not even one with coefficient 0.
    termless_positions: Ints = field(default_factory=lambda: np.empty(0, np.intp))
    # In MPS, for a stoch file to refer to: each row's stated right-hand side; the name of the
    # vector in use, by "RHS" and "RANGES"; and the N rows that were dropped.
    rhs: Floats | None = None
    vectors: dict[str, str] = field(default_factory=dict)
    dropped_rows: tuple[str, ...] = ()
    # In LP: the index that the column `Constant` had, before it became the objective's offset.
    folded_col: int | None = None
    # With Options.mentions: by "column" and "row".
    mentions: dict[str, Mentions] = field(default_factory=dict)

    @property
    def report(self) -> Report:
        return self.reading.report


class Repeats(NamedTuple):
    """Indices into a list of records: those that count, and each repeat with its first."""

    kept: Ints | slice
    later: Ints
    earlier: Ints


_NO_REPEATS = Repeats(slice(None), np.empty(0, np.intp), np.empty(0, np.intp))
_FEW = 200  # up to here, a set is quicker than sorting


def find_repeats(keys: Ints, rule: Repeat) -> Repeats:
    if keys.size < _FEW:
        distinct = len(set(keys.tolist())) == keys.size
    else:
        distinct = not np.count_nonzero(keys[1:] <= keys[:-1]) or bool(np.diff(np.sort(keys)).all())
    if distinct:
        return _NO_REPEATS
    first, own = first_places(keys), np.arange(keys.size)
    later = np.flatnonzero(first != own)
    kept = {"sum": own, "last": np.flatnonzero((first_places(keys[::-1]) == own)[::-1])}.get(
        rule, np.flatnonzero(first == own)
    )
    return Repeats(kept, later, first[later])


def settle_repeats(
    keys: Ints, positions: Ints, rule: Repeat, code: str, message: str, report: Report
) -> Ints | slice:
    """The records that count by the rule. Each repeat is an error or a warning."""
    kept, later, earlier = find_repeats(keys, rule)
    if later.size:
        severity: Severity = "error" if rule == "refuse" else "warning"
        report.each(severity, code, positions[later], message, others=positions[earlier])
    return kept


def warn_of_text_after(end: Token, keyword: str, comment_marks: str, report: Report) -> None:
    """`end` holds the last keyword and the rest of the file."""
    if end.index("\n") + 1 == len(end):
        return
    text = re.compile(rf"^[ \t]*+([^\s{re.escape(comment_marks)}])", re.MULTILINE)
    if found := text.search(end, end.index("\n")):
        at = position_of(end) + found.start(1)
        report.warning("text-after-end", f"everything after {keyword} is ignored", at)


def with_infinities(values: Floats, positions: Ints, limit: float, report: Report) -> Floats:
    """Bounds or sides, with those of magnitude `limit` or more made infinite."""
    size = np.abs(values)
    if not np.count_nonzero(size >= min(limit, 1e20)):
        return values
    if report.keeps_notes:
        large = positions[(size >= 1e20) & (size < 1e30)]
        huge = positions[(size >= 1e30) & (size < np.inf)]
        report.each("note", "infinity-1e20", large, "a magnitude from 1e20 stands for infinity")
        report.each("note", "infinity-1e30", huge, "a magnitude from 1e30 stands for infinity")
    return np.where(size >= limit, np.copysign(np.inf, values), values)


def finite_number(token: Token, report: Report, text: str | None = None) -> float:
    value = number(text or token)
    if np.isinf(value):
        message = f"a coefficient must be finite, but {quote(token)} is not"
        report.error("infinite-coefficient", message, token)
        return 0.0
    return value


def finite_sums(values: Floats, at: int, report: Report) -> None:
    """Refuse, and zero in place, what overflowed when finite numbers were added up."""
    overflowed = ~np.isfinite(values)
    if overflowed.any():
        report.error("infinite-coefficient", "coefficients add up to infinity", at)
        values[overflowed] = 0.0
