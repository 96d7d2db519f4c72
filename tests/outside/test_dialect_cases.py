import pytest
from linear_parts import linear_part, recorded_part
from shared_files import listing

import bilevelgram as bg

pytestmark = pytest.mark.filterwarnings("ignore::bilevelgram.BilevelgramWarning")

DEFAULTS = listing("dialects/defaults.json")
RESULTS = listing("dialects/results.json")
DETAILS = listing("dialects/details.json")


@pytest.mark.parametrize(("case", "expected"), DEFAULTS.items())
def test_default_reading(shared, case, expected):
    path = shared / "dialects/cases" / case
    if expected in ("refuse", "read-or-refuse"):
        with pytest.raises(bg.ParseError):
            bg.read_model(path)
    elif expected == "read":
        assert bg.read_model(path).c.size >= 2
    else:
        assert linear_part(bg.read_model(path)) == recorded_part(RESULTS[case][expected])


def polynomial(matrix, names, scale):
    entries = matrix.tocoo()
    return {
        f"{names[i]}*{names[j]}": value * scale * (1 if i == j else 2)
        for i, j, value in zip(entries.row, entries.col, entries.data, strict=True)
        if i <= j
    }


@pytest.mark.parametrize(
    "case", [case for case, readers in DETAILS.items() if readers["cplex"].get("extra")]
)
def test_nonlinear_parts_agree_with_cplex(shared, case):
    # CPLEX halves an objective that has no "/ 2", and we do so only in its dialect.
    dialect = (
        "cplex" if case in ("lp-quadratic-objective-no-half.lp", "lp-integer-keyword.lp") else None
    )
    model = bg.read_model(shared / "dialects/cases" / case, dialect=dialect)
    names = model.col_names
    found = {
        "qobj": model.Q is not None and polynomial(model.Q, names, 0.5),
        "qcon": [polynomial(part, names, 1) for part in model.quadratic_rows.values()],
        "semi": [name for name, code in zip(names, model.integrality, strict=True) if code >= 2],
        "indicators": len(model.indicators),
        "sos": len(model.sos),
        "lazy": model.lazy_rows.size,
        "cuts": model.user_cuts.size,
    }
    expected = dict(DETAILS[case]["cplex"]["extra"])
    binaries = {name for name, binary in zip(names, model.is_binary, strict=True) if binary}
    assert set(expected.pop("binary", [])) <= binaries
    assert {key: value for key, value in found.items() if value} == expected
