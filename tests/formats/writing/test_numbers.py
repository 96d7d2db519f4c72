import numpy as np
import pytest

from bilevelgram.formats.writing.fields import fitted
from bilevelgram.formats.writing.numbers import field_text, number_text, number_texts

random = np.random.default_rng(7)
N = 5000
SIGNS = random.choice([-1, 1], N)
EDGES = np.append([float(f"1e{k}") for k in range(-110, 111)], 2.0 ** np.arange(-400, 400))
SAMPLES = {
    "seventeen digits": random.uniform(-100, 100, N),
    "usual sizes": SIGNS * 10 ** random.uniform(-16, 22, N),
    "all sizes": SIGNS * 10 ** random.uniform(-320, 308, N),
    "short decimals": random.integers(-(10**6), 10**6, N) / 10.0 ** random.integers(0, 22, N),
    "large integers": random.integers(1, 2**62, N).astype(float),
    "ties": random.integers(1, 2**53, N) / 2.0 ** random.integers(0, 8, N),
    "powers": np.concatenate([EDGES, np.nextafter(EDGES, 0), np.nextafter(EDGES, np.inf), [0]]),
}
samples = pytest.mark.parametrize("values", SAMPLES.values(), ids=SAMPLES)


@samples
def test_a_batch_is_spelt_as_each_number_alone_and_reads_back(values):
    spelt = number_texts(values).tolist()
    assert spelt == [number_text(value) for value in values.tolist()]
    assert list(map(float, spelt)) == values.tolist()


@samples
def test_fitted_numbers_fit_and_stay_near(values):
    rounded = fitted(values)
    spelt = number_texts(rounded, fixed=True).tolist()
    assert spelt == [field_text(value) for value in rounded.tolist()]
    assert max(map(len, spelt)) <= 12
    assert list(map(float, spelt)) == rounded.tolist() == fitted(rounded).tolist()
    assert (np.abs(rounded - values) <= 1e-5 * np.abs(values)).all()


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (3.0, "3"),
        (-0.0, "0"),
        (0.1, "0.1"),
        (1e-5, "1e-05"),
        (5e-324, "5e-324"),
        (np.finfo(float).max, "1.7976931348623157e+308"),
        (-np.inf, "-1e+30"),
        (0.002877, "0.0028769999999999998"),  # CPLEX reads 0.002877 a bit too high
    ],
)
def test_free_spelling(value, text):
    assert number_text(float(value)) == text


@pytest.mark.parametrize(
    ("value", "text"),
    [
        (1 / 3, ".33333333333"),
        (-2 / 3, "-.6666666667"),
        (123456789012.0, "123456789012"),
        (1234567890123.0, "123456789e4"),
        (1.23456789e-5, "1.2345679e-5"),
        (1.2345678e-20, "12345678e-27"),
        (9.9999999999999e19, "999999999e11"),  # not 1e20, which is infinite
        (np.finfo(float).max, "17976931e301"),
    ],
)
def test_fixed_spelling_keeps_the_most_digits(value, text):
    assert number_texts(fitted(np.array([value])), fixed=True).tolist() == [text]
