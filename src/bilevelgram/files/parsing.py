"""`parse`: a text's tree, for people who build their own tools."""

from lark import Token, Transformer, Tree

from bilevelgram.arguments import typed
from bilevelgram.diagnostics import ParseError
from bilevelgram.engine import Reading, refusal, transform
from bilevelgram.engine.decoding import text_source
from bilevelgram.engine.parser_cache import tree_parser
from bilevelgram.formats import auxiliary, registry
from bilevelgram.formats.detection import detect
from bilevelgram.formats.mps.fixed_reader import sliced_reading
from bilevelgram.options import Options


@typed
def parse(text: str | bytes, format: str | None = None) -> Tree[Token]:
    """The text's parse tree, with positions. Only its syntax is checked."""
    options = Options()
    source = text_source(text, options)
    found = auxiliary.form_of(source.text) if format == "aux" else detect(source.text)
    if not (name := found.name if found and format in (None, "aux") else format):
        raise refusal(source.path, "unknown-format", "this is not LP, MPS or an aux file")
    found = registry.named(name, [each for each in registry.FORMATS if each.grammar])
    language = found.language()
    assert language is not None
    reports = []
    for fixed in {"mps": (False, True), "fixed-mps": (True,)}.get(found.name, (False,)):
        reading = sliced_reading(source, options) if fixed else Reading(source, options)
        transform(language, Transformer(), reading)
        if not reading.report.errors:
            return tree_parser(language.format).parse(reading.source.text)
        reports.append(reading.report)
    furthest = max(reports, key=lambda report: report.first_error_line)
    raise ParseError(each for each in furthest.diagnostics() if each.severity == "error")
