from dataclasses import replace

import numpy as np
import pytest
from shared_files import corpus_entries, fingerprint, lower_fingerprint
from solvers import cplex_model, highs_model

import bilevelgram as bg
from bilevelgram.model.model import nonlinear_features

pytestmark = pytest.mark.filterwarnings("ignore::bilevelgram.BilevelgramWarning")
READABLE = [entry for entry in corpus_entries() if "error" not in entry]
# HiGHS loses a column called OBJSENSE and all that follow it, so ours has another name.
RENAMED = {"OBJSENSE": "_OBJSENSE"}


@pytest.fixture(scope="module", params=READABLE, ids=lambda entry: entry["file"])
def case(request, shared):
    entry, corpus = request.param, shared / "corpus"
    try:
        aux = corpus / entry["aux"] if "aux" in entry else None
        return entry, bg.read(corpus / entry["file"], aux=aux)
    except bg.ParseError:
        assert entry["expect"] == "read-or-refuse"
        pytest.skip("this file is refused")


def round_trips(instance, path):
    """What is read back, with each aux form."""
    for form in ("named", "indexed") if instance.lower else ("named",):
        yield bg.read(bg.write(instance, path, aux_format=form)[0])


def with_names_of(model, other):
    return replace(
        model,
        col_names=other.col_names,
        row_names=other.row_names,
        objective_name=other.objective_name,
    )


def test_survives_mps(case, tmp_path):
    entry, instance = case
    model = instance.model
    for back in round_trips(instance, tmp_path / "out.mps"):
        assert back.model.col_names == tuple(RENAMED.get(name, name) for name in model.col_names)
        assert back.model.row_names == model.row_names
        assert with_names_of(back.model, model) == model
        if instance.lower:
            assert lower_fingerprint(back.lower) == lower_fingerprint(instance.lower)
        if "fingerprint" in entry:
            assert fingerprint(with_names_of(back.model, model)) == entry["fingerprint"]


def test_survives_lp(case, tmp_path):
    instance = case[1]
    model = instance.model
    lower, upper = model.row_lower, model.row_upper
    ranged = np.isfinite(lower) & np.isfinite(upper) & (lower != upper)
    source = np.repeat(np.arange(ranged.size), 1 + ranged)
    second = np.flatnonzero(np.diff(source) == 0) + 1
    for back in round_trips(instance, tmp_path / "out.lp"):
        found = back.model
        if second.size:
            assert (found.A[second, :] != model.A[ranged, :]).nnz == 0
            assert (found.row_upper[second - 1] == np.inf).all()
            assert (found.row_lower[second] == -np.inf).all()
            found = replace(
                found,
                A=found.A[np.delete(np.arange(source.size), second), :],
                row_names=None,
                row_lower=np.delete(found.row_lower, second),
                row_upper=np.delete(found.row_upper, second - 1),
            )
        assert with_names_of(found, model) == model
        if instance.lower:
            rows = np.flatnonzero(np.isin(source, instance.lower.rows))
            expected = replace(instance.lower, rows=rows)
            assert lower_fingerprint(back.lower) == lower_fingerprint(expected)


def test_highs_and_cplex_read_our_mps_as_expected(case, tmp_path):
    entry, instance = case
    if "fingerprint" not in entry or nonlinear_features(instance.model):
        pytest.skip("there is no agreed linear model")
    (path,) = bg.write(instance.model, tmp_path / "out.mps")
    # No spelling of a semi-integer column suits both, and CPLEX refuses the one that HiGHS needs.
    semi_integer = (instance.model.integrality == 3).any()
    for reader in (highs_model,) if semi_integer else (highs_model, cplex_model):
        found = reader(path)
        assert found.col_names == [RENAMED.get(name, name) for name in instance.model.col_names]
        found.col_names = instance.model.col_names
        assert fingerprint(found) == entry["fingerprint"]
