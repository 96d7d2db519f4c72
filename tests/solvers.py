"""Six other readers, each solving a file. One that is not installed skips the test."""

import re
import shutil
import subprocess
from types import SimpleNamespace
from typing import NamedTuple

import numpy as np
import pytest
from scipy import sparse


class Solved(NamedTuple):
    objective: float
    col_names: list
    row_names: list


def _highs(path):
    solver = pytest.importorskip("highspy").Highs()
    solver.silent()
    solver.setOptionValue("small_matrix_value", 1e-12)  # or it drops tiny coefficients
    assert "Error" not in str(solver.readModel(str(path)))
    return solver


def _cplex(path):
    solver = pytest.importorskip("cplex").Cplex()
    for stream in ("log", "error", "warning", "results"):
        getattr(solver, f"set_{stream}_stream")(None)
    solver.read(str(path))
    return solver


def highs(path):
    solver = _highs(path)
    solver.run()
    assert solver.modelStatusToString(solver.getModelStatus()) == "Optimal"
    lp = solver.getLp()
    return Solved(solver.getObjectiveValue(), list(lp.col_names_), list(lp.row_names_))


def cplex(path):
    solver = _cplex(path)
    solver.solve()
    assert "optimal" in solver.solution.get_status_string()
    names = solver.variables.get_names(), solver.linear_constraints.get_names()
    return Solved(solver.solution.get_objective_value(), *names)


def gurobi(path):
    gp = pytest.importorskip("gurobipy")
    with gp.Env(params={"OutputFlag": 0}) as env, gp.read(str(path), env) as model:
        model.optimize()
        assert model.Status == gp.GRB.OPTIMAL
        cols, rows = (
            [x.VarName for x in model.getVars()],
            [r.ConstrName for r in model.getConstrs()],
        )
        return Solved(model.ObjVal, cols, rows)


def scip(path):
    model = pytest.importorskip("pyscipopt").Model()
    model.hideOutput()
    model.readProblem(str(path))
    cols = [x.name for x in sorted(model.getVars(), key=lambda x: x.getIndex())]
    rows = [row.name for row in model.getConss()]
    model.optimize()
    assert model.getStatus() == "optimal"
    return Solved(model.getObjVal(), cols, rows)


def glpk(path, *, fixed=False):
    glp = pytest.importorskip("swiglpk")
    glp.glp_term_out(glp.GLP_OFF)
    problem = glp.glp_create_prob()
    try:
        if path.suffix == ".lp":
            assert glp.glp_read_lp(problem, None, str(path)) == 0
        else:
            layout = glp.GLP_MPS_DECK if fixed else glp.GLP_MPS_FILE
            assert glp.glp_read_mps(problem, layout, None, str(path)) == 0
        assert glp.glp_simplex(problem, None) == glp.glp_intopt(problem, None) == 0
        assert glp.glp_mip_status(problem) == glp.GLP_OPT
        cols = [glp.glp_get_col_name(problem, k + 1) for k in range(glp.glp_get_num_cols(problem))]
        rows = [glp.glp_get_row_name(problem, k + 1) for k in range(glp.glp_get_num_rows(problem))]
        return Solved(glp.glp_mip_obj_val(problem), cols, rows)
    finally:
        glp.glp_delete_prob(problem)


def cbc(path):
    if not shutil.which("cbc"):
        pytest.skip("cbc is not installed")
    answer = path.with_suffix(".sol")
    answer.unlink(missing_ok=True)
    command = ["cbc", path, "printingOptions", "all", "solve", "solution", answer]
    log = subprocess.run(command, capture_output=True, check=True, timeout=60).stdout
    assert answer.exists(), log
    status, *lines = answer.read_text(encoding="utf-8").splitlines()
    assert status.startswith("Optimal"), log
    # The rows and then the columns, each numbered from 0.
    entries = [re.match(r"[* ]*([0-9]+) +(\S+)", line).groups() for line in lines]
    split = max(k for k, (number, _) in enumerate(entries) if number == "0")
    names = [name for _, name in entries]
    return Solved(float(status.split()[-1]), names[split:], names[:split])


SOLVERS = [highs, cplex, gurobi, scip, glpk, cbc]


def highs_model(path):
    """The linear fields of a Model, as HiGHS reads them."""
    lp = _highs(path).getLp()
    matrix = lp.a_matrix_
    shape = lp.num_row_, lp.num_col_
    return SimpleNamespace(
        sense="max" if "Max" in str(lp.sense_) else "min",
        offset=lp.offset_,
        c=lp.col_cost_,
        col_names=lp.col_names_,
        col_lower=lp.col_lower_,
        col_upper=lp.col_upper_,
        integrality=[int(kind) for kind in lp.integrality_] or np.zeros(lp.num_col_),
        row_lower=lp.row_lower_,
        row_upper=lp.row_upper_,
        A=sparse.csc_array((matrix.value_, matrix.index_, matrix.start_), shape),
    )


def cplex_model(path):
    """The linear fields of a Model, as CPLEX reads them."""
    solver = _cplex(path)
    cols, rows = solver.variables, solver.linear_constraints
    entries = rows.get_rows() if rows.get_num() else []
    starts = np.cumsum([0, *(len(row.ind) for row in entries)])
    index, value = [k for row in entries for k in row.ind], [v for row in entries for v in row.val]
    sense, side = np.array(rows.get_senses(), str), np.array(rows.get_rhs())
    far = side + np.where(sense == "R", rows.get_range_values(), 0)
    is_mip = "MI" in solver.problem_type[solver.get_problem_type()]
    kinds = cols.get_types() if is_mip else "C" * cols.get_num()

    def infinite(values):
        return np.where(np.abs(values) >= 1e20, np.copysign(np.inf, values), values)

    return SimpleNamespace(
        sense="max" if solver.objective.get_sense() < 0 else "min",
        offset=solver.objective.get_offset(),
        c=solver.objective.get_linear(),
        col_names=cols.get_names(),
        col_lower=infinite(cols.get_lower_bounds()),
        col_upper=infinite(cols.get_upper_bounds()),
        integrality=[{"C": 0, "B": 1, "I": 1, "S": 2, "N": 3}[kind] for kind in kinds],
        row_lower=infinite(np.where(sense == "L", -np.inf, np.minimum(side, far))),
        row_upper=infinite(np.where(sense == "G", np.inf, np.maximum(side, far))),
        A=sparse.csr_array((value, index, starts), (len(entries), cols.get_num())),
    )
