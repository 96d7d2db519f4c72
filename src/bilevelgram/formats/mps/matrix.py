"""The ROWS and COLUMNS sections of MPS."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from bilevelgram.engine import (
    Columnar,
    NameTable,
    Reading,
    Words,
    about,
    position_type,
)
from bilevelgram.formats.building import find_repeats, finite_sums, settle_repeats
from bilevelgram.formats.dialects import dialect_of
from bilevelgram.formats.mps.shapes import Records
from bilevelgram.model import Bools, Floats, Ints, Matrix
from bilevelgram.model.arrays import by_rows

_FEW = 10_000  # entries, and rows
LOWER_CASE = 0x20  # the bit that makes an ASCII letter small


def pairs(first: Ints, count: Ints) -> tuple[Ints, Ints | slice]:
    """For records that end in one or two (name, number) pairs: each pair's name, and its record."""
    start, double = first + (count & 1), count >= 4
    if not np.count_nonzero(double):
        return start, slice(None)
    given = double.repeat(2)
    given[0::2] = True
    (pair,) = given.nonzero()
    record = pair >> 1
    return start.take(record) + (pair & 1) * 2, record


class Rows:
    """Every declared row, N rows too."""

    def __init__(self, reading: Reading) -> None:
        self.names = NameTable("row", reading)
        self._types = Columnar(np.uint8)
        self._report = reading.report
        self._repeats = Columnar(np.int32, np.int64)

    def require(self, words: Words) -> Ints:
        return self.names.require(words, "is not declared in ROWS")

    def finish(self) -> tuple[Ints, Ints]:
        """Each row's type, as a small letter, and where it is declared."""
        declared = self.names.take_positions()
        if self._repeats:
            index, positions = self._repeats.take()
            message = "a row with this name is already declared"
            self._report.each("error", "duplicate-row", positions, message, others=declared[index])
        return self._types.take()[0], declared

    def consume(self, records: Records) -> None:
        names = records.words[records.first + 1]
        index, entered = self.names.add(names)
        self._types.extend(records.words.chars(records.first[entered]) | LOWER_CASE)
        if entered.size < index.size:
            again = np.delete(np.arange(index.size), entered)
            self._repeats.extend(index[again], names[again].positions())


@dataclass(frozen=True)
class Entries:
    """What COLUMNS holds."""

    cost: Floats
    matrix: Matrix
    reference: Floats | None  # REFROW's row
    positions: Ints
    marked: Bools


class Columns:
    def __init__(self, rows: Rows, reading: Reading) -> None:
        self._reading = reading
        self.names = NameTable("column", reading)
        self._rows, self._report = rows, reading.report
        self._last = -1
        self._resumed = Columnar(np.int32, np.int64)
        self._entries = Columnar(np.int32, np.int32, float, position_type(reading.source.text))
        self._markers = Columnar(np.int64, bool)
        self._bare = Columnar(np.int32, np.int64)

    def require(self, words: Words) -> Ints:
        return self.names.require(words, "is not declared in COLUMNS")

    def consume(self, records: Records) -> None:
        words = records.words
        if records.has("integer_marker"):
            is_marker = records.are("integer_marker")
            switches, records = words[records.first[is_marker] + 2], records[~is_marker]
            opens = switches.char(len("'INT")) | LOWER_CASE == ord("o")
            self._markers.extend(switches.positions(), opens)
            if not len(records):
                return
        col = self._number_columns(words[records.first])
        if records.has("bare_column"):
            is_bare = records.are("bare_column")
            self._bare.extend(col[is_bare], words[records.first[is_bare]].positions())
            col, records = col[~is_bare], records[~is_bare]
        at, record = pairs(records.first, records.count)
        named = words[at]
        row, value = self._rows.require(named), records.coefficients(at + 1, self._report)
        self._entries.extend(row, col[record], value, named.positions())

    def _number_columns(self, names: Words) -> Ints:
        starts = (
            np.arange(len(names))
            if self._reading.options.mentions
            else names.changes().nonzero()[0]
        )
        heads = names[starts]
        index, entered = self.names.add(heads)
        if entered.size < index.size:
            resumed = index != np.append(self._last, index[:-1])
            resumed[entered] = False
            self._resumed.extend(index[resumed], heads[resumed].positions())
        self._last = int(index[-1])
        return index.repeat(np.concatenate((starts[1:], [len(names)])) - starts)

    def finish(self, real: Bools, objective: int, reference: int | None) -> Entries:
        """`real` marks the declared rows that are constraints; the others are indices of them."""
        declared = self.names.take_positions()
        self._refuse_resumed(declared)
        row, col, value, position = self._entries.take()
        if len(self._bare):
            self._report_bare(col)
        marked = self._marked(declared, col, position)
        if self._report.errors:  # leave out unknown rows, and put resumed columns together
            order = np.flatnonzero(row >= 0)
            order = order[np.argsort(col[order], kind="stable")]
            row, col, value, position = row[order], col[order], value[order], position[order]

        own = (row == objective).nonzero()[0]
        costed, costs = col.take(own), value.take(own)
        kept = self._settle_repeats("cost", costed, costs, position.take(own))
        cost = _dense(costed[kept], costs[kept], declared.size)
        weights = None
        if reference is not None:
            weights = _dense(col[row == reference], value[row == reference], declared.size)

        # Each declared row's index among the constraints, or -1.
        row = (np.add.accumulate(real, dtype=np.int32) * real - 1)[row]
        inside = row >= 0
        row, col, value = row[inside], col[inside], value[inside]
        shape = int(np.count_nonzero(real)), declared.size
        matrix = _by_rows(row, col, value, shape)
        if not matrix.has_canonical_format:
            keys, position = (col.astype(np.int64) << 32) + row, position[inside]
            kept = self._settle_repeats("entry", keys, value, position)
            matrix = _by_rows(row[kept], col[kept], value[kept], shape)
            matrix.sum_duplicates()
            finite_sums(matrix.data, int(position[0]), self._report)
        return Entries(cost, matrix, weights, declared, marked)

    def _refuse_resumed(self, declared: Ints) -> None:
        if not self._resumed:
            return
        index, positions = self._resumed.take()
        report, hint = self._report, "keep a column's records together"
        told = about("the column {} starts again", lambda k: report.source.word_at(positions[k]))
        report.each("error", "column-resumed", positions, told, hint=hint, others=declared[index])

    def _report_bare(self, filled: Ints) -> None:
        col, position = self._bare.take()
        self._report.each("note", "comment-for-entry", position, "only a comment follows this name")
        empty, hint = position[~np.isin(col, filled)], "give it an entry, if only a cost of 0"
        message = "only a comment follows this name, which makes a column with no entry"
        self._report.each("warning", "column-without-entry", empty, message, hint=hint)

    def _settle_repeats(self, what: str, keys: Ints, value: Floats, position: Ints) -> Ints | slice:
        dialect, report = dialect_of(self._reading), self._report
        _, later, earlier = find_repeats(keys, "sum")
        if not later.size:
            return slice(None)
        # Some solvers keep the last of two costs, so there the first must be 0 as well.
        zero = (value[later] == 0) & ((value[earlier] == 0) | (what != "cost"))
        zero &= dialect.repeated_zero_harmless
        message, others = (
            "this entry of 0 repeats another, and adds nothing",
            position[earlier[zero]],
        )
        report.each("note", "repeated-zero", position[later[zero]], message, others=others)
        rest = np.delete(np.arange(keys.size), later[zero])
        rule = dialect.repeated_cost if what == "cost" else dialect.repeated_entry
        message = f"the column already has {'a cost' if what == 'cost' else 'an entry in this row'}"
        code = f"duplicate-{what}"
        return rest[settle_repeats(keys[rest], position[rest], rule, code, message, report)]

    def _marked(self, declared: Ints, col: Ints, position: Ints) -> Bools:
        """Which columns start between an INTORG and an INTEND."""
        if not self._markers:
            return np.zeros(declared.size, bool)
        places, opens = self._markers.take()
        inside = np.concatenate(([False], opens))
        if not self._reading.damaged:
            unpaired = inside[:-1] == opens
            unpaired[-1] |= opens[-1]
            message = "this integer marker has no partner"
            self._report.each("warning", "unpaired-marker", places[unpaired], message)
            after = position.searchsorted(places.astype(position.dtype))
            between = (after > 0) & (after < col.size)
            splits = places[between][col[after[between] - 1] == col[after[between]]]
            message = "this marker stands inside a column, whose first record decides its type"
            self._report.each("warning", "marker-in-column", splits, message)
        return np.asarray(inside[places.searchsorted(declared)])


def _dense(col: Ints, value: Floats, size: int) -> Floats:
    vector = np.zeros(size)
    vector[col] = value
    return vector


def _by_rows(row: Ints, col: Ints, value: Floats, shape: tuple[int, int]) -> Matrix:
    """From entries in the order of their columns. Repeats are kept."""
    if max(col.size, shape[0]) < _FEW:  # SciPy's checks would take longer than the sorting
        order = row.astype(np.uint16).argsort(kind="stable")
        ends = row.take(order).searchsorted(np.arange(shape[0] + 1, dtype=row.dtype))
        return by_rows(value.take(order), col.take(order), ends, shape)
    starts = col.searchsorted(np.arange(shape[1] + 1, dtype=col.dtype))
    starts = starts.astype(np.int32 if col.size < 2**31 else np.int64)
    return sparse.csc_array((value, row, starts), shape).tocsr()
