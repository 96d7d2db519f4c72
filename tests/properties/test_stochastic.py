import tempfile
import warnings
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given

import bilevelgram as bg
from bilevelgram.strategies.stochastic import stochastic_instances


@given(stochastic_instances())
def test_smps_gives_the_instance_back(instance):
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("ignore", bg.BilevelgramWarning)
        assert bg.read(bg.write(instance, Path(folder, "a.mps"))[0]) == instance


@given(stochastic_instances(max_blocks=2))
def test_the_extensive_form_holds_each_scenario(instance):
    whole, scenarios = instance.extensive_form().model, instance.scenarios
    assert scenarios.probabilities.sum() == pytest.approx(1)
    for k, probability in enumerate(scenarios.probabilities):
        model = instance.scenario(k).model
        cols = places(model.col_names, whole.col_names, k)
        rows = places(model.row_names, whole.row_names, k)
        assert np.array_equal(whole.A[rows, :][:, cols].toarray(), model.A.toarray())
        assert whole.A[rows, :].nnz == model.A.nnz
        for field in ("row_lower", "row_upper", "col_lower", "col_upper", "integrality"):
            own = getattr(whole, field)[rows if field.startswith("row") else cols]
            assert np.array_equal(own, getattr(model, field))
        weight = np.where(np.isin(np.arange(len(cols)), scenarios.cols), probability, 1)
        assert np.array_equal(whole.c[cols], weight * model.c)
        if model.Q is not None and whole.Q is not None:
            expected = np.minimum.outer(weight, weight) * model.Q.toarray()
            assert np.array_equal(whole.Q.toarray()[np.ix_(cols, cols)], expected)
        for row, part in model.quadratic_rows.items():
            own = whole.quadratic_rows[rows[row]].toarray()[np.ix_(cols, cols)]
            assert np.array_equal(own, part.toarray())
        assert {(rows[r], cols[c], value) for r, c, value in model.indicators} <= {
            *whole.indicators
        }
        members = {tuple(cols[col] for col in each.cols) for each in model.sos}
        assert members <= {each.cols for each in whole.sos}


def places(names, copies, k):
    """Where each column, or row, of scenario k stands in the extensive form."""
    return [copies.index(name if name in copies else f"{name}_s{k}") for name in names]
