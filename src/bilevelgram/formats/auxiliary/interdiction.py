"""Expanding MibS's compact interdiction form, whose model file holds only the follower."""

import numpy as np
from scipy import sparse

from bilevelgram.model import Model
from bilevelgram.model.arrays import Floats, Fresh, Triplets, unused_name


def expand(follower: Model, costs: Floats, budget: float) -> Model:
    """Add a binary x for each column y, the leader's budget, and rows y + U x <= U."""
    m, n = follower.A.shape
    limits, own, middle = follower.col_upper, np.arange(n), follower.A
    starts = np.concatenate([[0], middle.indptr + n, n + middle.nnz + 2 * (own + 1)])
    cols = np.concatenate([own, middle.indices + n, np.column_stack([own, own + n]).ravel()])
    values = np.concatenate([costs, middle.data, np.column_stack([limits, np.ones(n)]).ravel()])
    # The leader minimises the negation of what the follower minimises.
    sign = -1.0 if follower.sense == "min" else 1.0
    switches = _new_names([f"interdict_{name}" for name in follower.col_names], follower.col_names)
    budget_name, *links = _new_names(
        ["budget", *(f"link_{name}" for name in follower.col_names)],
        (follower.objective_name, *follower.row_names),
    )
    return Model(
        np.append(np.zeros(n), sign * follower.c + 0.0),
        Fresh(sparse.csr_array((values, cols, starts), (m + n + 1, 2 * n))),
        name=follower.name,
        objective_name=follower.objective_name,
        offset=sign * follower.offset + 0.0,
        row_names=[budget_name, *follower.row_names, *links],
        row_lower=np.concatenate([[-np.inf], follower.row_lower, np.full(n, -np.inf)]),
        row_upper=np.concatenate([[budget], follower.row_upper, limits]),
        col_names=[*switches, *follower.col_names],
        col_lower=np.append(np.zeros(n), follower.col_lower),
        col_upper=np.append(np.ones(n), limits),
        integrality=np.append(np.ones(n), follower.integrality),
        Q=None if follower.Q is None else _shifted((sign * follower.Q).tocoo(), n),
        quadratic_rows={row + 1: _shifted(q, n) for row, q in follower.quadratic_rows.items()},
        indicators=[(row + 1, col + n, value) for row, col, value in follower.indicators],
        sos=[each._replace(cols=tuple(col + n for col in each.cols)) for each in follower.sos],
        lazy_rows=follower.lazy_rows + 1,
        user_cuts=follower.user_cuts + 1,
    )


def _shifted(matrix: Triplets, n: int) -> Triplets:
    return sparse.coo_array((matrix.data, (matrix.row + n, matrix.col + n)), (2 * n, 2 * n))


def _new_names(wanted: list[str], existing: tuple[str, ...]) -> list[str]:
    taken, names = set(existing), []
    for name in wanted:
        names.append(unused_name(name, taken))
        taken.add(names[-1])
    return names
