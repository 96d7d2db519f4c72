import json
import shlex
import shutil
from dataclasses import replace
from pathlib import Path

import pytest
from click.testing import CliRunner

from bilevelgram.cli import main
from bilevelgram.cli.commands.fuzz import fuzz
from bilevelgram.conformance.readers import READERS

pytestmark = pytest.mark.skipif(not shutil.which("sh"), reason="needs POSIX tools")

# Read as MPS, this has lost every upper bound that is given by a plain UP record.
LOSING = """sh -c 'grep -v "^ UP " "$0" > "$1"' {input} {output}"""


@pytest.fixture(autouse=True)
def elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def run(*words):
    return CliRunner().invoke(main, ["fuzz", "--examples", "12", *words])


def test_a_faithful_command_passes_and_leaves_nothing():
    both = """sh -c 'cp "$0" "$2"; cp "$1" "${2%.mps}.aux"' {input} {aux} {output}"""
    result = run("--command", both, "--bilevel")
    assert (result.exit_code, result.stdout) == (0, "the command, 12 examples: no findings\n")
    assert not [*Path().iterdir()]


def test_a_finding_is_saved_with_the_command_that_repeats_it():
    result = run("--command", LOSING, "--json", "--out", "found", "--without", "several-vectors")
    assert result.exit_code == 1
    finding = next(f for f in json.loads(result.stdout)["findings"] if f["kind"] == "misread")
    assert "upper-bounds" in finding["cause"]
    folder = Path(finding["folder"])
    assert (folder / "input.mps").read_bytes().decode() == finding["text"]
    lines = (folder / "finding.txt").read_text().splitlines()
    again = shlex.split(lines[lines.index("To repeat it:") + 1])
    assert folder.name in CliRunner().invoke(main, again[1:]).stdout


def test_a_command_is_not_given_to_a_shell():
    result = run("--command", "true {input} {output} ; touch made $(touch made)")
    assert "refused: any file\n  it wrote no output" in result.stdout
    assert not Path("made").exists()


@pytest.mark.parametrize(
    ("script", "expected"),
    [
        (
            "echo no licence; exit 3",
            "refused: any file\n  it stopped with exit status 3; no licence",
        ),
        ("kill -9 $$", "crashed: any file"),
        ("sleep 60", "timed-out: any file"),
        ('echo junk > "$1"', "bad-output: any file\n  its output cannot be read: output.mps:1:1"),
    ],
)
def test_a_command_that_fails_is_a_finding(script, expected):
    timeout = "0.2" if "sleep" in script else "10"
    result = run("--command", f"sh -c '{script}' {{input}} {{output}}", "--timeout", timeout)
    assert result.exit_code == 1
    assert expected in result.stdout


def test_a_missing_aux_file_is_a_finding():
    result = run("--command", "cp {input} {output}", "--format", "aux-indexed")
    assert "a follower: lost" in result.stdout


@pytest.mark.parametrize(
    ("words", "message"),
    [
        ([], "either --reader or --command"),
        (["--command", "cp {input}"], "needs {output}"),
        (["--command", ""], "needs {input}"),
        (["--command", "cp '{input} {output}"], "No closing quotation"),
        (["--command", "cp {input} {aux} {output}"], "goes with --bilevel"),
        (["--command", "no-such-tool {input} {output}"], "found no program"),
        (["--reader", "scip"], "SCIP is not installed: pip install absent_package"),
    ],
)
def test_a_wrong_call_is_status_2(words, message, monkeypatch):
    monkeypatch.setitem(READERS, "scip", replace(READERS["scip"], package="absent_package"))
    result = run(*words)
    assert result.exit_code == 2
    assert message in result.stderr


def test_the_help_offers_every_reader():
    assert list(fuzz.params[0].type.choices) == list(READERS)
