"""MPS as units for the grammar to judge by their shapes: a unit is a line."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from lark import Token

from bilevelgram.engine import Report, Words, kind_of
from bilevelgram.engine.lexicon import Lexicon
from bilevelgram.engine.numbers import finite, floats, note_fortran
from bilevelgram.engine.parser_cache import reading_parser
from bilevelgram.engine.shapes import ODD, Answers, Bytes, Sample, Shapes, Units
from bilevelgram.engine.words import MARGIN, Text, spans_of
from bilevelgram.grammars import keyword_terminals, spellings
from bilevelgram.model import Bools, Floats, Ints

# The rules that are records. The quadratic ones come last, as they may follow any other in a run.
KINDS: tuple[str, ...] = (
    *("", "row", "column", "bare_column", "integer_marker", "side", "bound", "plain_bound"),
    *("sos_set", "sos_member", "indicator", "quadratic_header", "product"),
)
# The headers that only open a section. Alone on its line, one is a record of a kind after those.
HEADERS = "ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "SOS", "INDICATORS"
EXTRA = 0x80  # in a record's count of fields: more text follows them, and is ignored

_NAME, _NUMBER, _DOLLAR, _DOLLAR_WORD, _STAR_WORD, _COLON_NAME = range(1, 7)
_KEYWORDS = spellings("mps", *keyword_terminals("mps"))
# Two samples of each class. Where the grammar reads them differently, the line is not for a run.
_SAMPLES = (
    *(("", ""), ("x", "'x"), ("1", "-inf"), ("$", "$"), ("$x", "$1"), ("*", "*x:1"), ("x:", "x:1")),
    *((word, word.lower()) for word in _KEYWORDS),
)
_LEXICON = Lexicon(
    _NAME,
    {
        **dict.fromkeys([*"0123456789.+-", "in", "In", "IN", "iN"], _NUMBER),  # so far, only maybe
        **dict.fromkeys(("$ ", "$\t", "$\n"), _DOLLAR),
        "$": _DOLLAR_WORD,
        "*": _STAR_WORD,
    },
    {word: k for k, word in enumerate(_KEYWORDS, _COLON_NAME + 1)},
)
_INDENTS = "", " ", "\t"  # a line's context: its first word is in column 1, in column 2, or further


@dataclass(slots=True)
class Records:
    """Record k has `count[k]` fields from `words[first[k]]`. A number's value is in `values`."""

    words: Words
    values: Floats
    first: Ints
    count: Ints
    kind: Bytes  # an index into KINDS

    def __len__(self) -> int:
        return self.first.size

    def __getitem__(self, which: Bools | slice) -> "Records":
        parts = self.first[which], self.count[which], self.kind[which]
        return Records(self.words, self.values, *parts)

    def are(self, rule: str) -> Bools:
        return np.asarray(self.kind == KINDS.index(rule))

    def has(self, rule: str) -> bool:
        return KINDS.index(rule) in self.kind.tobytes()

    def numbers(self, at: Ints, report: Report) -> Floats:
        if report.keeps_notes:
            note_fortran(self.words[at], report)
        return self.values.take(at)

    def coefficients(self, at: Ints, report: Report) -> Floats:
        return finite(self.numbers(at, report), self.words, at, report)


def _cut(source: str, start: int, size: int) -> Units[tuple[Words, Floats]]:
    if start and source[start - 1] != "\n":
        start = source.find("\n", start) + 1
    end = source.find("\n", start + size) + 1 or len(source)
    text = Text.within(source, start, end)
    solid = text.array > ord(" ")
    (breaks,) = (text.array < ord(" ")).nonzero()
    found = text.array.take(breaks)
    controls = breaks[:0]
    if np.count_nonzero(found != ord("\n")):
        controls = breaks[(found != ord("\n")) & (found != ord("\t"))]
        breaks = breaks[found == ord("\n")]
        solid[controls] = True
    words = Words(text, *spans_of(solid))

    edges = words.start.searchsorted(breaks)
    first, count, before = edges[:-1], edges[1:] - edges[:-1], breaks[:-1]
    if b"*" in text.data:  # like an empty line, a comment line goes with the unit above
        is_record = text.array.take(before + 1) != ord("*")
        count, in_line = count * is_record, count
        if np.count_nonzero(is_record) < 0.9 * count.size:  # it pays not to classify their words
            words, first = words[is_record.repeat(in_line).nonzero()[0]], count.cumsum() - count
    if np.count_nonzero(count) < count.size:
        (filled,) = (count > 0).nonzero()
        first, count, before = first.take(filled), count.take(filled), before.take(filled)
    indent = words.start.take(first) - before
    context = (indent > 1).view(np.uint8) + (indent > 2).view(np.uint8)
    if b"\t" in text.data:
        context[text.array.take(before + 1) == ord("\t")] = _INDENTS.index("\t")
    if controls.size and first.size:
        context[before.searchsorted(controls) - 1] = ODD

    classes, values = _classify(words)
    deciding = np.minimum(count, 7)  # no terminal looks further into a line
    starts = text.positions(np.concatenate((before, breaks[-1:] if end > start else [MARGIN])) + 1)
    return Units(starts, first, deciding, classes, context, (words, values))


def _classify(words: Words) -> tuple[Bytes, Floats]:
    classes, values = _LEXICON.classes(words), np.empty(len(words))
    (at,) = (classes == _NUMBER).nonzero()
    values[at] = found = floats(words[at], reading_parser("mps").terminals["NUMBER"].pattern)
    classes[at[np.isnan(found)]] = _NAME
    if b":" in words.text.data:
        (colons,) = (words.text.array == ord(":")).nonzero()
        at = (words.start + words.length).searchsorted(colons, "right")
        at = at[np.append(words.start, words.text.array.size)[at] <= colons]  # not in a comment
        classes[at[classes[at] == _NAME]] = _COLON_NAME
    return classes, values


def _samples(shape: bytes) -> list[Sample]:
    lines = (" ".join(_SAMPLES[kind][k] for kind in shape[1:]) for k in range(2))
    texts = dict.fromkeys(f"\n{_INDENTS[shape[0]]}{line}\n" for line in lines)
    return [Sample(text, 1, len(text)) for text in texts]


def fields_in(tokens: Sequence[Token]) -> int:
    """A record's count of fields, with EXTRA set if need be."""
    ignored = kind_of(tokens[-1]) in ("EXTRA", "TEXT", "OFF_ENTRY")
    return len(tokens) - ignored | EXTRA * (kind_of(tokens[-1]) == "EXTRA")


def _answer(shape: bytes, tokens: Sequence[Token], rule: str) -> bytes | None:
    if not tokens:
        return b""  # a comment
    if len(tokens) == 2 and kind_of(tokens[0]) in HEADERS and " " not in tokens[0]:
        return bytes([len(KINDS) + HEADERS.index(kind_of(tokens[0])), 1])
    if rule not in KINDS[1:] or kind_of(tokens[-2]) == "TEXT":
        return None
    return bytes([KINDS.index(rule), fields_in([each for each in tokens if each != "\n"])])


def records_of(units: Units[tuple[Words, Floats]], start: int, answers: Answers) -> Records:
    table, ids = answers
    kind, count = table[:, 0].take(ids), table[:, 1].take(ids)
    records = Records(*units.contents, units.first[start : start + ids.size], count, kind)
    return records if np.count_nonzero(kind) == kind.size else records[kind > 0]


def _last_end(units: Units[tuple[Words, Floats]], start: int, answers: Answers) -> int | None:
    table, ids = answers
    k = ids.size - 1 if ids[-1] else int(np.flatnonzero(np.append(1, ids))[-1]) - 1
    if k < 0:
        return None
    words, (kind, count) = units.contents[0], table[ids[k], :2].tolist()
    last = int(units.first[start + k]) + count % EXTRA - 1
    end = int(words.start[last] + words.length[last])
    if count >= EXTRA or kind == KINDS.index("bare_column"):  # the token fills its line
        data = words.text.data
        end += len(data[end : data.index(b"\n", end)].decode("utf-8", "replace").rstrip().encode())
    return int(words.text.positions(np.array([end]))[0])


SHAPES = Shapes(format="mps", cut=_cut, samples=_samples, answer=_answer, last_end=_last_end)
