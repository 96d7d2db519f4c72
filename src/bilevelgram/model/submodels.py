"""Which columns meet which rows, and what is left of a model when some columns are fixed."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from bilevelgram.model.arrays import Floats, Ints, Sense
from bilevelgram.model.model import Model


def incidence(model: Model) -> tuple[Ints, Ints]:
    """Each (row, column) where the column takes part: linearly, quadratically or as a switch."""
    linear = model.A.tocoo()
    rows: list[Ints] = [linear.row, np.array([each.row for each in model.indicators], np.int32)]
    cols: list[Ints] = [linear.col, np.array([each.col for each in model.indicators], np.int32)]
    for row, part in model.quadratic_rows.items():
        rows.append(np.full(part.nnz, row))
        cols.append(part.col)
    return np.concatenate(rows), np.concatenate(cols)


def fix_columns(
    model: Model, values: Floats, rows: Ints, cols: Ints, c: Floats, sense: Sense
) -> Model:
    """The given rows over the given columns, with a new objective.

    `values` holds the other columns' fixed values, and zero at `cols`. A special ordered set is
    kept where all its members are.
    """
    new_row = {row: k for k, row in enumerate(rows.tolist())}
    new_col = {col: k for k, col in enumerate(cols.tolist())}
    kept = model.A[rows, :]
    constant, linear = np.asarray(kept @ values), kept[:, cols]

    quadratic = {}
    parts = {new_row[row]: q.tocsr() for row, q in model.quadratic_rows.items() if row in new_row}
    if parts:
        slopes = {}
        for row, part in parts.items():
            gradient = np.asarray(part @ values)
            constant[row] += values @ gradient
            slopes[row] = sparse.csr_array(2 * gradient[None, cols])
            quadratic[row] = part[cols, :][:, cols]
        extra = sparse.vstack(list(slopes.values())).tocoo()
        at = np.array(list(slopes))[extra.row], extra.col
        linear = linear + sparse.csr_array((extra.data, at), linear.shape)

    lower, upper = model.row_lower[rows] - constant, model.row_upper[rows] - constant
    indicators = []
    for row, col, value in model.indicators:
        if row in new_row and col in new_col:
            indicators.append((new_row[row], new_col[col], value))
        elif row in new_row and round(values[col]) != value:
            lower[new_row[row]], upper[new_row[row]] = -np.inf, np.inf

    return Model(
        c,
        linear,
        sense=sense,
        name=model.name,
        row_names=[model.row_names[row] for row in new_row],
        row_lower=lower,
        row_upper=upper,
        col_names=[model.col_names[col] for col in new_col],
        col_lower=model.col_lower[cols],
        col_upper=model.col_upper[cols],
        integrality=model.integrality[cols],
        quadratic_rows=quadratic,
        indicators=indicators,
        sos=[
            each._replace(cols=tuple(new_col[col] for col in each.cols))
            for each in model.sos
            if all(col in new_col for col in each.cols)
        ],
        lazy_rows=np.flatnonzero(np.isin(rows, model.lazy_rows)),
        user_cuts=np.flatnonzero(np.isin(rows, model.user_cuts)),
    )


def without_column(model: Model, col: int) -> Model:
    """The model less a column that only has a cost and bounds."""
    kept = np.delete(np.arange(model.c.size), col)
    return replace(
        model,
        c=model.c[kept],
        A=model.A[:, kept],
        col_names=model.col_names[:col] + model.col_names[col + 1 :],
        col_lower=model.col_lower[kept],
        col_upper=model.col_upper[kept],
        integrality=model.integrality[kept],
        Q=None if model.Q is None else model.Q[kept, :][:, kept],
        quadratic_rows={
            row: part.tocsr()[kept, :][:, kept].tocoo()
            for row, part in model.quadratic_rows.items()
        },
        indicators=tuple(
            each._replace(col=each.col - (each.col > col)) for each in model.indicators
        ),
        sos=tuple(
            each._replace(cols=tuple(k - (k > col) for k in each.cols)) for each in model.sos
        ),
    )
