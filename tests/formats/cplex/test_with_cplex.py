"""We read what CPLEX writes, and it reads what we write, with no warning on either side."""

import io
import math

import pytest

import bilevelgram as bg
from bilevelgram import cplex
from bilevelgram.cplex import Basis, Branching, Filter, Solution

pytestmark = pytest.mark.filterwarnings("error::bilevelgram.BilevelgramWarning")

COLUMNS, ROWS = ["wood", "nails", "glue", "a_long_name(4)"], ["space", "time", "mix"]
MATRIX = [[2, 1, 1, 3], [1, 3, 0, 1], [1, -1, 0, 0]]
MODEL = bg.Model(
    [-3, -4, -5, 1], MATRIX, col_names=COLUMNS, row_names=ROWS,
    col_upper=[9, 9, 1, 1], integrality=[0, 1, 1, 1],
)  # fmt: skip
STATUSES = ["LL", "BS", "UL"]


@pytest.fixture
def solver():
    """Makes CPLEX problems like MODEL, and fails the test if one of them complains."""
    package, complaints = pytest.importorskip("cplex"), io.StringIO()

    def make(integer=True):
        made = package.Cplex()
        made.set_log_stream(None)
        made.set_results_stream(None)
        made.set_warning_stream(complaints)
        made.variables.add(
            MODEL.c.tolist(), ub=[9, 9, 1, 1], names=COLUMNS, types="CIBB" if integer else ""
        )
        rows = [[list(range(4)), row] for row in MATRIX]
        made.linear_constraints.add(rows, "LRG", [11, 2, -7], [0, 10, 0], ROWS)
        return made

    yield make
    assert complaints.getvalue() == ""


@pytest.fixture
def theirs(tmp_path, request):
    return str(tmp_path / f"theirs.{request.function.__name__.split('_')[1]}")


@pytest.fixture
def ours(theirs):
    return theirs.replace("theirs.", "ours.")


def test_sol_of_a_linear_program(solver, theirs, ours):
    first, second = solver(integer=False), solver(integer=False)
    first.solve()
    answer = first.solution
    answer.write(theirs)
    (found,) = cplex.read_sol(theirs, model=MODEL)
    assert found.objective == answer.get_objective_value()
    assert found.values == dict(zip(COLUMNS, answer.get_values(), strict=True))
    assert found.duals == dict(zip(ROWS, answer.get_dual_values(), strict=True))
    assert list(found.slacks.values()) == answer.get_linear_slacks()
    assert list(found.reduced_costs.values()) == answer.get_reduced_costs()
    assert list(found.column_statuses.values()) == [
        STATUSES[k] for k in answer.basis.get_basis()[0]
    ]
    cplex.write_sol(found, ours)
    second.start.read_start(ours)
    assert second.solution.basis.get_basis() == answer.basis.get_basis()


def test_sol_pool_with_quadratic_and_indicator_rows(solver, theirs, ours):
    first, second = solver(), solver()
    for each in (first, second):
        each.quadratic_constraints.add(quad_expr=[[0], [0], [1]], rhs=50, name="disc")
        each.indicator_constraints.add([[1], [1]], "L", 8, indvar=2, name="switch")
    first.populate_solution_pool()
    pool = first.solution.pool
    pool.write(theirs)
    found = cplex.read_sol(theirs)
    expected = [first.solution.get_values(), *map(pool.get_values, range(pool.get_num()))]
    assert [list(each.values.values()) for each in found] == expected
    assert ([*found[0].quadratic_slacks], [*found[0].indicator_slacks]) == (["disc"], ["switch"])
    cplex.write_sol(found[0], ours)
    assert cplex.read_sol(ours) == found[:1]
    second.start.read_start(ours)
    assert second.MIP_starts.get_starts(0)[0].val == expected[0]


def test_mst(solver, theirs, ours):
    first, second = solver(), solver()
    first.MIP_starts.add([[1, 2], [3, 1]], first.MIP_starts.effort_level.repair, "guess")
    first.MIP_starts.write(theirs)
    (found,) = cplex.read_mst(theirs, model=MODEL)
    assert (found.name, found.values) == ("guess", {"nails": 3, "glue": 1})
    cplex.write_mst([found, Solution({"wood": 1 / 3})], ours)
    second.MIP_starts.read(ours)
    starts = [(pair.ind, pair.val, effort) for pair, effort in second.MIP_starts.get_starts()]
    assert starts == [([1, 2], [3, 1], first.MIP_starts.effort_level.repair), ([0], [1 / 3], 0)]


@pytest.mark.parametrize("quadratic", [False, True])
def test_bas(solver, theirs, ours, quadratic):
    first, second = solver(integer=False), solver(integer=False)
    for each in (first, second) * quadratic:
        each.objective.set_quadratic([2.0] * 4)
        each.parameters.qpmethod.set(each.parameters.qpmethod.values.primal)
    first.solve()
    first.solution.basis.write(theirs)
    found = cplex.read_bas(theirs, model=MODEL)
    columns, rows = first.solution.basis.get_basis()
    assert [found.columns.get(name, "LL") for name in COLUMNS] == [STATUSES[k] for k in columns]
    assert [name not in found.rows for name in ROWS] == [k == 1 for k in rows]
    assert found != Basis()
    cplex.write_bas(found, ours)
    second.start.read_basis(ours)
    assert second.solution.basis.get_basis() == (columns, rows)


def test_ord(solver, theirs, ours):
    first, second = solver(), solver()
    first.order.set([(1, 10, 1), (2, 2_100_000_000, -1), (3, 0, 0)])
    first.order.write(theirs)
    found = cplex.read_ord(theirs, model=MODEL)
    assert found == {
        "nails": Branching(10, "up"),
        "glue": Branching(2_100_000_000, "down"),
        "a_long_name(4)": Branching(),
    }
    cplex.write_ord(found, ours)
    second.order.read(ours)
    assert second.order.get() == first.order.get()


def test_prm(solver, theirs, ours):
    first, second = solver(), solver()
    first.parameters.timelimit.set(1 / 3)
    first.parameters.mip.limits.nodes.set(2**62 + 1)
    first.parameters.workdir.set('é "100%" #a\\b')
    first.parameters.write_file(theirs)
    found = cplex.read_prm(theirs)
    assert found["CPXPARAM_TimeLimit"] == 1 / 3
    assert found["CPXPARAM_MIP_Limits_Nodes"] == 2**62 + 1
    assert found["CPXPARAM_WorkDir"] == 'é "100%" #a\\b'
    with open(theirs) as stream:
        cplex.write_prm(found, ours, version=stream.readline().split()[-1])
    second.parameters.read_file(ours)
    changed = [[(repr(p), v) for p, v in each.parameters.get_changed()] for each in (first, second)]
    assert changed[0] == changed[1]


def test_flt(solver, theirs, ours):
    first, second = solver(), solver()
    filters = first.solution.pool.filter
    filters.add_diversity_filter(1, 1e20, [[2, 3], [1, 0]], [0.5, 2], "far")
    filters.add_range_filter(-1e20, 2.5, [[0, 1], [1e-9, -1]], "cheap")
    filters.write(theirs)
    found = cplex.read_flt(theirs, model=MODEL)
    last = COLUMNS[3]
    assert found == [
        Filter("far", {"glue": 0.5, last: 2}, 1, math.inf, {"glue": 1, last: 0}),
        Filter("cheap", {"wood": 1e-9, "nails": -1}, -math.inf, 2.5),
    ]
    cplex.write_flt(found, ours)
    second.solution.pool.filter.read(ours)
    second.solution.pool.filter.write(ours)
    with open(ours) as again, open(theirs) as original:
        assert again.read() == original.read()
