import numpy as np
import pytest
from two_stage import optimum

import bilevelgram as bg

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def folder(shared):
    return shared / "corpus/stochastic"


@pytest.mark.parametrize(
    ("name", "published"), [("4node1", 480.9), ("pltexpA2_6", -9.479354), ("sslp_5_25_5", -100.6)]
)
def test_extensive_forms_have_scips_optima(name, published, folder):
    instance = bg.read(folder / f"scip/{name}.smps")
    assert instance.lower is None
    assert optimum(instance.extensive_form()) == pytest.approx(published, abs=1e-6)


def test_each_of_scips_files_finds_the_others(folder):
    paths = list((folder / "scip").iterdir())
    assert len(paths) == 12
    for path in paths:
        (listing,) = (folder / "scip").glob(f"{path.name[:4]}*.smps")
        assert bg.read(path) == bg.read(listing)


@pytest.mark.parametrize(
    ("name", "scenarios", "cols"),
    [("15_45_5", 5, 690), ("10_50_50", 50, 510), ("5_25_50", 50, 130)],
)
def test_bilevellib_round_trips_word_for_word(name, scenarios, cols, folder, tmp_path):
    path = folder / f"bilevellib/bilevel_nonZeroSum_sslp_{name}.mps"
    instance = bg.read(path)
    assert (len(instance.scenarios), instance.lower.cols.size) == (scenarios, cols)
    core, time, stoch = bg.write(instance, tmp_path / "a.mps")
    assert bg.read(core) == instance
    assert time.read_text().split()[2:] == path.with_suffix(".tim").read_text().split()[2:]
    ours, theirs = (
        [line.split() for line in each.read_text().splitlines()[1:]]
        for each in (stoch, path.with_suffix(".sto"))
    )
    assert [(len(w), w[0]) for w in ours] == [(len(w), w[0]) for w in theirs]
    assert [w for w in ours if w[0] != "SC"] == [w for w in theirs if w[0] != "SC"]


@pytest.mark.parametrize("extension", ["cor", "time", "stoch"])
def test_three_stages_are_refused(extension, folder):
    with pytest.raises(bg.ParseError, match=r"app0110\.time:5:.*three stages"):
        bg.read(folder / f"coin-sample/app0110.{extension}")


def test_samples_of_mibs_lie_on_the_grids(folder):
    instance = bg.read(folder / "mibs/mibsStochastic.par")
    assert instance.scenarios.count == 201**4 * 21**40
    sample = instance.sample(600, seed=7)
    assert sample == instance.sample(600, seed=7) != instance.sample(600, seed=8)
    blocks, core = sample.extensive_form().blocks(), instance.blocks()
    assert set(blocks.b_upper) == set(np.arange(20, 221) / 2)
    assert set(blocks.C.toarray().ravel()) == set(np.arange(21) / 2)
    first = sample.scenario(0).blocks()
    assert all((getattr(first, name) != getattr(core, name)).nnz == 0 for name in "ABD")
    assert np.array_equal(first.a_upper, core.a_upper)
    with pytest.raises(ValueError, match="sample"):
        instance.extensive_form()
