"""Cutting LP text into pieces with array arithmetic, and giving each piece a class.

This only sorts text by its looks. Whatever is in any way unusual gets the class ODD, and is left
to the grammar's own lexer.
"""

from dataclasses import dataclass

import numpy as np

from bilevelgram.engine import Words
from bilevelgram.engine.lexicon import Lexicon
from bilevelgram.engine.numbers import floats
from bilevelgram.engine.parser_cache import reading_parser
from bilevelgram.engine.shapes import Bytes
from bilevelgram.engine.words import MARGIN, Text
from bilevelgram.grammars import header_terminals, spellings
from bilevelgram.model import Bools, Floats, Ints

# The classes. Those up to SET_TYPE could be a variable's name.
NAME, DOT_NAME, FREE, INFINITY, HEADER, SET_TYPE = range(1, 7)
NUMBER, TWO, SIGN, SENSE, EQUALS, ARROW, ARROW_HEAD, TIMES, CARET, OPEN, CLOSE = range(7, 18)
SEMICOLON, COLON, LABEL, ODD_LABEL, SOS_TYPE, ODD = range(18, 24)
# What lies between a piece and the next.
TOUCHING, BLANK, LINE_END, COMMENT, COMMENT_BELOW = range(5)

_DIGITS = "0123456789"
_CONTROLS = [chr(code) for code in range(ord(" ")) if chr(code) not in "\t\n"]
_LEXICON = Lexicon(
    NAME,
    {
        **dict.fromkeys([*_DIGITS, *(f".{digit}" for digit in _DIGITS)], NUMBER),
        **dict.fromkeys([*_CONTROLS, *"/.", "<>", "<<", "><", ">>"], ODD),
        **{f",{digit}": ODD for digit in _DIGITS},
        **{f".{chr(code)}": DOT_NAME for code in range(ord("A"), 256) if chr(code) not in "[\\]^"},
        **dict.fromkeys(["<", ">", "=<", "=>", "=="], SENSE),
        **{"=": EQUALS, "+": SIGN, "-": SIGN, "->": ARROW, "*": TIMES, "^": CARET},
        **{"[": OPEN, "]": CLOSE, ":": COLON},
    },
    {
        **{
            word.replace("-", " ").split()[0].lower(): HEADER
            for word in spellings("lp", *header_terminals("lp"))
        },
        **dict.fromkeys(spellings("lp", "FREE"), FREE),
        **dict.fromkeys(spellings("lp", "INFINITY"), INFINITY),
        **{"s1": SET_TYPE, "s2": SET_TYPE, ";": SEMICOLON},
    },
)

# Groups of bytes. Those of a word or of a sense join up, and any later one is a piece by itself.
_SPACE, _WORD, _SENSE, _SIGN, _OTHER = range(5)
_GROUPS = bytearray([_WORD]) * 256
for _chars, _group in ((" \t\n", _SPACE), ("<=>", _SENSE), ("+-", _SIGN), ("*^:[]\\", _OTHER)):
    for _char in _chars:
        _GROUPS[ord(_char)] = _group
for _char in _CONTROLS:
    _GROUPS[ord(_char)] = _OTHER
_MAX_DIGITS = 64
_SAMPLE = 30


def _byte_set(chars: str) -> Bools:
    table = np.zeros(256, bool)
    table[list(chars.encode())] = True
    return table


_IS_DIGIT, _IS_FIGURE = _byte_set(_DIGITS), _byte_set(_DIGITS + ".")


@dataclass(slots=True)
class Cut:
    words: Words
    classes: Bytes
    values: Floats  # of the numbers
    gaps: Bytes
    line_ends: Ints  # the pieces that end a line
    breaks: Ints  # the line feeds' offsets


def cut_text(text: Text) -> Cut:
    """The text is one made by `Text.within`."""
    groups = np.frombuffer(bytearray(text.data).translate(_GROUPS), np.uint8)
    groups[MARGIN] = _SPACE
    (breaks,) = (text.array == ord("\n")).nonzero()
    commented = _blank_comments(text, groups, breaks) if b"\\" in text.data else breaks[:0]
    if b"[" in text.data:
        _join_indices(text.array, groups)

    words, exponents = _pieces(text, groups)
    words, classes, values = _split_words(words, _LEXICON.classes(words))
    values[classes == INFINITY] = np.inf
    holders = words.start.searchsorted(exponents) - 1
    classes[holders[classes[holders] != NUMBER]] = ODD

    gaps = np.full(len(words), BLANK, np.uint8)
    np.not_equal(words.start[1:] - words.start[:-1], words.length[:-1], out=gaps[:-1].view(bool))
    latest = words.start.searchsorted(breaks) - 1  # the last piece before each line feed
    line_ends = latest[latest.searchsorted(0) :]
    gaps[line_ends] = LINE_END
    cut = Cut(words, classes, values, gaps, line_ends, breaks)
    if commented.size:
        _mark_comments(gaps, np.concatenate(([-1], latest, [gaps.size - 1])), commented)
    _refine(cut)
    return _mark_labels(cut) if b":" in text.data else cut


def _blank_comments(text: Text, groups: Bytes, breaks: Ints) -> Ints:
    """Returns their lines, as indices into `breaks`."""
    starts = (text.array[MARGIN + 1 :] == ord("\\")).nonzero()[0] + (MARGIN + 1)
    lines = breaks.searchsorted(starts)
    first = np.append(True, lines[1:] != lines[:-1])[: lines.size]
    starts, lines = starts[first], lines[first]
    groups *= _outside(starts, np.append(breaks, groups.size).take(lines), groups.size).view(
        np.uint8
    )
    return np.asarray(lines)


def _outside(starts: Ints, ends: Ints, size: int) -> Bools:
    edges = np.empty(2 * starts.size + 2, np.intp)
    edges[0], edges[1:-1:2], edges[2:-1:2], edges[-1] = 0, starts, ends, size
    flags = np.zeros(edges.size - 1, bool)
    flags[0::2] = True
    return flags.repeat(edges[1:] - edges[:-1])


def _join_indices(array: Bytes, groups: Bytes) -> None:
    """Make the brackets of x[1,2], and what is between them, part of the word."""
    (others,) = (groups == _OTHER).nonzero()
    chars = array.take(others)
    (pairs,) = ((chars[:-1] == ord("[")) & (chars[1:] == ord("]"))).nonzero()
    opens, closes = others.take(pairs), others.take(pairs + 1)
    follows = np.append(False, opens[1:] == closes[:-1] + 1)[: opens.size]
    leader = np.maximum.accumulate(np.where(follows, 0, np.arange(opens.size)))
    joined = (groups.take(opens - 1) == _WORD)[leader]
    opens, closes = opens[joined], closes[joined]
    outside = _outside(opens, closes + 1, groups.size)
    (spaces,) = (~outside & (groups == _SPACE)).nonzero()
    if spaces.size:
        whole = np.ones(opens.size, bool)
        whole[opens.searchsorted(spaces) - 1] = False
        outside = _outside(opens[whole], closes[whole] + 1, groups.size)
    groups *= outside.view(np.uint8)
    groups |= (~outside).view(np.uint8)


def _pieces(text: Text, groups: Bytes) -> tuple[Words, Ints]:
    """The stretches of one group that are not blank; and the offsets of signs as in 1e-5.

    Such a sign makes one piece of the words on its two sides.
    """
    (edges,) = ((groups[1:] != groups[:-1]) | (groups[1:] >= _SIGN)).nonzero()
    array, kinds = text.array, groups[1:].take(edges)
    signs = ((kinds[1:] == _SIGN) & (kinds[:-1] == _WORD)).nonzero()[0] + 1
    signs = signs[array.take(edges.take(signs)) | 0x20 == ord("e")]
    at = edges.take(signs) + 1
    in_number = _IS_FIGURE.take(array.take(at - 2)) & _IS_DIGIT.take(array.take(at + 1))
    if (signs := signs[in_number]).size:
        kept = np.ones(edges.size, bool)
        kept[signs] = kept[signs + 1] = False
        edges, kinds = edges[kept], kinds[kept]
    (solid,) = (kinds != _SPACE).nonzero()
    before = edges.take(solid)
    return Words(text, before + 1, edges[1:].take(solid) - before), at[in_number]


def _split_words(words: Words, classes: Bytes) -> tuple[Words, Bytes, Floats]:
    """Convert the numbers; and part a number from a name that touches it, and a word from its ;."""
    text, values = words.text, np.empty(len(words))
    pattern = reading_parser("lp").terminals["NUMBER"].pattern
    (at,) = (classes == NUMBER).nonzero()
    # Where most coefficients touch a name, it does not pay to try them as whole words first.
    sample = words[at[:: at.size // _SAMPLE]].strings() if at.size > 10 * _SAMPLE else []
    if 2 * sum(map(bool, map(pattern.fullmatch, sample))) >= len(sample):
        values[at] = found = floats(words[at], pattern, quick_only=True)
        at = at[np.isnan(found)]
    length = words.length
    if at.size:
        length = length.copy()
        length[at] = np.minimum(_number_lengths(text.array, words.start[at]), length[at])
        values[at] = found = floats(Words(text, words.start[at], length[at]), pattern)
        classes[at[np.isnan(found)]] = ODD
    if b";" in text.data:
        (ended,) = ((words.char(-1) == ord(";")) & (classes == NAME)).nonzero()
        length = length.copy()
        length[ended] -= 1
        classes[ended] = _LEXICON.classes(Words(text, words.start[ended], length[ended]))
    if length is words.length or not (at := (length < words.length).nonzero()[0]).size:
        return words, classes, values
    rest = Words(text, words.start[at] + length[at], words.length[at] - length[at])
    further = _LEXICON.classes(rest)
    further[((further > SET_TYPE) & (further != SEMICOLON)) | (rest.char(-1) == ord(";"))] = ODD
    further[(rest.length == 1) & (rest.char() == ord(";"))] = SEMICOLON
    counts = np.ones(len(words), np.intp)
    counts[at] = 2
    old = np.arange(counts.size).repeat(counts)
    start, length = words.start.take(old), length.take(old)
    classes, values = classes.take(old), values.take(old)
    new = at + np.arange(1, at.size + 1)
    start[new], length[new], classes[new] = rest.start, rest.length, further
    return Words(text, start, length), classes, values


def _number_lengths(array: Bytes, start: Ints) -> Ints:
    """How far the figures and the exponent reach. Whether that is a number is still to be seen."""
    end = _past(array, start, _IS_FIGURE)
    (scaled,) = (array.take(end) | 0x20 == ord("e")).nonzero()
    after = array.take(end[scaled] + 1)
    digits = end[scaled] + 1 + ((after == ord("+")) | (after == ord("-")))
    stop = _past(array, digits, _IS_DIGIT)
    end[scaled[stop > digits]] = stop[stop > digits]
    return end - start


def _past(array: Bytes, start: Ints, wanted: Bools) -> Ints:
    end = start.copy()
    for _ in range(_MAX_DIGITS):
        if not (more := wanted.take(array.take(end))).any():
            break
        end += more
    return end


def _mark_comments(gaps: Bytes, latest: Ints, lines: Ints) -> None:
    """`latest[k]` is the last piece above line k, or -1."""
    above, owner = latest.take(lines), latest.take(lines + 1)
    gaps[owner[owner >= 0]] = COMMENT_BELOW
    gaps[owner[owner > above]] = COMMENT


def _refine(cut: Cut) -> None:
    """The classes that depend on a piece's length or on its neighbours."""
    words, classes, gaps = cut.words, cut.classes, cut.gaps
    present = classes.tobytes()
    classes[(classes == SENSE) & (words.length > 2)] = ODD
    if HEADER in present:
        (at,) = (classes[1:] == HEADER).nonzero()
        classes[at[gaps[at] < LINE_END] + 1] = NAME
    if ARROW in present:
        at = (classes[:-1] == ARROW).nonzero()[0] + 1
        classes[at] = np.where(words.length[at] == 1, ARROW_HEAD, ODD)
    if CARET in present:
        at = (classes[:-1] == CARET).nonzero()[0] + 1
        classes[at[(words.length[at] == 1) & (words[at].char() == ord("2"))]] = TWO
    if OPEN in present:  # one that touches a word may be a part of it after all
        (at,) = (classes[1:] == OPEN).nonzero()
        after_word = (classes[at] <= TWO) | (classes[at] == CLOSE)
        classes[at[after_word & (gaps[at] == TOUCHING)] + 1] = ODD


def _mark_labels(cut: Cut) -> Cut:
    """A label is all that stands before a colon, back to a blank or another colon."""
    words, classes, gaps = cut.words, cut.classes, cut.gaps
    (last,) = (classes[1:] == COLON).nonzero()
    last = last[(gaps[last] < LINE_END) & (classes[last] != COLON)]
    old, doubled = classes[last], words[last + 1].char(1) == ord(":")
    classes[last] = np.where(old <= SET_TYPE, LABEL, ODD_LABEL)
    classes[last[(old == SET_TYPE) & doubled]] = SOS_TYPE
    classes[last[(old == HEADER) | _BARRED_FROM_LABEL.take(old)]] = ODD
    joined = (gaps[last - 1] == TOUCHING) & (classes[last - 1] != COLON) & (last > 0)
    if not joined.any():
        return cut
    last = last[joined]
    (stops,) = np.append(True, (gaps != TOUCHING) | (classes == COLON)).nonzero()
    first = stops[stops.searchsorted(last, "right") - 1]
    barred = np.append(0, _BARRED_FROM_LABEL.take(classes).cumsum())
    odd = (barred[last + 1] > barred[first]) | (classes[first] == HEADER)
    length = words.length.copy()
    length[first] = words.start[last] + length[last] - words.start[first]
    classes[first], gaps[first] = np.where(odd, ODD, ODD_LABEL), gaps[last]
    kept = _outside(first + 1, last + 1, len(words))
    words, gaps = Words(words.text, words.start, length)[kept], gaps[kept]
    return Cut(
        words, classes[kept], cut.values[kept], gaps, np.flatnonzero(gaps > BLANK), cut.breaks
    )


# With these, what looks like a label may be an indicator's condition, or a row's end.
_BARRED_FROM_LABEL = np.isin(np.arange(256), (SENSE, EQUALS, ARROW, ARROW_HEAD, ODD))
