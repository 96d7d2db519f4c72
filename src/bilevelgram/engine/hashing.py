"""Numbering words in order of first appearance: a few with a dictionary, many with arrays."""

from itertools import count, repeat

import numpy as np

from bilevelgram.engine.words import (
    BATCH_CHARS,
    KEY_BYTES,
    Batch,
    Keys,
    Words,
    key_slots,
    key_strings,
    once_for_each,
    same_keys,
)
from bilevelgram.model.arrays import Ints

_FEW = 400  # words; for fewer, it does not pay to look for repeats


class SmallIndex:
    def __init__(self) -> None:
        self._numbers: dict[str, int] = {}

    def __len__(self) -> int:
        return len(self._numbers)

    def find(self, words: Words) -> Ints:
        """Each word's number, or -1."""
        size = words.start.size
        if size < _FEW + 2 * len(self._numbers) or words.longest() > KEY_BYTES:
            return self._look_up(words.strings())
        keys = words.keys()  # most of them are repeats
        return once_for_each(keys, lambda at: self._look_up(key_strings(keys.take(at, axis=1))))

    def add(self, words: Words) -> tuple[Ints, Ints]:
        """Each word's number, entering those not yet known; and which words were entered."""
        numbers, strings, size = self._numbers, words.strings(), len(self._numbers)
        new = dict(zip(strings, count(size)))
        # As where they are declared.
        if len(new) == len(strings) and numbers.keys().isdisjoint(new):
            numbers |= new
            return np.arange(size, len(numbers)), np.arange(len(new))
        index, entered = [], []
        for k, word in enumerate(strings):
            if word not in numbers:
                numbers[word] = len(numbers)
                entered.append(k)
            index.append(numbers[word])
        return np.array(index, np.intp), np.array(entered, np.intp)

    def strings(self) -> list[str]:
        return list(self._numbers)

    def _look_up(self, strings: list[str]) -> Ints:
        return np.fromiter(map(self._numbers.get, strings, repeat(-1)), np.intp, len(strings))


class LargeIndex:
    """An open-addressing hash table. A hit is always confirmed on the word's bytes.

    A word longer than a key gets a serial number from a dictionary, and that, behind a zero byte
    which no word starts with, is its key.
    """

    def __init__(self) -> None:
        self._size = 0
        self._keys: Keys = np.zeros((1, 1), "<u8")
        self._bits = 1
        self._slots = np.full(2, -1, np.int32)
        self._long: dict[str, int] = {}

    def __len__(self) -> int:
        return self._size

    def find(self, words: Words) -> Ints:
        return self._find(self._keys_of(words))

    def add(self, words: Words) -> tuple[Ints, Ints]:
        keys = self._keys_of(words)
        index = self._find(keys)
        absent = np.flatnonzero(index < 0)
        if not absent.size:
            return index, absent
        self._reserve(absent.size)
        keys = keys.take(absent, axis=1)
        first, slots = self._claim(keys)
        fresh = first == np.arange(first.size)
        index[absent] = (np.cumsum(fresh) + (self._size - 1))[first]
        entered = absent[fresh]
        self._slots[slots[fresh]] = index[entered]
        self._keys[:, self._size : self._size + entered.size] = keys[:, fresh]
        self._size += entered.size
        return index, entered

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

    def _claim(self, keys: Keys) -> tuple[Ints, Ints]:
        """Give new keys free slots. Returns each key's first occurrence, and its slot."""
        slots = key_slots(keys, self._bits)
        first = np.empty(slots.size, np.intp)
        pending, step = np.arange(slots.size), 0
        while pending.size:
            wanted = slots[pending]
            free = self._slots[wanted] < 0
            # Equal keys move together, and the earliest claim on a slot wins it.
            claims = (pending[free] + self._size).astype(np.int32)
            self._slots[wanted[free]] = claims
            np.minimum.at(self._slots, wanted[free], claims)
            holder = self._slots[wanted] - self._size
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
                self._reinsert(start, min(start + (1 << 16), self._size))

    def _reinsert(self, start: int, stop: int) -> None:
        """These keys are all distinct, so any of them may win a slot."""
        slots = key_slots(self._keys[:, start:stop], self._bits)
        pending, step = np.arange(start, stop, dtype=np.int32), 0
        while pending.size:
            holders = self._slots.take(slots)
            self._slots[slots] = np.where(holders < 0, pending, holders)
            lost = np.flatnonzero(self._slots.take(slots) != pending)
            step += 1
            pending, slots = pending[lost], (slots[lost] + step) & (self._slots.size - 1)


def surely_distinct(lines: str) -> bool:
    """Whether no word occurs twice. False may also be said of long words that start alike."""
    hashes, start = [], 0
    while start < len(lines):
        end = lines.find("\n", start + BATCH_CHARS) + 1 or len(lines)
        batch = Batch()
        batch.add(lines[start:end], start)
        hashes.append(key_slots(batch.take().keys(), 63))
        start = end
    ordered = np.sort(np.concatenate(hashes))
    return bool((ordered[1:] != ordered[:-1]).all())


def _widened(keys: Keys, width: int) -> Keys:
    if len(keys) >= width:
        return keys
    wider = np.zeros((width, keys.shape[1]), "<u8")
    wider[: len(keys)] = keys
    return wider
