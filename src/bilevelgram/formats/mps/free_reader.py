"""Reading MPS whose fields are words."""

import re
from functools import partial

from bilevelgram.engine import Reading, Report, Source, transform
from bilevelgram.formats.building import ModelFile
from bilevelgram.formats.mps.language import MPS
from bilevelgram.formats.mps.transformer import MpsTransformer
from bilevelgram.options import Options

Outcome = tuple[Reading, ModelFile | None]

_DOLLAR_WORD = re.compile(r"\$(?<![^\x00-\x20].)[^\x00-\x20]++")


def read_free(
    source: Source,
    options: Options,
    original: Source | None = None,
    *,
    stops_at_extra: bool = False,
) -> Outcome:
    """The slicer may have made `source` of `original`.

    A word that starts with $ opens a comment, unless a row or a column has that name. So where
    such names turn up, the text is parsed again with their $ hidden from the lexer.
    """
    names: set[str] = set()
    while True:
        reading, text = Reading(source, options, original), source.text
        transformer = MpsTransformer(reading, stops_at_extra=stops_at_extra)
        if names:
            transformer.lexed = _DOLLAR_WORD.sub(partial(_undollared, names), text)
        whole = transform(MPS, transformer, reading)
        transformer.flush()
        if "$" not in text or (found := transformer.dollar_names()) <= names:
            break
        names |= found
    _warn_of_sense_comment(reading.report)
    format = "fixed-mps" if original else "mps"
    return reading, transformer.finish(format) if whole or reading.report.keeps_notes else None


def _undollared(names: set[str], word: re.Match[str]) -> str:
    return f"_{word[0][1:]}" if word[0] in names else word[0]


def _warn_of_sense_comment(report: Report) -> None:
    head = report.source.text[:2000]
    at = head.find("*SENSE:Maximize")
    if at >= 0 and report.source.starts_line(at) and "OBJSEN" not in head:
        message = "PuLP's comment says to maximise, but comments mean nothing: this is minimised"
        report.warning("sense-comment", message, at, hint="negate the costs, or add OBJSENSE")
