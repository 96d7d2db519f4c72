from math import inf

import pytest
from texts import fault, lp, quietly, warned

import bilevelgram as bg


@pytest.mark.parametrize(
    ("row", "coefficients", "sides"),
    [
        ("2 x + 4 y <= 10", [2, 4], (-inf, 10)),
        ("2x-y>=1e-3", [2, -1], (0.001, inf)),
        ("-x + -4 y =< -1E-2", [-1, -4], (-inf, -0.01)),
        ("x - - 2 y => - 5", [1, 2], (-5, inf)),
        ("2 x + y + 5 x = 0", [7, 1], (0, 0)),
        ("3 + x - 1 < 10", [1, 0], (-inf, 8)),
        ("-1e-1 <= x + y + 1 <= 10", [1, 1], (-1.1, 9)),
        ("10 >= x >= -inf", [1, 0], (-inf, 10)),
        ("x + .5 y == 1;", [1, 0.5], (1, 1)),
        (">= -1", [0, 0], (-1, inf)),
        ("2 <= 5", [0, 0], (-inf, 3)),
        ("-\n 2\n x \\ comment\n +\n y\n >=\n 1e30", [-2, 1], (inf, inf)),
    ],
)
def test_rows(row, coefficients, sides):
    model = quietly(lp(f" r: {row}\n")).model
    assert model.A.toarray().tolist() == [coefficients]
    assert (model.row_lower[0], model.row_upper[0]) == sides


def test_a_name_that_starts_with_a_semicolon_does_not_end_a_row():
    model = quietly(lp(" r: 1 <= 2 ;z <= 3\n")).model
    assert (model.col_names[-1], model.A[0, -1]) == (";z", 2)
    assert (model.row_lower[0], model.row_upper[0]) == (1, 3)


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("Bounds\n y <= 4", (0, 4, 0)),
        ("Bounds\n 1e-2<=y<=4", (0.01, 4, 0)),
        ("Bounds\n 4 >= y >= -1", (-1, 4, 0)),
        ("Bounds\n inf >= y\n - Infinity <= y", (-inf, inf, 0)),
        ("Bounds\n y = -2", (-2, -2, 0)),
        ("bound\n y FREE", (-inf, inf, 0)),
        ("Integers\n y", (0, inf, 1)),
        ("bin y\nBounds\n y = 1", (1, 1, 1)),
        ("Bounds\n 2 <= y <= 5\nSemis\n y\nGen\n y", (2, 5, 3)),
    ],
)
def test_bounds_and_types(lines, expected):
    model = quietly(lp(tail=f"{lines}\n")).model
    assert (model.col_lower[1], model.col_upper[1], model.integrality[1]) == expected


def test_columns_come_in_order_of_first_appearance_wherever_that_is():
    rows = " r: b = 1 -> p + [ q * r ] + s <= 1\n"
    tail = "Binary\n t b\nBounds\n u <= 1\nSOS\n S1:: v:1 a:2\n"
    assert quietly(lp(rows, objective="0 a", tail=tail)).model.col_names == tuple("abpqrstuv")


@pytest.mark.parametrize(
    "name", ["end", "st", "free", "inf", "bin", "gen", "e1", ".x", "x[1,-2]", "größe"]
)
def test_a_name_is_one_wherever_the_position_says_so(name):
    tail = f"Bounds\n {name} <= 5\nGenerals\n x\n {name}\n"
    model = quietly(lp(f" {name}: {name} + x >= 1\n", objective=f"x + 3 {name}", tail=tail)).model
    assert (model.col_names, model.row_names) == (("x", name), (name,))
    assert (model.col_upper[1], model.integrality[1]) == (5, 1)


def test_unnamed_and_repeated_rows_get_names_of_their_own():
    model = warned("repeated-row-name", lp(" x >= 1\n c3: y >= 1\n x >= 2\n c3: y >= 2\n")).model
    assert model.row_names == ("c1", "c3", "c3_3", "c3_2")


def test_constants_and_gurobis_column_make_the_offset():
    model = quietly(lp(objective="2 + x + 7 Constant - 1", tail="Bounds\n Constant = 1\n")).model
    assert (model.offset, model.col_names) == (8, ("x", "y"))
    in_a_row = lp(" r: Constant >= 0\n", objective="7 Constant", tail="Bounds\n Constant = 1\n")
    assert quietly(in_a_row).model.col_names == ("Constant",)


def test_quadratic_terms():
    model = quietly(lp(" q: - [ x^2 - 4 x * y ] <= 1\n", objective="[ 2 x ^ 2 + 6 y*x ] / 2")).model
    assert model.Q.toarray().tolist() == [[2, 3], [3, 0]]
    assert model.quadratic_rows[0].toarray().tolist() == [[-1, 2], [2, 0]]
    assert warned("no-divisor", lp(objective="[ x^2 ]")).model.Q[0, 0] == 2


def test_special_rows_keep_their_place_among_plain_ones():
    plain = "".join(f" p{k}: x + y >= {k}\n" for k in range(300))
    tail = "User Cuts\n cut: x <= 9\nLazy Constraints\n late: 1 <= y <= 2\nBinary\n b\n"
    model = quietly(lp(f"{plain} on: b = 0 -> x >= 1\n", tail=tail)).model
    assert model.indicators == (bg.Indicator(300, 2, 0),)
    assert (model.user_cuts.tolist(), model.lazy_rows.tolist()) == ([301], [302])
    assert model.row_lower[299:].tolist() == [299, 1, -inf, 1]


def test_a_row_longer_than_any_run_or_batch():
    terms = "".join(f" - {k} v{k}" + "\n" * (k % 7 == 0) for k in range(1, 40_001))
    model = quietly(lp(f" long: {terms} >= 1\n next: x = 2\n", objective="x")).model
    assert model.A[[0], :].toarray()[0].tolist() == [-k for k in range(40_001)]
    assert model.row_lower.tolist() == [1, 2]


def test_no_objective_and_a_second_section_of_rows():
    model = quietly("Subject To\n a: x >= 1\nBounds\n x <= 4\nSubject To\n b: -.y >= 2\nEnd").model
    assert (model.c.tolist(), model.col_names) == ([0, 0], ("x", ".y"))
    assert model.A.toarray().tolist() == [[1, 0], [0, -1]]


def test_an_indicator_may_be_called_inf():
    model = quietly(lp(" r: inf = 0 -> x <= 1\n", tail="Binaries\n inf\n")).model
    assert model.indicators == (bg.Indicator(0, 2, 0),)


def test_sets():
    model = quietly(lp(tail="SOS\n S1: S2:: x:1e-1\n y : -2\n S1:: y:1\n")).model
    assert model.sos == (bg.SOS("S1", 2, (0, 1), (0.1, -2)), bg.SOS("sos2", 1, (1,), (1,)))


@pytest.mark.parametrize(
    ("text", "code", "place"),
    [
        (lp(" r: 2 x 4 y <= 1\n"), "missing-operator", (4, 9)),
        (lp(" r: 2 x <= 4 y\n + z <= 1\n"), "variable-on-right", (4, 14)),
        (lp(" r: x + y\n s: x <= 1\n"), "syntax", (4, 10)),
        (lp(" r: x +\n s: x <= 1\n"), "syntax", (4, 8)),
        (lp(" r: 1,5 x <= 1\n"), "decimal-comma", (4, 6)),
        (lp(" r: x <= 1,5\n"), "decimal-comma", (4, 11)),
        (lp(" r: 1 <= x >= 0\n"), "opposed-senses", (4, 12)),
        (lp(tail="Generals\n x\nBinarys\n y\n"), "unknown-section", (7, 1)),
        (lp(tail="Bonds\n x <= 1\n"), "unknown-section", (5, 1)),
        (lp(tail="Generals\n x\nGeneral Constraints\n g: x = ABS ( y )\n"), "unsupported", (7, 1)),
        (lp(tail="Bounds\nPWLObj\n x: (1, 1)\n"), "unsupported", (6, 1)),
        (lp(objective="x\n second: y"), "unsupported", (3, 2)),
        ("Minimize multi-objectives\n a: Priority=1\n x\nEnd", "unsupported", (1, 1)),
        ("/* c */\nmax: 3x + 2y;\nc1: x <= 4;\n", "unsupported", (1, 1)),
    ],
)
def test_faults_are_located_and_named(text, code, place):
    found = fault(text, format="lp")
    assert (found.code, (found.line, found.column)) == (code, place)
