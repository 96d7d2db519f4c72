import pickle
from collections import Counter
from dataclasses import replace

import numpy as np
import pytest
from two_stage import EXAMPLES, STOCH, optimum, save

import bilevelgram as bg

FERRY = EXAMPLES / "stochastic/ferry.mps"


@pytest.fixture
def vast(tmp_path):
    """1000 values for each of 8 entries."""
    entries = [f"{col} {row}" for col in "xy" for row in ("cap", "need", "mix", "band")]
    text = "".join(f" {entry} {k} 0.001\n" for entry in entries for k in range(1000))
    return bg.read(save(tmp_path, f"INDEP DISCRETE\n{text}"))


def test_the_extensive_form_of_the_example():
    whole = bg.read(FERRY).extensive_form()
    model = whole.model
    assert whole.scenarios is None
    assert whole.extensive_form() is whole
    assert model.col_names[:4] == ("boats", "sail_s0", "fly_s0", "sail_s1")
    assert model.c.tolist() == [3, -1.25, 0, -2.5, 0, -1.25, 0]
    assert model.row_lower[2::2].tolist() == [2, 8, 6]
    assert model.A.toarray()[:, 0].tolist() == [1, -2, 0, -2, 0, -1, 0]
    assert whole.lower == bg.LowerLevel(range(1, 7), range(1, 7), [1, 4] * 3)
    assert optimum(whole) == pytest.approx(12 - 1.25 * 8 - 2.5 * 8 - 1.25 * 4)


def test_a_leaders_row_with_the_followers_columns_holds_in_every_scenario():
    instance = bg.read(FERRY)
    matrix = instance.model.A.toarray()
    matrix[0, 2] = 5
    whole = replace(instance, model=replace(instance.model, A=matrix)).extensive_form()
    assert [whole.model.row_names[row] for row in whole.upper_rows] == [
        f"berths_s{k}" for k in range(3)
    ]
    assert whole.blocks().B.toarray().tolist() == np.kron(np.eye(3), [0, 5]).tolist()


def test_a_random_cost_of_the_first_stage_is_its_mean(tmp_path):
    path = save(tmp_path, STOCH + " x cost 6\n B cost -8\n")
    model = bg.read(path).extensive_form().model
    assert (model.c[0], model.offset) == (0.25 * 2 + 0.75 * 6, 6)


def test_copies_get_names_that_are_free():
    instance = bg.read(FERRY)
    model = replace(instance.model, col_names=["sail_s1", "sail", "fly"])
    assert replace(instance, model=model).extensive_form().model.col_names[3] == "sail__s1"


def test_a_vast_product_is_never_listed(vast):
    scenarios = vast.scenarios
    assert scenarios
    assert scenarios.count == 10**24
    assert scenarios.probability(10**23) == pytest.approx(1e-24, rel=1e-9, abs=0)
    assert vast.scenario(10**21 + 7).model.A.toarray()[1:, :2].T.ravel().tolist() == [
        1,
        *[0] * 6,
        7,
    ]
    assert vast.scenario(-1).model.A[1, 0] == 999
    assert repr(scenarios) == "<Scenarios: about 10^24 scenarios over 2 columns and 4 rows>"
    assert pickle.loads(pickle.dumps(vast)) == vast
    assert len(vast.sample(5).extensive_form().model.col_names) == 11
    with pytest.raises(OverflowError, match=r"\.count"):
        len(scenarios)
    for expand in (vast.extensive_form, lambda: scenarios.probabilities):
        with pytest.raises(ValueError, match="sample") as caught:
            expand()
        assert isinstance(caught.value, bg.BilevelgramError)


def test_the_limit_can_be_chosen():
    with pytest.raises(ValueError, match="over 10 entries"):
        bg.read(FERRY).extensive_form(max_entries=10)


def test_samples_follow_the_probabilities_and_the_seed():
    instance = bg.read(FERRY)
    sample = instance.sample(4000, seed=0)
    assert sample == instance.sample(4000, seed=0) != instance.sample(4000, seed=1)
    assert set(sample.scenarios.probabilities) == {1 / 4000}
    model = sample.extensive_form().model
    seen = Counter(zip(model.row_lower[2::2], model.A[:, [0]].toarray()[1::2, 0], strict=True))
    expected = {(2, -2): 1000, (8, -2): 2000, (6, -1): 1000}
    assert dict(seen) == pytest.approx(expected, abs=120)


def test_equality_looks_at_values_and_probabilities(tmp_path):
    instance = bg.read(save(tmp_path))
    assert instance == bg.read(save(tmp_path, "INDEP DISCRETE\n B need 2 .25\n B need 6 .75\n"))
    assert instance != bg.read(save(tmp_path, "INDEP DISCRETE\n B need 2 .5\n B need 6 .5\n"))
    assert instance != bg.read(save(tmp_path, STOCH.replace("need 6", "need 7")))
    assert instance != replace(instance, scenarios=None)


def test_wrong_calls_are_refused():
    instance = bg.read(FERRY)
    for error, call in (
        (IndexError, lambda: instance.scenario(3)),
        (ValueError, lambda: instance.sample(0)),
        (ValueError, lambda: instance.sample(10**12)),
        (ValueError, lambda: instance.scenario(0).sample(1)),
        (ValueError, lambda: replace(instance, lower=bg.LowerLevel([1], [1], [1]))),
        (ValueError, lambda: bg.Instance(bg.Model([1]), scenarios=instance.scenarios)),
        (TypeError, lambda: replace(instance, scenarios=[1])),
    ):
        with pytest.raises(error):
            call()
