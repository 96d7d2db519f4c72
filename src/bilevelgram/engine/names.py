"""The names of a model's columns or rows, looked up many at a time."""

from dataclasses import dataclass

import numpy as np

from bilevelgram.diagnostics import quote
from bilevelgram.engine.allocator import release_freed_memory
from bilevelgram.engine.columnar import Columnar, position_type
from bilevelgram.engine.hashing import LargeIndex, SmallIndex
from bilevelgram.engine.reading import Reading
from bilevelgram.engine.suggestions import refuse_unknown
from bilevelgram.engine.words import Batch, Words
from bilevelgram.model.arrays import Ints

# Up to so many words entered, or eight times as many looked up, a dictionary is quicker than
# setting up arrays.
_FEW = 2000
_MANY = 50_000  # names, whose strings would add much to the peak of memory


@dataclass(frozen=True)
class Mentions:
    """Every place where a file names a column, or a row: `names[index[k]]` is at `position[k]`."""

    names: list[str]
    index: Ints
    position: Ints


class NameTable:
    """Names in order of first appearance, and where they stand."""

    def __init__(self, kind: str, reading: Reading) -> None:
        self._reading = reading
        self._kind = kind
        self._report = reading.report
        self._index: SmallIndex | LargeIndex = SmallIndex()
        self._work = 0
        self._unknown: set[str] = set()
        places = position_type(reading.source.text)
        self._positions = Columnar(places)
        self._mentioned = Columnar(np.int32, places)

    def __len__(self) -> int:
        return len(self._index)

    def index(self, words: Words) -> Ints:
        """Each word's index, or -1."""
        return self._index_for(words.start.size // 8).find(words)

    def require(self, words: Words, missing: str) -> Ints:
        """As `index`, with one error for each unknown name. `missing` ends the message."""
        index = self._mention(words, self.index(words))
        if index.size and index[index.argmin()] < 0:
            self._refuse(words[index < 0], missing)
        return index

    def add(self, words: Words) -> tuple[Ints, Ints]:
        """Each word's index, entering those not yet known; and which words were entered."""
        index, entered = self._index_for(words.start.size).add(words)
        new = words if entered.size == index.size else words[entered]
        self._positions.extend(new.positions())
        self._limit_length(new)
        return self._mention(words, index), entered

    def take_positions(self) -> Ints:
        """Where each name first stands."""
        return self._positions.take()[0]

    def strings(self) -> list[str]:
        return self._index.strings()

    def finish(self) -> Mentions:
        """The names, and their mentions if those were recorded. The table gives up its memory."""
        if len(self._index) > _MANY:
            release_freed_memory()
        names, self._index = self._index.strings(), SmallIndex()
        return Mentions(names, *self._mentioned.take())

    def _index_for(self, work: int) -> SmallIndex | LargeIndex:
        self._work += work
        if self._work > _FEW and isinstance(self._index, SmallIndex):
            known = Batch()
            known.add(" ".join([*self._index.strings(), ""]), 0)
            self._index = LargeIndex()
            self._index.add(known.take())
        return self._index

    def _mention(self, words: Words, index: Ints) -> Ints:
        if self._reading.options.mentions:
            self._mentioned.extend(index[index >= 0], words[index >= 0].positions())
        return index

    def _limit_length(self, words: Words) -> None:
        limit = self._reading.options.max_name_length
        if words.longest() > limit:
            for k in np.flatnonzero(words.length > limit).tolist():
                refuse_long_name(
                    words.string(k), int(words[k : k + 1].positions()[0]), self._reading
                )

    def _refuse(self, words: Words, missing: str) -> None:
        for name, position in zip(words.strings(), words.positions().tolist(), strict=True):
            if name not in self._unknown and name not in self._reading.skipped_words:
                self._unknown.add(name)
                message = f"the {self._kind} {quote(name)} {missing}"
                refuse_unknown(self._report, self._kind, name, message, position, self.strings)


def refuse_long_name(name: str, position: int, reading: Reading) -> None:
    limit = reading.options.max_name_length
    if len(name) > limit:
        message = f"this name has {len(name):,} characters, past the limit of {limit:,}"
        hint = "raise max_name_length, or --max-name-length"
        reading.report.error("name-too-long", message, (position, position + len(name)), hint=hint)
