"""The parts of an LP file that are not linear terms: constants, ranges, products and sets."""

from collections.abc import Callable

import numpy as np
from lark import Token

from bilevelgram.diagnostics import Severity
from bilevelgram.engine import Columnar, NameTable, Reading, position_type
from bilevelgram.engine.numbers import finite
from bilevelgram.formats.dialects import dialect_of
from bilevelgram.formats.lp import pieces as p
from bilevelgram.formats.nonlinear import OBJECTIVE, Members, Products, refuse_odd_values
from bilevelgram.model import Floats, Ints

RowOf = Callable[[Ints], Ints]  # the row that each piece is in, or OBJECTIVE


class Extras:
    """What rows and the objective may hold besides linear terms. Each table starts with the row."""

    def __init__(self, reading: Reading) -> None:
        self._reading, self._report = reading, reading.report
        self.constants = Columnar(np.int64, float, np.int64, np.int64)  # value, start, end
        self.scaled_constants: list[Token] = []  # those with an exponent, which may be a name
        self.left_sides = Columnar(np.int64, float, np.int8, np.int64)  # value, sense, position
        self.switches = Columnar(np.int64, np.int32, np.int8, np.int64)  # as in Switches
        self._products = Columnar(
            np.int32, np.int32, np.int32, float, position_type(reading.source.text)
        )
        self._opens = Columnar(np.int64, bool)  # position; whether the bracket is subtracted
        self._closes = Columnar(np.int64, np.int64)  # row, position
        self._divisors = Columnar(np.int64)

    def add_constants(self, pieces: p.Pieces, at: Ints, row_of: RowOf) -> None:
        words, values = pieces.words[at], pieces.coefficients(at, self._report)
        self.constants.extend(row_of(at), values, words.positions(), words.ends())
        scaled = words[words.hold("e")]
        spans = zip(scaled.strings(), scaled.positions().tolist(), strict=True)
        self.scaled_constants += (Token("NUMBER", text, start) for text, start in spans)

    def add_left_sides(self, pieces: p.Pieces, row_of: RowOf) -> None:
        at = pieces.find(p.LEFT_VALUE)
        values, first = pieces.signed_values(at)
        self.left_sides.extend(row_of(at), values, pieces.senses(at + 1), pieces.positions(first))

    def add_switches(self, pieces: p.Pieces, at: Ints, col: Ints, row_of: RowOf) -> None:
        positions, given = pieces.positions(at), pieces.values[pieces.find(p.SWITCH_VALUE)]
        values = refuse_odd_values(given, positions, self._report)
        self.switches.extend(row_of(at), col, values == 1, positions)

    def add_products(
        self, pieces: p.Pieces, at: Ints, col: Ints, value: Floats, row_of: RowOf
    ) -> None:
        """`at` are all the names, with their coefficients. Those of factors are made 0."""
        roles = pieces.roles
        after = roles.take(at + 1)
        crossed = (after == p.TIMES) & (roles.take(at + 2) == p.NAME)
        (left,) = (crossed | (after == p.SQUARED)).nonzero()
        right, starts = left + crossed.take(left), at.take(left)
        found = col.take(left), col.take(right), value.take(left), pieces.positions(starts)
        self._products.extend(row_of(starts), *found)
        value[left] = value[right] = 0.0

    def add_brackets(self, pieces: p.Pieces, row_of: RowOf) -> None:
        opens, closes = pieces.find(p.OPEN), pieces.find(p.CLOSE)
        self._opens.extend(pieces.positions(opens), pieces.signs(opens, p.SIGN)[0])
        self._closes.extend(row_of(closes), pieces.positions(closes))
        self._divisors.extend(pieces.positions(pieces.find(p.DIVISOR)))

    def products(self, rows: int) -> Products | None:
        """The objective's Q, of x'Qx/2, and each row's P, of x'Px."""
        if not len(self._opens):
            return None
        report, rule = self._report, dialect_of(self._reading).without_divisor
        (opens, minus), (row, closes) = self._opens.take(), self._closes.take()
        divided = np.zeros(closes.size, bool)
        divided[closes.searchsorted(self._divisors.take()[0]) - 1] = True
        bare, halved = (row == OBJECTIVE) & ~divided, (row == OBJECTIVE) & divided
        fate = {"whole": "not halved", "halve": "halved all the same", "refuse": "refused"}[rule]
        severity: Severity = "error" if rule == "refuse" else "warning"
        message, at = f"these quadratic terms have no / 2, and are {fate}", closes[bare]
        report.each(severity, "no-divisor", at, message, ends=at + 1)
        at, message = closes[halved], "the objective is quadratic"
        report.each("note", "quadratic-objective", at, message, ends=at + 1)
        at = closes[row != OBJECTIVE]
        report.each("note", "quadratic-row", at, "this row is quadratic", ends=at + 1)

        scale = np.zeros(opens.size)  # it stays 0 for a bracket that an error left open
        # The objective's coefficients are kept doubled, so that `/ 2` loses no bit.
        in_row = np.where(divided, 0.5, 1.0)
        in_objective = np.where(bare & (rule == "whole"), 2.0, 1.0)
        scale[opens.searchsorted(closes) - 1] = np.where(row == OBJECTIVE, in_objective, in_row)
        scale[minus] *= -1
        row, i, j, value, position = self._products.take()
        with np.errstate(over="ignore"):
            value = value * scale.take(opens.searchsorted(position) - 1)
        found = Products(row, i, j, np.where(i == j, value, value / 2), position)
        return found.only(slice(int(row.searchsorted(rows))))


class OrderedSets:
    def __init__(self, columns: NameTable, reading: Reading) -> None:
        self._columns, self._report = columns, reading.report
        self.names: list[str] = []
        self.kinds: list[int] = []
        self._members = Columnar(np.int64, np.int32, float, np.int64)

    def consume(self, pieces: p.Pieces) -> None:
        words, known = pieces.words, len(self.names)
        types, labels, members, weights = map(
            pieces.find, (p.SOS_TYPE, p.SET_LABEL, p.MEMBER, p.VALUE)
        )
        at, message = pieces.positions(types), "this is a special ordered set"
        self._report.each("note", "sos", at, message)
        self.kinds += (words[types].char(1) - ord("0")).tolist()
        given = dict(zip(types.searchsorted(labels).tolist(), words[labels].strings(), strict=True))
        self.names += (given.get(k) or f"sos{known + k + 1}" for k in range(types.size))
        values = finite(pieces.signed_values(weights)[0], words, weights, self._report)
        owner, col = types.searchsorted(members) + (known - 1), self._columns.add(words[members])[0]
        self._members.extend(owner, col, values, pieces.positions(members))

    def members(self) -> Members:
        return Members(*self._members.take())
