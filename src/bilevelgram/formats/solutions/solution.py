"""What a solution file holds."""

from dataclasses import dataclass, field
from typing import TypeAlias

# A name; or, in a CPLEX file that has no names and is read without its model, an index.
Key: TypeAlias = str | int


@dataclass(frozen=True)
class Solution:
    """The columns' values, and whatever else CPLEX's SOL and MST formats record.

    `header` and `quality` hold the other attributes of those elements, as text.
    """

    values: dict[Key, float]
    objective: float | None = field(default=None, kw_only=True)
    name: str = field(default="", kw_only=True)
    column_statuses: dict[Key, str] = field(default_factory=dict, kw_only=True, repr=False)
    reduced_costs: dict[Key, float] = field(default_factory=dict, kw_only=True, repr=False)
    row_statuses: dict[Key, str] = field(default_factory=dict, kw_only=True, repr=False)
    slacks: dict[Key, float] = field(default_factory=dict, kw_only=True, repr=False)
    duals: dict[Key, float] = field(default_factory=dict, kw_only=True, repr=False)
    quadratic_slacks: dict[Key, float] = field(default_factory=dict, kw_only=True, repr=False)
    indicator_slacks: dict[Key, float] = field(default_factory=dict, kw_only=True, repr=False)
    header: dict[str, str] = field(default_factory=dict, kw_only=True, repr=False)
    quality: dict[str, str] = field(default_factory=dict, kw_only=True, repr=False)
