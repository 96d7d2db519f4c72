"""Asking a grammar about each shape of text once, and remembering its answers.

A format cuts text into units, such as records or terms, and gives each word a class. A unit's
classes are its shape. The first time that a shape is met in a state of the parser, a sample of it
is parsed. So the grammar alone says what is well formed, and yet sees few of a large file's words.
"""

import threading
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Generic, NamedTuple, TypeAlias, TypeVar

import numpy as np
from lark import Token
from numpy.typing import NDArray

from bilevelgram.engine.following import REPEATED, Step, follow
from bilevelgram.engine.parser import Parser, Stack
from bilevelgram.engine.tables import Tables, kind_of
from bilevelgram.engine.words import LOW_BYTES, Keys, eights_at
from bilevelgram.grammars import header_terminals
from bilevelgram.model.arrays import Ints

Bytes: TypeAlias = NDArray[np.uint8]
Contents = TypeVar("Contents")

ODD = 0x7F  # as a unit's context: only the ordinary lexer can read it
_LONG = 0x7E  # as a key's lowest byte: the rest is the shape's serial number
_MAX_WORDS = 48  # in a unit
_MAX_SHAPES = 20_000


@dataclass(slots=True)
class Units(Generic[Contents]):
    """A stretch of text. Unit k has `count[k]` words from `first[k]`, and ends at `starts[k+1]`."""

    starts: Ints
    first: Ints
    count: Ints
    classes: Bytes  # of each word; never 0
    context: Bytes  # of each unit: what else its reading may depend on, below 0x7E
    contents: Contents


class Sample(NamedTuple):
    """A text of some shape. What lies before `start` and from `end` on is only its context.

    A context that follows must begin with a token that may come next.
    """

    text: str
    start: int
    end: int


class Answers(NamedTuple):
    """What the grammar said of some units: row `ids[k]` of the table, padded with zeros."""

    table: Bytes
    ids: Ints


@dataclass(frozen=True, kw_only=True, eq=False)
class Shapes(Generic[Contents]):
    """One format's way of cutting text. A shape is a unit's context, then its words' classes."""

    format: str
    # Given a text, where to start, and about how many characters to take.
    cut: Callable[[str, int, int], Units[Contents]]
    # They must all be read alike.
    samples: Callable[[bytes], Iterable[Sample]]
    # Given a shape, its sample's tokens and the rule that they end. None: not for a run.
    answer: Callable[[bytes, Sequence[Token], str], bytes | None]
    # Where the last token of units[start:stop] ends, if they have one.
    last_end: Callable[[Units[Contents], int, Answers], int | None]


class Automaton:
    """The part of a grammar's parser that has been needed so far, over shapes."""

    def __init__(self, shapes: Shapes[Contents], grammar: Tables, with_headers: bool) -> None:
        self._samples, self._answer = shapes.samples, shapes.answer
        self._parser = Parser(grammar, None)
        self._barred = set() if with_headers else set(header_terminals(shapes.format))
        self._lock = threading.RLock()
        self._moves: dict[tuple[Stack, int], Step | None] = {}
        self._steps: dict[tuple[Stack, int], Step] = {}
        self._alike: dict[object, Stack] = {}
        self._answers: dict[bytes, int] = {b"": 0}
        self._table = np.zeros((1, 8), np.uint8)
        self._serials: dict[bytes, int] = {}
        self._long_shapes: list[bytes] = []

    @property
    def is_full(self) -> bool:
        return len(self._moves) + len(self._serials) > _MAX_SHAPES

    def keys(self, units: Units[Contents]) -> Keys:
        """Each unit's shape as one number."""
        classes = units.classes.tobytes() + bytes(8)
        keys: Keys = eights_at(classes, units.first)[0] & LOW_BYTES.take(units.count, mode="clip")
        keys <<= np.uint64(8)
        keys |= units.context
        (long,) = (units.count > 7).nonzero()
        if long.size:
            first, count = units.first[long], np.minimum(units.count[long], _MAX_WORDS + 1)
            spans = zip(units.context[long].tolist(), first.tolist(), count.tolist(), strict=True)
            shapes = [b"%c%b" % (context, classes[k : k + n]) for context, k, n in spans]
            keys[long] = [self._serials.get(shape) or self._number(shape) for shape in shapes]
        return keys

    def follow(self, stack: Stack, keys: Keys) -> tuple[Answers, Stack]:
        """The answers for as many of the units as the grammar takes, and the stack after them."""
        ids, step = follow(self._step(stack, 0), keys)
        return Answers(self._table, ids), step.stack

    def _step_from(self, stack: Stack, key: int) -> Step | None:
        with self._lock:
            if (stack, key) not in self._moves and not self.is_full:
                self._moves[stack, key] = self._learn(stack, key)
            return self._moves.get((stack, key))

    def _learn(self, stack: Stack, key: int) -> Step | None:
        if key & REPEATED:
            step = self._step_from(stack, key ^ REPEATED)
            repeats = step is not None and self._step_from(step.stack, key ^ REPEATED) is step
            return step if repeats else None
        shape = key.to_bytes(8, "little")[:1] + (key >> 8).to_bytes(7, "little").rstrip(b"\0")
        if shape[0] == _LONG:
            shape = self._long_shapes[key >> 8]
        if shape[0] == ODD:
            return None
        outcomes = {self._try(stack, shape, sample) for sample in self._samples(shape)}
        outcome = outcomes.pop() if len(outcomes) == 1 else None
        return outcome and self._step(*outcome)

    def _try(self, stack: Stack, shape: bytes, sample: Sample) -> tuple[Stack, int] | None:
        parser = self._parser
        parser.jump(stack)
        tokens = parser.tokens(*sample)
        if tokens is None or any(kind_of(token) in self._barred for token in tokens):
            return None
        if sample.end < len(sample.text) and not parser.would_begin(sample.text, sample.end):
            return None
        after = parser.stack
        answer = self._answer(shape, tokens, parser.settle())
        if answer is None:
            return None
        # Stacks that differ only in a rule that has ended share what is learnt of them.
        after = self._alike.setdefault((parser.stack, parser.tables.lexers[after[-1]]), after)
        if answer not in self._answers:
            self._answers[answer] = len(self._answers)
            width = max(self._table.shape[1], len(answer))
            rows = b"".join(each.ljust(width, b"\0") for each in self._answers)
            self._table = np.frombuffer(rows, np.uint8).reshape(-1, width)
        return after, self._answers[answer]

    def _step(self, stack: Stack, answer: int) -> Step:
        if (stack, answer) not in self._steps:
            self._steps.setdefault((stack, answer), Step(self._step_from, stack, answer))
        return self._steps[stack, answer]

    def _number(self, shape: bytes) -> int:
        with self._lock:
            if len(shape) > _MAX_WORDS + 1 or self.is_full:
                return ODD
            self._long_shapes.append(shape)
            return self._serials.setdefault(shape, len(self._long_shapes) - 1 << 8 | _LONG)


_shared = cache(Automaton)


def automaton_of(shapes: Shapes[Contents], grammar: Tables, *, with_headers: bool) -> Automaton:
    """The one that all files share, so that a small file seldom has anything to learn.

    Each build of a grammar numbers its states in its own way.
    """
    if _shared(shapes, grammar, with_headers).is_full:
        _shared.cache_clear()
    return _shared(shapes, grammar, with_headers)
