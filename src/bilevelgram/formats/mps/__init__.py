"""The MPS format, free and fixed."""

import re
from dataclasses import replace
from functools import partial

from bilevelgram.formats.format import Deferred, Format
from bilevelgram.grammars import keyword_pattern

_FIRST = "NAME_KEY", "OBJSENSE", "OBJNAME", "REFROW", "ROWS"


def has_sections(text: str) -> bool:
    return bool(re.search(rf"(?m)^{keyword_pattern('mps', 'ROWS', 'COLUMNS')}[ \t]*$", text))


MPS = Format(
    name="mps",
    extensions=(".mps", ".rew", ".fmps", ".qps", ".dua", ".emb", ".cor", ".core"),
    grammar="mps",
    vocabulary=Deferred("mps.language.MPS"),
    recognise=lambda sample: sample.opens_with(keyword_pattern("mps", *_FIRST) + r"(?:[\s:]|$)"),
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
