"""Turning words into correctly rounded floats."""

import re
from itertools import filterfalse

import numpy as np

from bilevelgram.engine.decimals import decimals
from bilevelgram.engine.report import Report, about
from bilevelgram.engine.words import KEY_BYTES, Words, key_slots, once_for_each
from bilevelgram.model.arrays import Floats, Ints

_FEW = 300  # below this, setting up the arrays costs more than it saves
_SHORT = 8  # characters; real files repeat such numbers all the time
_SAMPLE = 128
_BARE_EXPONENT = re.compile(r"e[-+]?$")


def number(text: str) -> float:
    """One number. Fortran writes `1D+3`, and MPS takes an exponent with no digits as 0."""
    try:
        return float(text)
    except ValueError:
        return float(_BARE_EXPONENT.sub("", text.lower().replace("d", "e")))


def floats(
    words: Words, terminal: re.Pattern[str] | None = None, *, quick_only: bool = False
) -> Floats:
    """The words' values. With the grammar's terminal for a number, NaN where a word is not one.

    With `quick_only`, NaN may also stand for a number that takes longer to convert.
    """
    if len(words) < _FEW or not _are_repeated(words):
        return _all_floats(words, terminal, quick_only)
    return once_for_each(words.keys(), lambda at: _all_floats(words[at], terminal, quick_only))


def _are_repeated(words: Words) -> bool:
    """Whether it pays to convert each distinct one only once. Of long ones, a sample tells."""
    longest = words.longest()
    if not _SHORT < longest <= KEY_BYTES:
        return longest <= _SHORT
    sample = key_slots(words[:: len(words) // _SAMPLE + 1].keys(), 60).tolist()
    return len(set(sample)) < 0.85 * len(sample)


def _all_floats(words: Words, terminal: re.Pattern[str] | None, quick_only: bool) -> Floats:
    if len(words) < _FEW:
        return _one_by_one(words, terminal)
    values, certain = decimals(words, fortran=terminal is None or bool(terminal.fullmatch("1d0")))
    (doubtful,) = (~certain).nonzero()
    rest = words[doubtful]
    if quick_only:
        values[doubtful] = np.nan
    elif doubtful.size >= _FEW and rest.longest() <= KEY_BYTES:
        values[doubtful] = once_for_each(rest.keys(), lambda at: _one_by_one(rest[at], terminal))
    elif doubtful.size:
        values[doubtful] = _one_by_one(rest, terminal)
    return values


def numbers(words: Words, report: Report) -> Floats:
    """The values of words that a grammar has accepted as numbers."""
    note_fortran(words, report)
    return floats(words)


def finite_numbers(words: Words, report: Report) -> Floats:
    return finite(numbers(words, report), words, slice(None), report)


def finite(values: Floats, words: Words, at: Ints | slice, report: Report) -> Floats:
    """The coefficients that `words[at]` give. An infinite one is an error, and becomes 0."""
    infinite = np.isinf(values)
    if np.count_nonzero(infinite):
        bad = words[at][infinite]
        message = about("a coefficient must be finite, but {} is not", bad.string)
        report.each("error", "infinite-coefficient", bad.positions(), message)
        values[infinite] = 0.0
    return values


def note_fortran(words: Words, report: Report) -> None:
    if report.keeps_notes:
        at = words[words.hold("d")].positions()
        report.each("note", "fortran-exponent", at, "this number has a Fortran exponent")


def _one_by_one(words: Words, terminal: re.Pattern[str] | None) -> Floats:
    texts = words.strings()
    if terminal:
        others = set(filterfalse(terminal.fullmatch, set(texts)))
        texts = ["nan" if text in others else text for text in texts] if others else texts
    try:
        return np.fromiter(map(float, texts), np.float64, len(texts))
    except ValueError:
        return np.fromiter(map(number, texts), np.float64, len(texts))
