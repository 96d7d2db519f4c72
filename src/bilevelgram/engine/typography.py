"""Which typeset characters stand for plain ones.

A name may really have a dash, a quote or an inequality sign, so these count only where they do the
plain one's job.
"""

import re
from functools import cache

import numpy as np

from bilevelgram.engine.code_points import Chars
from bilevelgram.engine.glued_senses import SENSES
from bilevelgram.model.arrays import Bools, Ints

_BLANKS = "\xa0\u202f\u205f\u3000" + "".join(map(chr, range(0x2000, 0x200B)))
_DASHES = "\u2010\u2011\u2012\u2013\u2014\ufe63\uff0d"
_QUOTES = '"\xb4\u2018\u2019\u201a\u201b\u201c\u201d\u201e\u201f\u2032\u2033\uff02\uff07'
_BLANK, _MINUS, _SIGN, _SENSE, _QUOTE = range(1, 6)
_KINDS = {
    _BLANK: dict.fromkeys(_BLANKS, " "),
    _MINUS: {"\u2212": "-"},
    _SIGN: dict.fromkeys(_DASHES, "-") | {"\uff0b": "+"},
    _SENSE: SENSES,
    _QUOTE: dict.fromkeys(_QUOTES, "'"),
}
# Both words, with no number next: anywhere else, "MARKER" in double quotes is a name.
_MARKER = (
    "({quote})(?<!\\S.)(?ai:MARKER)({quote})[^\\S\n]++({quote})(?ai:(?:INT|SOS)(?:ORG|END))({quote})"
    "(?!\\S)(?![^\\S\n]++[-+.0-9]++(?<![^\n]{{73}}))"
).format(quote=f"['{_QUOTES}]")


@cache
def _tables() -> tuple[Chars, Chars]:
    """For each code point of 16 bits, its kind and its plain form."""
    kinds, plain = np.zeros(1 << 16, np.uint8), np.zeros(1 << 16, np.uint8)
    for kind, forms in _KINDS.items():
        codes = [*map(ord, forms)]
        kinds[codes], plain[codes] = kind, [*map(ord, forms.values())]
    return kinds, plain


@cache
def _members(characters: str) -> Bools:
    table = np.zeros(1 << 16, bool)
    table[[*map(ord, characters)]] = True
    return table


def _among(chars: Chars, characters: str) -> Bools:
    return _members(characters).take(chars, mode="clip")


def typeset_in(chunk: str, chars: Chars, *, algebraic: bool) -> tuple[Ints, bool]:
    """Which characters of some whole lines to replace; and whether a sense is left in doubt."""
    # In Western European text, only two characters are in question.
    at = np.flatnonzero((chars == 0xA0) | (chars == 0xB4) if chars.itemsize == 1 else chars >= 0xA0)
    kinds = _tables()[0].take(chars.take(at), mode="clip")
    chosen = kinds != 0
    if chosen.any():
        chosen = (_in_formulas if algebraic else _in_fields)(chars, at, kinds)
    at = at[chosen]
    if algebraic:
        return at, _SENSE in kinds[~chosen].tobytes()
    quotes = _marker_quotes(chunk) if '"' in chunk or _QUOTE in kinds.tobytes() else []
    return np.union1d(at, quotes) if quotes else at, False


def plain_forms(chars: Chars) -> Chars:
    return _tables()[1].take(chars)


def _marker_quotes(chunk: str) -> list[int]:
    quotes = (found.start(k) for found in re.finditer(_MARKER, chunk) for k in (1, 2, 3, 4))
    return [at for at in quotes if chunk[at] != "'"]


# The tests below look one before a character and one after. A chunk ends with a line feed, which
# index -1 also finds.
_SPACE = " \t\n" + _BLANKS
_DIGITS = "0123456789."
_MINUSES = "-\u2212" + _DASHES


def _in_formulas(chars: Chars, at: Ints, kinds: Chars) -> Bools:
    chosen: Bools = (kinds == _BLANK) | (kinds == _MINUS)
    if (minus := np.flatnonzero(kinds == _MINUS)).size:
        glued = minus[~_among(chars.take(at.take(minus) + 1), _SPACE)]
        if glued.size:  # it may be in a label, or in an index such as x[a-b]
            stops = np.flatnonzero(_among(chars, _SPACE + ":[]*^"))
            chosen[glued] = ~_among(chars[stops[stops.searchsorted(at[glued])]], ":]")
    if (sign := np.flatnonzero(kinds == _SIGN)).size:
        opens = _among(chars[at[sign] - 1], _SPACE + ":=<>" + "".join(SENSES))
        # Every solver takes a dash that touches a word for a part of the name.
        opens &= _among(chars[at[sign] + 1], _SPACE + _DIGITS) | (chars[at[sign]] == ord("\u2013"))
        chosen[sign] = opens | _in_exponent(chars, at[sign])
    if (sense := np.flatnonzero(kinds == _SENSE)).size:
        before = chars[at[sense] - 1]
        second = _among(before, "".join(SENSES)) & _among(chars[at[sense] - 2], _SPACE)
        chosen[sense] = _among(before, _SPACE) | second
    if (backslash := chars == ord("\\")).any():  # comments stay as they are
        marks = np.flatnonzero(backslash | (chars == ord("\n")))
        chosen &= ~backslash[marks[marks.searchsorted(at) - 1]]
    return chosen


def _in_fields(chars: Chars, at: Ints, kinds: Chars) -> Bools:
    """Any word may be a name here. So only a minus or an en dash counts, in a number or alone."""
    chosen: Bools = kinds == _BLANK
    if (sign := np.flatnonzero(_among(chars.take(at), "\u2212\u2013"))).size:
        signs = at[sign]
        opens = _among(chars[signs - 1], _SPACE + ':=<>"')
        # A number has digits and an exponent, or spells infinity.
        numeric = _among(chars[signs + 1], _DIGITS)
        end = _past(chars, signs, 1, _DIGITS + "eEdD+" + _MINUSES)
        if (words := np.flatnonzero(~numeric)).size:
            end[words] = _past(chars, signs[words], 1, "infinityINFINITY")
            numeric[words] = np.isin(end[words] - signs[words], (1, 4, 9))
        ends = _among(chars[end], _SPACE + ',;"}') & numeric
        chosen[sign] = opens & ends | _in_exponent(chars, signs)
    return chosen


def _in_exponent(chars: Chars, at: Ints) -> Bools:
    found = _among(chars[at - 1], "eEdD") & _among(chars[at - 2], _DIGITS)
    if not found.any():
        return found
    before = chars[_past(chars, at[found] - 1, -1, _DIGITS)]
    found[found] = _among(before, _SPACE + ":=<>+" + _MINUSES + "".join(SENSES))
    return found


def _past(chars: Chars, at: Ints, step: int, characters: str) -> Ints:
    """From each index, the next one in that direction that holds none of the characters."""
    at = at + step
    for _ in range(40):  # no number is longer
        if not (moving := _among(chars.take(at), characters)).any():
            break
        at += moving * step
    return at
