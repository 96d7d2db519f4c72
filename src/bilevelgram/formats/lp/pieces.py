"""The pieces of LP text, such as signs, numbers and names, each in its role in the grammar."""

import re
from dataclasses import dataclass

import numpy as np

from bilevelgram.engine import Report, Words
from bilevelgram.engine.decimals import negated
from bilevelgram.engine.numbers import finite
from bilevelgram.engine.shapes import Bytes
from bilevelgram.model import Bools, Floats, Ints

# A variable, and the one that switches a row.
NAME, SWITCH = 1, 2
# The numbers: a coefficient or constant; a side, bound or weight; and an indicator's 0 or 1.
NUMBER, VALUE, LEFT_VALUE, FIRST_VALUE, SWITCH_VALUE = NUMERIC = range(3, 8)
SIGN, VALUE_SIGN, SENSE, FREE, LABEL, SET_LABEL, SOS_TYPE, MEMBER = range(8, 16)
OPEN, CLOSE, TIMES, SQUARED, DIVISOR, NO_ROLE = range(16, 22)

# A batch of pieces may end after these, and only there: it then holds whole terms and bounds.
CLOSING = frozenset((NAME, VALUE, FREE, SOS_TYPE, CLOSE, SQUARED, DIVISOR))
OPENING = frozenset((NAME, SIGN, FIRST_VALUE, LABEL, SET_LABEL, MEMBER))

AT_MOST, EQUAL, AT_LEAST = -1, 0, 1

_WHOLE = {"NAME": NAME, "NUMBER": NUMBER, "SENSE": SENSE, "FREE": FREE, "MEMBER_NAME": MEMBER}
_WHOLE |= {"_OPEN": OPEN, "CLOSE": CLOSE, "_TIMES": TIMES, "DIVISOR": DIVISOR}
_FIRST_CHARS = {"SQUARED": (SQUARED, len("^")), "SOS_TYPE": (SOS_TYPE, len("S1"))}
_LABELS = {"LABEL": LABEL, "SET_LABEL": SET_LABEL}
_SIGNED = {"SIGN": SIGN, "VALUE": VALUE, "LEFT_VALUE": LEFT_VALUE, "FIRST_VALUE": FIRST_VALUE}
_CONDITION = re.compile(r"(.*?)[ \t]*=[ \t]*([^=\s]*)\s*->", re.DOTALL)


def pieces_of(terminal: str, text: str) -> list[tuple[int, int, int]]:
    """The role, start and end of each piece of a token."""
    if terminal in _WHOLE:
        return [(_WHOLE[terminal], 0, len(text))]
    if terminal in _SIGNED:
        size, sign = len(text) - len(text.lstrip("+- \t\n")), VALUE_SIGN
        value = [(_SIGNED[terminal], size, len(text))]
        if terminal == "SIGN":
            sign, value = SIGN, []
        return [(sign, k, k + 1) for k in range(size) if text[k] in "+-"] + value
    if terminal in _LABELS:
        return [(_LABELS[terminal], 0, len(text[:-1].rstrip(" \t")))]
    if terminal in _FIRST_CHARS:
        return [(_FIRST_CHARS[terminal][0], 0, _FIRST_CHARS[terminal][1])]
    if terminal == "CONDITION" and (match := _CONDITION.fullmatch(text)):
        return [(SWITCH, *match.span(1)), (SWITCH_VALUE, *match.span(2))]
    return []


@dataclass(slots=True)
class Pieces:
    """A number's value, without its sign, is in `values`.

    `roles` ends with two more, of NO_ROLE, which is so what lies beyond either end.
    """

    words: Words
    values: Floats
    roles: Bytes

    def find(self, role: int) -> Ints:
        return np.asarray(self.roles == role).nonzero()[0]

    def positions(self, at: Ints) -> Ints:
        return self.words.text.positions(self.words.start.take(at))

    def signs(self, at: Ints, role: int) -> tuple[Bools, Ints]:
        """Whether the signs before each piece make it negative; and where they, or it, start."""
        array, start = self.words.text.array, self.words.start
        signed = self.roles.take(at - 1) == role
        first = at - signed
        minus = (array.take(start.take(first)) == ord("-")) & signed
        (more,) = (self.roles.take(first - 1) == role).nonzero()
        while more.size:
            first[more] -= 1
            minus[more] ^= array.take(start.take(first[more])) == ord("-")
            more = more[self.roles.take(first[more] - 1) == role]
        return minus, first

    def signed_values(self, at: Ints) -> tuple[Floats, Ints]:
        """Sides, bounds or weights, and the pieces with which they start."""
        minus, first = self.signs(at, VALUE_SIGN)
        return negated(self.values.take(at), minus), first

    def coefficients(self, at: Ints, report: Report) -> Floats:
        """Of the terms that start with those pieces, signs apart: a number, or else a name."""
        values = np.where(self.roles.take(at) == NUMBER, self.values.take(at), 1.0)
        return negated(finite(values, self.words, at, report), self.signs(at, SIGN)[0])

    def senses(self, at: Ints) -> Ints:
        words = self.words[at]
        first, last = words.char(), words.char(-1)
        above = (first == ord(">")) | (last == ord(">"))
        below = (first == ord("<")) | (last == ord("<"))
        return np.asarray(above.astype(np.int8) - below)
