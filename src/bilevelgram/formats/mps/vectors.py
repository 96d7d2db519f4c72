"""The RHS, RANGES and BOUNDS sections of MPS, each of which may hold several named vectors."""

from itertools import product
from typing import Any

import numpy as np
from numpy.typing import NDArray

from bilevelgram.diagnostics import Severity, quote
from bilevelgram.engine import Columnar, Reading, Words, position_type
from bilevelgram.formats.building import find_repeats, with_infinities
from bilevelgram.formats.dialects import dialect_of
from bilevelgram.formats.mps.language import BOUND_TYPES
from bilevelgram.formats.mps.matrix import Columns, Rows, pairs
from bilevelgram.formats.mps.shapes import Records
from bilevelgram.grammars import keywords
from bilevelgram.model import Bools, Floats, Ints


class _Section:
    """Records that each give a value to a row or a column."""

    def __init__(self, header: str, targets: Rows | Columns, reading: Reading, *more: type) -> None:
        self.header, self.targets, self.report = header, targets, reading.report
        self.reading, self.dialect = reading, dialect_of(reading)
        # The row or column, its value, where it is named, and what else a section keeps.
        self.table = Columnar(np.int32, float, position_type(reading.source.text), *more)
        self._vectors: dict[str, int] = {}
        self._current = 0

    @property
    def vector(self) -> str | None:
        """The name of the first vector."""
        return next(iter(self._vectors), None)

    def in_use(self, words: Words, at: Ints, named: Bools) -> Bools | slice:
        """Which records belong to the first vector. One with no name continues the last."""
        if self.report.keeps_notes:
            message = f"this {self.header} record has no vector name"
            self.report.each("note", "no-vector-name", words[at[~named]].positions(), message)
        names = words[at[named]]
        (starts,) = names.changes().nonzero()
        vectors = [self._current]
        for k in starts.tolist():
            name = names.string(k)
            if name not in self._vectors:
                self._vectors[name] = len(self._vectors)
                if len(self._vectors) > 1 or self.report.keeps_notes:
                    self._meet_vector(name, names[k : k + 1])
            vectors.append(self._vectors[name])
        self._current = vectors[-1]
        if self.dialect.several_vectors == "merge" or not any(vectors):
            return slice(None)
        turns = np.searchsorted(np.flatnonzero(named)[starts], np.arange(at.size), "right")
        return np.asarray(np.array(vectors)[turns] == 0)

    def _meet_vector(self, name: str, word: Words) -> None:
        position = int(word.positions()[0])
        if not self._vectors[name]:
            if self.targets.names.index(word)[0] >= 0:
                message = "this vector has the name of a row or column that it could refer to"
                self.report.note("vector-name-clash", message, position)
            return
        rule = self.dialect.several_vectors
        fate = {"first": "is ignored", "merge": "is merged into it", "refuse": "is not allowed"}
        first = quote(self.vector or "")
        message = f"{self.header} already has the vector {first}; {quote(name)} {fate[rule]}"
        self.report.add(
            "error" if rule == "refuse" else "warning", "several-vectors", message, position
        )

    def known(self) -> list[NDArray[Any]]:
        """The table, without the records whose row or column is unknown."""
        parts = self.table.take()
        unknown = parts[0] < 0
        return [part[~unknown] for part in parts] if np.count_nonzero(unknown) else parts

    def numbers(self, records: Records, at: Ints) -> Floats:
        values = records.numbers(at, self.report)
        if self.report.keeps_notes:
            spelt = records.words[at[np.isinf(values)]].positions()
            self.report.each("note", "infinity-word", spelt, "infinity is written as a word")
        return values


class Sides(_Section):
    """RHS or RANGES."""

    def __init__(self, header: str, rows: Rows, reading: Reading) -> None:
        super().__init__(header, rows, reading)
        self.unused: list[tuple[Ints, Ints]] = []  # later vectors' rows, and where they stand

    def consume(self, records: Records) -> None:
        words, first, count = records.words, records.first, records.count
        at, record = pairs(first, count)
        used = self.in_use(words, first, count & 1 == 1)
        if not isinstance(used, slice):
            at, others = at[used[record]], words[at[~used[record]]]
            if self.report.keeps_notes:
                self.unused.append((self.targets.names.index(others), others.positions()))
        rows = words[at]
        self.table.extend(
            self.targets.require(rows), self.numbers(records, at + 1), rows.positions()
        )

    def finish(self) -> tuple[Ints, Floats, Ints]:
        """The rows that have a value, the values, and where they stand."""
        row, value, position = self.known()
        rule = self.dialect.repeated_side
        kept, later, earlier = find_repeats(row, rule)
        if not later.size:
            return row, value, position
        if self.reading.options.smps_core:
            same = value[later] == value[earlier]
            later, earlier = later[~same], earlier[~same]
        message = f"this row already has a value in {self.header}"
        severity: Severity = "error" if rule == "refuse" else "warning"
        at, others = position[later], position[earlier]
        self.report.each(severity, "duplicate-rhs", at, message, others=others)
        return row[kept], value[kept], position[kept]


def row_limits(
    types: Ints, objective: int, rhs: Sides, ranges: Sides, reading: Reading
) -> tuple[Floats, Floats, Floats, float]:
    """Every declared row's lower, upper and stated side, and the objective's offset."""
    report = reading.report
    dialect = dialect_of(reading)
    row, value, position = rhs.finish()
    offset = 0.0
    for k in (row == objective).nonzero()[0].tolist():
        if np.isinf(value[k]):
            report.error(
                "infinite-coefficient", "the objective's constant is infinite", position[k]
            )
        elif value[k]:
            offset = dialect.offset_sign * float(value[k])
            report.note(
                "objective-rhs", f"this makes the objective's constant {offset:g}", position[k]
            )
    for rows, places in rhs.unused if objective >= 0 else ():
        message = "a later vector gives the objective a right-hand side"
        report.each("note", "later-objective-rhs", places[rows == objective], message)
    side = np.zeros(types.size)
    real = types.take(row) != ord("n")
    side[row[real]] = with_infinities(value[real], position[real], dialect.mps_infinity, report)
    lower = np.where(types == ord("l"), -np.inf, side)
    upper = np.where(types == ord("g"), np.inf, side)

    if ranges.table:
        row, value, position = ranges.finish()
        real = types[row] != ord("n")
        report.each("note", "range-on-objective", position[~real], "an N row's range is ignored")
        report.each("note", "ranged-row", position[real], "this row has a range")
        value = with_infinities(value, position, dialect.mps_infinity, report)
        down = (types[row] == ord("l")) | ((types[row] == ord("e")) & (value < 0))
        step = np.where(down, -np.abs(value), np.abs(value))
        with np.errstate(invalid="ignore", over="ignore"):
            far = np.where(np.isinf(step), step, side[row] + step)
        lower[row[down]], upper[row[~down]] = far[down], far[~down]
    return lower, upper, side, offset


_TYPES = tuple(map(str.lower, BOUND_TYPES))
_TYPE_OF_LETTERS = np.zeros((128, 128), np.uint8)
for _code, _name in enumerate(_TYPES):
    for _first, _second in product(*(each.encode() + each.upper().encode() for each in _name)):
        _TYPE_OF_LETTERS[_first, _second] = _code


def _among(*names: str) -> Bools:
    return np.array([name in names for name in _TYPES])


_VALUED = _among(*map(str.lower, keywords("mps", "VALUED_BOUND")))
_SETS_LOWER = _among("lo", "li", "fx", "fr", "mi", "bv")
_SETS_UPPER = _among("up", "ui", "fx", "sc", "si", "fr", "pl", "bv")
_INTEGER, _SEMI = _among("li", "ui", "bv", "si"), _among("sc", "si")
_LOWER_ALONE, _UPPER_ALONE = _among("lo", "li", "mi"), _among("up", "ui")
# The bounds that a type with no value sets.
_IMPLIED_LOWER = np.where(_among("bv"), 0.0, -np.inf)
_IMPLIED_UPPER = np.where(_among("bv"), 1.0, np.inf)


class Bounds(_Section):
    def __init__(self, columns: Columns, reading: Reading) -> None:
        super().__init__("BOUNDS", columns, reading, np.uint8)

    def consume(self, records: Records) -> None:
        words, first, count = records.words, records.first, records.count
        types = _TYPE_OF_LETTERS[words.chars(first), words.chars(first, 1)]
        valued = _VALUED.take(types)
        named = count - valued >= 3
        if records.has("plain_bound"):
            self._spot_unnamed(words, first, named, ~valued & (count == 3))
        second = first + 1
        used = self.in_use(words, second, named)
        at, types, valued = (second + named)[used], types[used], valued[used]
        cols, values = words[at], np.zeros(at.size)
        values[valued] = self.numbers(records, at[valued] + 1)
        self.table.extend(self.targets.require(cols), values, cols.positions(), types)

    def _spot_unnamed(self, words: Words, first: Ints, named: Bools, doubtful: Bools) -> None:
        """`BV x 1` has no vector name where x is a column and 1 is not."""
        (records,) = doubtful.nonzero()
        start = words.chars(first[records] + 2)
        records = records[(start >= ord("+")) & (start <= ord("9"))]
        if records.size:
            find = self.targets.names.index
            records = records[find(words[first[records] + 2]) < 0]
            named[records] = find(words[first[records] + 1]) < 0

    def finish(self, marked: Bools, declared: Ints) -> tuple[Floats, Floats, Ints]:
        """Each column's lower bound, upper bound and integrality."""
        col, value, position, types = self.known()
        col, types = col.astype(np.intp), types.astype(np.intp)  # or each lookup would convert them
        value = with_infinities(value, position, self.dialect.mps_infinity, self.report)
        lower, upper = np.zeros(marked.size), np.where(marked, 1.0, np.inf)
        if self.dialect.any_bound_lifts_marker:
            upper[col] = np.inf
        sets_lower, sets_upper = self._deciding(col, types, position)
        valued = _VALUED[types]
        lower[col[sets_lower]] = np.where(valued, value, _IMPLIED_LOWER[types])[sets_lower]
        upper[col[sets_upper]] = np.where(valued, value, _IMPLIED_UPPER[types])[sets_upper]

        negative = sets_upper[value[sets_upper] < 0]
        if negative.size:
            negative = negative[_UPPER_ALONE[types[negative]]]
            self._negative_uppers(col, position, negative, sets_lower, lower)
        integrality = marked.astype(np.int8)
        integrality[col[_INTEGER[types]]] = 1
        integrality[col[_SEMI[types]]] |= 2
        if self.report.keeps_notes and not self.reading.damaged:
            self._note(col, types, value, position, marked, declared)
        return lower, upper, integrality

    def _deciding(self, col: Ints, types: Ints, position: Ints) -> tuple[Ints, Ints]:
        """The records that decide lower bounds, and upper bounds."""
        rule, deciding = self.dialect.repeated_bound, []
        again: dict[int, int] = {}
        for sets in (_SETS_LOWER, _SETS_UPPER):
            records = (sets[types]).nonzero()[0]
            kept, later, earlier = find_repeats(col[records], rule)
            deciding.append(records[kept])
            if later.size:
                again.update(zip(records[later].tolist(), records[earlier].tolist(), strict=True))
        if again:
            message = "this bound is set twice" + f"; the {rule} one counts" * (rule != "refuse")
            severity: Severity = "error" if rule == "refuse" else "warning"
            at, others = position[list(again)], position[list(again.values())]
            self.report.each(severity, "duplicate-bound", at, message, others=others)
        return deciding[0], deciding[1]

    def _negative_uppers(
        self, col: Ints, position: Ints, negative: Ints, sets_lower: Ints, lower: Floats
    ) -> None:
        alone = ~np.isin(col[negative], col[sets_lower])
        crossing = position[negative[~alone & (lower[col[negative]] == 0)]]
        message = "this upper bound is below the stated lower bound of 0"
        self.report.each("note", "negative-upper-crossed", crossing, message)
        taken = -np.inf if self.dialect.negative_upper_frees_lower else 0.0
        lower[col[negative[alone]]] = taken
        message = f"a negative upper bound with no lower bound: the lower one is taken as {taken:g}"
        self.report.each("warning", "negative-upper", position[negative[alone]], message)

    def _note(
        self, col: Ints, types: Ints, value: Floats, position: Ints, marked: Bools, declared: Ints
    ) -> None:
        each = self.report.each
        bare = marked.copy()
        bare[col] = False
        message = "this integer column has no bound line, so it is binary"
        hint = "state its bounds: BV for a binary, PL for a general integer"
        each("note", "binary-by-default", declared[bare], message, hint=hint)
        open_above = marked[col] & ~np.isin(col, col[_SETS_UPPER[types]])
        message = "this integer column has a lower bound and no upper one"
        each("note", "integer-without-upper", position[open_above], message)
        upper_at, small = np.full(marked.size, np.inf), _UPPER_ALONE[types] & (value <= 1)
        upper_at[col[small]] = position[small]
        late = marked[col] & _LOWER_ALONE[types] & (position > upper_at[col])
        message = "this integer column's lower bound follows an upper one of at most 1"
        each("note", "lower-after-upper", position[late], message)
        for name, code in (("sc", "semi-continuous"), ("si", "semi-integer")):
            each("note", code, position[types == _TYPES.index(name)], f"this column is {code}")
