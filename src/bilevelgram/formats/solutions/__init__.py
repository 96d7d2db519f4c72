"""Solution files, as solvers and BOBILib write them."""

from bilevelgram.formats.format import BY_OWN_WORDS, Deferred, Format, Sample, compiled

# What gives each syntax away, by the module that reads it.
_MARKS = {
    "mibs": r"\n(?:Welcome to MibS|Optimal solution:|Best solution found:|ALPS did|Alps0)",
    "highs": r"\A(?:Model status\n|Columns\n +Index|[0-9]+ [0-9]+ : Number of)",
    "glpk": r"\A(?:Problem:.*\nRows:|c Problem:|s (?:bas|ipt|mip) [0-9]+ )",
    "cbc": r"\A[A-Z].* - objective value ",
}
_STATED = r"\A(?:\s|#[^\n]*+\n)*?(?:=obj=|# Objective value =|solution status:|objective value:)"
_XML_OR_JSON = r'(?s)\A\s*+(?:<.*CPLEXSolution|\{.*"(?:upper_level_decisions|objective_value)")'


def _shows(mark: str, text: str) -> bool:
    """A mark with a line feed at its start may be on any line. That is quicker to find than ^."""
    return bool(compiled(mark).search(f"\n{text}" if mark.startswith(r"\n") else text))


def solver_of(text: str) -> str | None:
    return next((solver for solver, mark in _MARKS.items() if _shows(mark, text)), None)


def _format(name: str, mark: str, *extensions: str, module: str | None = None) -> Format:
    def recognise(sample: Sample) -> int:
        return BY_OWN_WORDS * _shows(mark, sample.head)

    return Format(
        name=name,
        role="companion",
        extensions=extensions,
        grammar=name if module else None,
        vocabulary=Deferred(f"solutions.{module}.{module.upper()}") if module else None,
        recognise=recognise,
        read=Deferred("solutions.reader.read_solutions"),
    )


ALL = (
    _format("sol", _XML_OR_JSON, ".json"),
    _format("mst", _XML_OR_JSON, ".mst"),
    _format("values", _STATED, ".sol", module="values"),
    *(_format(f"{name}-solution", mark, module=name) for name, mark in _MARKS.items()),
)
