"""Damaged files give findings or a ParseError, and nothing else.

BILEVELGRAM_MUTATE_SECONDS=600 makes the long run.
"""

import io
import itertools
import os
import random
import re
import time
import warnings

from code_examples import BASE_FILES, rows
from texts import EXAMPLES

import bilevelgram as bg

PIECES = [
    *b"1e999 -1e999 1e308 1e-320 nan inf -inf 0 -0 1e 1D5 . 1,5 99999999999999999999".split(),
    *b"+ - * ^ ^2 [ ] / /2 : :: -> <= >= = \\ $ # @ ' S1 S2 x y cap N M LC LR IC IB free".split(),
    *b"ROWS COLUMNS RHS RANGES BOUNDS SOS QUADOBJ QCMATRIX INDICATORS ENDATA End st Bounds".split(),
    *[b"'MARKER'", b"'INTORG'", b"'SOSEND'", b"@VARSBEGIN", b"@COMMENT", b"Constant", b"z" * 70],
    *[
        b"\n",
        b"\r",
        b"\t",
        b" " * 9,
        b"\0",
        b"\x0b",
        b"\x1a",
        b"\xff",
        "\u2212\xe9\u2028\x85".encode(),
    ],
]


def seeds(folder):
    """Pairs of a model and an aux file, with every construct that has a code."""
    pairs = [
        tuple((EXAMPLES / name).with_suffix(suffix).read_bytes() for suffix in (".mps", ".aux"))
        for name in ("moore_bard", "interdiction")
    ]
    for row in rows():
        if row.code != "too-many-errors" and row.example != "-":
            row.build(folder)
            for model, aux in (
                ("a.mps", "keys.aux"),
                ("a.lp", "tags.aux"),
                ("fixed.mps", "tags.aux"),
            ):
                pairs.append(((folder / model).read_bytes(), (folder / aux).read_bytes()))
    assert len(set(pairs)) > len(BASE_FILES) * 20
    return sorted(set(pairs))


def mutate(text, other, draw):
    split = draw.choice(
        [
            lambda t: re.findall(rb"\s+|\S+", t),
            lambda t: t.splitlines(True),
            lambda t: [bytes([b]) for b in t],
        ]
    )
    parts = split(text) or [b""]
    at, donor = draw.randrange(len(parts)), split(other) or [b""]
    start = draw.randrange(len(donor))
    parts[at : at + draw.choice([0, 1, 1, 1, 2, 1000])] = draw.choice(
        [
            [],
            [draw.choice(PIECES)],
            [draw.choice(PIECES)],
            [parts[at]] * draw.choice([2, 2, 40]),
            donor[start : start + 4],
        ]
    )
    return b"".join(parts)


def verdicts_agree(model, aux, dialect):
    found = bg.check(io.BytesIO(model), io.BytesIO(aux), dialect=dialect)
    try:
        bg.loads(model, aux=aux, dialect=dialect)
    except bg.ParseError:
        return any(each.severity == "error" for each in found)
    return all(each.severity != "error" for each in found)


def test_mutated_files(tmp_path):
    pairs, seconds = seeds(tmp_path), float(os.environ.get("BILEVELGRAM_MUTATE_SECONDS", 0))
    deadline = time.monotonic() + seconds
    for number in itertools.count():
        if number >= 600 and time.monotonic() > deadline:
            break
        draw = random.Random(number)
        files = list(draw.choice(pairs))
        for _ in range(draw.choice([1, 1, 2, 5])):
            which = draw.random() < 0.25
            files[which] = mutate(files[which], draw.choice(pairs)[which], draw)
        dialect = draw.choice([None, None, None, "cplex", "gurobi", "scip", "glpk"])
        with warnings.catch_warnings():
            warnings.simplefilter("error")
            warnings.simplefilter("ignore", bg.BilevelgramWarning)
            assert verdicts_agree(*files, dialect), (number, files)
    print(f"{number} mutants")
