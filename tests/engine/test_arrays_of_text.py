import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bilevelgram.engine import Batch, Columnar
from bilevelgram.engine.code_points import chars_of, text_of
from bilevelgram.engine.words import twins

WORDS = st.lists(st.text("ab\xe9\u540d\U0001f600", min_size=1, max_size=12), min_size=1)


def words_of(strings):
    batch = Batch()
    batch.add(" ".join([*strings, ""]), 0)
    return batch.take()


@pytest.mark.parametrize("text", ["a\n", "\xe9\0", "\u540d\0\0", "\ud800x", "\U0001f600"])
def test_a_text_has_a_number_for_each_character(text):
    chars = chars_of(text)
    assert chars.tolist() == list(map(ord, text))
    assert text_of(chars) == text


@given(WORDS)
def test_positions_count_characters_and_not_bytes(strings):
    words, text = words_of(strings), " ".join(strings)
    spans = zip(words.positions().tolist(), words.ends().tolist(), strict=True)
    assert [text[start:end] for start, end in spans] == strings


@given(WORDS)
def test_a_twin_is_an_equal_word_that_is_its_own_twin(strings):
    strings *= 2
    twin = twins(words_of(strings).keys()).tolist()
    assert [strings[k] for k in twin] == strings
    assert all(twin[k] == k <= own for own, k in enumerate(twin))
    assert twin[len(strings) // 2] == 0


@pytest.mark.parametrize("sizes", [[], [0], [3], [0, 2, 0], [2, 1, 4]])
def test_a_table_keeps_copies_of_its_batches(sizes):
    table, expected = Columnar(np.int32, float), []
    for size in sizes:
        batch = np.arange(size, dtype=float)
        expected += batch.tolist()
        table.extend(batch, batch)
        batch[:] = -1
    assert len(table) == len(expected)
    whole, real = table.take()
    assert (whole.dtype, whole.tolist(), real.tolist()) == (np.int32, expected, expected)
    assert not table
