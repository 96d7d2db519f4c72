"""Solving the follower's problem with `scipy.optimize.milp`, with no gap allowed."""

import ctypes
import math
import os
import threading
import time
import warnings
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import replace
from typing import Any, Literal, NamedTuple, TypeAlias

import numpy as np
from scipy import optimize, sparse

from bilevelgram.model import Model
from bilevelgram.model.arrays import Floats

Status: TypeAlias = Literal["optimal", "infeasible", "unbounded", "time limit", "unknown"]


class Reply(NamedTuple):
    """Only an "optimal" point is proven best; others are the best that were found."""

    status: Status
    point: Floats | None = None


def best_reply(problem: Model, time_limit: float | None, to_beat: float) -> Reply:
    """Where the problem is unbounded, the point has a better objective than `to_beat`."""
    if not problem.c.size:
        return Reply("optimal", np.empty(0))
    deadline = time.monotonic() + (math.inf if time_limit is None else time_limit)
    problem = _with_whole_bounds(problem)
    reply = _solve(problem, deadline)
    # Presolve confuses infeasible with unbounded, and has called an unbounded problem optimal.
    relaxed = "time limit" if reply.status == "time limit" else _relaxed_status(problem, deadline)
    if relaxed == "unbounded":
        reply = _unbounded_reply(problem, deadline, to_beat)
    elif reply.status == "optimal" and relaxed != "optimal":
        reply = Reply("time limit" if relaxed == "time limit" else "unknown", reply.point)
    elif reply.status not in ("optimal", "time limit"):
        reply = _solve(problem, deadline, presolve=False)
    if reply.point is None:
        return reply
    return Reply(reply.status, _polished(problem, reply.point, deadline))


def _with_whole_bounds(problem: Model) -> Model:
    """HiGHS can return a fractional bound as an integer column's value."""
    whole, lower, upper = problem.is_integer, problem.col_lower, problem.col_upper
    return replace(
        problem,
        col_lower=np.where(whole, np.ceil(lower - 1e-9), lower),
        col_upper=np.where(whole, np.floor(upper + 1e-9), upper),
    )


def _relaxed_status(problem: Model, deadline: float) -> Status:
    """The continuous relaxation's status; "optimal" at once where the bounds limit the cost."""
    costs = problem.c if problem.sense == "min" else -problem.c
    if np.isfinite(np.where(costs > 0, problem.col_lower, problem.col_upper)[costs != 0]).all():
        return "optimal"
    relaxation = replace(
        problem,
        integrality=np.zeros(costs.size, int),
        col_lower=np.where(problem.integrality >= 2, 0.0, problem.col_lower),
    )
    status = _solve(relaxation, deadline).status
    if status in ("infeasible", "unknown"):
        return _solve(relaxation, deadline, presolve=False).status
    return status


def _unbounded_reply(problem: Model, deadline: float, to_beat: float) -> Reply:
    """With rational data, a problem whose relaxation is unbounded is so too, if it is feasible."""
    sign = 1.0 if problem.sense == "min" else -1.0
    better = Model(
        np.zeros(problem.c.size),
        sparse.vstack([problem.A, sparse.csr_array(sign * problem.c[None, :])]),
        row_lower=np.append(problem.row_lower, -np.inf),
        row_upper=np.append(problem.row_upper, sign * to_beat - max(1.0, abs(to_beat))),
        col_lower=problem.col_lower,
        col_upper=problem.col_upper,
        integrality=problem.integrality,
    )
    reply = _solve(better, deadline)
    if reply.point is None:
        reply = _solve(better, deadline, presolve=False)
    return reply if reply.point is None else Reply("unbounded", reply.point)


def _polished(problem: Model, point: Floats, deadline: float) -> Floats:
    """The point with whole integers, and the continuous columns that go with exactly those."""
    whole = np.where(problem.is_integer, np.round(point), point) + 0.0
    fixed = problem.integrality > 0
    if fixed.all() or not fixed.any():
        return whole
    rest = replace(
        problem,
        integrality=np.zeros(point.size, int),
        col_lower=np.where(fixed, whole, problem.col_lower),
        col_upper=np.where(fixed, whole, problem.col_upper),
    )
    reply = _solve(rest, deadline)
    return reply.point + 0.0 if reply.status == "optimal" and reply.point is not None else whole


def _solve(problem: Model, deadline: float, *, presolve: bool = True) -> Reply:
    remaining = deadline - time.monotonic()
    if remaining <= 0:
        return Reply("time limit")
    arguments = problem.to_milp()
    # HiGHS takes tiny costs for zero. A power of two changes no digit.
    if 0 < (largest := np.abs(problem.c).max()) < 1:
        arguments["c"] = np.ldexp(arguments["c"], 1 - math.frexp(largest)[1])
    options: Any = {"mip_rel_gap": 0.0, "mip_abs_gap": 0.0, "presolve": presolve}
    if remaining < math.inf:
        options["time_limit"] = remaining
    with warnings.catch_warnings(), _quiet():
        # SciPy passes on the options that it does not know, such as mip_abs_gap, but says so.
        warnings.filterwarnings("ignore", "Unrecognized options")
        result = optimize.milp(**arguments, options=options)
    statuses: dict[int, Status] = {0: "optimal", 1: "time limit", 2: "infeasible", 3: "unbounded"}
    status = statuses.get(result.status, "unknown")
    if status == "infeasible" and "model error" in result.message.lower():  # SciPy lumps these
        status = "unknown"
    return Reply(status, result.x if status in ("optimal", "time limit") else None)


@contextmanager
def _quiet() -> Iterator[None]:
    """Some HiGHS releases print a debugging line, whatever their options say.

    The file descriptor is the whole process's, so it is left alone where other threads run.
    """
    with ExitStack() as undo:
        if threading.active_count() == 1:
            with suppress(OSError), open(os.devnull, "wb") as nowhere:
                flush = ctypes.CDLL("ucrtbase" if os.name == "nt" else None).fflush
                flush(None)
                saved = os.dup(1)
                undo.callback(os.close, saved)
                undo.callback(os.dup2, saved, 1)
                undo.callback(flush, None)  # or C's buffer would print the line at exit
                os.dup2(nowhere.fileno(), 1)
        yield
