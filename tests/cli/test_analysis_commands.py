import json
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
import pytest
from click.testing import CliRunner

import bilevelgram as bg
from bilevelgram.cli import main

EXAMPLES = Path(__file__).parents[2] / "examples"
MODEL = EXAMPLES / "moore_bard.mps"


def run(*arguments, input=None):
    return CliRunner().invoke(main, list(map(str, arguments)), input, catch_exceptions=False)


def test_verify_passes():
    result = run("verify", MODEL, EXAMPLES / "moore_bard.sol")
    assert (result.exit_code, result.stderr) == (0, "")
    assert "objective: -22, as stated" in result.stdout
    assert "does not prove" in result.stdout


def test_verify_fails_with_a_better_reply():
    result = run("verify", MODEL, EXAMPLES / "moore_bard_relaxed.json", "--json")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["result"], found["better_reply"]) == (1, "failed", {"y": 2})
    assert (found["feasible"], found["follower_optimal"], found["objective"]) == (True, False, -42)


def test_verify_options():
    assert run("verify", MODEL, "-", input="x 2\ny 2.01").exit_code == 1
    assert run("verify", MODEL, "-", "--tolerance", 0.1, input="x 2\ny 2.01").exit_code == 0
    assert run("verify", MODEL, "-", "--optimality-tolerance", 1, input="x 2\ny 3").exit_code == 0
    late = run("verify", MODEL, "-", "--time-limit", 0, "--json", input="x 2\ny 2")
    assert (late.exit_code, json.loads(late.stdout)["result"]) == (1, "unknown")
    assert run("verify", MODEL, "-", "--tolerance", "nan").exit_code == 2


def test_verify_gives_json_for_an_unbounded_follower(tmp_path):
    (tmp_path / "a.lp").write_text("min\n x + y\nst\n r: y - x >= 0\nend\n")
    (tmp_path / "a.aux").write_text("N 1\nM 1\nLC 1\nLR 0\nLO -1\nOS 1\n")
    found = json.loads(run("verify", tmp_path / "a.lp", "-", "--json", input="y 1").stdout)
    assert (found["follower_status"], found["follower_best"]) == ("unbounded", None)


def test_solver_chatter_stays_out_of_the_json(tmp_path):
    random = np.random.default_rng(42)  # with SciPy 1.17, HiGHS prints a line on this one
    matrix = random.integers(-9, 10, (4, 6)) * random.choice([1, 0.37, 100], (4, 1))
    sides, costs = random.integers(0, 50, 4), random.integers(-9, 9, 6)
    model = bg.Model(np.ones(6), matrix, row_upper=sides, col_upper=20, integrality=[0, 1] * 3)
    bg.write(bg.Instance(model, bg.LowerLevel(range(6), range(4), costs)), tmp_path / "a.mps")
    command = [sys.executable, "-m", "bilevelgram", "verify", tmp_path / "a.mps", "-", "--json"]
    buffered = {key: value for key, value in os.environ.items() if key != "PYTHONUNBUFFERED"}
    result = subprocess.run(command, input=b"x1 0", capture_output=True, env=buffered)
    assert json.loads(result.stdout)["follower_status"] == "optimal"


def test_verify_locates_an_unknown_name():
    result = run("verify", MODEL, "-", input="x 2\nz 2")
    assert (result.exit_code, result.stdout) == (1, "")
    assert ":2:1: the model has no column 'z'" in result.stderr


def test_show():
    text = run("show", MODEL).stdout
    assert text.index("min   -x - 10 y") < text.index("y in arg min {") < text.index("slope:")
    assert json.loads(run("show", MODEL, "--json").stdout)["algebra"] == text.rstrip("\n")
    assert run("show", MODEL, "--latex").stdout.startswith(r"\documentclass")


@pytest.mark.parametrize(("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF")])
def test_plot(tmp_path, name, start):
    pytest.importorskip("matplotlib")
    result = run("plot", MODEL, "-o", tmp_path / name, "--sparsity")
    assert (result.exit_code, result.stdout) == (0, "")
    assert (tmp_path / name).read_bytes().startswith(start)


def test_plot_refuses_a_wrong_call_and_names_its_extra(tmp_path, monkeypatch):
    assert run("plot", MODEL, "-o", tmp_path / "a.mps").exit_code == 2
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    result = run("plot", MODEL, "-o", tmp_path / "a.png")
    assert (result.exit_code, list(tmp_path.iterdir())) == (1, [])
    assert "bilevelgram[plot]" in result.stderr
