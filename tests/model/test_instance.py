import pickle
from dataclasses import replace
from math import inf

import numpy as np
import pytest
from scipy.optimize import milp
from texts import EXAMPLES

import bilevelgram as bg


def bilevel_optimum(instance, choices):
    """By enumeration, for one variable at each level."""
    model, outcomes = instance.model, []
    for x in choices:
        reply = milp(**instance.follower_problem([x]).to_milp())
        if reply.success:
            point = np.array([x, round(reply.x[0])])
            rows = model.A @ point
            if ((model.row_lower <= rows) & (rows <= model.row_upper)).all():
                outcomes.append((model.c @ point, *point))
    return min(outcomes)


def test_moore_and_bard():
    assert bilevel_optimum(bg.read(EXAMPLES / "moore_bard.mps"), range(11)) == (-22, 2, 2)


def test_the_example_of_the_mibs_manual():
    text = """min - x - 7 y
    st
    -3 x + 2 y <= 12
    x + 2 y <= 20
    2 x - y <= 7
    -2 x + 4 y <= 16
    bounds
    x <= 10
    y <= 5
    generals x y
    end"""
    instance = bg.loads(text, aux="N 1\nM 2\nLC 1\nLR 2\nLR 3\nLO 1\nOS 1")
    assert bilevel_optimum(instance, range(11)) == (-41, 6, 5)


@pytest.fixture
def interleaved():
    A = [[1, 0, 0, 0], [2, 3, 0, 0], [0, 0, 4, 5], [0, 6, 0, 7]]
    model = bg.Model([1, 2, 3, 4], A, row_upper=[10, 20, 30, 40])
    return bg.Instance(model, bg.LowerLevel([3, 1], [3, 2], [8, 9], "max"))


def test_index_sets(interleaved):
    names = "upper_cols", "upper_rows", "linking_cols", "linking_rows", "coupling_rows"
    assert [getattr(interleaved, name).tolist() for name in names] == [
        [0, 2],
        [0, 1],
        [2],
        [2],
        [1],
    ]


def test_blocks(interleaved):
    blocks = interleaved.blocks()
    assert [part.toarray().tolist() for part in (blocks.A, blocks.B, blocks.C, blocks.D)] == [
        [[1, 0], [2, 0]],
        [[0, 0], [0, 3]],
        [[0, 0], [0, 4]],
        [[7, 6], [5, 0]],
    ]
    vectors = blocks.c_u, blocks.d_u, blocks.d_l, blocks.a_upper, blocks.b_upper
    assert [v.tolist() for v in vectors] == [[1, 3], [4, 2], [8, 9], [10, 20], [40, 30]]


def test_follower_problem_by_position_or_name(interleaved):
    problem = interleaved.follower_problem({"x3": 2})
    assert problem == interleaved.follower_problem([0, 2])
    assert (problem.sense, problem.col_names, problem.row_upper.tolist()) == (
        "max",
        ("x4", "x2"),
        [40, 22],
    )
    assert problem.to_milp()["c"].tolist() == [-8, -9]
    with pytest.raises(ValueError, match="x2"):
        interleaved.follower_problem({"x2": 1})


def test_follower_problem_substitutes_into_products_and_indicators():
    product = {0: [[1, 2], [2, 5]]}
    model = bg.Model(
        [0, 0], [[0, 1], [0, 1]], row_upper=9, quadratic_rows=product, indicators=[(1, 0, 0)]
    )
    instance = bg.Instance(model, bg.LowerLevel([1], [0, 1], [1]))
    problem = instance.follower_problem([1])
    assert (problem.A[0, 0], problem.quadratic_rows[0].toarray()[0, 0]) == (5, 5)
    assert problem.row_upper.tolist() == [8, inf]
    assert instance.follower_problem([0]).row_upper.tolist() == [9, 9]
    assert instance.linking_rows.tolist() == [0, 1]
    with pytest.raises(ValueError, match="quadratic rows"):
        problem.to_milp()


def test_instances_compare_pickle_and_do_not_share_arrays(interleaved):
    assert pickle.loads(pickle.dumps(interleaved)) == interleaved
    assert replace(interleaved, name="other") != interleaved
    assert replace(interleaved.model, A=2 * interleaved.model.A) != interleaved.model
    assert len(repr(interleaved)) < 100
    costs = np.ones(2)
    model = bg.Model(costs)
    costs[0] = 5
    assert model.c.tolist() == [1, 1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ({"A": [[1]]}, "1 columns"),
        ({"A": [[1, inf]]}, "finite"),
        ({"col_lower": [0]}, "2 entries"),
        ({"col_upper": np.nan}, "NaN"),
        ({"col_names": ["a", "a"]}, "twice"),
        ({"integrality": 0.5}, "0, 1, 2 or 3"),
        ({"sense": "up"}, "'min' or 'max'"),
        ({"Q": [[0, 1], [0, 0]]}, "symmetric"),
        ({"lazy_rows": [0]}, "out of range"),
        ({"sos": [("s", 1, [0, 2], [1, 2])]}, "out of range"),
    ],
)
def test_a_model_is_checked_when_built(arguments, words):
    with pytest.raises(ValueError, match=words):
        bg.Model([1, 2], **arguments)
