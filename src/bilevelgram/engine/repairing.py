"""Replacing a text's typeset characters. One takes the place of one, so positions hold."""

import re
from collections.abc import Iterable, Iterator
from functools import cache

import numpy as np

from bilevelgram.engine.code_points import Chars, chars_of, text_of
from bilevelgram.engine.glued_senses import glued_senses
from bilevelgram.engine.joining import joined
from bilevelgram.engine.report import MAX_LISTED
from bilevelgram.engine.source import Source
from bilevelgram.engine.typography import plain_forms, typeset_in
from bilevelgram.grammars import keyword_pattern
from bilevelgram.model.arrays import Ints

_CHUNK = 1 << 18
_HEAD = 10_000
_COMMENTS = re.compile(r"(?:\s|\\[^\n]*+)*+")


def repaired(pieces: Iterable[str], path: str) -> Source:
    """The pieces as one text. Each is mended as it comes: a typeset text takes twice the room."""
    repairs = _Repairs(path)
    text = joined(repairs.of_typeset(_whole_lines(pieces)))
    if repairs.has_senses:
        text = joined(repairs.of_senses(text))
    listed = tuple(sorted(repairs.firsts)[:MAX_LISTED])
    return Source(text, path, listed, "".join(repairs.firsts[at] for at in listed), repairs.count)


def _whole_lines(pieces: Iterable[str]) -> Iterator[str]:
    """The first of them reaches past the opening comments, so that it shows the kind of file."""
    held: list[str] = []
    size, checked, has_begun = 0, 0, False
    for piece in pieces:
        size, end = size + len(piece), piece.rfind("\n") + 1
        if end and size > _HEAD:
            held.append(piece[:end])
            piece = piece[end:]
            if has_begun := has_begun or not _COMMENTS.fullmatch("".join(held[checked:])):
                yield "".join(held)
                held = []
            checked = len(held)
        held.append(piece)
    yield "".join(held)


class _Repairs:
    """Replaces characters, counts them, and keeps the first ones by their positions."""

    def __init__(self, path: str) -> None:
        self.firsts: dict[int, str] = {}
        self.count, self.has_senses, self._path = 0, False, path

    def of_typeset(self, texts: Iterable[str]) -> Iterator[str]:
        origin, head, algebraic = 0, "", None
        for text in texts:
            head = head or text
            if text.isascii() and '"' not in text:
                yield text
            else:
                algebraic = _is_algebraic(head, self._path) if algebraic is None else algebraic
                for start, chunk in _chunks(text):
                    chars = chars_of(chunk)
                    at, in_doubt = typeset_in(chunk, chars, algebraic=algebraic)
                    self.has_senses |= in_doubt
                    yield self._replace(chars, at, origin + start) if at.size else chunk
            origin += len(text)

    def of_senses(self, text: str) -> Iterator[str]:
        """Those that touch a word, which only the whole text can tell from a part of a name."""
        positions = np.array(glued_senses(text), np.intp)
        for start, chunk in _chunks(text):
            at = positions[slice(*positions.searchsorted([start, start + len(chunk)]))] - start
            yield self._replace(chars_of(chunk), at, start) if at.size else chunk

    def _replace(self, chars: Chars, at: Ints, origin: int) -> str:
        typeset = chars.take(at)
        if len(self.firsts) < MAX_LISTED or origin < max(self.firsts):
            places = (origin + at[:MAX_LISTED]).tolist()
            self.firsts.update(zip(places, text_of(typeset[:MAX_LISTED]), strict=True))
        self.count += at.size
        chars[at] = plain_forms(typeset)
        return text_of(chars)


def _chunks(text: str) -> Iterator[tuple[int, str]]:
    """Some whole lines at a time, and where they start."""
    start = 0
    while start < len(text):
        end = text.index("\n", min(start + _CHUNK, len(text) - 1)) + 1
        yield start, text[start:end]
        start = end


def _is_algebraic(text: str, path: str) -> bool:
    """Whether rows are written as formulas, as in LP, and not in fields."""
    return bool(_lp_start().match(text)) or (
        path.lower().endswith((".lp", ".net")) and not re.search(r"(?im)^ROWS\b", text[:_HEAD])
    )


@cache
def _lp_start() -> re.Pattern[str]:
    header = keyword_pattern("lp", "MINIMIZE", "MAXIMIZE", "SUBJECT_TO_AGAIN")
    return re.compile(rf"{_COMMENTS.pattern}{header}[\s:\\]")
