import pytest
from texts import findings, lp, mps, quietly, warned

import bilevelgram as bg
from bilevelgram.engine import archives, repairing
from bilevelgram.engine.decoding import text_source
from bilevelgram.options import Options

CODE = "typographic-character"
LE, GE, MINUS = "\u2264", "\u2265", "\u2212"


@pytest.mark.parametrize(
    "rows",
    [
        " c: x + y {le} 4\n d: x {ge} 1\n",
        " c: x+y{le}4\n d: x{ge}-1.5e1 \\ a = b\n",
        " x+y{le} 4\n -x+y{ge}1;\n",
        " c: 1{le}x+y{le}4\n",
        " c: x = 1 -> 2 y{le}4\nBinaries\n x\n",
        " c: x + y <= 4\nBounds\n 1{le}x{le}9\n y{ge}-inf\n",
        " c: x + y <= 4\nBounds\n 1 <= x{le}9\n -2{le}y <= 3\n",
    ],
)
@pytest.mark.parametrize("signs", ["\u2264\u2265", "\u2a7d\u2a7e", "\u2266\u2267", "\uff1c\uff1e"])
def test_typeset_senses(rows, signs):
    typeset = lp(rows.format(le=signs[0], ge=signs[1]))
    assert warned(CODE, typeset) == quietly(lp(rows.format(le="<=", ge=">=")))


@pytest.mark.parametrize("dash", "\u2212\u2010\u2011\u2012\u2013\u2014\uff0d")
def test_dashes_as_signs_in_lp(dash):
    text = lp(" c: x - 2e-1 y >=-3\n")
    assert warned(CODE, text.replace("-", dash)) == quietly(text)


@pytest.mark.parametrize("dash", "\u2212\u2013")
def test_dashes_as_signs_in_mps(dash):
    text = mps(" z cap -2e-1\n", tail="BOUNDS\n LO b z -inf\n")
    assert warned(CODE, text.replace("-", dash)) == quietly(text)


@pytest.mark.parametrize("quotes", ['""', "\u201c\u201d", "\u201e\u201c", "\u2018\u2019", "'\""])
def test_quotes_on_markers(quotes):
    columns = " a {0}MARKER{1} {0}INTORG{1}\n z cap 1\n b {0}MARKER{1} 'INTEND'\n"
    assert warned(CODE, mps(columns.format(*quotes))) == quietly(mps(columns.format("'", "'")))


@pytest.mark.parametrize(
    "name",
    [
        f"a{LE}4",
        f"{LE}4",
        f"a{MINUS}1",
        f"{MINUS}a",
        "\uff0d1",
        f"a1e{MINUS}5",
        '"MARKER"',
        "a\u2019MARKER\u2019",
    ],
)
def test_a_name_in_mps_or_an_aux_file_stays(name):
    text = mps(f" {name} {name} 1\n", rows=f" L {name}\n")
    instance = bg.loads(text, aux=f"N 1\nM 1\nLC {name}\nLR {name}\nLO 1\nOS 1\n")
    assert instance.model.col_names[2] == instance.model.row_names[1] == name
    assert instance.lower.cols.tolist() == [2]


@pytest.mark.parametrize(
    "text",
    [
        lp(" c: x + {} <= 4\n"),
        lp(" c: x + {}\n\n + y\n <= 4\n"),
        lp(objective="x + {}"),
        lp(" {0}: x + {0} >= 1\n", tail="Bounds\n 1 <= {0}\nGenerals\n {0}\n"),
    ],
)
@pytest.mark.parametrize("name", [f"age{LE}65", f"z[a{MINUS}1]"])
@pytest.mark.filterwarnings("ignore::bilevelgram.BilevelgramWarning")
def test_a_name_in_lp_stays(text, name):
    assert name in bg.loads(text.format(name)).model.col_names
    assert CODE not in [each.code for each in findings(text.format(name))]


def test_a_comment_in_lp_needs_no_repair():
    assert quietly(lp(f" cap: 2 x + 4 y <= 10 \\ so {MINUS}x {GE} 1 \u2014 y{LE}2\n")) == quietly(
        lp()
    )


@pytest.mark.parametrize("chunk", [1, 1 << 16])
def test_each_repair_is_located_and_has_a_safe_fix(chunk, monkeypatch):
    monkeypatch.setattr(repairing, "_CHUNK", chunk)
    found = [d for d in findings(lp(f" c: x{LE}4\n d: x\xa0{MINUS}y {GE} 0\n")) if d.code == CODE]
    assert [(d.line, d.column, d.end_column, d.fix.text) for d in found] == [
        (4, 6, 7, "<"),
        (5, 6, 7, " "),
        (5, 7, 8, "-"),
        (5, 10, 11, ">"),
    ]
    assert all(d.fix.safe for d in found)


def test_repairs_past_those_listed_are_counted():
    found = [d for d in findings(lp(objective="x" + "\xa0" * 250 + "+ y")) if d.code == CODE]
    assert len(found) + found[-1].repeats == 250


def test_no_fix_is_given_where_the_slicer_has_moved_the_text():
    text = "ROWS\n N  a\xa0b\nCOLUMNS\n    x         a b                 \u22121\nENDATA\n"
    assert [d.fix for d in findings(text) if d.code == CODE] == [None, None]


@pytest.mark.parametrize("piece", [1, 7, 64])
def test_repairs_are_the_same_wherever_a_piece_ends(piece, monkeypatch):
    """The comments are longer than the head, and only the line below them shows that this is LP."""
    rows = "".join(f" c{k}: x\xa0{MINUS}y {GE} 0\n d{k}: x{LE}4\n" for k in range(60))
    data = ("\\ caf\xe9\n" * 20 + lp(rows)).encode()
    whole = text_source(data, Options())
    monkeypatch.setattr(archives, "PIECE", piece)
    monkeypatch.setattr(repairing, "_HEAD", 10)
    assert text_source(data, Options()) == whole
    assert (whole.repair_count, whole.replaced[:8]) == (240, f"\xa0{MINUS}{GE}{LE}" * 2)
