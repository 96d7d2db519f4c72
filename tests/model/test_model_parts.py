"""Every part of a model, in the views and the smaller models that are made from it."""

from dataclasses import replace
from math import inf

import numpy as np
import pytest
from scipy import sparse

import bilevelgram as bg
from bilevelgram.model.arrays import by_rows, same

# The leader has x and the switch s. The follower lists its columns and rows out of order.
INSTANCE = bg.Instance(
    bg.Model(
        [1, 2, 3, 4],
        [[1, 1, 1, 0], [2, 0, 3, 0], [0, 0, 4, 5], [6, 0, 7, 0]],
        name="parts",
        row_names=["top", "late", "cut", "gate"],
        row_lower=[-1, -2, -3, -4],
        row_upper=[10, 20, 30, 40],
        col_names=["x", "s", "y", "t"],
        col_lower=[0, 0, -5, 0],
        col_upper=[9, 1, 8, 1],
        integrality=[0, 1, 0, 1],
        indicators=[(1, 1, 1), (3, 3, 0)],
        sos=[("own", 2, (2, 3), (1, 2))],
        lazy_rows=[1],
        user_cuts=[2],
    ),
    bg.LowerLevel([3, 2], [3, 1, 2], [11, 12], "max"),
)
AT_X_2 = bg.Model(
    [11, 12],
    [[0, 7], [0, 3], [5, 4]],
    name="parts",
    sense="max",
    row_names=["gate", "late", "cut"],
    row_lower=[-16, -6, -3],
    row_upper=[28, 16, 30],
    col_names=["t", "y"],
    col_lower=[0, -5],
    col_upper=[1, 8],
    integrality=[1, 0],
    indicators=[(0, 0, 0)],
    sos=[("own", 2, (1, 0), (1, 2))],
    lazy_rows=[1],
    user_cuts=[2],
)


@pytest.mark.parametrize("switch", [1, 1 - 1e-9])
def test_the_followers_problem_has_every_part_in_the_followers_order(switch):
    assert INSTANCE.follower_problem([2, switch]) == AT_X_2


def test_a_leaders_variable_that_is_left_out_is_zero():
    switched_off = replace(AT_X_2, row_lower=[-16, -inf, -3], row_upper=[28, inf, 30])
    assert INSTANCE.follower_problem({"x": 2}) == switched_off


def test_blocks_have_both_sides_of_each_row():
    blocks = INSTANCE.blocks()
    assert (blocks.a_lower.tolist(), blocks.a_upper.tolist()) == ([-1], [10])
    assert (blocks.b_lower.tolist(), blocks.b_upper.tolist()) == ([-4, -2, -3], [40, 20, 30])


def test_milp_gets_both_bounds():
    bounds = bg.Model([1, 1], col_lower=[-2, 3], col_upper=[4, 5]).to_milp()["bounds"]
    assert (bounds.lb.tolist(), bounds.ub.tolist()) == ([-2, 3], [4, 5])


def test_integer_and_semi_integer_columns_are_integer():
    model = bg.Model(np.zeros(4), col_upper=5, integrality=[0, 1, 2, 3])
    assert model.is_integer.tolist() == [False, True, False, True]


def test_a_binary_is_an_integer_with_both_bounds_between_0_and_1():
    model = bg.Model(
        np.zeros(5),
        col_lower=[0, 1, -1, 0, 0],
        col_upper=[1, 1, 1, 2, 1],
        integrality=[1, 1, 1, 1, 0],
    )
    assert model.is_binary.tolist() == [True, True, False, False, False]


def test_pools_and_indicators_are_kept_in_the_order_of_their_rows():
    model = replace(
        INSTANCE.model, lazy_rows=[2, 0], user_cuts=[3, 1], indicators=[(3, 1, 0), (0, 3, 1)]
    )
    assert (model.lazy_rows.tolist(), model.user_cuts.tolist()) == ([0, 2], [1, 3])
    assert model.indicators == (bg.Indicator(0, 3, 1), bg.Indicator(3, 1, 0))


@pytest.mark.parametrize("value", [-1, 2])
def test_an_indicators_value_is_0_or_1(value):
    with pytest.raises(ValueError, match="0 or 1"):
        replace(INSTANCE.model, indicators=[(0, 1, value)])


def test_a_matrix_made_without_scipys_checks_is_as_one_made_with_them():
    parts = (
        np.array([1.0, 2.0, 3.0]),
        np.array([0, 2, 1], np.int32),
        np.array([0, 2, 2, 3], np.int32),
    )
    ours, theirs = by_rows(*parts, (3, 4)), sparse.csr_array(parts, (3, 4))
    assert same(vars(ours), vars(theirs))
    ours.check_format()
    assert (ours @ np.ones(4)).tolist() == [3, 0, 3]
