"""Turning words that a grammar has accepted as numbers into correctly rounded floats."""

import re

import numpy as np

from bilevelgram.model.arrays import Floats
from bilevelgram.syntax.diagnostics import quote
from bilevelgram.syntax.report import Report
from bilevelgram.syntax.words import KEY_BYTES, Keys, Words, key_slots, same_keys

_BARE_EXPONENT = re.compile(r"e[-+]?$")


def number(text: str) -> float:
    """One number. Fortran writes `1D+3`, and MPS takes an exponent with no digits as 0."""
    try:
        return float(text)
    except ValueError:
        return float(_BARE_EXPONENT.sub("", text.lower().replace("d", "e")))


def numbers(words: Words, report: Report) -> Floats:
    if words.longest() <= KEY_BYTES:
        try:
            return _convert_distinct(words.keys())
        except ValueError:
            pass
    texts = words.strings()
    if report.checking:
        fortran = np.array(["d" in text or "D" in text for text in texts], bool)
        message = "this number has a Fortran exponent"
        report.each("note", "fortran-exponent", words[fortran].positions(), message)
    return np.fromiter(map(number, texts), np.float64, len(texts))


def finite_numbers(words: Words, report: Report) -> Floats:
    """Coefficients. An infinite one is an error, and 0 stands in for it."""
    values = numbers(words, report)
    infinite = np.isinf(values)
    if infinite.any():
        bad = words[infinite]
        report.each(
            "error",
            "infinite-coefficient",
            bad.positions(),
            lambda k: f"a coefficient must be finite, but {quote(bad.string(k))} is not",
        )
        values[infinite] = 0.0
    return values


def _convert_distinct(keys: Keys) -> Floats:
    """Real files repeat few values, so convert one of each and copy it to the others."""
    count = keys.shape[1]
    if count < 256:
        return _convert(keys)
    bits = count.bit_length()
    slots, own = key_slots(keys, bits), np.arange(count)
    holders = np.empty(1 << bits, np.intp)
    holders[slots] = own
    twin = holders.take(slots)
    twin = np.where(same_keys(keys.take(twin, axis=1), keys), twin, own)
    distinct = np.flatnonzero(twin == own)
    values = np.empty(count)
    values[distinct] = _convert(keys.take(distinct, axis=1))
    return values.take(twin)


def _convert(keys: Keys) -> Floats:
    texts = np.ascontiguousarray(keys.T).view(f"S{8 * len(keys)}").ravel()
    return np.fromiter(map(float, texts.tolist()), np.float64, texts.size)
