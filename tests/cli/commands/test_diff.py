import json
from pathlib import Path

import pytest
from click.testing import CliRunner

import bilevelgram as bg
from bilevelgram.cli import main

EXAMPLE = Path(__file__).parents[3] / "examples" / "moore_bard.mps"


def run(*words, **options):
    return CliRunner().invoke(main, ["diff", *map(str, words)], **options)


def test_the_same_instance_in_other_formats_and_names(tmp_path):
    bg.write(bg.read(EXAMPLE), tmp_path / "b.lp.gz", aux_format="indexed", generic_names=True)
    result = run(EXAMPLE, tmp_path / "b.lp.gz")
    assert (result.exit_code, result.output) == (0, "")
    assert json.loads(run(EXAMPLE, EXAMPLE, "--json").stdout) == {"same": True, "differences": []}


def test_a_difference_is_printed(tmp_path):
    (tmp_path / "a.lp").write_text("min\n x\nst\n c: x >= 1\nend\n")
    words, other = (tmp_path / "a.lp", "-"), "min\n x\nst\n c: x >= 1.001\nend\n"
    message = "row 'c', lower side: 1 in the first, 1.001 in the second"
    result = run(*words, input=other)
    assert (result.exit_code, result.stdout) == (1, message + "\n")
    listed = json.loads(run(*words, "--json", input=other).stdout)["differences"]
    assert listed == [{"kind": "side", "message": message}]
    assert run(*words, "--tolerance", "0.01", input=other).exit_code == 0


def test_another_aux_file(tmp_path):
    (tmp_path / "other.aux").write_text("N 1\nM 0\nLC 0\nLO 1\n")
    result = run(EXAMPLE, EXAMPLE, "--aux-b", tmp_path / "other.aux")
    assert result.exit_code == 1
    assert "level: the leader's in the first, the follower's in the second" in result.stdout


@pytest.mark.parametrize("text", [None, "min\n x +\n"])
def test_trouble_is_status_2(text, tmp_path):
    if text:
        (tmp_path / "b.lp").write_text(text)
    result = run(EXAMPLE, tmp_path / "b.lp")
    assert (result.exit_code, result.stdout) == (2, "")
    assert "b.lp" in result.stderr
