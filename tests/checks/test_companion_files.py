import io
from pathlib import Path

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bilevelgram as bg
from bilevelgram.checks.run import check_companion
from bilevelgram.formats.detection import detect
from bilevelgram.options import Options

EXAMPLES = Path(__file__).parents[2] / "examples"
MODEL = bg.Model([1, 1], [[1, 1]], col_names="xy", row_names="r", col_upper=1, integrality=1)
FILES = [
    ("bas", "* ENCODING=ISO-8859-1\nNAME m\n XL x r\n UL y\nENDATA\n"),
    ("ord", "NAME\n UP x 1\n    y 2\nENDATA\n"),
    ("flt", "NAME\nDIVFILTER f 0 inf\n x 1 1\nRNGFILTER g 0 1\n y 1\nENDATA\n"),
    ("prm", 'CPLEX Parameter File Version 22.1\nCPXPARAM_Threads 1\nCPXPARAM_WorkDir "a"\n'),
    ("sol", "# Solution\n# Objective value = 1\nx 1\n"),
    ("sol", '{"upper_level_decisions": {"x": 1}, "lower_level_decisions": {"y": 0}}'),
    (
        "sol",
        '<CPLEXSolution>\n<variables><variable name="x" value="1"/></variables></CPLEXSolution>',
    ),
]


@pytest.mark.parametrize(
    ("text", "path", "name"),
    [
        ("NAME m\nROWS\n N c\nCOLUMNS\nAlps0 c 1\nENDATA\n", "m.mps", "mps"),
        ("NAME m\nROWS\n N c\nENDATA\n", "m.bas", "mps"),
        ("Welcome to MibS\nROWS\n", "log", "mibs-solution"),
        ("<CPLEXSolutions/>\n", "start.mst", "mst"),
    ],
)
def test_the_format_with_the_best_claim_is_taken(text, path, name):
    assert detect(text, path).name == name


def companion_format(text, path):
    found = detect(text, path)
    if not (found and found.role == "companion"):
        return None
    return "sol" if found.name == "values" else found.name


def findings(text, model=MODEL, format=None):
    reading = check_companion(io.StringIO(text), model, Options(checking=True), format=format)
    return [(each.line, each.code) for each in reading.report.diagnostics()]


@pytest.mark.parametrize(("format", "text"), FILES)
def test_content_gives_the_format_and_a_good_file_no_findings(format, text):
    assert companion_format(text, "file.txt") == format
    assert findings(text) == []


def test_extension_decides_where_the_content_does_not():
    assert companion_format("NAME\n    x 1\nENDATA\n", "a.ORD.gz") == "ord"
    assert companion_format("x 1\n", "a.sol") == "sol"
    assert companion_format("x 1\n", "") is None


@pytest.mark.parametrize("name", ["moore_bard.mps", "moore_bard.aux", "depots.net"])
def test_instance_files_are_not_companions(name):
    assert companion_format((EXAMPLES / name).read_text(), name) is None


def test_all_faults_are_found_in_one_run_and_names_need_a_model():
    text = "NAME\n XL z r\n QQ x\n XU y s\nUL x\nENDATA\n"
    alone = [(3, "syntax"), (5, "misplaced-field")]
    assert findings(text, None) == alone
    assert findings(text) == sorted([*alone, (2, "unknown-column"), (4, "unknown-row")])


def test_order_that_cplex_would_skip_gets_a_note():
    found = findings("NAME\n x 1\nUP  y 1\nENDATA\n", format="ord")
    assert found == [(2, "misplaced-field"), (3, "misplaced-field")]


def test_faulty_filter_header_does_not_blame_the_filter_above():
    text = "NAME\nRNGFILTER f 0 1\n x 1\nDIVFILTER g 0\n x 1 1\n y 1 1\nENDATA\n"
    assert findings(text) == [(4, "syntax")]


@pytest.mark.parametrize(("text", "code"), [("", "empty-file"), ("what", "unknown-format")])
def test_refusal_of_the_whole_file_is_a_finding(text, code):
    assert [each.code for each in bg.check(io.StringIO(text), model=MODEL)] == [code]


@given(st.sampled_from(FILES), st.data())
def test_damaged_file_never_raises(file, data):
    format, text = file
    for _ in range(data.draw(st.integers(1, 3))):
        start = data.draw(st.integers(0, len(text)))
        end = start + data.draw(st.integers(0, 8))
        text = text[:start] + data.draw(st.text(' \n"<{x1e-*$%&\\é\x01', max_size=3)) + text[end:]
    assert all(1 <= line <= text.count("\n") + 1 for line, _ in findings(text, format=format))
