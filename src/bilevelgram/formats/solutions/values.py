"""Solutions as `name value` lines."""

import math

from lark import Token

from bilevelgram.formats.cplex.records import Fields, RecordTransformer
from bilevelgram.formats.references import References
from bilevelgram.formats.solutions.solution import Key, Solution
from bilevelgram.syntax.diagnostics import quote
from bilevelgram.syntax.language import Language
from bilevelgram.syntax.recovery import transform

VALUES = Language(
    format="values",
    words={"NAME": "a column's name", "NUMBER": "a number", "_NL": "the end of the line"},
)


class _ValuesTransformer(RecordTransformer):
    def __init__(self, references: References) -> None:
        super().__init__(references)
        self.values: dict[Key, float] = {}
        self.stated: Token | None = None

    def value(self, fields: Fields) -> None:
        name, number = fields
        self.find("column", name)
        self.refuse_repeat("column", name)
        self.values[str(name)] = self._finite(number)

    def objective(self, fields: Fields) -> None:
        value, first = self._finite(fields[0]), self.stated
        if first is not None and float(first) != value:
            message = "the objective is stated twice, with different values"
            self.report.error("duplicate-entry", message, fields[0], other=first.start_pos)
        self.stated = first or fields[0]

    def no_solution(self, fields: Fields) -> None:
        self.report.error("no-solution", "the file says that there is no solution", fields[0])

    def _finite(self, number: Token) -> float:
        if math.isinf(float(number)):
            self.report.error("not-a-number", f"{quote(number)} is not a finite number", number)
        return float(number)


def read_values(references: References) -> list[Solution]:
    lines, report = _ValuesTransformer(references), references.report
    transform(VALUES, lines, report)
    if not (lines.values or lines.stated or report.errors):
        report.error("no-solution", "the file holds no values", 0)
    return [Solution(lines.values, objective=float(lines.stated) if lines.stated else None)]
