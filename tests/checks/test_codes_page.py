import ast
import json

import pytest
from click.testing import CliRunner
from code_examples import BASE_FILES, PORTABILITY_TABLES, ROOT, rows

import bilevelgram as bg
from bilevelgram.checks.portability import points
from bilevelgram.cli import main

ROWS = list(rows())


@pytest.mark.parametrize(
    "row", [row for row in ROWS if row.example != "-"], ids=lambda row: row.code
)
def test_example_gives_its_code(row, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    command = row.build(tmp_path)
    result = CliRunner().invoke(main, [*command, "--json"], catch_exceptions=False)
    if command[0] == "check":
        assert (row.code, row.severity) in [
            (f["code"], f["severity"]) for f in json.loads(result.stdout)
        ]
    else:
        assert f"[{row.code}" in result.stderr


@pytest.mark.parametrize(
    ("model", "aux"),
    [("fixed.mps", None), ("a.lp", None), ("a.mps", "keys.aux"), ("a.mps", "tags.aux")],
)
def test_the_base_files_have_no_findings(model, aux, tmp_path):
    for name, text in BASE_FILES.items():
        (tmp_path / name).write_text(text)
    assert bg.check(tmp_path / model, aux and tmp_path / aux) == []


def test_the_page_has_the_portability_table_and_its_cures():
    listed = {
        (PORTABILITY_TABLES[row.table], row.code): row.cure.lower().removesuffix(".")
        for row in ROWS
        if row.table in PORTABILITY_TABLES
    }
    assert listed == {key: point.cure.lower() for key, point in points().items()}


def codes_in_source():
    """The codes that are written out in a call that makes a finding."""
    argument = {"error": 0, "warning": 0, "note": 0, "Advice": 0, "each": 1, "refusal": 1}
    for path in (ROOT / "src").rglob("*.py"):
        if "conformance" in path.parts:  # it makes no findings of this kind
            continue
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Call):
                k = argument.get(getattr(node.func, "attr", getattr(node.func, "id", None)))
                if (
                    k is not None
                    and len(node.args) > k + 1
                    and isinstance(node.args[k], ast.Constant)
                ):
                    yield node.args[k].value


def test_the_page_lists_every_code_in_the_source():
    found = set(codes_in_source())
    assert len(found) > 100
    assert found - {row.code for row in ROWS} == set()
