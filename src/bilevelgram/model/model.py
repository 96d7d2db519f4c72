"""A single-level optimisation model."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from bilevelgram.model import arrays
from bilevelgram.model.arrays import Bools, Floats, Ints, Matrix, Sense, Triplets


class Indicator(NamedTuple):
    """Row `row` is enforced only where the binary column `col` equals `value` (0 or 1)."""

    row: int
    col: int
    value: int


class SOS(NamedTuple):
    """A special ordered set of type 1 or 2, with one weight for each column."""

    name: str
    type: int
    cols: tuple[int, ...]
    weights: tuple[float, ...]


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Model:
    """Optimise `c @ x + x @ Q @ x / 2 + offset` subject to `row_lower <= A @ x <= row_upper`.

    `integrality` has the codes of `scipy.optimize.milp`. `quadratic_rows[i]` is a symmetric
    matrix P that adds `x @ P @ x`, not halved, to row i. A single number given for a vector
    stands for all its entries. Inconsistent arguments raise `ValueError`.
    """

    name: str
    sense: Sense
    objective_name: str
    c: Floats
    offset: float
    A: Matrix
    row_names: tuple[str, ...]
    row_lower: Floats
    row_upper: Floats
    col_names: tuple[str, ...]
    col_lower: Floats
    col_upper: Floats
    integrality: Ints
    Q: "Matrix | None"
    quadratic_rows: dict[int, Triplets]
    indicators: tuple[Indicator, ...]
    sos: tuple[SOS, ...]
    lazy_rows: Ints
    user_cuts: Ints

    def __init__(
        self,
        c: ArrayLike,
        A: Any = None,
        *,
        row_lower: ArrayLike = -np.inf,
        row_upper: ArrayLike = np.inf,
        col_lower: ArrayLike = 0.0,
        col_upper: ArrayLike = np.inf,
        integrality: ArrayLike = 0,
        sense: Sense = "min",
        offset: float = 0.0,
        name: str = "",
        objective_name: str = "obj",
        row_names: Iterable[str] | None = None,
        col_names: Iterable[str] | None = None,
        Q: Any = None,
        quadratic_rows: Mapping[int, Any] | None = None,
        indicators: Iterable[tuple[int, int, int]] = (),
        sos: Iterable[tuple[str, int, Iterable[int], Iterable[float]]] = (),
        lazy_rows: ArrayLike = (),
        user_cuts: ArrayLike = (),
    ) -> None:
        n = np.size(c)
        matrix = arrays.matrix("A", np.zeros((0, n)) if A is None else A)
        m = matrix.shape[0]
        if matrix.shape[1] != n:
            raise ValueError(f"A has {matrix.shape[1]} columns, but c has {n} entries")
        if not (isinstance(name, str) and isinstance(objective_name, str) and objective_name):
            raise ValueError("name must be a string, and objective_name one that is not empty")
        hessian = None if Q is None else arrays.symmetric("Q", Q, n)
        arrays.freeze(
            self,
            name=str(name),
            sense=arrays.checked_sense(sense),
            objective_name=str(objective_name),
            c=arrays.vector("c", c, n, finite=True),
            offset=arrays.scalar("offset", offset),
            A=matrix,
            row_names=arrays.names("row_names", row_names, m, "c"),
            row_lower=arrays.vector("row_lower", row_lower, m),
            row_upper=arrays.vector("row_upper", row_upper, m),
            col_names=arrays.names("col_names", col_names, n, "x"),
            col_lower=arrays.vector("col_lower", col_lower, n),
            col_upper=arrays.vector("col_upper", col_upper, n),
            integrality=_integrality(integrality, n),
            Q=hessian.tocsr() if hessian is not None and hessian.nnz else None,
            quadratic_rows=_quadratic_rows(quadratic_rows, m, n) if quadratic_rows else {},
            indicators=_indicators(indicators, m, n),
            sos=tuple(_ordered_set(*parts, n) for parts in sos),
            lazy_rows=arrays.indices("lazy_rows", lazy_rows, m, sort=True),
            user_cuts=arrays.indices("user_cuts", user_cuts, m, sort=True),
        )
        if self.lazy_rows.size and np.isin(self.lazy_rows, self.user_cuts).any():
            raise ValueError("a row cannot be both lazy and a user cut")

    @property
    def is_integer(self) -> Bools:
        """For each column, whether it is integer or semi-integer."""
        return np.asarray(self.integrality % 2 == 1)

    @property
    def is_binary(self) -> Bools:
        """For each column, whether it is integer with both bounds in [0, 1]."""
        return self.is_integer & (self.col_lower >= 0) & (self.col_upper <= 1)

    def to_milp(self) -> dict[str, Any]:
        """The keyword arguments of `scipy.optimize.milp`, which minimises and has no offset.

        The costs of a maximising model are negated. At a solution x, the model's own objective
        is `model.c @ x + model.offset`.
        """
        from scipy.optimize import Bounds, LinearConstraint  # slow to import

        if features := nonlinear_features(self):
            raise ValueError(f"scipy.optimize.milp cannot take {' or '.join(features)}")
        # Older SciPy releases hand the index arrays to HiGHS as they are, and it takes 32 bits.
        narrow = sparse.csr_array(
            (self.A.data, self.A.indices.astype(np.int32), self.A.indptr.astype(np.int32)),
            shape=self.A.shape,
        )
        return {
            "c": -self.c if self.sense == "max" else self.c.copy(),
            "integrality": self.integrality.copy(),
            "bounds": Bounds(self.col_lower, self.col_upper),
            "constraints": LinearConstraint(narrow, self.row_lower, self.row_upper),
        }

    def __eq__(self, other: object) -> bool:
        return arrays.same_fields(self, other) if isinstance(other, Model) else NotImplemented

    def __repr__(self) -> str:
        rows, cols = self.A.shape
        size = f"{cols} columns, {rows} rows, {self.A.nnz} nonzeros"
        return f"<Model {self.name!r}: {self.sense}, {size}>"


def nonlinear_features(model: Model) -> list[str]:
    """The names of the model's parts that lie outside mixed-integer linear programming."""
    present = {
        "a quadratic objective": model.Q is not None,
        "quadratic rows": model.quadratic_rows,
        "indicator rows": model.indicators,
        "special ordered sets": model.sos,
    }
    return [feature for feature, there in present.items() if there]


def _integrality(values: ArrayLike, size: int) -> Ints:
    if isinstance(values, arrays.Fresh):
        return values.read_only(np.int64)
    given = arrays.vector("integrality", values, size, finite=True)
    codes: Ints = np.minimum(np.abs(given), 3).astype(np.int64)
    if np.count_nonzero(codes != given):
        raise ValueError("integrality must hold 0, 1, 2 or 3")
    codes.setflags(write=False)
    return codes


def _quadratic_rows(given: Mapping[int, Any], rows: int, cols: int) -> dict[int, Triplets]:
    order = arrays.indices("quadratic_rows", sorted(given), rows).tolist()
    parts = {row: arrays.symmetric(f"quadratic_rows[{row}]", given[row], cols) for row in order}
    return {row: part for row, part in parts.items() if part.nnz}


def _indicators(
    given: Iterable[tuple[int, int, int]], rows: int, cols: int
) -> tuple[Indicator, ...]:
    if not (triples := sorted(given)):
        return ()
    arrays.indices("the indicators' rows", [row for row, _, _ in triples], rows)
    if not all(col in range(cols) and value in (0, 1) for _, col, value in triples):
        raise ValueError("an indicator needs a column of the model and a value of 0 or 1")
    return tuple(Indicator(*map(int, triple)) for triple in triples)


def _ordered_set(
    name: str, kind: int, cols: Iterable[int], weights: Iterable[float], size: int
) -> SOS:
    if kind not in (1, 2) or not (isinstance(name, str) and name):
        raise ValueError("a special ordered set needs a name and a type of 1 or 2")
    members = arrays.indices(f"set {name!r}", list(cols), size)
    order = arrays.vector(f"the weights of {name!r}", list(weights), members.size, finite=True)
    return SOS(str(name), int(kind), tuple(members.tolist()), tuple(order.tolist()))
