import random
from decimal import Decimal, getcontext

import numpy as np
import pytest

from bilevelgram.engine.decimals import decimals
from bilevelgram.engine.numbers import number, numbers
from bilevelgram.engine.report import Report
from bilevelgram.engine.source import Source
from bilevelgram.engine.words import Batch


def words_of(texts):
    batch = Batch()
    batch.add(" ".join(texts) + "\n", 0)
    return batch.take()


def convert(texts):
    return numbers(words_of(texts), Report(Source("\n")))


def printed(draw):
    value = draw.uniform(-1, 1) * 10 ** draw.randint(-25, 25)
    return draw.choice(["%r", "%.17g", "%.15g", "%.16e", "%.12E", "%+.3f", "%g", "%.18g"]) % value


def typed(draw):
    digits = "".join(draw.choices("00123456789", k=draw.randint(1, 26)))
    point = draw.randint(0, len(digits))
    body = digits if draw.random() < 0.2 else f"{digits[:point]}.{digits[point:]}"
    exponent = draw.choice(["", "", "e+05", "E-07", "e5", "e-3", "e105", "e-22", "e+22", "e-300"])
    return draw.choice(["", "-", "+"]) + body + exponent


def near_a_tie(draw):
    getcontext().prec = 80
    low = draw.choice([draw.uniform(1, 1e6), float(draw.randrange(2**50, 2**59))])
    middle = (Decimal(low) + Decimal(float(np.nextafter(low, np.inf)))) / 2
    return f"{middle:f}"[: draw.randint(17, 20)]


@pytest.mark.parametrize("spell", [printed, typed, near_a_tie])
def test_numbers_are_rounded_as_python_rounds_them(spell):
    draw = random.Random(1)
    texts = [spell(draw) for _ in range(30_000)]
    assert convert(texts).tobytes() == np.array([float(text) for text in texts]).tobytes()


@pytest.mark.parametrize("distinct", [3, 200])
def test_long_numbers_that_repeat_are_told_apart_by_every_digit(distinct):
    draw = random.Random(3)
    stems = [f"{draw.random():.{draw.randint(7, 30)}f}" for _ in range(distinct)]
    texts = [draw.choice(stems) + draw.choice(["", "1", "e1"]) for _ in range(5000)]
    assert convert(texts).tolist() == [float(text) for text in texts]


def test_seventeen_digit_numbers_rarely_need_python():
    draw = random.Random(2)
    _, certain = decimals(
        words_of([f"{draw.uniform(-100, 100):.17g}" for _ in range(5000)]), fortran=False
    )
    assert certain.mean() > 0.99


@pytest.mark.parametrize(
    ("text", "value"),
    [
        ("1D+3", 1000),
        ("2.5d-1", 0.25),
        ("7e", 7),
        ("7E+", 7),
        ("-inf", -np.inf),
        ("Infinity", np.inf),
    ],
)
def test_odd_spellings_among_many_plain_ones(text, value):
    assert number(text) == value
    assert convert([*map(str, range(2000)), text]).tolist() == [*range(2000), value]
