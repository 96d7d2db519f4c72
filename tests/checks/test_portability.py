"""The portability table, held against the solvers that are installed."""

import pytest
from code_examples import PORTABILITY_TABLES, rows

import bilevelgram as bg
from bilevelgram.checks.portability import points, readers
from bilevelgram.conformance.readers import READERS
from bilevelgram.model.model import nonlinear_features

pytestmark = pytest.mark.filterwarnings("ignore::bilevelgram.BilevelgramWarning")

EXAMPLES = [row for row in rows() if PORTABILITY_TABLES.get(row.table) in ("mps", "lp")]
PROGRAMS = {"cplex": "cplex", "gurobi": "gurobi", "highs": "highs", "scip": "scip"}
PROGRAMS |= {"glpk": "glpk", "glpk-fixed": "glpk", "mibs": "cbc"}


def observed(reader, path, format):
    try:
        theirs = READERS[PROGRAMS[reader]].read(
            path, "fixed-mps" if reader == "glpk-fixed" else format
        )
    except Exception:  # each solver has its own
        return "refuses"
    try:
        ours = bg.read_model(path)
    except bg.ParseError:
        return "misreads"
    if reader == "scip" and (nonlinear_features(ours) or ours.integrality.max() > 1):
        return "agrees"  # it reformulates these as it reads, so only its acceptance shows
    return "misreads" if bg.diff(ours, theirs) else "agrees"


def predicted(reader, path, format):
    found = [points()[format, each.code] for each in bg.check(path) if each.readers]
    if any(reader in point.refuse for point in found):
        return "refuses"
    return "misreads" if any(reader in point.misread for point in found) else "agrees"


@pytest.mark.parametrize("reader", PROGRAMS)
def test_the_table_says_what_the_solver_does(reader, tmp_path):
    program = READERS[PROGRAMS[reader]]
    if not program.installed:
        pytest.skip(f"{program.title} is not installed")
    wrong = {}
    for row in EXAMPLES:
        format = PORTABILITY_TABLES[row.table]
        if reader == "glpk-fixed" and row.code != "not-fixed":
            continue
        path = tmp_path / row.build(tmp_path)[1]
        said, seen = predicted(reader, path, format), observed(reader, path, format)
        if said != seen:
            wrong[format, row.code] = f"table: {said}; seen: {seen}"
    [print("W", reader, k, v) for k, v in wrong.items()]
    assert not wrong, f"measured with {readers()[reader]['version']}, installed {program.version()}"
