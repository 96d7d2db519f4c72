"""Spellings that the format does not have, but that have one meaning. Each gets a warning."""

from bisect import bisect
from itertools import filterfalse

from bilevelgram.diagnostics import Fix, quote
from bilevelgram.formats.auxiliary.contents import AuxFile, Liberty, whole_number
from bilevelgram.formats.auxiliary.word_stream import Parting


def certainly(text: str) -> Fix:
    return Fix(title=f"Change to {quote(text)}", text=text, safe=True)


def note_float(aux: AuxFile, text: str, position: int) -> None:
    if not text.lstrip("+-").isdigit() and (number := whole_number(text)) is not None:
        message = f"{quote(text)} is read as {number}"
        aux.liberties.append(
            Liberty("float-for-integer", position, message, certainly(str(number)))
        )


def on_faulty_lines(aux: AuxFile) -> list[Liberty]:
    if not (aux.liberties and aux.report.errors):
        return []
    source = aux.reading.source
    lines = {(source.line_start(at), source.line_end(at)) for at in aux.report.error_starts()}
    edges = [edge for start, end in sorted(lines) for edge in (start, end + 1)]
    return [each for each in aux.liberties if bisect(edges, each.position) % 2]


def warn_of_liberties(aux: AuxFile, parting: Parting | None, *, compared: bool) -> None:
    """`compared` is whether we know how MibS reads the file, and `parting` where it goes wrong."""
    source, verdict = aux.reading.source, "; MibS 1.2 copes with it" * compared
    if parting:
        line = source.locate([parting.position])[parting.position][0]
        verdict = f"; MibS 1.2 misreads this file, from line {line}"
    doubtful = set(on_faulty_lines(aux))
    for code, position, message, fix in filterfalse(doubtful.__contains__, aux.liberties):
        is_cause = parting and (parting.code, parting.position) == (code, position)
        told = parting.message if parting and is_cause else message + verdict
        hint = f"write {fix.text}" if fix else ""
        aux.report.warning(code, told, position, hint=hint, fix=fix)
