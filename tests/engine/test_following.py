import random
from functools import cache

import numpy as np
import pytest

from bilevelgram.engine import following
from bilevelgram.engine.following import REPEATED, Step, follow


def random_moves(rng):
    """For a state and a key, the next state and an answer. A key has its usual next state."""
    usual = {key: rng.randrange(4) for key in range(1, 6)}
    strays, refused = rng.choice([0, 0.05, 0.5]), rng.choice([0, 0, 0.03])
    return {
        (state, key): (rng.randrange(4) if rng.random() < strays else usual[key], rng.randrange(9))
        for state in range(4)
        for key in usual
        if rng.random() >= refused
    }


def first_step(moves):
    @cache
    def learn(stack, key):
        move = moves.get((stack[0], key & ~REPEATED))
        if move is None or (key & REPEATED and moves.get((move[0], key ^ REPEATED)) != move):
            return None
        return Step(learn, move[:1], move[1])

    return Step(learn, (0,), 0)


@pytest.mark.parametrize("few", [1, 3, 100])
def test_short_cuts_give_the_answers_of_a_plain_walk(few, monkeypatch):
    monkeypatch.setattr(following, "_FEW", few)
    rng, finished = random.Random(few), 0
    for _ in range(200):
        moves, keys = random_moves(rng), []
        for _ in range(rng.choice([5, 200, 1500])):
            keys += [rng.randint(1, 5)] * rng.choice([1, 1, 1, 2, 6])
        states, answers = [0], []
        for key in keys:
            if (move := moves.get((states[-1], key))) is None:
                break
            states.append(move[0])
            answers.append(move[1])
        ids, step = follow(first_step(moves), np.array(keys, np.uint64))
        assert ids.tolist() == answers[: ids.size]
        assert step.stack == (states[ids.size],)
        # It may stop early only at a repeat that does not leave the state as it is.
        if ids.size < len(answers):
            assert keys[ids.size - 1] == keys[ids.size] == keys[ids.size + 1]
        finished += ids.size == len(keys) > 1000
    assert finished > 10
