import random

import pytest
from texts import EXAMPLES, errors, quietly

from bilevelgram.engine.decoding import text_source
from bilevelgram.formats.mps import slicer
from bilevelgram.formats.mps.fixed_reader import read_fixed_mps
from bilevelgram.formats.mps.reader import read_mps
from bilevelgram.options import Options

MPS = (EXAMPLES / "moore_bard.mps").read_text()
PLAIN = "".join(line for line in MPS.splitlines(True) if line[0] != "*")


def numbered(text, label):
    return "".join(f"{line:<72}{label.format(k)}\n" for k, line in enumerate(text.splitlines()))


@pytest.mark.parametrize("label", ["{:08d}", "MB{}", "{:8d}   "])
@pytest.mark.parametrize(
    "text", [PLAIN, PLAIN.replace("ROWS", "OBJSENSE\n    MAX\n\nROWS")], ids=["plain", "sense"]
)
def test_every_line_may_have_a_card_number(text, label):
    assert quietly(numbered(text, label)) == quietly(text)
    assert quietly(numbered(text, label)).model.name == "moore_bard"
    assert not errors(numbered(text, label))


def test_a_long_title_is_no_card_number():
    title = "a title that goes on " * 4 + "and ends"
    assert quietly(PLAIN.replace("moore_bard", title), format="fixed-mps").model.name == title


def deck(rng):
    """Cards with comments between them, and in some decks a slip or two."""
    lines = ["NAME", "ROWS", " N  obj", *(f" L  c {k}" for k in range(6)), "COLUMNS"]
    for col in range(6):
        names = [f"x {col}", "", rng.choice(["", f"x {col}"])]
        rows = [f"c {row}" for row in rng.sample(range(6), 3)]
        lines += (
            f"    {a:<10}{b:<10}{rng.randint(-9, 99):>12}" for a, b in zip(names, rows, strict=True)
        )
    lines += ["RHS", *(f"    rhs       c {k}{k + 1:>19}" for k in range(6)), "ENDATA"]
    slips = "\u2212", "1 1", "$ a", "*", "x", "\xe9", "  ", " " * 12, "1e999", "\t"
    for k in rng.sample(range(len(lines)), rng.choice([0, 0, 1, 2])):
        at, slip = rng.choice([1, 4, 14, 24, 34, 35, 39, 65, 75]), rng.choice(slips)
        lines[k] = lines[k].ljust(at)[:at] + slip + lines[k][at + len(slip) :]
    text = "".join(f"{line}\n" + rng.choice(["", "", "* a note\n", "\n"]) for line in lines)
    return numbered(text, rng.choice(["{:08d}", " " * 8]))


@pytest.mark.parametrize("read", [read_mps, read_fixed_mps])
def test_dropping_the_padding_moves_no_finding(read, monkeypatch):
    rng, trimmed, found = random.Random(0), 0, 0
    for _ in range(400):
        monkeypatch.setattr(slicer, "_CHUNK", rng.choice([1, 100, 300]))
        source = text_source(deck(rng), Options())
        (quick, ours), (exact, theirs) = (
            read(source, Options(mentions=each)) for each in (False, True)
        )
        assert quick.report.diagnostics() == exact.report.diagnostics()
        assert (ours and ours.model) == (theirs and theirs.model)
        is_shorter = len(quick.source.text) < len(exact.source.text)
        trimmed, found = trimmed + is_shorter, found + (is_shorter and bool(quick.report.located))
    assert trimmed > 200
    assert found > 30
