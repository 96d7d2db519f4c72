"""Fixed MPS: cutting records into fields by column.

Each field is written back in place as one word, and a blank name gets the one above it. The result
is free MPS with every field at its own line and column, so one grammar and one Transformer serve
both layouts.
"""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import NDArray

from bilevelgram.model.arrays import Bools, Ints

# Code, name, name, number, name, number; from 0, the end excluded.
FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_CARD = 72  # sequence numbers may follow
_GAPS = np.array([c for c in range(_CARD) if not any(a <= c < b for a, b in FIELDS)])
_FIELD_AT = np.array([sum(a <= c for a, _ in FIELDS) - 1 for c in range(_CARD)])
_BLANK = ord(" ")
_HEADER = re.compile(r"\n([^ *$\n][^ \n]*+)[^\n]*+")
_CHUNK = 1 << 18
_SLICED = {"ROWS", "LAZYCONS", "USERCUTS", "COLUMNS", "RHS", "RANGES", "BOUNDS", "INDICATORS"}
_SLICED |= {"QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX", "SOS", "OBJNAME", "REFROW"}
_REPEATS_NAME = {"COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX"}


@dataclass
class Sliced:
    """The text as free MPS, and the positions of what the slicer found."""

    text: str = ""
    misfits: list[Ints] = field(default_factory=list)  # one for each record outside the columns
    blank_names: list[Ints] = field(default_factory=list)
    spaced_names: list[Ints] = field(default_factory=list)
    spaced_numbers: list[Ints] = field(default_factory=list)
    first_change: int | None = None  # the start of a line
    first_changed_section: str = ""


def slice_fixed(text: str, *, stop_at_misfit: bool = False) -> Sliced:
    """With `stop_at_misfit`, the text is left as it is from the first misfit's chunk on."""
    if "\t" in text:
        text = text.expandtabs(8)
    result, pieces, done = Sliced(), [], 0
    for keyword, start, end in _sections(text):
        above = None
        while start < end and not (stop_at_misfit and result.misfits):
            stop = text.find("\n", min(start + _CHUNK, end - 1)) + 1
            chunk = _Chunk(text[start:stop], start, result)
            above = chunk.slice(above, keyword in _REPEATS_NAME)
            if (changed := chunk.rewritten()) is not None:
                result.first_changed_section = result.first_changed_section or keyword
                pieces += [text[done:start], changed]
                done = stop
            start = stop
    result.text = "".join([*pieces, text[done:]])
    return result


def first_misfit(text: str) -> int | None:
    """The position of the first text of a free file that fixed MPS would read otherwise."""
    if "\t" in text:
        return text.index("\t")
    sliced = slice_fixed(text, stop_at_misfit=True)
    return int(sliced.misfits[0][0]) if sliced.misfits else _first_spaced(sliced)


def _first_spaced(sliced: Sliced) -> int | None:
    return min((int(at[0]) for at in sliced.spaced_names + sliced.spaced_numbers), default=None)


def _sections(text: str) -> Iterator[tuple[str, int, int]]:
    """The keyword, start and end of each stretch of records that has fixed fields."""
    first_end = text.find("\n")
    keyword, start = text[:first_end].partition(" ")[0].upper(), first_end + 1
    for header in _HEADER.finditer(text):
        if keyword in _SLICED:
            yield keyword, start, header.start() + 1
        # A misspelt header is the grammar's to report; what follows is still made of fields.
        word = header[1].upper()
        keyword = word if word in _SLICED or keyword not in _SLICED else "COLUMNS"
        start = header.end() + 1
        if word == "ENDATA":
            return
    if keyword in _SLICED:
        yield keyword, start, len(text)


class _Chunk:
    """Some whole lines, as a table with a row for each record and a column for each character."""

    def __init__(self, text: str, origin: int, result: Sliced) -> None:
        self._origin, self._result = origin, result
        self._encoding, dtype = ("ascii", "u1") if text.isascii() else ("utf-32-le", "<u4")
        padded = (text + " " * _CARD).encode(self._encoding, "surrogatepass")
        self._chars: NDArray[Any] = np.frombuffer(bytearray(padded), dtype)
        ends = np.flatnonzero(self._chars == ord("\n"))
        starts = np.append(0, ends[:-1] + 1)
        is_record = self._chars[starts] == _BLANK
        self._starts, self._lengths = starts[is_record], (ends - starts)[is_record]
        self._cards = sliding_window_view(self._chars, _CARD)[self._starts]
        widths = np.minimum(self._lengths, _CARD).astype(np.uint8)
        self._inside = np.arange(_CARD, dtype=np.uint8) < widths[:, None]
        self._changed = np.zeros(self._starts.size, bool)
        self._dollars = "$" in text or "*" in text

    def slice(self, above: NDArray[Any] | None, repeats_name: bool) -> NDArray[Any] | None:
        """Rewrite the records. `above` is the last name before them; returns the last in them."""
        solid = (self._cards != _BLANK) & self._inside
        if self._dollars:
            self._drop_comments(solid)
        outside = solid.take(_GAPS, axis=1)
        fitting = solid
        if outside.any():
            misfit = outside.any(axis=1)
            self._note(self._result.misfits, misfit, _GAPS[outside[misfit].argmax(axis=1)])
            fitting = solid & ~misfit[:, None]
        self._close_up(fitting)
        for record in np.flatnonzero(self._lengths > _CARD).tolist():
            start = self._starts[record]
            tail = self._chars[start + _CARD : start + self._lengths[record]]
            if fitting[record].any() and (tail != _BLANK).any():
                tail[:] = _BLANK
                self._changed[record] = True
        return self._repeat_names(solid, above) if repeats_name else None

    def rewritten(self) -> str | None:
        changed = np.flatnonzero(self._changed)
        if not changed.size:
            return None
        if self._result.first_change is None:
            self._result.first_change = self._origin + int(self._starts[changed[0]])
        return self._chars[:-_CARD].tobytes().decode(self._encoding, "surrogatepass")

    def _drop_comments(self, solid: Bools) -> None:
        first = self._cards[np.arange(len(solid)), solid.argmax(axis=1)]
        remark = np.isin(first, (ord("*"), ord("$"))) & (solid.argmax(axis=1) != FIELDS[1][0])
        solid[remark] = False
        opens = (self._cards == ord("$")) & solid
        opens[:, 1:] &= ~solid[:, :-1]
        opens[:, : FIELDS[2][0]] = False
        solid &= ~np.logical_or.accumulate(opens, axis=1)

    def _close_up(self, solid: Bools) -> None:
        """Drop the spaces inside each field."""
        flat = solid.ravel()
        record, column = np.divmod(np.flatnonzero(flat[1:] > flat[:-1]) + 1, _CARD)
        fields = _FIELD_AT[column]
        second_word = (record[1:] == record[:-1]) & (fields[1:] == fields[:-1])
        if not second_word.any():
            return
        record, fields = record[1:][second_word], fields[1:][second_word]
        for number in np.unique(fields).tolist():
            (left, right), spaced = FIELDS[number], np.unique(record[fields == number])
            filled = solid[spaced, left:right]
            closed = np.full(filled.shape, _BLANK, self._cards.dtype)
            packed = np.arange(right - left) < filled.sum(axis=1)[:, None]
            closed[packed] = self._cards[spaced, left:right][filled]
            self._write(spaced, left, closed)
            found = self._result.spaced_numbers if number in (3, 5) else self._result.spaced_names
            self._note(found, spaced, left)

    def _repeat_names(self, solid: Bools, above: NDArray[Any] | None) -> NDArray[Any] | None:
        left, right = FIELDS[1]
        # A name field has eight characters, so its eight flags are one 64-bit number.
        named, continues = (
            np.ascontiguousarray(solid[:, a:b]).view(np.uint64).ravel() != 0 for a, b in FIELDS[1:3]
        )
        names = np.where(self._inside[:, left:right], self._cards[:, left:right], _BLANK)
        latest = np.maximum.accumulate(np.where(named, np.arange(1, named.size + 1), 0))
        blank = np.flatnonzero(continues & ~named & ((latest > 0) | (above is not None)))
        known = np.vstack([np.zeros(right - left, np.uint8) if above is None else above, names])
        if blank.size:
            self._write(blank, left, known[latest[blank]])
            self._note(self._result.blank_names, blank, left)
        return known[latest[-1]] if named.any() else above

    def _write(self, records: Ints, left: int, values: NDArray[Any]) -> None:
        right = left + values.shape[1]
        self._cards[records, left:right] = values
        at, inside = (
            self._starts[records, None] + np.arange(left, right),
            self._inside[records, left:right],
        )
        self._chars[at[inside]] = values[inside]
        self._changed[records] = True

    def _note(self, found: list[Ints], records: Ints | Bools, column: Ints | int) -> None:
        found.append(self._origin + self._starts[records] + column)
