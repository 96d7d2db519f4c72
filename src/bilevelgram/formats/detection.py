"""Telling a file's format from its content and its name."""

import re

from bilevelgram.formats import registry
from bilevelgram.formats.format import BY_FIRST_LINE, BY_NAME, BY_OWN_WORDS, Format, Sample

_LATEX = re.compile(r"\s*(?:%[^\n]*\n\s*)*\\(?:relax|providecommand|@|newlabel|citation|bib|gdef)")
_ANSWER_SET = re.compile(
    r"^(?:[^\\\n]*:-(?![0-9.])|\s*#(?:show|const|include|minimize|maximize|program)\b"
    r"|\s*%|\s*[a-z]\w*\([^\n]*\)\.\s*$)",
    re.MULTILINE,
)
_LP_SOLVE_OBJECTIVE = re.compile(r"(?im)^(?:[ \t]|/\*.*?\*/)*+(?:max|min)\w*\s*:(?!-\s)")


def detect(text: str, path: str = "", *, least: int = 1) -> Format | None:
    """The content decides. Where its first line is faulty, the name does, then the next lines."""
    sample = Sample(text, path)
    best, highest = None, (least, -1)
    for format in registry.FORMATS:
        name = BY_NAME * (sample.extension in format.extensions)
        if highest >= (BY_OWN_WORDS, BY_OWN_WORDS + name):  # it could not win
            continue
        content = format.recognise(sample)
        if (content or name) and (rank := (max(content, name), content + name)) > highest:
            best, highest = format, rank
    return best


def role_by_content(text: str, least: int = BY_FIRST_LINE) -> str | None:
    return found.role if (found := detect(text, least=least)) else None


def foreign_language(text: str) -> str | None:
    """The name of another language that shares an extension with ours, if the text is in it."""
    head = text[:4096]
    has_marks = any(
        mark[0] in head and mark in head for mark in (":-", "#", "%", ").")
    )  # spares a slow search
    name = has_marks and _ANSWER_SET.search(head) and "answer-set programming"
    name = "LaTeX" if _LATEX.match(head) else name
    if not name or role_by_content(head) or is_lp_solve(head):
        return None
    # A model may open with another language's comment.
    return None if any(format.goes_on(head) for format in registry.with_role("model")) else name


def is_lp_solve(text: str) -> bool:
    """lp_solve's LP format has `max:` or `min:`, comments as in C, semicolons, and no headers."""
    head = text[: 1 << 16]
    commented = re.match(r"\s*/[*/]", head) and re.search(r"(?m);[ \t]*$", head)
    opens = _LP_SOLVE_OBJECTIVE.search(head) or commented
    return bool(opens) and not registry.named("lp").goes_on(head)
