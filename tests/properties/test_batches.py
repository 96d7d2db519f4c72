"""A large file is handled in batches, by array code that a small one never reaches.

With the thresholds lowered, small generated files have a seam at every record.
"""

from contextlib import ExitStack, contextmanager
from unittest import mock

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bilevelgram as bg
from bilevelgram.strategies import instances, spellings

pytestmark = pytest.mark.filterwarnings("ignore::bilevelgram.BilevelgramWarning")

FORMATS = st.sampled_from(["lp", "mps", "fixed-mps"])
THRESHOLDS = (
    "engine.words.BATCH_CHARS",
    "engine.words._FEW",
    "engine.following._FEW",
    "engine.hashing._FEW",
    "engine.names._FEW",
    "formats.mps.matrix._FEW",
    "engine.numbers._FEW",
    "formats.mps.slicer._CHUNK",
    "formats.writing.text.BATCH",
    "formats.writing.numbers._MANY",
)


@contextmanager
def thresholds_at(size):
    with ExitStack() as stack:
        for name in THRESHOLDS:
            stack.enter_context(mock.patch(f"bilevelgram.{name}", size))
        yield


@given(st.data(), FORMATS, st.sampled_from(["aux-named", "aux-indexed"]), st.integers(1, 3))
def test_batches_do_not_change_what_is_read(data, format, aux_format, size):
    instance = data.draw(instances(format=format))
    text, aux = (data.draw(spellings(instance, each)) for each in (format, aux_format))
    with thresholds_at(size):
        assert bg.loads(text, aux=aux) == instance


@given(instances(), FORMATS, st.integers(1, 3))
def test_batches_do_not_change_what_is_written(instance, format, size):
    with thresholds_at(size):
        batched = bg.dumps(instance, format)
    assert bg.loads(batched) == bg.loads(bg.dumps(instance, format))
