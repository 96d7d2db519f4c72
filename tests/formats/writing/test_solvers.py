from dataclasses import replace

import numpy as np
import pytest
from solvers import SOLVERS, cbc, cplex, cplex_model, glpk, gurobi, highs, scip

import bilevelgram as bg

pytestmark = pytest.mark.filterwarnings("ignore::bilevelgram.BilevelgramWarning")
inf = np.inf
solvers = pytest.mark.parametrize("solve", SOLVERS)
extensions = pytest.mark.parametrize("extension", ["mps", "lp"])

# The optimum is at 4.5, -3, -2, 2: 13.5 - 6 - 2 + 2 + 7.
DISPUTED = bg.Model(
    [3, 2, 1, 1],
    [[1, 1, 0, 0], [0, 0, 0, 0], [1, 0, 1, 0]],
    sense="max",
    offset=7,
    row_lower=[-3, -1, -inf],
    row_upper=[1.5, inf, inf],
    col_lower=[0, -inf, -inf, 0],
    col_upper=[5, inf, -2, 2.5],
    integrality=[0, 1, 0, 1],
    col_names=["x[1]", "end", "e1", "NAME"],
    row_names=["a band", "free", "RHS"],
)
# The optimum is -17.5, at 0.5, 5, 2.
PLAIN = bg.Model(
    [-1, -3, -1],
    [[0, 1, 1], [1, 2, 0], [1, 0, 1]],
    row_upper=[9, 10.5, 7],
    col_lower=[0, 1, 0],
    col_upper=[3, inf, 2],
    integrality=[0, 1, 0],
)


@solvers
@pytest.mark.parametrize("format", ["mps", "fixed-mps", "lp"])
def test_all_read_a_portable_file_alike(solve, format, tmp_path):
    path = tmp_path / ("model.lp" if format == "lp" else "model.mps")
    bg.write(DISPUTED, path, format=format, portable=True)
    ours = bg.read_model(path)
    assert solve(path) == (pytest.approx(-14.5), list(ours.col_names), list(ours.row_names))


@solvers
def test_all_read_the_sense_and_offset_of_a_default_lp_file(solve, tmp_path):
    (path,) = bg.write(replace(DISPUTED, col_upper=[5, inf, -2, 2]), tmp_path / "model.lp")
    assert solve(path).objective == pytest.approx(14.5)


@solvers
@extensions
def test_all_read_a_portable_model_with_no_rows_or_columns(solve, extension, tmp_path):
    (path,) = bg.write(bg.Model([], offset=3), tmp_path / f"model.{extension}", portable=True)
    assert solve(path).objective == pytest.approx(3)


@solvers
@extensions
def test_all_take_the_names_that_we_keep_or_give(solve, extension, tmp_path):
    words = "min st s.t. bounds gen int ints bin semi sos end free inf nan pwl pwlobj gencons e ee"
    words += " e1 eps scenario subject to NAME OBJSENSE QSECTION RANGES RHS BND MARKER 'MARKER' + -"
    names = [*words.split(), "x(1,2)", "a.b", ";a", "a{b}~", "a|b", "a/b", "y" * 101]
    size = len(names)
    model = bg.Model(
        np.full(size, -3), 2 * np.eye(size), row_upper=5, integrality=1, name="a IEEE b"
    )
    path = tmp_path / f"model.{extension}"
    bg.write(replace(model, col_names=names, row_names=names), path)
    ours = bg.read_model(path)
    assert solve(path) == (pytest.approx(-6 * size), list(ours.col_names), list(ours.row_names))


def test_a_free_file_keeps_to_the_fixed_columns(tmp_path):
    (path,) = bg.write(PLAIN, tmp_path / "model.mps")
    assert glpk(path, fixed=True).objective == pytest.approx(-17.5)


SQUARE = [[2, 1, 0], [1, 2, 0], [0, 0, 0]]
SEMI = {"c": [1, -3, -1], "col_lower": [2, 1, 0], "col_upper": [4, 8, 2], "integrality": 3}
SWITCHED = {"col_upper": [1, 9, 2], "integrality": [1, 1, 0], "indicators": [(1, 0, 1)]}
SET = {"sos": [("s", 1, [1, 2], [1, 2])], "col_names": ["a", "S1", "S2"]}
FEATURES = {
    "Q": ({"Q": SQUARE, "integrality": 0}, -4.25, [highs, cplex, gurobi, scip]),
    "quadratic row": (
        {"A": [[0, 1, 1], [0, 0, 0], [1, 0, 1]], "quadratic_rows": {1: SQUARE}},
        -8.5,
        [cplex, gurobi, scip],
    ),
    "semi-integer": (SEMI, -17, [highs, gurobi, scip]),
    "indicator": (SWITCHED, -27, [cplex, gurobi, scip]),
    "set": (SET, -15.5, [cplex, gurobi, scip, cbc]),
}


@extensions
@pytest.mark.parametrize(
    ("feature", "solve"), [(key, solve) for key, case in FEATURES.items() for solve in case[2]]
)
def test_those_that_know_a_feature_agree_on_it(feature, solve, extension, tmp_path):
    change, optimum, _ = FEATURES[feature]
    (path,) = bg.write(replace(PLAIN, **change), tmp_path / f"model.{extension}")
    assert solve(path).objective == pytest.approx(optimum, abs=1e-3)


@extensions
def test_cplex_reads_every_number_to_the_last_bit(extension, tmp_path):
    costs = np.arange(1, 30_000) / 1e6
    (path,) = bg.write(bg.Model(costs), tmp_path / f"model.{extension}")
    assert cplex_model(path).c == costs.tolist()
