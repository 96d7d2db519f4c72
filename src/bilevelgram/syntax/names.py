"""The names of a model's columns or rows, looked up many at a time."""

from dataclasses import dataclass

import numpy as np

from bilevelgram.model.arrays import Ints
from bilevelgram.syntax.diagnostics import quote
from bilevelgram.syntax.report import Report, did_you_mean
from bilevelgram.syntax.words import (
    KEY_BYTES,
    Growing,
    Keys,
    Words,
    key_slots,
    key_strings,
    position_type,
    same_keys,
)

_SUGGESTIONS = 10  # each one scans all the names


@dataclass(frozen=True)
class Mentions:
    """Every place where a file names a column, or a row: `names[index[k]]` is at `position[k]`."""

    names: list[str]
    index: Ints
    position: Ints


class NameTable:
    """Names in order of first appearance, in an open-addressing hash table made of arrays.

    A hit is always confirmed on the name's bytes. A name longer than a key gets a serial number
    from a dictionary, and that, behind a zero byte which no name starts with, is its key.
    """

    def __init__(self, kind: str, report: Report) -> None:
        self._kind = kind
        self._report = report
        self._size = 0
        self._keys: Keys = np.zeros((1, 1), "<u8")
        self._bits = 1
        self._slots = np.full(2, -1, np.int32)
        self._long: dict[str, int] = {}
        self._unknown: set[str] = set()
        self._positions = Growing(position_type(report.source.text))
        self._mentioned = Growing(np.int32), Growing(np.int64)

    def __len__(self) -> int:
        return self._size

    def index(self, words: Words) -> Ints:
        """Each word's index, or -1."""
        return self._find(self._keys_of(words))

    def require(self, words: Words, missing: str) -> Ints:
        """As `index`, with one error for each unknown name. `missing` ends the message."""
        index = self._mention(words, self.index(words))
        if len(words) and index.min() < 0:
            self._refuse(words[index < 0], missing)
        return index

    def add(self, words: Words) -> tuple[Ints, Ints]:
        """Each word's index, entering those not yet known; and which words were entered."""
        keys = self._keys_of(words)
        index = self._find(keys)
        absent = np.flatnonzero(index < 0)
        if not absent.size:
            return self._mention(words, index), absent
        self._reserve(absent.size)
        keys = keys.take(absent, axis=1)
        first, slots = self._claim(keys, self._size)
        fresh = first == np.arange(first.size)
        index[absent] = (np.cumsum(fresh) + (self._size - 1))[first]
        entered = absent[fresh]
        self._slots[slots[fresh]] = index[entered]
        self._keys[:, self._size : self._size + entered.size] = keys[:, fresh]
        self._size += entered.size
        self._positions.extend(words[entered].positions())
        self._limit_length(words[entered])
        return self._mention(words, index), entered

    def take_positions(self) -> Ints:
        """Where each name first stands."""
        return self._positions.take()

    def strings(self) -> list[str]:
        keys = self._keys[:, : self._size]
        if not self._long:
            return key_strings(keys)
        long_names, is_long = list(self._long), keys[0] & np.uint64(0xFF) == 0
        short, serials = iter(key_strings(keys[:, ~is_long])), (keys[0] >> np.uint64(8)).tolist()
        return [
            long_names[serial - 1] if long else next(short)
            for long, serial in zip(is_long.tolist(), serials, strict=True)
        ]

    def finish(self) -> Mentions:
        """The names, and their mentions if those were recorded. The table gives up its memory."""
        self._slots = self._slots[:0].copy()
        names = self.strings()
        self._keys = self._keys[:, :0].copy()
        return Mentions(names, *(part.take() for part in self._mentioned))

    def _keys_of(self, words: Words) -> Keys:
        keys = words.keys()
        if words.longest() > KEY_BYTES:
            for k in np.flatnonzero(words.length > KEY_BYTES).tolist():
                keys[:, k] = 0
                keys[0, k] = self._long.setdefault(words.string(k), len(self._long) + 1) << 8
        self._keys = _widened(self._keys, len(keys))
        return _widened(keys, len(self._keys))

    def _find(self, keys: Keys) -> Ints:
        slots = key_slots(keys, self._bits)
        index = self._slots.take(slots).astype(np.intp)
        pending = np.flatnonzero((index >= 0) & ~same_keys(self._keys.take(index, axis=1), keys))
        step = 0
        while pending.size:
            step += 1
            slots[pending] += step
            index[pending] = found = self._slots.take(slots[pending], mode="wrap")
            same = same_keys(self._keys.take(found, axis=1), keys.take(pending, axis=1))
            pending = pending[(found >= 0) & ~same]
        return index

    def _claim(self, keys: Keys, base: int) -> tuple[Ints, Ints]:
        """Give new keys free slots. Returns each key's first occurrence, and its slot."""
        slots = key_slots(keys, self._bits)
        first = np.empty(slots.size, np.intp)
        pending, step = np.arange(slots.size), 0
        while pending.size:
            wanted = slots[pending]
            free = self._slots[wanted] < 0
            # Equal keys move together, and the earliest claim on a slot wins it.
            claims = (pending[free] + base).astype(np.int32)
            self._slots[wanted[free]] = claims
            np.minimum.at(self._slots, wanted[free], claims)
            holder = self._slots[wanted] - base
            settled = free & same_keys(
                keys.take(holder, axis=1, mode="clip"), keys.take(pending, axis=1)
            )
            first[pending[settled]] = holder[settled]
            pending, step = pending[~settled], step + 1
            slots[pending] = (slots[pending] + step) & (self._slots.size - 1)
        return first, slots

    def _reserve(self, extra: int) -> None:
        needed = self._size + extra
        if needed > self._keys.shape[1]:
            grown = np.zeros((len(self._keys), 2 * needed), "<u8")
            grown[:, : self._size] = self._keys[:, : self._size]
            self._keys = grown
        if 4 * needed > self._slots.size:  # a quarter full at most, so that few lookups probe
            self._bits = max(12, (4 * needed).bit_length())
            self._slots = np.full(1 << self._bits, -1, np.int32)
            for start in range(0, self._size, 1 << 16):
                self._claim(self._keys[:, start : min(start + (1 << 16), self._size)], start)

    def _mention(self, words: Words, index: Ints) -> Ints:
        if self._report.options.mentions:
            self._mentioned[0].extend(index[index >= 0])
            self._mentioned[1].extend(words[index >= 0].positions())
        return index

    def _limit_length(self, words: Words) -> None:
        limit = self._report.options.max_name_length
        if words.longest() > limit:
            for k in np.flatnonzero(words.length > limit).tolist():
                refuse_long_name(
                    words.string(k), int(words[k : k + 1].positions()[0]), self._report
                )

    def _refuse(self, words: Words, missing: str) -> None:
        report, known = self._report, None
        for name, position in zip(words.strings(), words.positions().tolist(), strict=True):
            if name in self._unknown or name in report.skipped_words:
                continue
            self._unknown.add(name)
            hint = ""
            if len(self._unknown) <= _SUGGESTIONS:
                known = known or self.strings()
                hint = did_you_mean(name, known)
            message = f"the {self._kind} {quote(name)} {missing}"
            report.error(f"unknown-{self._kind}", message, position, hint=hint)


def refuse_long_name(name: str, position: int, report: Report) -> None:
    limit = report.options.max_name_length
    if len(name) > limit:
        message = f"this name has {len(name):,} characters, past the limit of {limit:,}"
        hint = "raise max_name_length, or --max-name-length"
        report.error("name-too-long", message, (position, position + len(name)), hint=hint)


def _widened(keys: Keys, width: int) -> Keys:
    if len(keys) >= width:
        return keys
    wider = np.zeros((width, keys.shape[1]), "<u8")
    wider[: len(keys)] = keys
    return wider
