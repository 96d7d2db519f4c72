"""Fixed MPS: cutting records into fields by column.

Each field is written back in place as one word, and a blank name gets the one above it. The result
is free MPS with every field at its own line and column, so one grammar and one Transformer serve
both layouts.
"""

from bisect import bisect_right
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import cache
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from bilevelgram.engine.code_points import chars_of, text_of
from bilevelgram.engine.joining import joined
from bilevelgram.engine.words import eights_at
from bilevelgram.grammars import header_terminals, keywords
from bilevelgram.model import Bools, Ints

# For each record, a bit for each of up to 64 columns.
Bits: TypeAlias = NDArray[np.uint64]

# Code, name, name, number, name, number; from 0, the end excluded.
FIELDS = ((1, 3), (4, 12), (14, 22), (24, 36), (39, 47), (49, 61))
_CARD = 72  # sequence numbers may follow
_CARD_END = 80
_GAPS = np.uint64(sum(1 << c for c in range(64) if not any(a <= c < b for a, b in FIELDS)))
_FIRST_BITS = np.array([(1 << count) - 1 for count in range(65)], np.uint64)
_ONE = np.uint64(1)
_PADDING = 192  # blanks after a chunk, so that the bits of its last line can be fetched
_BLANK = ord(" ")
_OPENS_NO_HEADER = np.isin(np.arange(128), [*b"*$\n"])
_CHUNK = 1 << 20
_SLICED = set(keywords("mps", *header_terminals("mps", but=("NAME_KEY", "OBJSENSE", "ENDATA"))))
# The sections whose records name a column or a vector in their second field, or leave it blank.
_REPEATS_NAME = _SLICED - {"ROWS", "LAZYCONS", "USERCUTS", "INDICATORS", "SOS", "OBJNAME", "REFROW"}


@dataclass
class Sliced:
    """The text as free MPS, and the positions of what the slicer found."""

    keeps_notes: bool  # the positions of blank and spaced names, which may be millions
    text: str = ""
    misfits: list[Ints] = field(default_factory=list)  # one for each record outside the columns
    blank_names: list[Ints] = field(default_factory=list)
    spaced_names: list[Ints] = field(default_factory=list)
    spaced_numbers: list[Ints] = field(default_factory=list)
    first_change: int | None = None  # the start of a line
    first_changed_section: str = ""


def slice_fixed(
    text: str, *, stop_at_misfit: bool = False, notes: bool = True, trim_from: int | None = None
) -> Sliced:
    """With `stop_at_misfit`, the text is left as it is after the first misfit's chunk.

    From `trim_from` on, lines may lose their padding and comment lines their text. Every field
    keeps its line and column, but not its offset.
    """
    if "\t" in text:
        text = text.expandtabs(8)
    result = Sliced(notes)
    result.text = joined(_pieces(text, result, stop_at_misfit, trim_from))
    return result


def _pieces(
    text: str, result: Sliced, stop_at_misfit: bool, trim_from: int | None
) -> Iterator[str]:
    section, start, done, trimmed = _Section(), 0, 0, 0
    while start < len(text) and section.keyword != "ENDATA":
        stop = text.find("\n", min(start + _CHUNK, len(text) - 1)) + 1 or len(text)
        chunk = _Chunk(text[start:stop], start - trimmed, result, section)
        if (changed := chunk.rewritten(trim_from is not None and start >= trim_from)) is not None:
            yield text[done:start]
            yield changed
            done, trimmed = stop, trimmed + stop - start - len(changed)
        if stop_at_misfit and result.misfits:
            break
        start = stop
    yield text[done:]


def first_misfit(text: str) -> int | None:
    """The position of the first text of a free file that fixed MPS would read otherwise."""
    if "\t" in text:
        return text.index("\t")
    sliced = slice_fixed(text, stop_at_misfit=True)
    return int(sliced.misfits[0][0]) if sliced.misfits else _first_spaced(sliced)


def _first_spaced(sliced: Sliced) -> int | None:
    return min((int(at[0]) for at in sliced.spaced_names + sliced.spaced_numbers), default=None)


@dataclass
class _Section:
    """What one chunk hands on to the next."""

    keyword: str = ""
    last_name: str = ""  # of a column or a vector, as wide as its field

    def open(self, header: str) -> str:
        word = header.partition(" ")[0].upper()
        # A misspelt header is the grammar's to report; what follows is still made of fields.
        known = word in _SLICED or word == "ENDATA" or self.keyword not in _SLICED
        self.keyword = word if known else "COLUMNS"
        return self.keyword


def _field(filled: Bits, number: int) -> Ints:
    """Which columns of one field hold text."""
    left, right = FIELDS[number]
    return np.asarray((filled.view("<i8") >> left) & ((1 << right - left) - 1))


def _lowest(bits: Bits) -> Bits:
    return bits & (~bits + _ONE)


def _first_columns(bits: Bits) -> Ints:
    """Or -1."""
    return np.asarray(np.frexp(_lowest(bits).astype(float))[1] - 1)


@cache
def _closing_orders(width: int) -> Ints:
    """For each filling of a field, its columns with the filled ones first.

    Those after the last filled one keep their places, since they may be on the next line.
    """
    bits = np.arange(1 << width)[:, None] >> np.arange(width) & 1
    return np.argsort(1 - bits, axis=1, kind="stable")


def _windows(chars: NDArray[Any], width: int) -> NDArray[Any]:
    """For each position, that many characters as one item, which is quick to copy."""
    size = chars.itemsize
    return np.ndarray(chars.size - width + 1, f"V{width * size}", chars, strides=(size,))


class _Chunk:
    """Some whole lines, as an array of characters in which the records are rewritten."""

    def __init__(self, text: str, origin: int, result: Sliced, section: _Section) -> None:
        self._text, self._origin, self._result, self._section = text, origin, result, section
        # The name from the chunk above has a say in how wide a character must be.
        self._chars = chars_of(f"{text}{' ' * _PADDING}{section.last_name}")
        self._chars = self._chars[: len(text) + _PADDING]
        self._first_change = len(text)  # the start of a line
        ends = np.flatnonzero(self._chars == ord("\n"))
        starts = np.append(0, ends + 1)[:-1]
        firsts = self._chars.take(starts)
        others = np.flatnonzero(firsts != _BLANK)
        headers = others[~_OPENS_NO_HEADER.take(firsts[others], mode="clip")]
        # A stretch is the lines under one header; the first goes on from the chunk before.
        self._keywords, self._stretch_starts = [section.keyword], [0]
        count = len(starts)
        for line, start, end in np.stack([headers, starts[headers], ends[headers]], 1).tolist():
            self._keywords.append(section.open(text[start:end]))
            self._stretch_starts.append(start)
            if section.keyword == "ENDATA":
                count = line + 1
                break
        is_header = np.zeros(count, bool)
        is_header[headers[headers < count]] = True
        starts, lengths, indented = (
            starts[:count],
            (ends - starts)[:count],
            firsts[:count] == _BLANK,
        )
        is_record = indented & self._under(_SLICED, starts)
        (records,) = is_record.nonzero()
        self._starts, self._lengths = starts.take(records), lengths.take(records)
        self._record_lines, self._line_count, self._has_notes = records, count, False
        self._has_only_records = not headers.size and section.keyword in _SLICED
        unsliced = np.flatnonzero((is_header | indented & ~is_record) & (lengths > _CARD))
        self._unsliced = starts[unsliced], lengths[unsliced]

    def rewritten(self, may_trim: bool) -> str | None:
        """The text as free MPS, or None if it is that already."""
        self._drop_header_numbers(*self._unsliced)
        filled, beyond = self._columns(self._chars != _BLANK)
        if has_remarks := "$" in self._text or self._may_open_with_star(filled, beyond):
            filled, beyond = self._without_remarks(filled, beyond)
        misfit = (filled & _GAPS != 0) | (beyond != 0)
        if misfit.any():
            self._note_misfits(np.flatnonzero(misfit), filled & _GAPS, beyond)
        fitting = np.where(misfit, np.uint64(0), filled)
        for number in range(len(FIELDS)):
            self._close_up(number, _field(fitting, number))
        if (long := self._lengths > _CARD).any():
            numbered = long & ~misfit & ((filled != 0) | (self._lengths <= _CARD_END))
            self._drop_numbers(self._starts[numbered], self._lengths[numbered])
            has_remarks |= bool((long & ~numbered).any())
        self._repeat_names(filled)
        first, result = self._first_change, self._result
        if first == len(self._text):
            return None
        if result.first_change is None:
            result.first_change = self._origin + first
            if self._text[first] == " ":
                stretch = bisect_right(self._stretch_starts, first) - 1
                result.first_changed_section = self._keywords[stretch]
        elif may_trim and not (has_remarks or self._has_notes) and self._has_only_records:
            width = int(np.bitwise_or.reduce(filled)).bit_length()
            if 0 < width < self._lengths.min() - 8:
                return self._trimmed(width)
        return text_of(self._chars[:-_PADDING])

    def _trimmed(self, width: int) -> str:
        """That many columns of each record, and nothing of the other lines."""
        starts = self._record_lines + width * np.arange(self._starts.size)
        chars = np.full(self._line_count + width * starts.size, ord("\n"), self._chars.dtype)
        _windows(chars, width)[starts] = _windows(self._chars, width)[self._starts]
        return text_of(chars)

    def _by_stretch(self, values: NDArray[Any], starts: Ints) -> NDArray[Any]:
        """For each of those lines, the value of its stretch."""
        return values.repeat(np.diff(starts.searchsorted([*self._stretch_starts, len(self._text)])))

    def _under(self, keywords: set[str], starts: Ints) -> Bools:
        return self._by_stretch(np.array([each in keywords for each in self._keywords]), starts)

    def _fetch(self, at: Ints, width: int) -> NDArray[Any]:
        return _windows(self._chars, width)[at].view(self._chars.dtype).reshape(-1, width)

    def _store(self, starts: Ints, column: int, rows: NDArray[Any]) -> None:
        windows = _windows(self._chars, rows.shape[1])
        windows[starts + column] = rows.view(windows.dtype).ravel()
        self._first_change = min(self._first_change, int(starts[0]))

    def _columns(self, flags: Bools) -> tuple[Bits, Bits]:
        """Each record's flags in the first 64 columns, which hold the fields, and in the rest."""
        packed = np.packbits(flags, bitorder="little")
        shift = (self._starts & 7).astype(np.uint64)
        low, high = eights_at(packed.tobytes(), self._starts >> 3, 2).copy()
        first = low >> shift | (high << _ONE) << (np.uint64(63) - shift)
        rest = high >> shift & _FIRST_BITS[: _CARD - 63].take(self._lengths - 64, mode="clip")
        return first & _FIRST_BITS.take(self._lengths, mode="clip"), rest

    def _without_remarks(self, filled: Bits, beyond: Bits) -> tuple[Bits, Bits]:
        dollars, late_dollars = self._columns(self._chars == ord("$"))
        stars, late_stars = self._columns(self._chars == ord("*"))
        # A mark opens a remark as a line's first text, except where a name starts.
        opens = _lowest(filled) & (dollars | stars) & ~np.uint64(1 << FIELDS[1][0])
        opens |= dollars & ~(filled << _ONE) & ~_FIRST_BITS[FIELDS[2][0]]
        late = late_dollars & ~(beyond << _ONE | filled >> np.uint64(63))
        late |= _lowest(beyond) & late_stars * (filled == 0)
        return filled & (_lowest(opens) - _ONE), (beyond & (_lowest(late) - _ONE)) * (opens == 0)

    def _may_open_with_star(self, filled: Bits, beyond: Bits) -> bool:
        if "*" not in self._text:
            return False
        firsts = self._chars.take(self._starts + _first_columns(filled))
        return bool((firsts == ord("*")).any() or beyond.any())

    def _note_misfits(self, records: Ints, gaps: Bits, beyond: Bits) -> None:
        early = gaps[records] != 0
        bits = np.where(early, gaps[records], beyond[records])
        columns = _first_columns(bits) + np.where(early, 0, 64)
        self._note(self._result.misfits, records, columns)

    def _close_up(self, number: int, bits: Ints) -> None:
        """Drop the spaces inside one field."""
        # Adding the lowest bit carries through the first word, and leaves those of a second.
        spaced = np.flatnonzero((bits + (bits & -bits)) & bits != 0)
        if not spaced.size:
            return
        left, right = FIELDS[number]
        starts = self._starts.take(spaced)
        order = _closing_orders(right - left).take(bits.take(spaced), axis=0)
        order += (starts + left)[:, None]
        self._store(starts, left, self._chars.take(order))
        if number in (3, 5):
            self._note(self._result.spaced_numbers, spaced, left)
        elif self._result.keeps_notes:
            self._note(self._result.spaced_names, spaced, left)

    def _drop_header_numbers(self, starts: Ints, lengths: Ints) -> None:
        """A title may run past the card's edge, so here a number must be short and stand apart."""
        if starts.size:
            apart = (self._fetch(starts + _CARD - 2, 2) == _BLANK).all(axis=1)
            ended = (lengths <= _CARD_END) | (self._chars[starts + _CARD_END] == _BLANK)
            self._drop_numbers(starts[apart & ended], np.minimum(lengths, _CARD_END)[apart & ended])

    def _drop_numbers(self, starts: Ints, lengths: Ints) -> None:
        """Blank what follows the card's edge, for all lines of one length at a time."""
        while starts.size:
            same, width = lengths == lengths[0], int(lengths[0]) - _CARD
            written = self._fetch(starts[same] + _CARD, width).ravel() != _BLANK
            if written.any():
                blanks = np.full((1, width), _BLANK, self._chars.dtype)
                self._store(starts[same][written.argmax() // width :], _CARD, blanks)
            starts, lengths = starts[~same], lengths[~same]

    def _repeat_names(self, filled: Bits) -> None:
        repeats = self._under(_REPEATS_NAME, self._starts)
        has_name = _field(filled, 1) != 0
        named = np.flatnonzero(has_name & repeats)
        blank = np.flatnonzero(~has_name & repeats & (_field(filled, 2) != 0))
        above, (left, right) = self._section.last_name, FIELDS[1]
        if blank.size:
            stretches = self._by_stretch(np.arange(len(self._keywords)), self._starts)
            latest = named.searchsorted(blank)  # 0 where the name is from the chunk before
            owners = np.append(0 if above else -1, stretches[named])
            own = owners[latest] == stretches[blank]  # no name is repeated across a header
            blank, latest = blank[own], latest[own]
        if blank.size:
            first = np.array([*map(ord, above.ljust(right - left))], self._chars.dtype)
            names = np.vstack([first, self._names(named)]).take(latest, axis=0)
            self._store(self._starts[blank], left, names)
            if self._result.keeps_notes:
                self._note(self._result.blank_names, blank, left)
        if named.size and self._starts[named[-1]] >= self._stretch_starts[-1]:
            self._section.last_name = text_of(self._names(named[-1:])[0])
        elif len(self._keywords) > 1:
            self._section.last_name = ""

    def _names(self, records: Ints) -> NDArray[Any]:
        left, right = FIELDS[1]
        names = self._fetch(self._starts[records] + left, right - left)
        names[np.arange(left, right) >= self._lengths[records, None]] = _BLANK
        return names

    def _note(self, found: list[Ints], records: Ints, column: Ints | int) -> None:
        self._has_notes = True
        found.append(self._origin + self._starts[records] + column)
