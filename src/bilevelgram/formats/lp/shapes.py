"""LP as units for the grammar to judge by their shapes.

A unit is about one term, one bound or one listed name. It ends where no terminal's lookahead
reaches further than the next piece, whose class is therefore the unit's context.
"""

import re
from collections.abc import Iterable, Sequence
from itertools import accumulate

import numpy as np
from lark import Token

from bilevelgram.engine import kind_of, position_of
from bilevelgram.engine.shapes import ODD, Answers, Sample, Shapes, Units
from bilevelgram.engine.words import MARGIN, Text
from bilevelgram.formats.lp import cutting as c
from bilevelgram.formats.lp import pieces as p

_GAP_SHIFT = 5  # a shape's byte holds a piece's class, and above it the gap that follows
_GAPS = {
    c.TOUCHING: "",
    c.BLANK: " ",
    c.LINE_END: "\n",
    c.COMMENT: "\\\n",
    c.COMMENT_BELOW: "\n\\\n",
}
# For each class, a sample, and the role that its pieces have unless the grammar says otherwise.
_CLASSES = {
    c.NAME: ("x", p.NAME),
    c.DOT_NAME: (".x", p.NAME),
    c.SET_TYPE: ("S1", p.NAME),
    c.FREE: ("free", p.FREE),
    c.INFINITY: ("inf", p.VALUE),
    c.NUMBER: ("1", p.NUMBER),
    c.TWO: ("2", p.NO_ROLE),
    c.SIGN: ("+", p.SIGN),
    c.SENSE: ("<=", p.SENSE),
    c.EQUALS: ("=", p.SENSE),
    c.ARROW: ("-", p.NO_ROLE),
    c.ARROW_HEAD: (">", p.NO_ROLE),
    c.TIMES: ("*", p.TIMES),
    c.CARET: ("^", p.SQUARED),
    c.OPEN: ("[", p.OPEN),
    c.CLOSE: ("]", p.CLOSE),
    c.SEMICOLON: (";", p.NO_ROLE),
    c.COLON: (":", p.NO_ROLE),
    c.LABEL: ("x", p.LABEL),
    c.ODD_LABEL: ("x-1", p.LABEL),
    c.SOS_TYPE: ("S1", p.SOS_TYPE),
}
_CONTEXTS = {kind: sample for kind, (sample, _) in _CLASSES.items()}
_CONTEXTS |= {c.LABEL: "x:", c.ODD_LABEL: "x-1:", c.SOS_TYPE: "S1::", c.HEADER: "Bounds"}
_ROLES = bytes(_CLASSES.get(kind, ("", p.NO_ROLE))[1] for kind in range(256))

_WORDS = c.NAME, c.DOT_NAME, c.SET_TYPE, c.FREE, c.HEADER, c.TWO
_GOES_ON = c.SENSE, c.EQUALS, c.FREE, c.TIMES, c.CARET, c.CLOSE, c.SEMICOLON, c.COLON
_EVERY = set(range(256))
# A unit ends between a piece of the first set and one of the second.
_SEAMS = (
    (_WORDS, _EVERY - {*_GOES_ON}),
    (_EVERY - {c.COLON}, (c.LABEL, c.ODD_LABEL, c.SOS_TYPE)),
    (_EVERY, (c.HEADER, c.ODD)),
)
_ENDS, _STARTS = (
    bytes(sum((kind in seam[side]) << k for k, seam in enumerate(_SEAMS)) for kind in range(256))
    for side in range(2)
)
_IS_SENSE, _IS_VALUE = (
    np.isin(np.arange(256), kinds) for kinds in ((c.SENSE, c.EQUALS), (c.NUMBER, c.INFINITY))
)
_SPACE = re.compile(r"[ \t\n]")


def _cut(source: str, start: int, size: int) -> Units[c.Cut]:
    space = _SPACE.search(source, start + size)
    end = space.end() if space else len(source)
    cut = c.cut_text(Text.within(source, start, end))
    text, classes = cut.words.text, cut.classes
    first = _unit_starts(cut)
    # The last unit has no context; and where the text is cut short, its first piece may be too.
    first = first[: first.size - (end < len(source))]
    if first.size < 2:
        return Units(np.array([end]), first[:0], first[:0], classes, classes[:0], cut)
    offsets, leading = cut.words.start.take(first), classes.take(first)
    if c.HEADER in leading.tobytes():  # a header's token takes in the blanks that start its line
        (at,) = (leading == c.HEADER).nonzero()
        offsets[at] = np.append(MARGIN, cut.breaks)[cut.breaks.searchsorted(offsets[at])] + 1
    context = leading[1:]
    if leading[0] in _GOES_ON:
        context[0] = ODD
    shapes = cut.gaps * np.uint8(1 << _GAP_SHIFT) | classes
    return Units(text.positions(offsets), first[:-1], first[1:] - first[:-1], shapes, context, cut)


def _unit_starts(cut: c.Cut) -> np.ndarray[tuple[int], np.dtype[np.intp]]:
    classes, present = cut.classes, cut.classes.tobytes()
    ends, starts = (np.frombuffer(present.translate(each), np.uint8) for each in (_ENDS, _STARTS))
    seams = np.ones(classes.size + 1, bool)
    np.not_equal(ends[:-1] & starts[1:], 0, out=seams[1:-1])
    # A line that ends with a sense and its value ends a row or a bound.
    last = cut.line_ends
    kind, before, earlier = (classes.take(last - k, mode="clip") for k in range(3))
    valued = _IS_SENSE.take(before) | (_IS_SENSE.take(earlier) & (before == c.SIGN))
    seams[last[(kind == c.SEMICOLON) | (valued & _IS_VALUE.take(kind))] + 1] = True
    return seams[:-1].nonzero()[0]


def _parts(shape: bytes) -> list[tuple[int, str]]:
    return [(code % (1 << _GAP_SHIFT), _GAPS[code >> _GAP_SHIFT]) for code in shape[1:]]


def _samples(shape: bytes) -> Iterable[Sample]:
    parts = _parts(shape)
    if shape[0] in _CONTEXTS and all(kind in _CLASSES for kind, _ in parts):
        text = "".join(_CLASSES[kind][0] + gap for kind, gap in parts)
        yield Sample(f"{text}{_CONTEXTS[shape[0]]} 1\n", 0, len(text))


def _answer(shape: bytes, tokens: Sequence[Token], rule: str) -> bytes | None:
    """For each piece whose role is not its usual one: its index in the unit, and its role."""
    found = {
        (position_of(token) + start, position_of(token) + end): role
        for token in tokens
        for role, start, end in p.pieces_of(kind_of(token), token)
    }
    last = [p.NO_ROLE, *found.values()][-1]
    if last not in p.CLOSING and (last, shape[0]) != (p.NUMBER, c.HEADER):
        return None
    parts, patches = _parts(shape), bytearray()
    starts = accumulate((len(_CLASSES[kind][0] + gap) for kind, gap in parts), initial=0)
    for k, ((kind, _), start) in enumerate(zip(parts, starts, strict=False)):
        sample, usual = _CLASSES[kind]
        if (role := found.pop((start, start + len(sample)), p.NO_ROLE)) != usual:
            patches += bytes([k, role])
    # What is left over was cut otherwise by the lexer.
    return None if found else bytes(patches)


def pieces_in(units: Units[c.Cut], start: int, answers: Answers) -> p.Pieces:
    cut, (table, ids) = units.contents, answers
    first, stop = units.first[start : start + ids.size], start + ids.size - 1
    span = slice(int(first[0]), int(first[-1] + units.count[stop]))
    roles = np.frombuffer(bytearray(cut.classes[span].tobytes() + bytes(2)).translate(_ROLES), "u1")
    (patched,) = (ids > 0).nonzero()
    ids, first = ids.take(patched), first.take(patched) - span.start
    for column in range(0, table.shape[1], 2):
        role = table[:, column + 1].take(ids)
        if not role.all():
            ids, first, role = ids[role > 0], first[role > 0], role[role > 0]
        if not ids.size:
            break
        roles[first + table[:, column].take(ids)] = role
    return p.Pieces(cut.words[span], cut.values[span], roles)


def _last_end(units: Units[c.Cut], start: int, answers: Answers) -> int:
    words, unit = units.contents.words, start + answers.ids.size - 1
    last = int(units.first[unit] + units.count[unit]) - 1
    return int(words.text.positions(words.start[last : last + 1] + words.length[last])[0])


SHAPES = Shapes(format="lp", cut=_cut, samples=_samples, answer=_answer, last_end=_last_end)
