"""Every spelling reads as its model."""

import pytest
from hypothesis import given
from hypothesis import strategies as st

import bilevelgram as bg
from bilevelgram.strategies import instances, spellings

pytestmark = pytest.mark.filterwarnings("ignore::bilevelgram.BilevelgramWarning")


@pytest.mark.parametrize("format", ["lp", "mps", "fixed-mps"])
@given(st.data(), st.sampled_from(["aux-named", "aux-indexed"]), st.booleans())
def test_every_spelling_reads_as_its_instance(format, data, aux_format, detected):
    instance = data.draw(instances(format=format))
    text, aux = (data.draw(spellings(instance, each)) for each in (format, aux_format))
    assert bg.loads(text, None if detected else format, aux=aux) == instance
