"""MibS aux files, tagged and indexed."""

import re
from dataclasses import replace
from functools import cache

from bilevelgram.formats.format import BY_NAME, Deferred, Format, Sample, compiled
from bilevelgram.grammars import any_of, header_terminals, keyword_pattern, keywords


def _tag_start(*terminals: str) -> str:
    """A tag is known by its first letters, so that a misspelt one counts too."""
    tags = keywords("aux-named", *(terminals or header_terminals("aux-named")))
    return any_of(tuple({tag[:4] for tag in tags}))


@cache
def _opening() -> str:
    valued = keyword_pattern("aux-indexed", "_N", "_M", "_OS", "_IC", "_IB", "_LO")
    listing = keyword_pattern("aux-indexed", "_LC", "_LR")
    end = rf"(?:\s*$|\s+(?:[#@]|(?:{valued}|{listing})\s))"
    return rf"{valued}\s+[-+.0-9]\S*{end}|{listing}\s+\S+{end}|{_tag_start()}"


@cache
def _line_patterns() -> tuple[re.Pattern[str], ...]:
    keys = keyword_pattern("aux-indexed", "_LC", "_LR", "_LO") + r"[ \t]"
    starts = _tag_start(), _tag_start("VARSBEGIN", "CONSTRSBEGIN"), keys
    return tuple(re.compile(rf"(?m)^[ \t]*+{start}") for start in starts)


def _opens_a_list(text: str) -> bool:
    """Whether a list's tag follows other words on a line, outside a comment."""
    tag = keyword_pattern("aux-named", "VARSBEGIN", "CONSTRSBEGIN")
    return bool(re.search(rf"(?m)^(?![ \t]*+(?i:@COMMENT))[^#\n]*?[ \t]{tag}\s", text))


def form_of(text: str) -> Format:
    """Tagged if a line starts with a tag; but a stray tag among LC lines is that form's fault."""
    if "@" not in text:
        return INDEXED
    tag, list_tag, list_key = _line_patterns()
    tagged = list_tag.search(text) or (tag.search(text) and not list_key.search(text))
    return NAMED if tagged or _opens_a_list(text) else INDEXED


def opens_as_aux(text: str) -> bool:
    """Whether its very first line shows that, which spares trying every other format."""
    return bool(compiled(_opening()).match(text[:200].partition("\n")[0]))


def _recognise(sample: Sample, form: str) -> int:
    score = max(sample.opens_with(_opening()), BY_NAME * (sample.extension in NAMED.extensions))
    return score if score and form_of(sample.text).name == form else 0


NAMED: Format = Format(
    name="aux-named",
    role="aux",
    extensions=(".aux",),
    grammar="aux-named",
    vocabulary=Deferred("auxiliary.language.NAMED"),
    recognise=lambda sample: _recognise(sample, "aux-named"),
    goes_on=lambda text: any(pattern.search(text) for pattern in _line_patterns()[1:]),
    read=Deferred("auxiliary.reader.read_named"),
    write=Deferred("auxiliary.writer.named_text"),
)
INDEXED: Format = replace(
    NAMED,
    name="aux-indexed",
    grammar="aux-indexed",
    vocabulary=Deferred("auxiliary.language.INDEXED"),
    recognise=lambda sample: _recognise(sample, "aux-indexed"),
    read=Deferred("auxiliary.reader.read_indexed"),
    write=Deferred("auxiliary.writer.indexed_text"),
)
ALL = NAMED, INDEXED
