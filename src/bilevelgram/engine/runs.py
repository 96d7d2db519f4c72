"""Taking a source's units many at a time, wherever the grammar accepts their shapes."""

from typing import Generic, Protocol

import numpy as np

from bilevelgram.engine import words
from bilevelgram.engine.allocator import keep_freed_batches
from bilevelgram.engine.parser import Parser
from bilevelgram.engine.shapes import Answers, Automaton, Contents, Shapes, Units, automaton_of

_MIN_RUN = 12  # units; a shorter run saves less than it costs to cut a batch of tokens short
_CHAR_BYTES, _WORD_BYTES = 6, 100  # about what a batch's arrays take for each

keep_freed_batches()


def fill_a_batch(spans: list[int]) -> bool:
    """Whether so many ordinary tokens wait, by their starts and ends, that they should be taken."""
    return len(spans) * 8 > words.BATCH_CHARS


class Consumer(Protocol[Contents]):
    def wants_run(self, is_long: bool, /) -> bool:
        """Whether to take a run now. If not, its units come as ordinary tokens."""

    def take_run(self, units: Units[Contents], start: int, answers: Answers, /) -> None: ...


class Runs(Generic[Contents]):
    """Without a consumer, runs are only passed over, and they hold no header."""

    def __init__(
        self,
        shapes: Shapes[Contents],
        text: str,
        consumer: Consumer[Contents] | None = None,
        lexed: str | None = None,
    ) -> None:
        self.next_start = 1  # before here, no run is tried; a file seldom opens with one
        self._shapes, self._text, self._consumer = shapes, text, consumer
        self._lexed = lexed or text
        self._automaton: Automaton | None = None
        self._units: Units[Contents] | None = None
        self._keys = np.empty(0, np.uint64)

    def take(self, parser: Parser, position: int) -> tuple[int, int | None] | None:
        """If a run starts at `position`: where it ends, and where its last token does."""
        if self._automaton is None:
            with_headers = self._consumer is not None
            self._automaton = automaton_of(self._shapes, parser.tables, with_headers=with_headers)
        units = self._units
        if units is None or position >= units.starts[-1]:
            size = self._next_size()
            units = self._units = None  # so that the new batch can have its memory
            units = self._units = self._shapes.cut(self._text, position, size)
            shaped = units
            if self._lexed is not self._text:  # it has the same words, but of other classes
                shaped = self._shapes.cut(self._lexed, position, size)
            self._keys = self._automaton.keys(shaped)
        start = int(units.starts.searchsorted(position))
        if units.starts[start] > position or not self._keys.size:
            self.next_start = max(int(units.starts[start]), position + 1)
            return None
        answers, stack = self._automaton.follow(parser.stack, self._keys[start:])
        stop, consumer = start + answers.ids.size, self._consumer
        self.next_start = int(units.starts[min(stop + 1, self._keys.size)])
        if stop == start or (consumer and not consumer.wants_run(stop - start >= _MIN_RUN)):
            return None
        parser.settle()
        parser.jump(stack)
        if consumer:
            consumer.take_run(units, start, answers)
        return int(units.starts[stop]), self._shapes.last_end(units, start, answers)

    def _next_size(self) -> int:
        """Larger batches are quicker. Their arrays may take nearly as much room as the text."""
        last, least = self._units, words.BATCH_CHARS
        if last is None:
            return least
        density = last.classes.size / max(int(last.starts[-1] - last.starts[0]), least)
        room = max(0.75 * len(self._text), 30 * least)
        return int(min(max(room / (_CHAR_BYTES + _WORD_BYTES * density), least), 4 * least))
