"""Deterministic models from a two-stage one: a single scenario, or all of them side by side."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from scipy import sparse

from bilevelgram.model.arrays import Floats, Ints, Matrix, Triplets
from bilevelgram.model.distributions import Changes, Part
from bilevelgram.model.model import SOS, Model
from bilevelgram.model.scenarios import Scenarios, all_picks, distribution_of
from bilevelgram.model.submodels import incidence

_ROW_PARTS, _COL_PARTS = (Part.ROW_LOWER, Part.ROW_UPPER), (Part.COL_LOWER, Part.COL_UPPER)


def changed(model: Model, changes: Changes) -> Model:
    """The model with those entries replaced."""
    parts: dict[str, Any] = {}
    for part in (*_ROW_PARTS, *_COL_PARTS, Part.C):
        own = changes.of(part)
        values = parts[part.name.lower()] = getattr(model, part.name.lower()).copy()
        values[own.row if part in _ROW_PARTS else own.col] = own.value
    for value in changes.of(Part.OFFSET).value:
        parts["offset"] = value
    return replace(model, A=_with_entries(model.A.tocoo(), changes.of(Part.A)), **parts)


def _with_entries(matrix: Triplets, new: Changes) -> Matrix:
    width = np.int64(matrix.shape[1])
    kept = ~np.isin(matrix.row * width + matrix.col, new.row * width + new.col)
    at = np.append(matrix.row[kept], new.row), np.append(matrix.col[kept], new.col)
    return sparse.csr_array((np.append(matrix.data[kept], new.value), at), matrix.shape)


class Copies:
    """Where columns, or rows, go: first those that there is one of, then each scenario's."""

    def __init__(self, size: int, repeated: Ints, count: int) -> None:
        self.is_repeated = np.isin(np.arange(size), repeated)
        self._once, self._repeated = np.flatnonzero(~self.is_repeated), repeated
        self._count = count
        self._first = np.argsort(np.append(self._once, repeated))
        # What each new one is a copy of.
        self.source = np.append(self._once, np.tile(repeated, count))

    def place(self, index: Any, scenario: Any) -> Ints:
        step = self.is_repeated[index] * self._repeated.size
        return np.asarray(self._first[index] + step * scenario)

    def places(self, index: Ints) -> Ints:
        """Where they stand in each scenario, one scenario after another."""
        return self.place(index, np.arange(self._count)[:, None]).ravel()

    def scenarios(self, *indices: int) -> range:
        """Those that need their own copy of something made of these."""
        return range(self._count if self.is_repeated[list(indices)].any() else 1)

    def names(self, names: Sequence[str], *others: str) -> list[str]:
        once = [names[k] for k in self._once.tolist()]
        repeated, taken = [names[k] for k in self._repeated.tolist()], {*once, *others}
        mark = "_s"
        while True:
            copies = [f"{name}{mark}{k}" for k in range(self._count) for name in repeated]
            if taken.isdisjoint(copies):
                return once + copies
            mark = f"_{mark}"


def extensive(model: Model, scenarios: Scenarios, limit: int) -> tuple[Model, Copies, Copies]:
    """The extensive form, and where the columns and the rows went."""
    row, col = incidence(model)
    # A row of the first stage that holds a column of the second must hold in every scenario.
    repeated = np.union1d(scenarios.rows, row[np.isin(col, scenarios.cols)])
    distribution = distribution_of(scenarios)
    each = scenarios.cols.size + repeated.size + np.isin(row, repeated).sum()
    each += 0 if model.Q is None else model.Q.nnz
    picks = all_picks(scenarios, "the extensive form", each + distribution.mean_changes, limit)
    weights, changes = distribution.chances(picks), distribution.changes(picks)
    cols = Copies(model.c.size, scenarios.cols, weights.size)
    rows = Copies(model.A.shape[0], repeated, weights.size)

    limits: dict[str, Any] = {}
    for part in (*_ROW_PARTS, *_COL_PARTS):
        own = changes.of(part)
        axis, index = (rows, own.row) if part in _ROW_PARTS else (cols, own.col)
        values = limits[part.name.lower()] = getattr(model, part.name.lower())[axis.source]
        values[axis.place(index, own.owner)] = own.value
    offsets = changes.of(Part.OFFSET)
    result = Model(
        _costs(model.c, changes.of(Part.C), cols, weights),
        _matrix(model.A, changes.of(Part.A), rows, cols, weights.size),
        offset=model.offset + float(weights[offsets.owner] @ (offsets.value - model.offset)),
        name=model.name,
        sense=model.sense,
        objective_name=model.objective_name,
        row_names=rows.names(model.row_names, model.objective_name),
        col_names=cols.names(model.col_names),
        integrality=model.integrality[cols.source],
        Q=None if model.Q is None else _hessian(model.Q.tocoo(), cols, weights),
        quadratic_rows=dict(_quadratic_rows(model, rows, cols)),
        indicators=[
            (int(rows.place(row, k)), int(cols.place(col, k)), value)
            for row, col, value in model.indicators
            for k in rows.scenarios(row)
        ],
        sos=_ordered_sets(model, cols),
        lazy_rows=np.unique(rows.places(model.lazy_rows)),
        user_cuts=np.unique(rows.places(model.user_cuts)),
        **limits,
    )
    return result, cols, rows


def _costs(c: Floats, new: Changes, cols: Copies, weights: Floats) -> Floats:
    """A cost of the first stage is paid once: where it is random, its mean."""
    costs, second = c[cols.source], np.flatnonzero(cols.is_repeated)
    late, early = new.take(cols.is_repeated[new.col]), new.take(~cols.is_repeated[new.col])
    costs[cols.place(late.col, late.owner)] = late.value
    costs[cols.places(second)] *= np.repeat(weights, second.size)
    np.add.at(costs, cols.place(early.col, 0), weights[early.owner] * (early.value - c[early.col]))
    return np.asarray(costs)


def _matrix(core: Matrix, new: Changes, rows: Copies, cols: Copies, count: int) -> Matrix:
    old = core.tocoo()
    once = ~rows.is_repeated[old.row]
    row = np.append(rows.place(old.row[once], 0), rows.places(old.row[~once]))
    col = np.append(cols.place(old.col[once], 0), cols.places(old.col[~once]))
    values = np.append(old.data[once], np.tile(old.data[~once], count))
    copied = sparse.coo_array((values, (row, col)), (rows.source.size, cols.source.size))
    placed = new._replace(row=rows.place(new.row, new.owner), col=cols.place(new.col, new.owner))
    return _with_entries(copied, placed)


def _hessian(core: Triplets, cols: Copies, weights: Floats) -> Triplets:
    once = ~(cols.is_repeated[core.row] | cols.is_repeated[core.col])
    row = np.append(cols.place(core.row[once], 0), cols.places(core.row[~once]))
    col = np.append(cols.place(core.col[once], 0), cols.places(core.col[~once]))
    values = np.append(core.data[once], np.outer(weights, core.data[~once]))
    return sparse.coo_array((values, (row, col)), (cols.source.size, cols.source.size))


def _quadratic_rows(model: Model, rows: Copies, cols: Copies) -> Iterator[tuple[int, Triplets]]:
    shape = cols.source.size, cols.source.size
    for row, part in model.quadratic_rows.items():
        for k in rows.scenarios(row):
            at = cols.place(part.row, k), cols.place(part.col, k)
            yield int(rows.place(row, k)), sparse.coo_array((part.data, at), shape)


def _ordered_sets(model: Model, cols: Copies) -> Iterator[SOS]:
    for each in model.sos:
        scenarios = cols.scenarios(*each.cols)
        for k in scenarios:
            members = tuple(cols.place(np.array(each.cols, np.intp), k).tolist())
            name = f"{each.name}_s{k}" if len(scenarios) > 1 else each.name
            yield each._replace(name=name, cols=members)
