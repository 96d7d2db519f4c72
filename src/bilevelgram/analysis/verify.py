"""Checking a claimed solution of a bilevel instance."""

import math
import os
from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bilevelgram.analysis import feasibility
from bilevelgram.analysis.follower import best_reply
from bilevelgram.analysis.verdict import Verdict
from bilevelgram.errors import BilevelgramError
from bilevelgram.formats.references import References
from bilevelgram.formats.solutions.reader import read_solutions
from bilevelgram.formats.solutions.solution import Solution
from bilevelgram.model import Instance, Model
from bilevelgram.model.arrays import Floats
from bilevelgram.model.model import nonlinear_features
from bilevelgram.syntax.decoding import File, open_source
from bilevelgram.syntax.diagnostics import quote, warn
from bilevelgram.syntax.options import Options
from bilevelgram.syntax.report import Report, conclude, did_you_mean

_MAX_SEMI_BOUND = 1e5  # HiGHS puts this in the place of a larger upper bound


class VerifyError(BilevelgramError, ValueError):
    """The values do not fit the instance, or the instance has something we cannot judge."""


def verify(
    instance: Instance | Model,
    values: Mapping[str, float] | ArrayLike | File | Solution,
    *,
    tolerance: float = 1e-6,
    optimality_tolerance: float = 1e-6,
    time_limit: float | None = None,
) -> Verdict:
    """Check that a point is feasible, and that the follower has no better reply at its x.

    This does not prove that the leader's choice is optimal. `values` maps names to values (the
    others are 0), or has one value for each column, or is a solution file. Both tolerances are
    absolute: `tolerance` for bounds, integrality and rows, and `optimality_tolerance` for the
    follower's objective. `time_limit` is in seconds. Unknown names, and features that cannot be
    judged, raise `ValueError`.
    """
    if isinstance(instance, Model):
        instance = Instance(instance)
    if not isinstance(instance, Instance):
        raise TypeError("verify takes an Instance or a Model, such as `read` returns")
    if not (0 <= tolerance < math.inf and 0 <= optimality_tolerance < math.inf):
        raise VerifyError("a tolerance must be finite, and not negative")
    if not (time_limit is None or time_limit >= 0):
        raise VerifyError("the time limit must be a number of seconds, and not negative")
    if instance.scenarios is not None:
        raise VerifyError("verify cannot judge an instance with scenarios")
    point, stated = _claim(instance, values)
    with np.errstate(over="ignore", invalid="ignore"):
        found = feasibility.violations(instance.model, point, tolerance)
        objective = feasibility.objective_value(instance.model, point)
        verdict = Verdict(feasible=not found, objective=objective, violations=tuple(found))
        if stated is not None:
            # Relative too, since solvers print only so many digits.
            close = abs(stated - objective) <= optimality_tolerance * max(1.0, abs(stated))
            verdict = replace(verdict, stated_objective=stated, objective_matches=close)
        if instance.lower is None:
            return verdict
        judged = _judge_follower(instance, point, tolerance, optimality_tolerance, time_limit)
    return replace(verdict, **judged)


def read_solution(file: File, instance: Instance, options: Options) -> Solution:
    """The file's first solution, with its names checked against the instance."""
    model, report = instance.model, Report(open_source(file, options), options)
    follower = None if instance.lower is None else set(instance.lower_cols.tolist())
    solutions = read_solutions(References(report, model), follower)
    conclude(report)
    first, path = solutions[0], report.source.path
    if len(solutions) > 1:
        warn(f"{path} holds {len(solutions)} solutions, and only the first is verified")
    continuous = (model.col_names[col] for col in np.flatnonzero(model.integrality == 0))
    if first.header.get("writeLevel") in ("2", "4") and set(continuous) - first.values.keys():
        warn(f"{path} was written without its continuous variables, which are taken to be 0")
    return first


def _claim(instance: Instance, values: Any) -> tuple[Floats, float | None]:
    """The point, and the objective that is stated with it."""
    names, stated = instance.model.col_names, None
    if isinstance(values, str | os.PathLike) or hasattr(values, "read"):
        values = read_solution(values, instance, Options())
    if isinstance(values, Solution):
        values, stated = values.values, values.objective
        if values and all(isinstance(key, int) and 0 <= key < len(names) for key in values):
            values = {names[key]: value for key, value in values.items()}
    if hasattr(values, "items"):  # a pandas Series too, whose order may not be the model's
        values = _in_order(dict(values.items()), names)
    try:
        point = np.array(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        raise VerifyError("the values must be numbers") from None
    if point.shape != (len(names),):
        raise VerifyError(f"expected one value for each of the {len(names)} columns")
    if not np.isfinite(point).all():
        name = quote(names[int(np.isfinite(point).argmin())])
        raise VerifyError(f"the value of {name} must be a finite number")
    return point, stated


def _in_order(values: Mapping[Any, Any], names: tuple[str, ...]) -> list[Any]:
    known = set(names)
    if unknown := [name for name in values if name not in known]:
        more = f", nor {len(unknown) - 1:,} more of these names" if len(unknown) > 1 else ""
        hint = did_you_mean(str(unknown[0]), names)
        message = f"the model has no column {quote(str(unknown[0]))}{more}"
        raise VerifyError(f"{message} ({hint})" if hint else message)
    return [values.get(name, 0.0) for name in names]


def _judge_follower(
    instance: Instance, point: Floats, tolerance: float, gap: float, time_limit: float | None
) -> dict[str, Any]:
    x, y = instance.upper_cols, instance.lower_cols
    # 0.9999999 means 1. Left as it is, a big coefficient would make it another problem.
    near = instance.model.is_integer & (np.abs(point - np.round(point)) <= tolerance)
    meant = np.where(near, np.round(point), point)
    problem = _follower_problem(instance, meant[x])
    value = feasibility.objective_value(problem, meant[y])
    if not math.isfinite(value):
        raise VerifyError("the values are so large that the follower's objective overflows")
    status, reply = best_reply(problem, time_limit, value)

    def breaks(candidate: Floats, allowed: float = tolerance) -> bool:
        return bool(feasibility.violations(problem, candidate, allowed))

    obeys = not feasibility.violations(_follower_problem(instance, point[x]), point[y], tolerance)
    gain = 0 if reply is None else _gain(problem, meant[y], reply, gap)
    better = (
        reply
        if reply is not None and gain > 0 and not breaks(reply, max(tolerance, 1e-6))
        else None
    )
    # A reply that beats the optimum is fine only if it owes that to the tolerance on rows.
    suspect = gain < 0 and (breaks(meant[y]) or not breaks(meant[y], 0.0))
    unconfirmed = (gain > 0 and better is None) or (obeys and suspect)
    if (status == "optimal" and unconfirmed) or (status == "infeasible" and obeys):
        status = "unknown"

    optimal = True if status == "optimal" else None
    if not obeys or better is not None or status == "unbounded":
        optimal = False
    best = None
    if status == "unbounded":
        best = -math.inf if problem.sense == "min" else math.inf
    elif status == "optimal" and reply is not None:
        best = feasibility.objective_value(problem, reply)
    return {
        "follower_optimal": optimal,
        "follower_status": status,
        "follower_value": value,
        "follower_best": best,
        "better_reply": None
        if better is None
        else dict(zip(problem.col_names, better.tolist(), strict=True)),
    }


def _gain(problem: Model, given: Floats, other: Floats, gap: float) -> int:
    """1 where `other` is clearly better than `given`, -1 where it is clearly worse, else 0."""
    costs = problem.c if problem.sense == "min" else -problem.c
    # Two continuous values this close are the same vertex, as two solvers compute it.
    alike = ~problem.is_integer & np.isclose(given, other, rtol=1e-9, atol=1e-8)
    blur = np.where(alike, np.abs(given - other), feasibility.ROUNDING * np.abs(given - other))
    noise = np.abs(costs) @ blur
    # An objective in tiny units has a tolerance to match.
    allowed = gap * min(1.0, np.abs(costs).max(initial=0.0)) + noise
    difference = costs @ (given - other)
    return int(difference > allowed) - int(difference < -allowed)


def _follower_problem(instance: Instance, x: Floats) -> Model:
    """The follower's problem at x; refused, by name, where `milp` could not solve it."""
    own = set(instance.lower_cols.tolist())
    for members in instance.model.sos:
        if 0 < len(own.intersection(members.cols)) < len(members.cols):
            raise VerifyError(
                f"verify cannot judge special ordered sets that span both levels, "
                f"such as {quote(members.name)}"
            )
    try:
        problem = instance.follower_problem(x)
    except ValueError:
        raise VerifyError("the values are so large that the follower's rows overflow") from None
    features = nonlinear_features(problem)
    out_of_reach = (problem.col_lower < 0) | (problem.col_upper > _MAX_SEMI_BOUND)
    if (out_of_reach & (problem.integrality >= 2)).any():
        features.append(f"semi-continuous columns with bounds outside [0, {_MAX_SEMI_BOUND:g}]")
    if features:
        raise VerifyError(f"verify cannot judge a follower with {' or '.join(features)}")
    return problem
