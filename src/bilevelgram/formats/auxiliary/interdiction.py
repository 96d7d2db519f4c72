"""Expanding MibS's compact interdiction form, whose model file holds only the follower."""

import numpy as np

from bilevelgram.model import Floats, Model
from bilevelgram.model.arrays import Fresh, by_rows, unused_name
from bilevelgram.model.selection import Selection, padded


def expand(follower: Model, costs: Floats, budget: float) -> Model:
    """Add a binary x for each column y, the leader's budget, and rows y + U x <= U."""
    m, n = follower.A.shape
    limits, own, middle = follower.col_upper, np.arange(n), follower.A
    starts = np.concatenate([[0], middle.indptr + n, n + middle.nnz + 2 * (own + 1)])
    link_cols, link_values = own.repeat(2), limits.repeat(2)
    link_cols[1::2], link_values[1::2] = own + n, 1.0
    cols = np.concatenate([own, middle.indices + n, link_cols])
    values = np.concatenate([costs, middle.data, link_values])
    # The leader minimises the negation of what the follower minimises.
    sign = -1.0 if follower.sense == "min" else 1.0
    switches = _new_names([f"interdict_{name}" for name in follower.col_names], follower.col_names)
    budget_name, *links = _new_names(
        ["budget", *(f"link_{name}" for name in follower.col_names)],
        (follower.objective_name, *follower.row_names),
    )
    selection = Selection(follower, padded(m, before=1, after=n), padded(n, before=n))
    return selection.apply(
        {"row_upper": np.concatenate([[budget], limits]), "col_upper": 1, "integrality": 1},
        sense="min",
        c=selection.cols.take(sign * follower.c + 0.0, 0),
        Q=None if follower.Q is None else sign * selection.carried("Q"),
        offset=sign * follower.offset + 0.0,
        A=Fresh(by_rows(values, cols, starts, (m + n + 1, 2 * n))),
        row_names=Fresh([budget_name, *follower.row_names, *links]),
        col_names=Fresh([*switches, *follower.col_names]),
    )


def _new_names(wanted: list[str], existing: tuple[str, ...]) -> list[str]:
    """The wanted names, which are distinct, with a suffix on any that is taken."""
    taken, names = set(existing), []
    if taken.isdisjoint(wanted):
        return wanted
    for name in wanted:
        names.append(unused_name(name, taken))
        taken.add(names[-1])
    return names
