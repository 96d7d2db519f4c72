"""Runs change nothing but the speed: the same instance and findings, wherever a batch ends."""

import runpy
from pathlib import Path
from random import Random
from unittest import mock

import pytest
from hypothesis import example, given, settings
from hypothesis import strategies as st

from bilevelgram.diagnostics import ParseError
from bilevelgram.engine.decoding import text_source
from bilevelgram.engine.parser import Parser
from bilevelgram.engine.parser_cache import reading_parser
from bilevelgram.files.loading import load
from bilevelgram.options import Options
from bilevelgram.strategies import instances, spellings

FORMATS = st.sampled_from(["mps", "lp", "fixed-mps"])
AUX_FORMATS = st.sampled_from(["aux-named", "aux-indexed"])
BATCHES = st.one_of(st.integers(1, 200), st.integers(1 << 18, 1 << 19))
layouts = runpy.run_path(str(Path(__file__).parents[2] / "benchmarks/layouts.py"))
INTRUDERS = [
    *("", "x1", "c1", "obj", "nowhere", "1", "-0", "1e-5", "1e999", "1e30", "inf", "nan", "1D+3"),
    *("1e", "1.2.3", "--1", "+", "-", "<=", "=", ":", "free", "end", "bin", "RHS", "BOUNDS", "UP"),
    *("BV", "N", "LC", "'MARKER'", "'INTORG'", "$", "*", "#", "@", "\\", "[", "x[1]", "é", "\t"),
    *(";", "]", "^2", "^", "->", "::", "S1", "/ 2", ",", ".", ".5", "e", "e-", "3x", "st", "\\\n"),
    *(
        "$x",
        "$ a",
        "*x",
        "QCMATRIX",
        "IF",
        "SOS",
        "-inf",
        "x[a-1]",
        "x:1",
        " : ",
        ">",
        "- -",
        "2e+",
    ),
    *("\n", "\n\n", "\0", "\x0b", "\x85", "\u2212" + "1", "n" * 5000),
]


def outcome(text, aux, format, **options):
    options = Options(**options)
    try:
        sources = [each and text_source(each, options) for each in (text or " ", aux or None)]
    except ParseError as error:
        return None, error.diagnostics
    loaded = load(*sources, options, format=format)
    found = [loaded.refusals, *(report.diagnostics() for report in loaded.reports)]
    # After an error, what was built is only a best effort.
    return None if loaded.failed else loaded.instance, found


def assert_runs_change_nothing(text, aux, format, checking, batch=1 << 18):
    slow = outcome(text, aux, format, checking=checking, runs=False)
    with (
        mock.patch("bilevelgram.engine.words.BATCH_CHARS", batch),
        mock.patch("bilevelgram.engine.runs._MIN_RUN", 1 + batch % 3),
        mock.patch("bilevelgram.engine.following._FEW", 1 + batch % 5),
        mock.patch("bilevelgram.engine.numbers._FEW", 1 + batch % 2 * 100),
    ):
        fast = outcome(text, aux, format, checking=checking)
    assert fast[1] == slow[1]
    assert fast[0] == slow[0]


def plain_files(seed, size, format, aux_format):
    """A file as a solver writes it, which matches runs nearly throughout."""
    random = Random(seed)
    cols, rows = [f"x{k}" for k in range(size)], [f"c{k}" for k in range(size)]

    def number():
        return random.choice(["1", "2.5", "1e-05", "3E+2", str(random.randrange(99)), "0.125"])

    def signed():
        return random.choice(["", "-"]) + number()

    def some(names):
        return random.sample(names, random.randint(1, min(size, 3)))

    if format == "lp":

        def total(names):
            return " ".join(f"{random.choice('+-')} {number()} {name}" for name in names)

        text = ["Minimize", f" obj: {total(cols)}", "Subject To"]
        senses = ["<=", ">=", "="]
        text += [f" {row}: {total(some(cols))} {random.choice(senses)} {signed()}" for row in rows]
        shapes = [" {0} free", " {0} <= {1}", " {0} >= {1}", " -inf <= {0} <= {1}", " {0} = {1}"]
        text += ["Bounds", *(random.choice(shapes).format(col, signed()) for col in cols)]
        text += ["Generals", *(f" {col}" for col in cols[::2]), "End"]
    else:

        def card(code, first, second="", value=""):
            tail = "\t" * (random.random() < 0.02)
            return f" {code:2} {first:8}  {second:8}  {value}".rstrip() + tail

        text = ["NAME", "ROWS", card("N", "obj"), *(card(random.choice("LGE"), r) for r in rows)]
        text += ["COLUMNS", card("", "M", "'MARKER'", " " * 15 + "'INTORG'")]
        for k, col in enumerate(cols):
            text += [card("", col, row, signed()) for row in ["obj", *some(rows)]]
            text += [card("", "M", "'MARKER'", " " * 15 + "'INTEND'")] * (k == size // 2)
        for header in ("RHS", "RANGES"):
            text += [header, *(card("", "B", row, signed()) for row in rows)]
        codes = ["UP", "LO", "FX", "FR", "MI", "BV", "LI"]
        text += ["BOUNDS", *(card(random.choice(codes), "B", col, signed()) for col in cols)]
        text += ["QUADOBJ", *(card("", col, col, number()) for col in cols), "ENDATA"]
    if aux_format == "aux-named":
        aux = ["@NUMVARS", str(size), "@NUMCONSTRS", str(size), "@VARSBEGIN"]
        aux += [*(f"{col} {signed()}" for col in cols), "@VARSEND"]
        aux += ["@CONSTRSBEGIN", *rows, "@CONSTRSEND"]
    else:
        aux = [
            f"N {size}",
            f"M {size}",
            *(f"{key} {k}" for key in ("LC", "LR") for k in range(size)),
        ]
        aux += [*(f"LO {signed()}" for _ in cols), "OS 1"]
    return "\n".join(text) + "\n", "\n".join(aux) + "\n"


def mutated(text, random):
    lines = text.split("\n")
    at, other = random.randrange(len(lines)), random.randrange(len(lines))
    words = lines[at].split(" ")
    word = random.choice([k for k, each in enumerate(words) if each] or [0])
    intruder = random.choice(INTRUDERS)
    match random.randrange(10):
        case 0:
            del lines[at]
        case 1:
            lines.insert(random.choice([at, other]), lines[at])
        case 2:
            lines[at : at + 2] = [" ".join(lines[at : at + 2])]
        case 3:
            return text[: random.randrange(len(text) + 1)]
        case 8 | 9 as kind:
            k = random.randrange(len(text) + 1)
            return text[:k] + intruder * (kind == 8) + text[k + (kind == 9) :] or "\n"
        case kind:
            old = words[word]
            words[word] = [intruder, old + intruder, intruder + old, f"{intruder} {old}"][kind - 4]
            lines[at] = " ".join(words)
    return "\n".join(lines) or "\n"


@pytest.mark.parametrize("format", ["aux-named", "aux-indexed"])
def test_the_plain_aux_files_match_every_run_terminal(format):
    text, parser = plain_files(0, 300, "mps", format)[1], reading_parser(format)
    runs = [t for t in Parser(parser, None).tokens(text, 0, len(text)) if "_RUN" in t.type]
    assert {token.type for token in runs} == {name for name in parser.terminals if "_RUN" in name}
    assert sum(map(len, runs)) > 0.9 * len(text)


@pytest.mark.parametrize("format", ["lp", "mps"])
def test_the_lexer_sees_few_words_of_any_layout(format):
    singles = [(habit,) for habit in layouts["habits"](format)]
    for habits in (*singles, *(layouts["mixture"](format, seed) for seed in range(10))):
        data, steps = layouts["Layout"](format, habits, 2000).data(), []
        options = Options(checkpoint=lambda steps=steps: steps.append(1))
        assert not load(text_source(data, options), None, options, format=format).failed
        assert 0 < len(steps) < 200, habits


@given(st.data(), FORMATS, AUX_FORMATS, st.booleans(), BATCHES)
def test_spellings(data, format, aux_format, checking, batch):
    instance = data.draw(instances(format=format))
    text, aux = (data.draw(spellings(instance, each)) for each in (format, aux_format))
    assert_runs_change_nothing(text, aux, format, checking, batch)


@given(st.integers(0), st.sampled_from(["lp", "mps"]), st.booleans(), BATCHES)
def test_mutated_layouts(seed, format, checking, batch):
    random = Random(f"{seed} {format} {checking} {batch}")
    layout = layouts["Layout"](format, layouts["mixture"](format, random.random()), 1)
    text = text_source(layout.data(), Options()).text
    for _ in range(random.choice([0, 1, 2, 5])):
        text = mutated(text, random)
    assert_runs_change_nothing(text, None, format, checking, batch)


def test_a_skipped_line_excuses_only_the_names_below_it():
    text = "ROWS\n N a\nCOLUMNS\n x a 1\n x b 1\n b\n y b 1\nENDATA\n"
    assert_runs_change_nothing(text, None, "mps", True)


@settings(max_examples=max(settings().max_examples // 100, 3))
@given(st.integers(0), st.integers(100, 400), FORMATS, AUX_FORMATS, st.booleans())
@example(1, 4200, "mps", "aux-indexed", False)  # longer than one run
@example(1, 4200, "lp", "aux-named", True)
def test_large_plain_files(seed, size, format, aux_format, checking):
    text, aux = plain_files(seed, size, format, aux_format)
    fast, slow = (outcome(text, aux, format, checking=checking, runs=on) for on in (True, False))
    assert fast == slow
    assert fast[0].model.A.shape == (size, size)


@given(st.integers(0), FORMATS, AUX_FORMATS, st.booleans(), BATCHES)
def test_mutated_files(seed, format, aux_format, checking, batch):
    random = Random(f"{seed} {format} {aux_format} {checking}")
    files = list(plain_files(seed, random.randint(1, 6), format, aux_format))
    for _ in range(random.choice([1, 1, 2, 3])):
        which = random.random() < 0.25
        files[which] = mutated(files[which] or "\n", random)
    assert_runs_change_nothing(*files, format, checking, batch)


@pytest.mark.parametrize("batch", [1, 30, 1 << 18])
@pytest.mark.parametrize("checking", [False, True])
def test_a_comment_line_has_no_say_in_the_record_above(batch, checking):
    lines = (
        "ROWS",
        " N obj",
        "COLUMNS",
        " x obj 1",
        " y obj 2",
        "SOS",
        " S1 set",
        " x",
        " y",
        "ENDATA",
    )
    text = "".join(f"* note: 1\n* to:do\n{line}\n" for line in lines)
    assert_runs_change_nothing(text, None, "mps", checking, batch)
    assert outcome(text, None, "mps", checking=False)[0].model.sos[0].cols == (0, 1)
