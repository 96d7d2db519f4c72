"""Reading a solution file of any kind. Several kinds are called `.sol`, so the content decides."""

import re
from collections.abc import Container

from bilevelgram.formats.cplex.sol import read_xml
from bilevelgram.formats.references import References
from bilevelgram.formats.solutions.bobilib import read_json
from bilevelgram.formats.solutions.solution import Solution
from bilevelgram.formats.solutions.values import read_values

XML_OPENING = re.compile(r"\s*+<(?:[?!]|\w++(?:\s++\w++\s*+=|\s*+/?>))")
JSON_OPENING = re.compile(r'\s*+(?:\{\s*+(?:["}]|\Z)|\[\s*+[\]{"])')


def read_solutions(
    references: References, follower: Container[int] | None = None
) -> list[Solution]:
    report = references.report
    if XML_OPENING.match(report.source.text):
        solutions = read_xml(references)
    elif JSON_OPENING.match(report.source.text) or report.source.path.endswith(".json"):
        solutions = read_json(references, follower)
    else:
        solutions = read_values(references)
    if not (solutions or report.errors):
        report.error("no-solution", "the file holds no solution", 0)
    return solutions
