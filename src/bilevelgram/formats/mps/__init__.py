"""The MPS format, free and fixed."""

import re
from dataclasses import replace
from functools import partial

from bilevelgram.formats.format import BY_FIRST_LINE, BY_OWN_WORDS, Deferred, Format, Sample
from bilevelgram.grammars import keyword_pattern, keywords

_FIRST = "NAME_KEY", "OBJSENSE", "OBJNAME", "REFROW", "ROWS"


def has_sections(text: str) -> bool:
    return bool(re.search(rf"(?m)^{keyword_pattern('mps', 'ROWS', 'COLUMNS')}[ \t]*$", text))


def _recognise(sample: Sample) -> int:
    """Other formats open with NAME too, but none goes on to ROWS."""
    score = sample.opens_with(keyword_pattern("mps", *_FIRST) + r"(?:[\s:]|$)")
    has_rows = any(line in keywords("mps", "ROWS") for line in sample.lines[:2])
    return BY_OWN_WORDS if has_rows and score == BY_FIRST_LINE else score


MPS = Format(
    name="mps",
    extensions=(".mps", ".rew", ".fmps", ".qps", ".dua", ".emb", ".cor", ".core"),
    grammar="mps",
    vocabulary=Deferred("mps.language.MPS"),
    recognise=_recognise,
    goes_on=has_sections,
    read=Deferred("mps.reader.read_mps"),
    check=Deferred("mps.portability.check"),
    fit=Deferred("mps.fitting.fit"),
    spelling=Deferred("mps.fitting.free_spelling"),
    write=partial(Deferred("mps.writer.mps_text"), fixed=False),
)
FIXED_MPS = replace(
    MPS,
    name="fixed-mps",
    read=Deferred("mps.fixed_reader.read_fixed_mps"),
    spelling=Deferred("mps.fitting.fixed_spelling"),
    write=partial(Deferred("mps.writer.mps_text"), fixed=True),
)
ALL = MPS, FIXED_MPS
