import shutil

import pytest
from two_stage import EXAMPLES, FOLLOWER, faults, save

import bilevelgram as bg

pytestmark = pytest.mark.filterwarnings("error")


@pytest.fixture
def edited(tmp_path):
    def edit(old="", new="", name="uniform.par"):
        text = (tmp_path / name).read_text()
        assert old in text
        (tmp_path / name).write_text(text.replace(old, new))
        return tmp_path / "uniform.par"

    shutil.copytree(EXAMPLES / "stochastic", tmp_path, dirs_exist_ok=True)
    return edit


def outcomes(instance):
    models = [instance.scenario(k).model for k in range(len(instance.scenarios))]
    return [(model.row_upper[0], model.A[0, 0]) for model in models]


def test_sides_and_coefficients_lie_on_their_grids(edited):
    instance = bg.read(edited())
    assert outcomes(instance) == [(10 + k / 2, a) for k in range(9) for a in (0, 1, 2)]
    assert instance.scenarios.probabilities == pytest.approx([1 / 27] * 27)
    assert instance.scenarios.parameters["MibS_sampSizeSAA"] == "20"
    assert instance.sample(3).scenarios.parameters == instance.scenarios.parameters


def test_a_step_need_not_reach_the_upper_end(edited):
    edited("isA2Random 1", "isA2Random 0")
    instance = bg.read(edited("B2NumerSAA 1", "B2NumerSAA 3"))
    assert outcomes(instance) == [(10, 1), (11.5, 1), (13, 1)]


def test_a_coefficient_that_the_core_lacks_is_random_too(edited):
    path = edited("-1   room                 1", "-1", "uniform.mps")
    assert {a for _, a in outcomes(bg.read(path))} == {0, 1, 2}


def test_both_sides_of_an_equation_take_one_draw(edited):
    model = bg.read(edited(" L  room", " E  room", "uniform.mps")).scenario(3).model
    assert model.row_lower[0] == model.row_upper[0] == 10.5


def test_a_deterministic_file_has_no_scenarios(edited, tmp_path):
    path = edited("stochasticWithSAA", "deterministic")
    assert bg.read(path) == bg.read(tmp_path / "uniform.mps")


def test_names_are_looked_for_in_the_files_own_folder(edited):
    expected = bg.read(edited())
    assert bg.read(edited("instance uniform", "instance /home/somebody/uniform")) == expected


def test_it_may_name_smps_files(tmp_path):
    expected = bg.read(save(tmp_path, time=FOLLOWER))
    (tmp_path / "shop.sto").rename(tmp_path / "other.sto")
    (tmp_path / "run.par").write_text(
        "Alps_instance shop.mps\nMibS_auxiliaryTimFile shop.tim\n"
        "MibS_auxiliaryStoFile other.sto\nMibS_isSMPSFormat 1\n"
    )
    instance = bg.read(tmp_path / "run.par")
    assert instance == expected
    assert instance.scenarios.parameters["MibS_isSMPSFormat"] == "1"


@pytest.mark.parametrize(
    ("old", "new", "code", "line"),
    [
        ("Alps_instance uniform.mps", "", "missing-parameter", 1),
        ("MibS_ubDistA2SAA 2", "", "missing-parameter", 1),
        ("uniform.aux", "absent.aux", "missing-file", 2),
        ("WithSAA", "", "bad-parameter", 3),
        ("ubDistB2SAA 14", "ubDistB2SAA 9", "bad-parameter", 9),
        ("ubDistB2SAA 14", "ubDistB2SAA many", "bad-parameter", 9),
        ("B2DenumSAA 2", "B2DenumSAA 0", "bad-parameter", 11),
        ("SizeSAA 20", "SizeSAA", "syntax", 5),
    ],
)
def test_faults_are_located(old, new, code, line, edited):
    path = edited(old, new)
    assert faults(path) == [(code, ".par", line)]
    with pytest.raises(bg.ParseError, match=f"uniform.par:{line}:"):
        bg.read(path)


def test_a_distribution_that_is_not_switched_on_is_pointed_out(edited):
    with pytest.warns(bg.BilevelgramWarning, match="isA2Random is not set"):
        assert len(bg.read(edited("MibS_isA2Random 1", "")).scenarios) == 9
