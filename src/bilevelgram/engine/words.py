"""Many words of a text at once, as arrays: what a run or a batch of tokens holds."""

from collections.abc import Callable, Iterable
from itertools import accumulate
from operator import sub
from typing import TypeAlias, TypeVar
from weakref import WeakMethod

import numpy as np
from lark import Token
from numpy.typing import NDArray

from bilevelgram.model.arrays import Bools, Ints

Keys: TypeAlias = NDArray[np.uint64]
Scalar = TypeVar("Scalar", bound=np.generic)

KEY_BYTES = 64  # longer words are compared as Python strings
BATCH_CHARS = 1 << 18
MARGIN = 24  # blanks before a batch, so that a number can be loaded backwards from its end
CONTEXT = 80  # characters after a word that its findings may depend on

_FEW = 150  # fewer strings are sliced more quickly than arrays are set up
_PADDING = " " * (KEY_BYTES + 8)
LOW_BYTES = np.array([(1 << 8 * count) - 1 for count in range(9)], "<u8")
_STRETCHES = [np.dtype(f"V{8 * rows}") for rows in range(KEY_BYTES // 8 + 1)]
_MIXER = np.uint64(0x9E3779B97F4A7C15)


class Text:
    """Pieces of a source joined as UTF-8, between margins of blanks, and where each came from."""

    __slots__ = ("_extra_bytes", "_shift", "_starts", "array", "data", "is_ascii", "string")

    def __init__(self, pieces: list[str], origins: list[int]) -> None:
        self.string = "".join([" " * MARGIN, *pieces, _PADDING])
        self.data = self.string.encode("utf-8", "surrogatepass")
        self.array = np.frombuffer(self.data, np.uint8)
        self.is_ascii = len(self.data) == len(self.string)
        self._extra_bytes: tuple[Ints, Ints] | None = None
        self._starts = list(accumulate(map(len, pieces[:-1]), initial=MARGIN))
        shifts = list(map(sub, origins, self._starts))
        # Where the pieces are one unbroken stretch of the source, one number does for all.
        self._shift = np.array(shifts) if len(set(shifts)) > 1 else max(shifts, default=0)

    @staticmethod
    def within(source: str, start: int, end: int) -> "Text":
        """That stretch starts at byte MARGIN + 1, behind the character that comes before it."""
        return Text([source[start - 1 : end] if start else f"\n{source[:end]}"], [start - 1])

    def positions(self, starts: Ints) -> Ints:
        if not self.is_ascii:  # a character's continuation bytes, 0x80 to 0xBF, take no position
            self._extra_bytes = self._extra_bytes or _running_counts(self.array.view(np.int8) < -64)
            above, within = self._extra_bytes
            starts = starts - above.take(starts >> 3) - within.take(starts)
        if isinstance(self._shift, int):
            return starts + self._shift
        piece = np.array(self._starts[1:]).searchsorted(starts, "right")
        return np.asarray(starts + self._shift[piece])


class Words:
    """Words as spans of a `Text`. Indexing selects some of them."""

    __slots__ = ("length", "start", "text")

    def __init__(self, text: Text, start: Ints, length: Ints) -> None:
        self.text, self.start, self.length = text, start, length

    @staticmethod
    def of(tokens: Iterable[Token]) -> "Words":
        batch = Batch()
        for token in tokens:
            batch.add(f"{token} ", token.start_pos)
        return batch.take()

    @staticmethod
    def spanning(source: str, spans: list[int]) -> "Words":
        """The words whose starts and ends are listed in turn, with the text around them."""
        text = Text.within(source, spans[0], spans[-1] + CONTEXT)
        offsets = np.array(spans) + (MARGIN + 1 - spans[0])
        if not text.is_ascii:
            offsets = np.flatnonzero(text.array & 0xC0 != 0x80)[offsets]
        return Words(text, offsets[0::2], offsets[1::2] - offsets[0::2])

    def __len__(self) -> int:
        return self.start.size

    def __getitem__(self, which: Ints | Bools | slice) -> "Words":
        return Words(self.text, self.start[which], self.length[which])

    def positions(self) -> Ints:
        """Where each word starts in the source."""
        return self.text.positions(self.start)

    def ends(self) -> Ints:
        return self.text.positions(self.start + self.length)

    def hold(self, letter: str) -> Bools:
        """Which words have the letter, in either case, among their first KEY_BYTES."""
        keys = self.keys()
        found = (keys.view(np.uint8) | 0x20 == ord(letter)).view(np.uint64)
        return np.asarray(found.any(axis=0))

    def char(self, offset: int = 0) -> NDArray[np.uint8]:
        """Each word's byte at `offset`; -1 is its last."""
        return self.text.array.take(self.start + (self.length - 1 if offset < 0 else offset))

    def chars(self, which: Ints, offset: int = 0) -> NDArray[np.uint8]:
        """As `self[which].char(offset)`."""
        return self.text.array[offset:].take(self.start.take(which))

    def lines(self) -> tuple[Ints, Ints]:
        """For each line that has words, the index of its first and how many it has."""
        ends = self.start.searchsorted((self.text.array == ord("\n")).nonzero()[0])
        counts = ends.copy()
        counts[1:] -= ends[:-1]
        filled = counts > 0
        return (ends - counts)[filled], counts[filled]

    def string(self, k: int) -> str:
        start = int(self.start[k])
        return self.text.data[start : start + int(self.length[k])].decode("utf-8", "surrogatepass")

    def strings(self) -> list[str]:
        if self.start.size < _FEW and self.text.is_ascii:
            string = self.text.string
            spans = zip(self.start.tolist(), self.length.tolist(), strict=True)
            return [string[start : start + length] for start, length in spans]
        if self.longest() > KEY_BYTES:
            return [self.string(k) for k in range(len(self))]
        return key_strings(self.keys())

    def longest(self) -> int:
        return int(self.length[self.length.argmax()]) if self.start.size else 0

    def keys(self) -> Keys:
        """Each word's first KEY_BYTES bytes, padded with zeros: a row for every eight bytes."""
        width = max(1, -(-min(self.longest(), KEY_BYTES) // 8))
        keys = np.ascontiguousarray(eights_at(self.text.data, self.start, width))
        whole = int(self.length[self.length.argmin()]) // 8 if width > 1 else 0  # rows in all words
        for k in range(whole, width):
            keys[k] &= LOW_BYTES.take(self.length - 8 * k if k else self.length, mode="clip")
        return keys

    def changes(self) -> Bools:
        """Which words differ from the one before; the first always does."""
        keys, changed = self.keys(), np.empty(self.start.size, bool)
        changed[:1], changed[1:] = True, keys[0, 1:] != keys[0, :-1]
        for k in range(1, len(keys)):
            changed[1:] |= keys[k, 1:] != keys[k, :-1]
        if len(keys) * 8 == KEY_BYTES:
            for k in np.flatnonzero(~changed & (self.length >= KEY_BYTES)).tolist():
                changed[k] = self.string(k) != self.string(k - 1)
        return changed


def _running_counts(flags: Bools) -> tuple[Ints, Ints]:
    """How many are set before each block of eight, and in its own block up to each flag.

    One multiplication adds up a block, several times more quickly than `cumsum` would.
    """
    blocks = flags[: flags.size & ~7].view("<u8") * np.uint64(0x0101010101010101)
    totals = (blocks >> np.uint64(56)).view(np.int64)
    return np.add.accumulate(totals) - totals, blocks.astype("<u8", copy=False).view(np.uint8)


def eights_at(data: bytes, offsets: Ints, rows: int = 1) -> Keys:
    """The bytes from each offset, as numbers: a row for every eight.

    An unaligned fetch takes about as long at any width, so all the rows are fetched at once.
    """
    stretches = np.ndarray((len(data) + 1 - 8 * rows,), _STRETCHES[rows], data, 0, (1,))
    return np.ndarray((rows, offsets.size), LOW_BYTES.dtype, stretches[offsets], 0, (8, 8 * rows))


def spans_of(solid: Bools) -> tuple[Ints, Ints]:
    """The start and length of each stretch of true flags. The first and last flags are false."""
    (edges,) = (solid[1:] != solid[:-1]).nonzero()
    before = edges[0::2]
    return before + 1, edges[1::2] - before


def same_keys(left: Keys, right: Keys) -> Bools:
    same: Bools = left[0] == right[0]
    for k in range(1, len(left)):
        same &= left[k] == right[k]
    return same


def key_slots(keys: Keys, bits: int) -> NDArray[np.int64]:
    """A hash of each key, below 2**bits. Rows of padding do not change it."""
    mixed: Keys = keys[-1] * _MIXER
    for row in keys[-2::-1]:
        mixed ^= mixed >> np.uint64(29)
        mixed ^= row
        mixed *= _MIXER
    mixed ^= mixed >> np.uint64(32)
    mixed *= _MIXER
    mixed >>= np.uint64(64 - bits)
    return mixed.view(np.int64)


def twins(keys: Keys) -> Ints:
    """For each key, the index of the first that is equal; for a few, needlessly their own."""
    count = keys.shape[1]
    bits = count.bit_length() + 1
    slots, own = key_slots(keys, bits), np.arange(count)
    holders = np.empty(1 << bits, np.intp)
    holders[slots[::-1]] = own[::-1]
    twin = holders.take(slots)
    (strangers,) = (~same_keys(keys.take(twin, axis=1), keys) | (twin > own)).nonzero()
    twin[strangers] = strangers
    return twin


def once_for_each(keys: Keys, work: Callable[[Ints], NDArray[Scalar]]) -> NDArray[Scalar]:
    """A result for each key. `work` is given the indices of about one key of each kind."""
    twin = twins(keys)
    (firsts,) = (twin == np.arange(twin.size)).nonzero()
    found = work(firsts)
    results = np.empty(twin.size, found.dtype)
    results[firsts] = found
    return results.take(twin)


def key_strings(keys: Keys) -> list[str]:
    strings: list[str] = []
    for start in range(0, keys.shape[1], 1 << 15):
        part = keys[:, start : start + (1 << 15)]
        lines = np.empty((part.shape[1], len(keys) + 1), "<u8")
        lines[:, :-1], lines[:, -1] = part.T, ord("\n")
        joined = lines.tobytes().translate(None, b"\0")
        strings += joined.decode("utf-8", "surrogatepass").split("\n")[:-1]
    return strings


class Batch:
    """Records that wait to be taken apart together, from runs and ordinary rules alike.

    With a `consumer`, a bound method, it hands them over whenever it has enough, and on `flush`.
    """

    def __init__(self, consumer: Callable[[Words], None] | None = None) -> None:
        # Weak, since the consumer owns the batch: a cycle would keep the file's text in memory.
        self._consumer = consumer and WeakMethod(consumer)
        self._pieces: list[str] = []
        self._origins: list[int] = []
        self._size = 0

    def add(self, text: str, position: int | None) -> None:
        """Add text that ends in white space, and stands at `position` in the source."""
        self._pieces.append(text)
        self._origins.append(position or 0)
        self._size += len(text)

    def add_run(self, run: Token) -> None:
        self.add(run.value if run.endswith("\n") else f"{run.value} ", run.start_pos)
        self.flush_if_full()

    def add_line(self, tokens: Iterable[Token]) -> None:
        for token in tokens:
            self.add(f"{token} ", token.start_pos)
        self._pieces[-1] += "\n"
        self.flush_if_full()

    def flush_if_full(self) -> None:
        if self._size >= BATCH_CHARS:
            self.flush()

    def flush(self) -> None:
        if self._pieces and self._consumer and (consume := self._consumer()):
            consume(self.take())

    def take(self) -> Words:
        text = Text(self._pieces, self._origins)
        self._pieces, self._origins, self._size = [], [], 0
        return Words(text, *spans_of(text.array > ord(" ")))


def first_places(keys: Ints) -> Ints:
    """For each key, the index at which it first occurs."""
    _, first, group = np.unique(keys, return_index=True, return_inverse=True)
    return first[group]
