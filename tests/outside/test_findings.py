"""`check` and `dialect=` against what six real readers made of the dialect cases."""

import re
from pathlib import Path

import pytest
from click.testing import CliRunner
from linear_parts import linear_part, recorded_part
from shared_files import SHARED, listing

import bilevelgram as bg
from bilevelgram.cli import main

pytestmark = pytest.mark.filterwarnings("ignore::bilevelgram.BilevelgramWarning")

RESULTS = listing("dialects/results.json")
RECORDED_AS = {name: name for name in ("cplex", "gurobi", "highs", "scip", "glpk")}
RECORDED_AS["mibs"] = "coin"


def cases_of(section):
    if SHARED is None:
        return []
    table = (SHARED / "dialects/DISAGREEMENTS.md").read_text(encoding="utf-8")
    return re.findall(r"(?:lp|mps)-[\w-]+\.(?:lp|mps)", table.split("\n## ")[section])


def named_readers(shared, case):
    findings = bg.check(shared / "dialects/cases" / case)
    return {reader for finding in findings for reader in finding.readers}, findings


def refusers(case):
    return {ours for ours, theirs in RECORDED_AS.items() if "error" in RESULTS[case][theirs]}


def test_every_case_of_the_table_is_found(shared):
    assert [len(cases_of(section)) for section in (1, 2, 3, 5)] == [58, 20, 44, 30]


@pytest.mark.parametrize("case", cases_of(1))
def test_silent_disagreement_is_at_least_a_warning(shared, case):
    _, findings = named_readers(shared, case)
    assert any(finding.readers and finding.severity != "note" for finding in findings)


@pytest.mark.parametrize("case", cases_of(1) + cases_of(2) + cases_of(3))
def test_every_reader_that_refuses_is_named(shared, case):
    readers, _ = named_readers(shared, case)
    assert refusers(case) <= readers


@pytest.mark.parametrize("case", cases_of(3))
def test_no_reader_that_agrees_is_named(shared, case):
    readers, findings = named_readers(shared, case)
    assert readers
    if all(finding.severity == "note" for finding in findings):
        assert readers - {"glpk-fixed"} == refusers(case)


@pytest.mark.parametrize("case", cases_of(5))
def test_what_all_read_alike_has_no_error_and_names_nobody(shared, case):
    readers, findings = named_readers(shared, case)
    assert not readers
    assert all(finding.severity != "error" for finding in findings)


CONVENTIONS = re.compile(
    r"mps-(rhs-on-obj|objsense|objname|negative-upper-bound|integer-only|bound-1e|duplicate|several)"
    r"|lp-(integer-keyword|binary-with|bound-1e|quadratic-objective-no-half|repeated|unnamed-rows)"
)


@pytest.mark.parametrize("dialect", RECORDED_AS)
@pytest.mark.parametrize("case", [case for case in RESULTS if CONVENTIONS.match(case)])
def test_dialect_reads_as_its_solver(shared, case, dialect):
    path, result = shared / "dialects/cases" / case, RESULTS[case][RECORDED_AS[dialect]]
    if "error" in result:
        with pytest.raises(bg.ParseError):
            bg.read_model(path, dialect=dialect)
        return
    model = bg.read_model(path, dialect=dialect)
    assert linear_part(model) == recorded_part(result)
    if dialect != "scip":  # it leaves unnamed rows without a name
        assert list(model.row_names) == list(result["rows"])


def test_the_bilevel_corpus_has_errors_only_where_broken_or_unpaired_and_a_short_report(shared):
    folder = shared / "corpus/bilevel"
    errors = [finding for finding in bg.check(folder) if finding.severity == "error"]
    broken, *unpaired = errors
    assert (Path(broken.path).name, broken.line) == ("2AP05-12.aux", 91)
    assert [error.code for error in unpaired] == ["missing-model"] * 4
    assert not any(Path(error.path).with_suffix(".mps").exists() for error in unpaired)
    result = CliRunner().invoke(main, ["check", str(folder)])
    assert result.exit_code == 1
    assert "91 | LO 1 4" in result.stdout
    assert result.stdout.count("\n") < 150
