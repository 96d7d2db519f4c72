"""Putting the parts of an LP file together as a model."""

import re
from dataclasses import replace

import numpy as np
from lark import Token

from bilevelgram.engine import NameTable, Reading, kind_of, position_of
from bilevelgram.formats.building import ModelFile, finite_sums, with_infinities
from bilevelgram.formats.dialects import dialect_of
from bilevelgram.formats.lp.ambiguities import Constants, report_ambiguities
from bilevelgram.formats.lp.extras import OrderedSets
from bilevelgram.formats.lp.linear import Linear, Rows
from bilevelgram.formats.lp.pieces import AT_LEAST, AT_MOST
from bilevelgram.formats.lp.row_names import name_rows
from bilevelgram.formats.lp.variables import Variables
from bilevelgram.formats.nonlinear import (
    OBJECTIVE,
    Switches,
    add_indicators,
    add_quadratics,
    add_sets,
)
from bilevelgram.model import Floats, Ints, Model, Sense
from bilevelgram.model.arrays import Fresh, unused_name
from bilevelgram.model.submodels import without_column

# The comments in which CPLEX, Gurobi and SCIP give the model's name.
_TITLE = re.compile(r"^\\[ \t]*(?:Problem name[ \t]*:|Model )([^\n]*)", re.MULTILINE)


class LpParts:
    def __init__(self, reading: Reading) -> None:
        self.reading = reading
        self.report = reading.report
        self.columns = NameTable("column", reading)
        self.rows = Rows(self.columns, reading)
        self.variables = Variables(self.columns, reading)
        self.sets = OrderedSets(self.columns, reading)
        self.sense: Sense = "min"
        self.headers: list[Token] = []
        self.ended = False

    def finish(self) -> ModelFile:
        reading, report, extras = self.reading, self.report, self.rows.extras
        linear = self.rows.finish()
        row_lower, row_upper = self._sides(linear)
        row, value, starts, ends = extras.constants.take()
        offset = self._move_constants(row, value, starts, row_lower, row_upper) if row.size else 0.0
        col_lower, col_upper, integrality = self.variables.finish()

        mentions = {"column": self.columns.finish(), "row": self.rows.labels.finish()}
        labels, col_positions = mentions["row"].names, self.columns.take_positions()
        objective_name = str(self.rows.objective_label or unused_name("obj", labels))
        row_names, ambiguous = name_rows(labels, linear, objective_name, reading)
        model = Model(
            Fresh(linear.c),
            Fresh(linear.matrix),
            name=self._title(),
            sense=self.sense,
            offset=offset,
            objective_name=objective_name,
            row_names=Fresh(row_names),
            row_lower=Fresh(row_lower),
            row_upper=Fresh(row_upper),
            col_names=Fresh(mentions["column"].names),
            col_lower=Fresh(col_lower),
            col_upper=Fresh(col_upper),
            integrality=Fresh(integrality),
            lazy_rows=self._rows_under("LAZY_CONSTRAINTS", linear.positions),
            user_cuts=self._rows_under("USER_CUTS", linear.positions),
        )
        if products := extras.products(len(row_names)):
            add_quadratics(model, products, report)
        if len(extras.switches):
            switches = extras.switches.take()
            whole = switches[0] < len(row_names)  # after a syntax error, the last row may not be
            add_indicators(model, Switches(*(part[whole] for part in switches)), reading)
        if self.sets.names:
            add_sets(model, self.sets.names, self.sets.kinds, self.sets.members(), report)
        found = ModelFile(
            model=model,
            reading=reading,
            format="lp",
            col_positions=col_positions,
            row_positions=linear.positions,
            ambiguous_rows=frozenset(ambiguous),
            termless_positions=linear.positions[linear.sound & ~linear.has_terms],
            mentions=mentions if reading.options.mentions else {},
        )
        if not reading.damaged:
            constants = Constants(row == OBJECTIVE, starts, ends, extras.scaled_constants)
            report_ambiguities(found, self.headers, constants, ended=self.ended)
        return _fold_constant(found, linear) if dialect_of(reading).constant_column else found

    def _sides(self, linear: Linear) -> tuple[Floats, Floats]:
        limit, report = dialect_of(self.reading).lp_infinity, self.report
        value = with_infinities(linear.value, linear.value_positions, limit, report)
        lower = np.where(linear.sense == AT_MOST, -np.inf, value)
        upper = np.where(linear.sense == AT_LEAST, np.inf, value)
        if len(left_sides := self.rows.extras.left_sides):
            parts = left_sides.take()
            rows, given, sense, places = (
                x[np.append(linear.sound, False)[parts[0]]] for x in parts
            )
            at = linear.sense_positions[rows[sense * linear.sense[rows] != 1]]
            message = "the two senses of a ranged row must both be <= or both be >="
            report.each("error", "opposed-senses", at, message)
            left = with_infinities(given, places, limit, report)
            above = linear.sense[rows] == AT_LEAST
            lower[rows[~above]], upper[rows[above]] = left[~above], left[above]
        return lower, upper

    def _move_constants(
        self, row: Ints, value: Floats, positions: Ints, lower: Floats, upper: Floats
    ) -> float:
        """Take the rows' constants from their sides, and return the objective's."""
        with np.errstate(over="ignore", invalid="ignore"):
            sums = np.bincount(row - OBJECTIVE, value, lower.size + 1).astype(float)
            finite_sums(
                sums, int(positions[np.isfinite(sums)[row - OBJECTIVE].argmin()]), self.report
            )
            lower -= sums[1 : lower.size + 1]
            upper -= sums[1 : lower.size + 1]
        return float(sums[0])

    def _rows_under(self, terminal: str, positions: Ints) -> Ints:
        inside = [kind_of(header) == terminal for header in self.headers]
        if not any(inside):
            return positions[:0]
        starts = [position_of(header) for header in self.headers]
        return np.flatnonzero(
            np.array([False, *inside])[np.searchsorted(starts, positions, "right")]
        )

    def _title(self) -> str:
        end = position_of(self.headers[0]) if self.headers else 0
        match = _TITLE.search(self.report.source.text, 0, end)
        return match[1].strip(" \t") if match else ""


def _fold_constant(found: ModelFile, linear: Linear) -> ModelFile:
    """Gurobi writes the offset as the cost of a column `Constant`, fixed at 1 and in no row."""
    model = found.model
    fixed = np.flatnonzero((model.col_lower == 1) & (model.col_upper == 1) & ~linear.in_rows)
    col = next((col for col in fixed.tolist() if model.col_names[col] == "Constant"), None)
    if (
        col is None
        or model.integrality[col]
        or (model.Q is not None and col in model.Q.indices)
        or any(col in each.cols for each in model.sos)
        or not np.isfinite(offset := model.offset + float(model.c[col]))
    ):
        return found
    positions = np.delete(found.col_positions, col)
    return replace(
        found,
        model=replace(without_column(model, col), offset=offset),
        col_positions=positions,
        folded_col=col,
    )
