"""Rounding numbers to the twelve characters of a fixed MPS field."""

from dataclasses import replace
from decimal import ROUND_DOWN, Context
from typing import Any

import numpy as np

from bilevelgram.formats.writing.numbers import FIELD, INFINITE_FROM, field_text
from bilevelgram.formats.writing.text import batches
from bilevelgram.model import SOS, Model
from bilevelgram.model.arrays import Floats

_VECTORS = ("c", "row_lower", "row_upper", "col_lower", "col_upper")
_DECADES = range(-14, 11)
_POWERS = np.array([float(f"1e{power}") for power in _DECADES])
_SCALES = np.array([float(10**decimals) for decimals in range(22)])
# How many decimals a positive number keeps: 1234.5678901, .12345678901 or 1.2345678e-5.
_DECIMALS = np.array([max(FIELD - 1 - max(power + 1, 0), 7 - power) for power in _DECADES])


def fitted(values: Floats) -> Floats:
    """For each value, the nearest one that fits a field."""
    result = np.empty(values.size)
    for span in batches(values.size):
        result[span] = _fitted_batch(values[span])
    return result


def _fitted_batch(values: Floats) -> Floats:
    size = np.abs(values)
    usual = (size >= _POWERS[0]) & (size < _POWERS[-1])
    decade = np.searchsorted(_POWERS, size, "right") - 1
    scale = _SCALES.take(_DECIMALS.take(decade) - (values < 0))
    result = np.rint(np.where(usual, values, 0.0) * scale) / scale
    others = np.flatnonzero(~usual & (size > 0))
    if others.size:
        distinct, which = np.unique(values[others], return_inverse=True)
        result[others] = np.array([_fitted(value) for value in distinct.tolist()])[which]
    return result


def _fitted(value: float) -> float:
    rounded, digits = value, FIELD
    while len(field_text(rounded)) > FIELD:
        rounded = float(f"{value:.{digits}g}")
        if any(abs(value) < limit <= abs(rounded) for limit in (INFINITE_FROM, np.inf)):
            rounded = float(Context(digits, ROUND_DOWN).create_decimal(value))
        digits -= 1
    return rounded


def round_to_fields(model: Model, notes: list[str]) -> Model:
    errors: list[Floats] = []

    def fit(values: Floats) -> Floats:
        result = fitted(values)
        if (changed := result != values).any():
            errors.append(np.abs(result[changed] / values[changed] - 1))
        return result

    def fit_matrix(matrix: Any) -> Any:
        result = matrix.copy()
        result.data = fit(matrix.data)
        return result

    parts = {name: fit(getattr(model, name)) for name in _VECTORS} | {
        "offset": -fit(np.array([-model.offset]))[0],  # it is written negated
        "A": fit_matrix(model.A),
        "Q": None if model.Q is None else fit_matrix(model.Q),
        "quadratic_rows": {row: fit_matrix(part) for row, part in model.quadratic_rows.items()},
        "sos": [_reweighted(each, fit(np.array(each.weights))) for each in model.sos],
    }
    if not errors:
        return model
    every = np.concatenate(errors)
    notes.append(
        f"numbers are rounded to fit the {FIELD} characters of a fixed MPS field "
        f"({every.size:,} of them, by at most {every.max():.1e} of their size); free MPS keeps them"
    )
    return replace(model, **parts)


def _reweighted(members: SOS, weights: Floats) -> SOS:
    """Weights only give an order, so ranks stand in for those that rounding would make equal."""
    distinct, ranks = np.unique(members.weights, return_inverse=True)
    if np.unique(weights).size < distinct.size:
        weights = ranks + 1.0
    return members._replace(weights=tuple(weights.tolist()))
