import json
import shutil
import subprocess
import sys

import pytest
from click.testing import CliRunner
from texts import EXAMPLES, lp, mps

import bilevelgram as bg
from bilevelgram.cli import main


def run(*words, input=None):
    return CliRunner().invoke(main, list(map(str, words)), input=input, catch_exceptions=False)


def test_info_gives_the_statistics_of_each_level():
    figures = json.loads(run("info", EXAMPLES / "interdiction.aux", "--json").stdout)
    kinds = {"variables": 3, "continuous": 0, "integer": 3, "binary": 3}
    assert figures["upper"] == {**kinds, "rows": 1, "coupling_rows": 0}
    assert figures["lower"] == {**kinds, "rows": 4, "linking_rows": 3, "sense": "min"}
    assert figures["linking"] == kinds
    assert figures["objective_alignment"] == pytest.approx(-1)


def test_alignment_takes_both_senses_into_account(tmp_path):
    (tmp_path / "a.lp").write_text(lp(objective="3 x + 4 y"))
    (tmp_path / "b.txt").write_text("N 2\nM 0\nLC 1\nLC 0\nLO 1\nLO 0\nOS -1\n")
    result = run("info", tmp_path / "a.lp", "--aux", tmp_path / "b.txt")
    assert "objective alignment: -0.800" in result.stdout


def test_info_goes_on_past_a_bad_file(tmp_path):
    result = run("info", tmp_path / "none.mps", EXAMPLES / "moore_bard.mps", "--json")
    assert result.exit_code == 1
    assert [each["name"] for each in json.loads(result.stdout)] == ["moore_bard"]
    assert "none.mps: No such file" in result.stderr


def test_help_imports_neither_numpy_nor_lark():
    command = [sys.executable, "-X", "importtime", "-m", "bilevelgram", "--help"]
    result = subprocess.run(command, capture_output=True, text=True, check=True)
    imported = {line.rpartition("|")[2].strip() for line in result.stderr.splitlines()}
    assert "info" in result.stdout
    assert imported & {"click", "numpy", "lark", "rich"} == {"click"}


def test_check_shows_the_line_a_caret_and_a_hint():
    result = run("check", "-", input=mps(" z cpa 1\n"))
    headline, *rest = result.stdout.splitlines()
    assert ":8:4: error[unknown-row]: the row 'cpa' is not declared" in headline
    assert rest[:3] == ["  8 |  z cpa 1", "    |    ^^^", "    = hint: did you mean 'cap'?"]
    assert result.exit_code == 1


def test_a_long_line_is_cut_and_control_characters_are_escaped():
    row = f" r: {'x + ' * 500}\x1b[31m{' + y' * 500} <= 1\n"
    result = run("check", "-", "--ignore", "repeated-term", input=lp(row))
    _, line, carets = result.stdout.splitlines()[:3]
    assert "\x1b" not in result.stdout
    assert len(line) < 130
    assert line[carets.index("^") :].startswith("\\x1b[31m")


def test_repeats_are_counted_and_the_concise_form_lists_them():
    text = mps(tail="BOUNDS\n" + "".join(f" UP b w{k} 1\n" for k in range(30)))
    assert "and 25 more of error[unknown-column]" in run("check", "-", input=text).stdout
    assert len(run("check", "-", "--concise", input=text).stdout.splitlines()) == 30


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ("", 0),
        ("--strict", 1),
        ("--strict --ignore objective-rhs", 0),
        ("--for glpk", 1),
        ("--for highs", 0),
        ("--for lindo", 2),
    ],
)
def test_exit_status(options, status):
    text = mps(rhs=" rhs objective 7\n")
    assert run("check", "-", *options.split(), input=text).exit_code == status


@pytest.mark.parametrize("jobs", [1, 2])
def test_a_folder_is_paired_and_other_files_are_passed_over(tmp_path, jobs):
    (tmp_path / "deep").mkdir()
    shutil.copy(EXAMPLES / "moore_bard.mps", tmp_path / "deep")
    (tmp_path / "deep/moore_bard.txt.1").write_text("N 1\nM 0\nLC 7\nLO 1\n")
    (tmp_path / "alone.aux").write_text("N 1\nM 0\nLC 0\nLO 1\n")
    (tmp_path / "paper.aux").write_text("\\relax\n")
    (tmp_path / "queens.lp").write_text("q(X) :- r(X).\n")
    (tmp_path / "notes.txt").write_text("Name of the set: ours\n")
    result = run("check", tmp_path, "--json", "--jobs", jobs)
    assert [each["code"] for each in json.loads(result.stdout)] == [
        "missing-model",
        "index-out-of-range",
    ]


def test_a_solution_is_checked_against_a_model_given_in_any_way():
    solution, other = EXAMPLES / "moore_bard.sol", EXAMPLES / "interdiction.mps"
    assert run("check", solution, "--model", EXAMPLES / "moore_bard.mps").exit_code == 0
    for model in (other, bg.read(other), bg.read_model(other)):
        assert [each.code for each in bg.check(solution, model=model)] == ["unknown-column"] * 2
