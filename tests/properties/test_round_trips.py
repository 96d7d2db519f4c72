"""What is written reads back as it was, but for the changes that are warned of."""

import io
import re
import warnings
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import bilevelgram as bg
from bilevelgram.strategies import instances

FORMATS = ["lp", "mps", "fixed-mps"]
AUX_FORMATS = st.sampled_from(["named", "indexed"])
PLAIN_NAMES = {
    f"{kind}_names": False
    for kind in ("keyword", "number", "bracket", "operator", "symbol", "unicode", "long")
}
RENAMED, SPLIT, NEGATED = "names that the format", "two rows", "the follower maximises"


def round_trip(instance, format, aux_format, **options):
    """What reads back, and the writer's warnings as one text."""
    text, aux = io.StringIO(), io.StringIO()
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        bg.write(instance, text, format=format, aux=aux, aux_format=aux_format, **options)
        said = "\n".join(str(each.message) for each in caught)
        assert all(each.category is bg.BilevelgramWarning for each in caught)
        return bg.loads(text.getvalue(), format, aux=aux.getvalue()), said


def names(instance):
    model = instance.model
    sets = [each.name for each in model.sos]
    return [model.objective_name, *model.col_names, *model.row_names, *sets]


def with_names_of(other, instance):
    model, named = instance.model, other.model
    model = replace(
        model,
        name=named.name,
        objective_name=named.objective_name,
        col_names=named.col_names,
        row_names=named.row_names,
        sos=[a._replace(name=b.name) for a, b in zip(model.sos, named.sos, strict=True)],
    )
    return bg.Instance(model, instance.lower)


@pytest.mark.parametrize("format", FORMATS)
@given(st.data(), AUX_FORMATS)
def test_an_instance_comes_back_to_the_last_bit_and_only_odd_names_change(format, data, aux_format):
    instance = data.draw(instances(format=format, ranges=format != "lp", maximizing_follower=False))
    read, said = round_trip(instance, format, aux_format)
    assert (RENAMED in said) == (names(read) != names(instance))
    assert read.name == read.model.name == instance.name
    assert (with_names_of(instance, read) if RENAMED in said else read) == instance
    kept = [name for name in names(instance) if re.fullmatch("[xc][0-9]{1,7}|obj", name)]
    assert set(kept) <= set(names(read))


@given(instances(format="lp", maximizing_follower=False, min_rows=1, **PLAIN_NAMES), AUX_FORMATS)
def test_a_ranged_row_in_lp_becomes_two_rows_of_the_same_level(instance, aux_format):
    def rows(instance, split):
        model, found = instance.model, []
        for k, (lower, upper) in enumerate(zip(model.row_lower, model.row_upper, strict=True)):
            ranged = split and -np.inf < lower < upper < np.inf
            quadratic = model.quadratic_rows.get(k)
            row = (
                k in instance.lower.rows,
                model.A[[k]].toarray().tolist(),
                [] if quadratic is None else quadratic.toarray().tolist(),
            )
            sides = [(lower, np.inf), (-np.inf, upper)] if ranged else [(lower, upper)]
            found += [(*row, *each) for each in sides]
        return sorted(found)

    read, said = round_trip(instance, "lp", aux_format)
    assert rows(read, split=False) == rows(instance, split=True)
    assert (SPLIT in said) == (read.model.A.shape != instance.model.A.shape)
    assert SPLIT in said or read == instance


@given(instances(**PLAIN_NAMES, ranges=False, maximizing_follower=False), AUX_FORMATS)
def test_a_number_is_rounded_to_fit_a_fixed_field(instance, aux_format):
    def numbers(model):
        parts = [model.offset], model.c, model.A.toarray(), model.row_lower, model.row_upper
        parts += model.col_lower, model.col_upper, *(each.weights for each in model.sos)
        squares = [model.Q] * (model.Q is not None) + [*model.quadratic_rows.values()]
        return np.concatenate(
            [np.ravel(part) for part in (*parts, *(q.toarray() for q in squares))]
        )

    read, said = round_trip(instance, "fixed-mps", aux_format)
    before, after = numbers(instance.model), numbers(read.model)
    # A sign and an exponent such as e-300 leave room for six digits.
    np.testing.assert_allclose(after, before, rtol=1e-5, atol=0)
    assert ("rounded" in said) == (after != before).any()
    assert read.lower == instance.lower


@given(instances(max_cols=3, max_rows=1, ranges=False), st.sampled_from(FORMATS[:2]), AUX_FORMATS)
def test_a_maximising_follower_is_written_negated(instance, format, aux_format):
    follower = replace(instance.lower, sense="max")
    read, said = round_trip(replace(instance, lower=follower), format, aux_format)
    assert read.lower == replace(follower, c=-follower.c, sense="min")
    assert NEGATED in said


@given(instances(misfits=True), st.sampled_from(FORMATS), AUX_FORMATS, st.booleans())
def test_whatever_must_change_the_meaning_stays_and_no_change_is_silent(
    instance, format, aux_format, portable
):
    """Names with line breaks, ranges that MPS cannot give, pools among the rows, and so on."""
    model = instance.model
    lower, upper = (
        np.append(model.col_lower, model.row_lower),
        np.append(model.col_upper, model.row_upper),
    )
    linear = model.Q is None and not (model.quadratic_rows or model.indicators or model.sos)
    portable &= linear and (model.integrality < 2).all()
    if (lower >= 1e20).any() or (upper <= -1e20).any():
        with pytest.raises(bg.WriteError, match="1e20"):
            round_trip(instance, format, aux_format)
        return
    read, said = round_trip(instance, format, aux_format, portable=bool(portable))
    assert said or read == instance
    if portable:
        model = replace(model, lazy_rows=(), user_cuts=())
    tolerance = 1e-5 if format == "fixed-mps" else 1e-15
    assert bg.diff(bg.Instance(model, instance.lower), read, tolerance=tolerance) == []
