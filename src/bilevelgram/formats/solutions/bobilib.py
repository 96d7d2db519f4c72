"""Solutions in BOBILib's JSON."""

import json
import math
import re
from collections.abc import Container
from functools import cached_property, partial

from bilevelgram.formats.references import References
from bilevelgram.formats.solutions.solution import Key, Solution
from bilevelgram.syntax.diagnostics import quote

LEVELS = ("upper_level_decisions", "lower_level_decisions")
_STRING = re.compile(r'("(?>(?:[^"\\]++|\\.)*)")(\s*+:)?')


class _Object(list[tuple[str, object]]):
    """A JSON object's pairs. A dictionary would lose a repeated name without a word."""


class _Reader:
    def __init__(self, references: References, follower: Container[int] | None) -> None:
        self.references, self.report, self.follower = references, references.report, follower
        self.values: dict[Key, float] = {}

    def run(self) -> list[Solution]:
        try:
            top = json.loads(self.report.source.text, object_pairs_hook=_Object, parse_int=float)
        except json.JSONDecodeError as error:
            self.report.error("bad-json", f"this is not valid JSON: {error.msg}", error.pos)
        except RecursionError:
            self.report.error("bad-json", "this JSON is nested too deeply", 0)
        else:
            if isinstance(top, _Object):
                return self._solutions(top)
            self.report.error("bad-json", "a solution is a JSON object, and this is not one", 0)
        return []

    def _solutions(self, top: _Object) -> list[Solution]:
        fields = dict(top)
        if not fields.keys() & {*LEVELS, "objective_value"} and top:
            self._add(top, None)  # a plain object of names and values
            return [Solution(self.values)]
        for key in (*LEVELS, "objective_value"):
            if sum(name == key for name, _ in top) > 1:
                self._refuse_repeat(key)
        stated = fields.get("objective_value")
        levels = [fields.get(key) for key in LEVELS]
        given = [value for each in levels if isinstance(each, _Object) for _, value in each]
        all_null = all(each is None or isinstance(each, _Object) for each in levels) and all(
            value is None for value in given
        )
        # Two empty objects beside an objective are the solution in which all is zero.
        if all_null and (stated is None or given or None in levels):
            self.report.error("no-solution", "the file holds no solution", self._span(LEVELS[0]))
            return []
        for key, pairs in zip(LEVELS, levels, strict=True):
            if isinstance(pairs, _Object):
                self._add(pairs, key)
            else:
                message = f"expected {key}, as an object of names and values"
                self.report.error("bad-json", message, self._span(key))
        objective = None if stated is None else self._number("objective_value", stated)
        return [Solution(self.values, objective=objective)]

    def _add(self, pairs: _Object, level: str | None) -> None:
        for name, value in pairs:
            if name in self.values:
                self._refuse_repeat(name)
            self.values[name] = self._number(name, value)
            col = self.references.find("column", name, partial(self._span, name))
            if level is None or col is None or self.follower is None:
                continue
            if (col in self.follower) != (level == LEVELS[1]):
                owner = "follower" if col in self.follower else "leader"
                message = f"{quote(name)} is under {level}, but it is the {owner}'s"
                hint = "the solution may belong to another aux file"
                self.report.warning("wrong-level", message, self._span(name), hint=hint)

    def _number(self, name: str, value: object) -> float:
        if isinstance(value, float) and math.isfinite(value):
            return value
        message = f"the value of {quote(name)} must be a finite number"
        self.report.error("not-a-number", message, self._span(name))
        return 0.0

    def _refuse_repeat(self, name: str) -> None:
        message, first = f"{quote(name)} is listed twice", self._keys[name][0][0]
        self.report.error("duplicate-entry", message, self._span(name), other=first)

    def _span(self, name: str) -> tuple[int, int]:
        return self._keys.get(name, [(0, 1)])[-1]

    @cached_property
    def _keys(self) -> dict[str, list[tuple[int, int]]]:
        """Where each key stands, which `json` does not tell. Only a finding needs this."""
        spans: dict[str, list[tuple[int, int]]] = {}
        for match in _STRING.finditer(self.report.source.text):
            if match[2]:
                spans.setdefault(json.loads(match[1]), []).append(match.span(1))
        return spans


def read_json(references: References, follower: Container[int] | None = None) -> list[Solution]:
    """With `follower`, the follower's columns, a name under the wrong level gets a warning."""
    return _Reader(references, follower).run()
