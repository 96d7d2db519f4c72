"""Following the moves of an automaton over many keys, with as few steps in Python as may be."""

from collections.abc import Callable
from contextlib import suppress
from itertools import accumulate
from operator import attrgetter, getitem

import numpy as np

from bilevelgram.engine.parser import Stack
from bilevelgram.engine.words import Keys, twins
from bilevelgram.model.arrays import Ints

REPEATED = 0x80  # in a key's lowest byte: the unit stands for itself and any number like it
_FEW = 200  # units; for fewer, it does not pay to look for repeats


class _Refused(Exception):
    pass


class Step(dict[int, "Step"]):
    """The parser's stack after a unit, and that unit's answer. It maps a key to the next step."""

    __slots__ = ("answer", "learn", "stack")

    def __init__(
        self, learn: Callable[[Stack, int], "Step | None"], stack: Stack, answer: int
    ) -> None:
        self.learn, self.stack, self.answer = learn, stack, answer

    def __missing__(self, key: int) -> "Step":
        step = self.learn(self.stack, key)
        if step is None:
            raise _Refused
        self[key] = step
        return step


def follow(step: Step, keys: Keys) -> tuple[Ints, Step]:
    """The answers up to the first unit that the grammar refuses, and the last step."""
    parts, done = [], 0
    window = _FEW if keys.size < _FEW else _FEW // 8 + 1
    while done < keys.size:
        asked = keys[done : done + window]
        ids, step = _walk(step, asked) if asked.size < _FEW else _skim(step, asked)
        parts.append(ids)
        if ids.size < asked.size:
            break
        # Windows grow, so that a short run does not pay for the rest of the batch.
        done, window = done + window, window * 256
    return np.concatenate(parts) if parts[1:] else parts[0], step


def _walk(step: Step, keys: Keys) -> tuple[Ints, Step]:
    steps: list[Step] = []
    with suppress(_Refused):
        steps.extend(accumulate(keys.tolist(), getitem, initial=step))
    return np.fromiter(map(attrgetter("answer"), steps), np.intp, len(steps))[1:], steps[-1]


def _skim(step: Step, keys: Keys) -> tuple[Ints, Step]:
    """Of units with one shape in a row, only the first two are followed."""
    again = np.zeros(keys.size + 1, bool)
    np.equal(keys[1:], keys[:-1], out=again[1:-1])
    again[1:] &= again[:-1].copy()
    (at,) = (~again).nonzero()
    counts = at[1:] - at[:-1]
    keys = keys.take(at[:-1]) | (counts > 1).view(np.uint8) * np.uint8(REPEATED)
    ids, step = _walk(step, keys) if keys.size < 4 * _FEW else _by_pairs(step, keys)
    return ids.repeat(counts[: ids.size]), step


def _by_pairs(step: Step, keys: Keys) -> tuple[Ints, Step]:
    """While a shape always leaves the same stack, each pair of neighbours is followed only once.

    From where one leaves another, as it may in a new section, every unit is.
    """
    pairs = np.zeros((2, keys.size), np.uint64)
    pairs[0, 1:], pairs[1] = keys[:-1], keys
    twin = twins(pairs)
    (firsts,) = (twin == np.arange(twin.size)).nonzero()
    after, answers = {0: step}, np.empty(twin.size, np.intp)
    for k, before, key in zip(firsts.tolist(), *pairs[:, firsts].tolist(), strict=True):
        try:
            step = after[before][key]
        except _Refused:
            return answers.take(twin[:k]), after[before]
        if after.setdefault(key, step).stack != step.stack:
            rest, step = _walk(after[before], keys[k:])
            return np.append(answers.take(twin[:k]), rest), step
        answers[k] = step.answer
    return answers.take(twin), after[int(keys[-1])]
