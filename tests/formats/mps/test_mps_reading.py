from math import inf

import pytest
from texts import fault, mps, quietly, warned

import bilevelgram as bg

MARKED = " m 'MARKER' 'INTORG'\n z cap 1\n m 'MARKER' 'INTEND' two more\n"


@pytest.mark.parametrize(
    ("lines", "expected"),
    [
        ("UP b y 4", (0, 4, 0)),
        ("UP b y 0", (0, 0, 0)),
        ("LO b y -4", (-4, inf, 0)),
        ("FX b y 2.5", (2.5, 2.5, 0)),
        ("FR b y", (-inf, inf, 0)),
        ("UP b y 4\n MI b y", (-inf, 4, 0)),
        ("PL b y 7", (0, inf, 0)),
        ("BV b y 5", (0, 1, 1)),
        ("BV y", (0, 1, 1)),
        ("BV y 1", (0, 1, 1)),
        ("LI b y 2", (2, inf, 1)),
        ("ui y 9", (0, 9, 1)),
        ("LO b y 2\n SC b y 5", (2, 5, 2)),
        ("SI b y 5", (0, 5, 3)),
        ("UP b y -5\n LO b y -8", (-8, -5, 0)),
        ("LO b y -1e20\n UP b y 9.9e19", (-inf, 9.9e19, 0)),
        ("UP b y 1.5D+2 $ a comment", (0, 150, 0)),
    ],
)
def test_bounds(lines, expected):
    model = quietly(mps(tail=f"BOUNDS\n {lines}\n")).model
    assert (model.col_lower[1], model.col_upper[1], model.integrality[1]) == expected


@pytest.mark.parametrize(
    ("lines", "expected"), [("", (0, 1)), (" LO b z 2\n", (2, inf)), (" MI b z\n", (-inf, inf))]
)
def test_any_bound_lifts_a_marked_integer(lines, expected):
    model = quietly(mps(MARKED, tail=f"BOUNDS\n{lines}")).model
    assert (model.col_lower[2], model.col_upper[2]) == expected
    assert model.integrality.tolist() == [0, 0, 1]


def test_a_lone_negative_upper_bound_frees_the_lower_one():
    assert warned("negative-upper", mps(tail="BOUNDS\n UP b y -5\n")).model.col_lower[1] == -inf


@pytest.mark.parametrize(
    ("kind", "width", "sides"),
    [
        ("L", -4, (1, 5)),
        ("G", -4, (5, 9)),
        ("E", 4, (5, 9)),
        ("E", -4, (1, 5)),
        ("L", 1e30, (-inf, 5)),
    ],
)
def test_ranges(kind, width, sides):
    text = mps(rows=f" {kind} r\n", rhs=" rhs r 5\n", tail=f"RANGES\n rng r {width}\n")
    model = quietly(text).model
    assert (model.row_lower[1], model.row_upper[1]) == sides


def test_objname_sense_and_offset():
    head = "OBJSEN\n MAXIMIZE\nOBJNAME\n other\n"
    text = mps(" y other 6\n", rows=" N other\n", head=head, rhs=" rhs other 7 objective 9\n")
    model = quietly(text).model
    assert (model.name, model.sense, model.objective_name, model.offset) == (
        "demo",
        "max",
        "other",
        -7,
    )
    assert (model.c.tolist(), model.row_names) == ([0, 6], ("cap",))


def test_numbers_and_keywords_are_names_where_a_name_stands():
    text = "ROWS\n N 1\n L 2\n G RHS\nCOLUMNS\n 3 1 4 2 5\n BOUNDS RHS 1\n $x 2 8\n"
    text += "RHS\n 6 2 7\n RHS 9\nENDATA"
    model = quietly(text).model
    assert model.col_names == ("3", "BOUNDS", "$x")
    assert model.A.toarray().tolist() == [[5, 0, 8], [0, 1, 0]]
    assert (model.row_upper[0], model.row_lower[1]) == (7, 9)


def test_a_header_may_repeat_its_vectors_name():
    assert quietly(mps().replace("RHS\n", "RHS  rhs\n")).model.row_upper.tolist() == [10]
    assert fault(mps(rhs="RHS cap\n")).code == "duplicate-section"


def test_only_the_first_vector_counts():
    text = mps(rows=" G r\n", rhs=" one cap 10\n two r 5\n cap 20\n")
    model = warned("several-vectors", text).model
    assert (model.row_upper[0], model.row_lower[1]) == (10, 0)


@pytest.mark.parametrize(
    "section",
    [
        "QUADOBJ\n x x 2\n y x 1\n",
        "QSECTION objective\n x x 2 y 1\n",
        "QMATRIX\n x x 2\n x y 1\n y x 1\n",
    ],
)
def test_quadratic_objective(section):
    assert quietly(mps(tail=section)).model.Q.toarray().tolist() == [[2, 1], [1, 0]]


def test_pools_indicators_and_quadratic_rows_keep_their_rows():
    rows = " N spare\n E on\nUSERCUTS\n L cut\nLAZYCONS\n G late\n"
    tail = "BOUNDS\n BV b x\nQCMATRIX late\n y y 3\nINDICATORS\n IF on x 0\n"
    model = quietly(mps(rows=rows, tail=tail)).model
    assert model.row_names == ("cap", "on", "cut", "late")
    assert (model.user_cuts.tolist(), model.lazy_rows.tolist()) == ([2], [3])
    assert model.indicators == (bg.Indicator(1, 0, 0),)
    assert model.quadratic_rows[3].toarray().tolist() == [[0, 0], [0, 3]]


def test_sets_from_a_section_and_from_markers_with_refrow():
    columns = " S2 pair 'MARKER' 'SOSORG'\n u cap 7\n v cap 5\n pair 'MARKER' 'SOSEND'\n"
    tail = "SOS\n S1 SOS first 3\n    x 10\n    y 20\n S1\n    last u:4\n"
    assert quietly(mps(columns, head="REFROW\n cap\n", tail=tail)).model.sos == (
        bg.SOS("pair", 2, (2, 3), (7, 5)),
        bg.SOS("first", 1, (0, 1), (10, 20)),
        bg.SOS("sos3", 1, (2,), (4,)),
    )


@pytest.mark.parametrize(
    ("text", "code", "place", "words"),
    [
        (mps(" z cap ten\n"), "syntax", (8, 8), "expected a number, found 'ten'"),
        (mps(" z cap 1 cap\n"), "syntax", (8, 13), "found the end of the line"),
        (mps(" z cap 1 objective 2 cap 3\n"), "syntax", (8, 22), "expected the end of the line"),
        (mps(rows=" X r\n"), "syntax", (5, 2), "a row type (N, L, G or E)"),
        (mps(" y cap 5\n"), "duplicate-entry", (8, 4), "first on line 7"),
        (mps(" x cap 5\n"), "column-resumed", (8, 2), "first on line 6"),
        (mps(" z cup 5\n"), "unknown-row", (8, 4), "'cup'"),
        (mps(" z cap 1e999\n"), "infinite-coefficient", (8, 8), "1e999"),
        (mps(tail="QMATRIX\n x y 1\n y x 2\n"), "asymmetric-matrix", (12, 4), "first on line 11"),
        (mps(tail="CSECTION c 0 QUAD\n x\n"), "unsupported", (10, 1), "conic"),
    ],
)
def test_faults_are_located_and_explained(text, code, place, words):
    found = fault(text)
    assert (found.code, (found.line, found.column)) == (code, place)
    assert words in found.message


def card(*fields):
    return " {:2} {:8}  {:8}  {:>12}   {:8}  {:>12}".format(*fields, *[""] * 6).rstrip() + "\n"


def fixed(columns, rows=("my cap",)):
    declared = "".join(card("L", row) for row in rows)
    return f"NAME          two words\nROWS\n{card('N', 'cost')}{declared}COLUMNS\n{columns}ENDATA\n"


def test_fixed_names_lose_their_spaces_and_blank_ones_repeat():
    columns = card("", "größe 1", "cost", "1") + card("", "", "my cap", "2", "$ a b c")
    columns += card("", "y", "cost", "3", "my cap", "4").rstrip().ljust(72) + "SEQ00001\n"
    model = quietly(fixed(columns)).model
    assert (model.name, model.col_names, model.row_names) == (
        "two words",
        ("größe1", "y"),
        ("mycap",),
    )
    assert model.A.toarray().tolist() == [[2, 4]]


@pytest.mark.parametrize("name", ["x", "größe", "列"])
def test_a_blank_name_continues_through_a_long_section(name):
    rows = [f"r {k}" for k in range(20_000)]
    columns = "".join(card("", "" if k else name, row, str(k + 1)) for k, row in enumerate(rows))
    model = quietly(fixed(columns, rows)).model
    assert model.col_names == (name,)
    assert model.A.toarray()[:, 0].tolist() == [*range(1, 20_001)]


def test_fixed_columns_made_of_tabs():
    columns = "".join(f"    x{k}\t      cap\t1\n" for k in range(9)) + "\t      cost\t2\n"
    assert quietly(fixed(columns, ["cap"])).model.c.tolist() == [0] * 8 + [2]


def test_the_layout_that_got_further_is_reported():
    found = fault(fixed(card("", "x", "cost", "1") + card("", "y", "my cap", "four")))
    assert (found.line, found.column, found.message) == (7, 33, "expected a number, found 'four'")


@pytest.mark.parametrize("count", [3, 3000])
def test_long_names_that_differ_only_at_their_end(count):
    names = [f"{'ü' * 40}{k}" for k in range(count)]
    rows = "".join(f" G {name}\n" for name in names)
    columns = "".join(f" {name} {name} {k + 1}\n" for k, name in enumerate(names))
    model = quietly(mps(columns, rows=rows)).model
    assert model.col_names[2:] == model.row_names[1:] == tuple(names)
    assert model.A[1:, 2:].diagonal().tolist() == [*range(1, count + 1)]
    found = fault(mps(f"{columns} {names[0]}? nowhere 1\n", rows=rows))
    assert (found.line, found.column) == (8 + 2 * count, 45)
