import io
import math

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bilevelgram as bg
from bilevelgram import cplex
from bilevelgram.cplex import Basis, Branching, Filter, Solution

INF = math.inf
MODEL = bg.Model(
    [1, 1, 1], [[1, 1, 1]], col_names=["x", "n", "b"], row_names=["r"],
    col_upper=[INF, 9, 1], integrality=[0, 1, 1],
)  # fmt: skip


def read(format, text, **options):
    return getattr(cplex, f"read_{format}")(io.StringIO(text), **options)


def round_trip(format, value):
    stream = io.BytesIO()
    getattr(cplex, f"write_{format}")(value, stream)
    return getattr(cplex, f"read_{format}")(io.BytesIO(stream.getvalue()))


def test_bas():
    text = "* note\nNAME b Rows 2\n XU x r\n xl y s 2.5\n\n UL n _dummy_ 9\n LL b\n BS z\nENDATA"
    columns = {"x": "BS", "y": "BS", "n": "UL", "b": "LL", "z": "BS"}
    assert read("bas", text) == Basis(columns, {"r": "UL", "s": "LL"})


@pytest.mark.parametrize(
    ("line", "name", "branching"),
    [
        ("    x 10", "x", (10, None)),
        (" x 1e2", "x", (100, None)),
        (" DN x 5 $ why", "x", (5, "down")),
        ("up x", "x", (0, "up")),
        ("      UP x", "x", (0, "up")),
        (" UP 5", "5", (0, "up")),
        ("    UP 5", "UP", (5, None)),
        ("    DN 5 6", "5", (6, "down")),
        ("    ENDATA", "ENDATA", (0, None)),
    ],
)
def test_ord(line, name, branching):
    assert read("ord", f"NAME\n{line}\nENDATA\n") == {name: branching}


def test_prm():
    text = (
        "CPLEX Parameter File Version 12.10.0.0\n# all of them\n"
        'CPX_PARAM_TILIM 1.5e+02 # seconds\nCPXPARAM_Threads 4\nCPXPARAM_WorkDir "a #%22b%c3%a9"\n'
        "CPXPARAM_CPUmask 0011\n2017 9223372036800000001\n"
    )
    assert read("prm", text) == {
        "CPX_PARAM_TILIM": 150.0,
        "CPXPARAM_Threads": 4,
        "CPXPARAM_WorkDir": 'a #"bé',
        "CPXPARAM_CPUmask": "0011",
        "2017": 9223372036800000001,
    }


def test_flt():
    text = "NAME m\nDIVFILTER d 1 inf\nb 0.5 1\n  rngfilter r -1e20 4\nx -2\nb 1\nENDATA\n"
    assert read("flt", text, model=MODEL) == [
        Filter("d", {"b": 0.5}, 1, INF, {"b": 1}),
        Filter("r", {"x": -2, "b": 1}, -INF, 4),
    ]


def test_last_setting_counts_and_keeps_its_place():
    with pytest.warns(bg.BilevelgramWarning, match="repeated-value"):
        settings = read("prm", "CPX_PARAM_TILIM 1\nCPXPARAM_TimeLimit 2\nCPX_PARAM_TILIM 3")
    assert list(settings.items()) == [("CPXPARAM_TimeLimit", 2), ("CPX_PARAM_TILIM", 3)]


@pytest.mark.parametrize(
    ("format", "body", "code", "place"),
    [
        ("bas", " XL z r", "unknown-column", (2, 5)),
        ("bas", " XL x s", "unknown-row", (2, 7)),
        ("bas", " XL x", "syntax", (2, 6)),
        ("bas", " ZZ x", "syntax", (2, 2)),
        ("bas", " XL x r\n XU n r", "duplicate-entry", (3, 7)),
        ("bas", " XL x r\n LL x", "duplicate-entry", (3, 5)),
        ("ord", "    z 1", "unknown-column", (2, 5)),
        ("ord", "    n -1", "bad-priority", (2, 7)),
        ("ord", "    n 1.5", "bad-priority", (2, 7)),
        ("ord", "    n 1e999", "bad-priority", (2, 7)),
        ("ord", " BD n 1", "syntax", (2, 5)),
        ("flt", "x 1", "syntax", (2, 1)),
        ("flt", "RNGFILTER f 0\nx 1", "syntax", (2, 14)),
        ("flt", "RNGFILTER f 0 1\nx 1 1", "syntax", (3, 5)),
        ("flt", "RNGFILTER f 0 1\nx 1e999", "infinite-coefficient", (3, 3)),
        ("flt", "RNGFILTER f 0 1\nz 1", "unknown-column", (3, 1)),
        ("flt", "DIVFILTER f 0 1\nb 1", "syntax", (3, 4)),
        ("flt", "DIVFILTER f 0 1\nn 1 1", "not-binary", (3, 1)),
    ],
)
def test_fault_is_located(format, body, code, place):
    with pytest.raises(bg.ParseError) as caught:
        read(format, f"NAME\n{body}\nENDATA\n", model=bg.Instance(MODEL))
    first = caught.value.diagnostics[0]
    assert (first.code, (first.line, first.column)) == (code, place)


@pytest.mark.parametrize(
    "line", ["TimeLimit 1", "CPXPARAM_Threads", "CPXPARAM_Threads 1,5", '1064 "a', "1064 a b"]
)
def test_bad_parameter_line(line):
    with pytest.raises(bg.ParseError, match=":2:"):
        read("prm", f"CPXPARAM_Threads 1\n{line}")


@pytest.mark.parametrize("format", ["bas", "ord", "flt"])
def test_file_that_is_cut_short_is_refused(format):
    with pytest.raises(bg.ParseError, match="without ENDATA"):
        read(format, "NAME\n")


@pytest.mark.parametrize(
    ("format", "body", "code"),
    [
        ("bas", " UL x", "no-such-bound"),
        ("ord", "    x 1", "not-integer"),
        ("ord", "    n 1\n    n 2", "repeated-value"),
        ("flt", "RNGFILTER f 1 0", "crossed-bounds"),
        ("flt", "RNGFILTER f 0 1\nx 1\nx 2", "repeated-value"),
    ],
)
def test_doubts_get_a_warning(format, body, code):
    with pytest.warns(bg.BilevelgramWarning, match=code):
        read(format, f"NAME\n{body}\nENDATA\n", model=MODEL)


TRICKY = ["UP", "DN", "XL", "ENDATA", "NAME", "RNGFILTER", "DIVFILTER", "5", "*", "$", "$a", "inf"]
names = st.sampled_from(TRICKY) | st.text("ab1é名<&\"'%#\\", min_size=1, max_size=4)
numbers = st.floats(allow_nan=False, allow_infinity=False)


@given(st.dictionaries(names, st.sampled_from(["BS", "LL", "UL"])), st.data())
def test_bas_round_trip(columns, data):
    basic = list(columns.values()).count("BS")
    rows = data.draw(st.dictionaries(names, st.sampled_from(["LL", "UL"]), max_size=basic))
    assert round_trip("bas", Basis(columns, rows)) == Basis(columns, rows)


@given(st.dictionaries(names, st.tuples(st.integers(0, 99), st.sampled_from(["up", "down", None]))))
def test_ord_round_trip(order):
    assert round_trip("ord", order) == order


@given(st.text(), numbers, st.integers())
def test_prm_round_trip(text, real, whole):
    settings = {"CPXPARAM_WorkDir": text, "CPX_PARAM_TILIM": real, "2017": whole}
    assert round_trip("prm", settings) == settings


@given(names, st.dictionaries(names, numbers), st.floats(-1e19, 1e19))
def test_flt_round_trip(name, weights, limit):
    filters = [
        Filter(name, weights, upper=limit),
        Filter(name, weights, lower=limit, reference=dict.fromkeys(weights, 1.0)),
    ]
    assert round_trip("flt", filters) == filters


@given(st.dictionaries(names | st.sampled_from(["a b", "\t\n", "\u2212", 0]), numbers), names)
def test_sol_and_mst_round_trip(values, name):
    solution = Solution(values, objective=0.1, name=name, duals=values, quality={"kappa": name})
    assert round_trip("sol", solution) == [solution]
    assert round_trip("mst", [solution, Solution({})]) == [solution, Solution({})]


@pytest.mark.parametrize(
    ("format", "value"),
    [
        ("bas", Basis({"a b": "UL"})),
        ("bas", Basis({"a": "basic"})),
        ("bas", Basis({}, {"r": "LL"})),
        ("ord", {"a\nENDATA": 1}),
        ("ord", {"a": -1}),
        ("ord", {"a": Branching(1, "left")}),
        ("prm", {"TimeLimit": 1}),
        ("prm", {"CPXPARAM_TimeLimit": math.nan}),
        ("prm", {"CPXPARAM_CPUmask": 11}),
        ("flt", [Filter("", {})]),
        ("flt", [Filter("f", {"a": INF})]),
        ("flt", [Filter("f", {"a": 1}, reference={})]),
        ("sol", Solution({"a\0": 1})),
        ("sol", Solution({"a": math.nan})),
        ("sol", Solution({}, reduced_costs={"a": 1})),
        ("mst", Solution({}, header={'a="1"/><b c': ""})),
    ],
)
def test_what_a_format_cannot_hold_leaves_the_old_file(tmp_path, format, value):
    (tmp_path / "old").write_text("kept")
    with pytest.raises(bg.WriteError):
        getattr(cplex, f"write_{format}")(value, tmp_path / "old")
    assert [path.read_text() for path in tmp_path.iterdir()] == ["kept"]
