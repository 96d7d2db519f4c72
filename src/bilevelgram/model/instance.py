"""A bilevel instance: a model, and which part of it is the follower's."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from bilevelgram.arguments import typed
from bilevelgram.model import arrays
from bilevelgram.model.arrays import Floats, Ints, Matrix, Sense
from bilevelgram.model.choosing import Choice, Costs, Items
from bilevelgram.model.expansion import extensive_model, scenario_model
from bilevelgram.model.model import Model
from bilevelgram.model.scenarios import (
    MAX_ENTRIES,
    Scenarios,
    distribution_of,
    how_many,
    outcomes_of,
    sampled,
)
from bilevelgram.model.stacking import Stack
from bilevelgram.model.standard_form import standard_model
from bilevelgram.model.submodels import fix_columns, incidence

_UNRECORDED: Any = None  # what a `Blocks` pickled without a field gives for it


@dataclass(frozen=True, init=False, eq=False, repr=False)
class LowerLevel:
    """The follower's columns and rows, as indices into the model, and its objective."""

    cols: Ints
    rows: Ints
    c: Floats
    sense: Sense

    def __init__(
        self, cols: ArrayLike, rows: ArrayLike, c: ArrayLike, sense: Sense = "min"
    ) -> None:
        own = arrays.indices("the follower's cols", cols)
        arrays.freeze(
            self,
            cols=own,
            rows=arrays.indices("the follower's rows", rows),
            c=arrays.vector("the follower's c", c, own.size, finite=True),
            sense=arrays.checked_sense(sense),
        )

    def __eq__(self, other: object) -> bool:
        return arrays.same_fields(self, other) if isinstance(other, LowerLevel) else NotImplemented

    def __repr__(self) -> str:
        return f"<LowerLevel: {self.sense}, {self.cols.size} columns, {self.rows.size} rows>"


@dataclass(frozen=True, eq=False)
class Blocks:
    """An instance's linear part, split between the leader's x and the follower's y.

    The leader optimises `c_u @ x + d_u @ y + offset` in the direction `sense`, subject to
    `a_lower <= A @ x + B @ y <= a_upper`. The follower optimises `d_l @ y` in the direction
    `follower_sense`, subject to `b_lower <= C @ x + D @ y <= b_upper`. Where there is no
    follower, `follower_sense` is None.
    """

    c_u: Floats
    d_u: Floats
    d_l: Floats
    A: Matrix
    B: Matrix
    C: Matrix
    D: Matrix
    a_lower: Floats
    a_upper: Floats
    b_lower: Floats
    b_upper: Floats
    x_lower: Floats = _UNRECORDED
    x_upper: Floats = _UNRECORDED
    x_integrality: Ints = _UNRECORDED
    x_names: tuple[str, ...] = _UNRECORDED
    y_lower: Floats = _UNRECORDED
    y_upper: Floats = _UNRECORDED
    y_integrality: Ints = _UNRECORDED
    y_names: tuple[str, ...] = _UNRECORDED
    a_names: tuple[str, ...] = _UNRECORDED
    b_names: tuple[str, ...] = _UNRECORDED
    sense: Sense = _UNRECORDED
    follower_sense: Sense | None = _UNRECORDED
    offset: float = _UNRECORDED
    name: str = _UNRECORDED
    objective_name: str = _UNRECORDED


@dataclass(frozen=True, init=False, eq=False, repr=False)
class Instance:
    """The single-level relaxation `model`, and the follower's part of it, `lower`.

    Without a lower level, every column and row is the leader's. `name` defaults to the model's.
    With `scenarios`, the model is the core problem, and the follower is its second stage.
    """

    name: str
    model: Model
    lower: LowerLevel | None
    scenarios: Scenarios | None

    def __init__(
        self,
        model: Model,
        lower: LowerLevel | None = None,
        *,
        name: str | None = None,
        scenarios: Scenarios | None = None,
    ) -> None:
        if not isinstance(model, Model) or not isinstance(lower, LowerLevel | None):
            raise TypeError("an Instance takes a Model, and a LowerLevel or None")
        if lower is not None:
            arrays.require_below("the follower's cols", lower.cols, model.c.size)
            arrays.require_below("the follower's rows", lower.rows, model.row_lower.size)
        if scenarios is not None:
            _check_stages(model, lower, scenarios)
        title = model.name if name is None else str(name)
        arrays.freeze(self, name=title, model=model, lower=lower, scenarios=scenarios)

    @classmethod
    def from_blocks(
        cls,
        *,
        c_u: ArrayLike | None = None,
        d_u: ArrayLike | None = None,
        d_l: ArrayLike | None = None,
        A: Any = None,
        B: Any = None,
        C: Any = None,
        D: Any = None,
        a_lower: ArrayLike | None = None,
        a_upper: ArrayLike | None = None,
        b_lower: ArrayLike | None = None,
        b_upper: ArrayLike | None = None,
        x_lower: ArrayLike | None = None,
        x_upper: ArrayLike | None = None,
        x_integrality: ArrayLike | None = None,
        x_names: Iterable[str] | None = None,
        y_lower: ArrayLike | None = None,
        y_upper: ArrayLike | None = None,
        y_integrality: ArrayLike | None = None,
        y_names: Iterable[str] | None = None,
        a_names: Iterable[str] | None = None,
        b_names: Iterable[str] | None = None,
        sense: Sense | None = None,
        follower_sense: Sense | None = None,
        offset: float | None = None,
        name: str | None = None,
        objective_name: str | None = None,
    ) -> "Instance":
        """The instance with these blocks, dense or sparse: the inverse of `blocks()`.

        Costs and matrices that are left out are zero, and sides infinite. Variables are
        continuous and not negative, and both levels minimise, unless you say otherwise. A single
        number stands for a whole vector. Sizes that disagree raise `ValueError`.
        """
        given = dict(locals())
        whole = {key: given.pop(key) for key in ("sense", "offset", "name", "objective_name")}
        del given["cls"], given["follower_sense"]
        stack = Stack(given)
        model = stack.model(**whole)
        x, y, a, b = (stack.sizes[axis] for axis in "xyab")
        if follower_sense is None and not (y or b):
            return cls(model)
        cols, rows = np.arange(x, x + y), np.arange(a, a + b)
        direction = "min" if follower_sense is None else follower_sense
        return cls(model, LowerLevel(cols, rows, stack.vector("d_l"), direction))

    @classmethod
    def from_model(
        cls,
        model: Model,
        *,
        follower_vars: Choice,
        follower_rows: Choice = (),
        follower_objective: Costs,
        follower_sense: Sense = "min",
        name: str | None = None,
    ) -> "Instance":
        """The instance in which these variables and rows of the model are the follower's.

        Give them as names, indices, a mask or a slice. The objective maps names to costs, or is a
        vector over `follower_vars` or over all variables. A mistake raises `ValueError`.
        """
        if not isinstance(model, Model):
            kind = type(model).__name__
            raise TypeError(f"from_model takes a bilevelgram Model, not {kind}")
        variables = Items("variable", model.col_names)
        cols = variables.chosen("follower_vars", follower_vars)
        rows = Items("row", model.row_names).chosen("follower_rows", follower_rows)
        costs = variables.costs("follower_objective", follower_objective, cols)
        if (strays := np.setdiff1d(np.flatnonzero(costs), cols)).size:
            stray = model.col_names[strays[0]]
            raise ValueError(f"follower_objective: {stray!r} is not among follower_vars")
        return cls(model, LowerLevel(cols, rows, costs[cols], follower_sense), name=name)

    @property
    def lower_cols(self) -> Ints:
        """The follower's columns y, in the order of `lower.cols`."""
        return np.empty(0, np.intp) if self.lower is None else self.lower.cols

    @property
    def lower_rows(self) -> Ints:
        """The follower's rows, in the order of `lower.rows`."""
        return np.empty(0, np.intp) if self.lower is None else self.lower.rows

    @property
    def upper_cols(self) -> Ints:
        """The leader's columns x, in the model's order."""
        return np.delete(np.arange(self.model.A.shape[1]), self.lower_cols)

    @property
    def upper_rows(self) -> Ints:
        """The leader's rows, in the model's order."""
        return np.delete(np.arange(self.model.A.shape[0]), self.lower_rows)

    @property
    def linking_cols(self) -> Ints:
        """The leader's columns that appear in a row of the follower."""
        return np.unique(self._incidence_within(self.lower_rows, self.upper_cols)[1])

    @property
    def linking_rows(self) -> Ints:
        """The follower's rows that hold a column of the leader."""
        return np.unique(self._incidence_within(self.lower_rows, self.upper_cols)[0])

    @property
    def coupling_rows(self) -> Ints:
        """The leader's rows that hold a column of the follower."""
        return np.unique(self._incidence_within(self.upper_rows, self.lower_cols)[0])

    def blocks(self) -> Blocks:
        """The linear part in blocks, ordered as `upper_cols`, `lower_cols` and the row sets."""
        model, x, y = self.model, self.upper_cols, self.lower_cols
        upper, lower = self.upper_rows, self.lower_rows
        leader, follower = model.A[upper, :], model.A[lower, :]
        return Blocks(
            c_u=model.c[x],
            d_u=model.c[y],
            d_l=np.empty(0) if self.lower is None else self.lower.c,
            A=leader[:, x],
            B=leader[:, y],
            C=follower[:, x],
            D=follower[:, y],
            a_lower=model.row_lower[upper],
            a_upper=model.row_upper[upper],
            b_lower=model.row_lower[lower],
            b_upper=model.row_upper[lower],
            x_lower=model.col_lower[x],
            x_upper=model.col_upper[x],
            x_integrality=model.integrality[x],
            x_names=_picked(model.col_names, x),
            y_lower=model.col_lower[y],
            y_upper=model.col_upper[y],
            y_integrality=model.integrality[y],
            y_names=_picked(model.col_names, y),
            a_names=_picked(model.row_names, upper),
            b_names=_picked(model.row_names, lower),
            sense=model.sense,
            follower_sense=None if self.lower is None else self.lower.sense,
            offset=model.offset,
            name=self.name,
            objective_name=model.objective_name,
        )

    def standard_form(self) -> "Instance":
        """The same problem, in which both levels minimise and every row is `>=`.

        A maximised objective is negated. An equation or a range becomes two rows, the second
        named with `_upper`. A row with no finite side is dropped. Bounds stay as they are.
        """
        if self.scenarios is not None:
            message = "an instance with scenarios has no standard form"
            raise ValueError(f"{message}: take its extensive_form() or a scenario(k) first")
        model, rows = standard_model(self.model)
        if (lower := self.lower) is not None:
            costs = lower.c if lower.sense == "min" else 0.0 - lower.c
            lower = LowerLevel(lower.cols, rows.places(lower.rows), costs)
        return Instance(model, lower, name=self.name)

    def follower_problem(self, x: ArrayLike | Mapping[str, float]) -> Model:
        """The problem that the follower solves once the leader has chosen x.

        x has one value for each of `upper_cols`, or maps their names to values (others are 0).
        """
        if self.lower is None:
            raise ValueError("this instance has no lower level")
        model, leader = self.model, self.upper_cols
        if isinstance(x, Mapping):
            names = [model.col_names[col] for col in leader]
            if unknown := x.keys() - set(names):
                raise ValueError(f"{min(unknown)!r} is not one of the leader's variables")
            x = [x.get(name, 0.0) for name in names]
        values = np.zeros(model.c.size)
        values[leader] = arrays.vector("x", x, leader.size, finite=True)
        lower = self.lower
        return fix_columns(model, values, lower.rows, lower.cols, lower.c, lower.sense)

    @typed
    def scenario(self, k: int) -> "Instance":
        """The deterministic instance with the data of scenario k, counted from 0."""
        scenarios = self._scenarios()
        changes = distribution_of(scenarios).changes(outcomes_of(scenarios, k))
        return Instance(scenario_model(self.model, changes), self.lower, name=self.name)

    @typed
    def sample(self, n: int, *, seed: int | None = None) -> "Instance":
        """The instance with n equally likely scenarios, drawn independently from these."""
        drawn = sampled(self._scenarios(), n, seed)
        return Instance(self.model, self.lower, name=self.name, scenarios=drawn)

    @typed
    def extensive_form(self, *, max_entries: int = MAX_ENTRIES) -> "Instance":
        """One deterministic instance, with a copy of the second stage for each scenario.

        The leader's costs are weighted by probability, and the follower's are not. More than
        `max_entries` columns, rows and nonzeros raise `ValueError`. Without scenarios, the
        instance is its own extensive form.
        """
        if self.scenarios is None:
            return self
        model, copies = extensive_model(self.model, self.scenarios, max_entries)
        if (lower := self.lower) is not None:
            cols = copies.cols.places_by_copy(lower.cols)
            rows = copies.rows.places_by_copy(lower.rows)
            lower = LowerLevel(cols, rows, np.tile(lower.c, self.scenarios.count), lower.sense)
        return Instance(model, lower, name=self.name)

    def _scenarios(self) -> Scenarios:
        if self.scenarios is None:
            raise ValueError("this instance has no scenarios")
        return self.scenarios

    def _incidence_within(self, rows: Ints, cols: Ints) -> tuple[Ints, Ints]:
        row, col = incidence(self.model)
        inside = np.isin(row, rows) & np.isin(col, cols)
        return row[inside].astype(np.intp), col[inside].astype(np.intp)

    def __eq__(self, other: object) -> bool:
        return arrays.same_fields(self, other) if isinstance(other, Instance) else NotImplemented

    def _repr_mimebundle_(self, **_: object) -> dict[str, str]:
        # Jupyter looks for this method here. The views depend on the model, so they are found late.
        return dict(import_module("bilevelgram.views.algebra").notebook_bundle(self))

    def __repr__(self) -> str:
        rows, cols = self.model.A.shape
        follower = f"{self.lower_cols.size} columns and {self.lower_rows.size} rows"
        part = "no follower" if self.lower is None else f"the follower has {follower}"
        if isinstance(self.scenarios, Scenarios):
            part += f"; {how_many(self.scenarios)}"
        return f"<Instance {self.name!r}: {cols} columns, {rows} rows; {part}>"


def _picked(names: tuple[str, ...], places: Ints) -> tuple[str, ...]:
    return tuple(map(names.__getitem__, places.tolist()))


def _check_stages(model: Model, lower: LowerLevel | None, scenarios: Scenarios) -> None:
    if not isinstance(scenarios, Scenarios):
        raise TypeError("scenarios must be those of an instance, or None")
    arrays.indices("the second stage's cols", scenarios.cols, model.A.shape[1])
    arrays.indices("the second stage's rows", scenarios.rows, model.A.shape[0])
    if distribution_of(scenarios).entries.col.max(initial=-1) >= model.A.shape[1]:
        raise ValueError("the scenarios change a column that the model lacks")
    if lower is not None and not is_second_stage(lower, scenarios):
        raise ValueError("the follower's columns and rows must be those of the second stage")


def is_second_stage(lower: LowerLevel, scenarios: Scenarios) -> bool:
    return arrays.same((np.sort(lower.cols), np.sort(lower.rows)), (scenarios.cols, scenarios.rows))
