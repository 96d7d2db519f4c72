"""The objective and the rows of an LP file, from their pieces."""

from dataclasses import dataclass

import numpy as np
from lark import Token
from scipy import sparse

from bilevelgram.diagnostics import Severity
from bilevelgram.engine import Columnar, NameTable, Reading, position_type
from bilevelgram.engine.names import refuse_long_name
from bilevelgram.formats.building import find_repeats, finite_sums
from bilevelgram.formats.dialects import dialect_of
from bilevelgram.formats.lp import pieces as p
from bilevelgram.formats.lp.extras import Extras, RowOf
from bilevelgram.formats.lp.spellings import Spellings
from bilevelgram.formats.nonlinear import OBJECTIVE
from bilevelgram.model import Bools, Floats, Ints, Matrix


@dataclass(frozen=True)
class Linear:
    """The linear part. Labels are indices into `Rows.labels`, or -1."""

    c: Floats
    matrix: Matrix
    in_rows: Bools
    has_terms: Bools
    sound: Bools  # no syntax error cut the row short
    sense: Ints
    value: Floats
    value_positions: Ints
    sense_positions: Ints
    label: Ints
    positions: Ints


class Rows:
    def __init__(self, columns: NameTable, reading: Reading) -> None:
        self.labels, self.extras = NameTable("row", reading), Extras(reading)
        self.objective_label: Token | None = None
        self._reading, self._columns, self._report = reading, columns, reading.report
        places = position_type(reading.source.text)
        self._terms = Columnar(np.int32, float, places)  # column, coefficient, position
        # How many terms come before the row's end; its sense and value, and where those stand.
        self._ends = Columnar(np.int64, np.int8, float, places, places)
        self._labels = Columnar(np.int32, np.int32, places)  # row, label, position
        self._objective_terms: int | None = None

    @property
    def in_objective(self) -> bool:
        return self._objective_terms is None

    def end_objective(self) -> None:
        if self.in_objective:
            self._objective_terms = len(self._terms)

    def end_faulty_row(self, position: int) -> None:
        row = len(self._terms), p.AT_MOST, np.nan, position, position
        self._ends.extend(*(np.array([each]) for each in row))

    def consume(self, pieces: p.Pieces) -> None:
        roles, report, extras = pieces.roles, self._report, self.extras
        present = roles.tobytes()
        (at,) = (roles <= p.SWITCH).nonzero()
        numbered = roles.take(at - 1) == p.NUMBER
        value, names = pieces.coefficients(at - numbered, report), pieces.words[at]
        col, ends = self._columns.add(names)[0], pieces.find(p.VALUE)

        def row_of(which: Ints) -> Ints:
            if self.in_objective:
                return np.full(which.size, OBJECTIVE)
            return ends.searchsorted(which) + len(self._ends)

        if np.count_nonzero(numbered) < np.count_nonzero(roles == p.NUMBER):
            numbers = pieces.find(p.NUMBER)
            extras.add_constants(pieces, numbers[roles[numbers + 1] != p.NAME], row_of)
        if p.LEFT_VALUE in present:
            extras.add_left_sides(pieces, row_of)
        # A factor or a switch takes its place in the order of columns, with a coefficient of 0.
        if p.SWITCH in present:
            is_switch = roles.take(at) == p.SWITCH
            extras.add_switches(pieces, at[is_switch], col[is_switch], row_of)
            value[is_switch] = 0.0
        if p.TIMES in present or p.SQUARED in present:
            extras.add_products(pieces, at, col, value, row_of)
        if p.OPEN in present or p.CLOSE in present or p.DIVISOR in present:
            extras.add_brackets(pieces, row_of)
        if p.LABEL in present:
            self._add_labels(pieces, row_of)
        if report.keeps_notes:
            Spellings(pieces, report).note_rows(in_objective=self.in_objective)
        if ends.size:
            sides, first = pieces.signed_values(ends)
            places = pieces.positions(first), pieces.positions(first - 1)
            counts = at.searchsorted(ends) + len(self._terms)
            self._ends.extend(counts, pieces.senses(first - 1), sides, *places)
        if self.in_objective and np.count_nonzero(value) < value.size:  # as for factors
            (costed,) = (value != 0).nonzero()
            col, value, names = col.take(costed), value.take(costed), names[costed]
        self._terms.extend(col, value, names.positions())

    def _add_labels(self, pieces: p.Pieces, row_of: RowOf) -> None:
        at = pieces.find(p.LABEL)
        labels, positions = pieces.words[at], pieces.positions(at)
        if self.in_objective:
            self.objective_label = Token("LABEL", labels.string(0), int(positions[0]))
            refuse_long_name(self.objective_label, int(positions[0]), self._reading)
        else:
            self._labels.extend(row_of(at), self.labels.add(labels)[0], positions)

    def finish(self) -> Linear:
        """Call it once every column is known."""
        col, coefficient, position = self._terms.take()
        ends, sense, value, value_positions, sense_positions = self._ends.take()
        split = col.size if self._objective_terms is None else self._objective_terms
        ends = np.append(split, ends)
        c = self._costs(col[:split], coefficient[:split], position[:split])
        matrix = self._matrix(ends, col, coefficient, position, "repeated-term")

        positions = value_positions.copy()
        filled, sound = ends[1:] > ends[:-1], ~np.isnan(value)
        value[~sound] = np.inf
        positions[filled] = position[ends[:-1][filled]]
        label = np.full(filled.size, -1, np.int32)
        rows, labels, places = self._labels.take()
        whole = rows < filled.size  # after a syntax error, the last row may have no end
        label[rows[whole]], positions[rows[whole]] = labels[whole], places[whole]
        in_rows = np.zeros(len(self._columns), bool)
        in_rows[matrix.indices] = True
        sides = sense, value, value_positions, sense_positions
        return Linear(c, matrix, in_rows, filled, sound, *sides, label, positions)

    def _costs(self, col: Ints, value: Floats, position: Ints) -> Floats:
        if (col[1:] > col[:-1]).all():
            return np.bincount(col, value, len(self._columns)).astype(float, copy=False)
        ends = np.array([0, col.size])
        return np.asarray(self._matrix(ends, col, value, position, "repeated-cost").toarray()[0])

    def _matrix(self, ends: Ints, col: Ints, value: Floats, position: Ints, code: str) -> Matrix:
        span, rule = slice(ends[0], ends[-1]), dialect_of(self._reading).repeated_term
        col, value, position = col[span], value[span], position[span]
        starts = (ends - ends[0]).astype(np.int32 if col.size < 2**31 else np.int64)
        watching = self._report.keeps_notes or rule == "refuse"
        shape = ends.size - 1, len(self._columns)
        matrix: Matrix = sparse.csr_array((value, col, starts), shape, copy=watching)
        matrix.sum_duplicates()
        if matrix.nnz < col.size:
            finite_sums(matrix.data, int(position[0]), self._report)
            if watching:
                real = np.flatnonzero(value)
                row = np.searchsorted(starts, real, "right")
                _, later, earlier = find_repeats((row << 32) + col[real], "sum")
                severity: Severity = "error" if rule == "refuse" else "note"
                message, at = "this variable already has a term here", position[real]
                self._report.each(severity, code, at[later], message, others=at[earlier])
        return matrix
