"""Names that are valid, but were probably not meant as names."""

import re
import unicodedata
from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

import numpy as np

from bilevelgram.diagnostics import Fix, quote
from bilevelgram.engine.code_points import chars_of
from bilevelgram.engine.hashing import surely_distinct
from bilevelgram.engine.slips import change_to, is_invisible, visible
from bilevelgram.formats.building import ModelFile
from bilevelgram.model import Ints
from bilevelgram.model.names import oddity

_PLAIN = b"ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789_.\n"
_PUNCTUATION = ".,;:!?"
# Each starts with the character that the others pass for: Greek and Cyrillic letters, and dashes.
_LOOK_ALIKES = (
    *("1lI|\u0399\u0406", "0Oo\u039f\u03bf\u041e\u043e", "-\u2010\u2011\u2012\u2013\u2014"),
    *("a\u0430", "c\u0441", "e\u0435", "i\u0456", "p\u0440", "x\u0445", "y\u0443"),
    *("A\u0391\u0410", "B\u0392\u0412", "C\u0421", "E\u0395\u0415", "H\u0397\u041d"),
    *("K\u039a\u041a", "M\u039c\u041c", "P\u03a1\u0420", "T\u03a4\u0422", "X\u03a7\u0425"),
)
_SHAPES = str.maketrans({char: group[0] for group in _LOOK_ALIKES for char in group[1:]})
_ROUGH = bytes.maketrans(b"ABCDEFGHIJKLMNOPQRSTUVWXYZilo|", b"abcdefgh1jk1mn0pqrstuvwxyz1101")
# This passes quickly over words in the common alphabets and their indices, as in x(1,a) or y[-3].
_LETTERS = r"A-Za-z_\xc0-\xd6\xd8-\xf6\xf8-\u024f\u0391-\u03c9\u0400-\u0481\u4e00-\u9fff"
_PART = rf"[{_LETTERS}0-9.#%@$&~'|!?]++|,[0-9]|\([^()\[\]\n]*+\)|\[[^()\[\]\n]*+\]"
_UNUSUAL = rf"\n(?![{_LETTERS}](?:{_PART})*(?:\n|\Z))(.+)"
_MAX_JUDGED = 1000
_CHUNK = 1 << 18  # characters; counting takes twelve bytes for each
_MANY = 5000  # names, of which a set would take much time and memory
# More than this of one kind are a way of naming, such as x1, x2, ... beside X1, X2, ...
_MAX_ALIKE = 10


class Suspect(NamedTuple):
    position: int
    name: str
    code: str
    message: str
    hint: str
    fix: Fix | None = None


def suspect_names(found: ModelFile) -> Iterator[Suspect]:
    """The likelier explanation of a name comes first."""
    model = found.model
    columns, rows = "\n".join(model.col_names), "\n".join(model.row_names)
    # In MPS and in labels no sign has a meaning, so only what cannot be seen is odd there.
    if _has_invisible(columns):
        yield from _invisible(model.col_names, found.col_positions)
    if _has_invisible(rows):
        yield from _invisible(model.row_names, found.row_positions)
    encoded = columns.encode("utf-8", "replace")
    if found.format == "lp" and encoded.translate(None, _PLAIN):
        yield from _typed_into_names(found, columns)
    yield from _twins(found, columns, encoded)


def _has_invisible(names: str) -> bool:
    if names.isascii():
        return False
    parts = (chars_of(names[start : start + _CHUNK]) for start in range(0, len(names), _CHUNK))
    used = {code for chars in parts for code in np.flatnonzero(np.bincount(chars)).tolist()}
    return any(is_invisible(chr(code)) for code in used if chr(code) != "\n")


def _invisible(names: Sequence[str], positions: Ints) -> Iterator[Suspect]:
    for k, name in enumerate(names):
        if not name.isascii() and (meant := visible(name)) != name:
            message = f"the name {quote(name)} has {oddity(name)}"
            yield Suspect(
                int(positions[k]), name, "suspect-name", message, "remove it", change_to(meant)
            )


def _typed_into_names(found: ModelFile, columns: str) -> Iterator[Suspect]:
    names = found.model.col_names
    unusual = [match[1] for match in islice(re.finditer(_UNUSUAL, f"\n{columns}"), _MAX_JUDGED)]
    known = {name: col for col, name in enumerate(names)} if unusual else {}
    commented = [name for name in unusual if name.startswith(("#", "%"))]
    passed_over = set(commented if len(commented) > _MAX_ALIKE else ())
    open_parentheses = 0
    for name in unusual:
        if name in known and name not in passed_over and (finding := _judge(name, known, found)):
            depth = name.count("(") - name.count(")")
            if not depth < 0 < open_parentheses:  # else it only closes one that is reported
                yield Suspect(int(found.col_positions[known[name]]), name, *finding)
            open_parentheses = max(open_parentheses + depth, 0)


def _judge(
    name: str, known: dict[str, int], found: ModelFile
) -> tuple[str, str, str, Fix | None] | None:
    read_as = f"{quote(name)} is read as a variable"
    parts = name.split(",")
    if parts[1:] and (not parts[-1] or all(part in known for part in parts if part)):
        message = f"commas do not separate names, so {read_as}"
        hint = "put spaces between the names of a list, and give each bound its own line"
        return "comma-between-names", message, hint, None
    if name[0] in "#%" and (not name.strip("#%") or occurs_once(found, known[name])):
        message = f"{name[0]} does not start a comment in this format, so {read_as}"
        fix = change_to("\\" + name.lstrip("#%"))
        return "foreign-comment", message, "start the comment with \\", fix
    if name.endswith(";"):
        message = f"a semicolon does not end a line here, so {read_as}"
        return "suspect-name", message, "remove the semicolon", change_to(name.rstrip(";"))
    if name[0] == "(" and name.strip("()") in known:
        return "suspect-name", f"LP has no parentheses, so {read_as}", "multiply them out", None
    if not (odd := oddity(name)):
        return None
    if "unpaired" in odd:
        hint = "LP has no parentheses: multiply them out"
    elif "dash" in odd:
        hint = "for a minus sign, type -"
    else:
        hint = "write a term as a decimal number and a name, and a square as [ x ^2 ]"
    return "suspect-name", f"{read_as}, though it has {odd}", hint, None


def _twins(found: ModelFile, columns: str, encoded: bytes) -> Iterator[Suspect]:
    """Columns that occur once, and differ from another only in what is easily mistyped."""
    names = found.model.col_names
    if not columns.isascii():
        plain = unicodedata.normalize("NFKC", columns)
        if any(chr(char) in plain for char in _SHAPES if char > 0x7F):  # translating is slow
            plain = plain.translate(_SHAPES)
        encoded = plain.lower().encode("utf-8", "replace")
    rough = encoded.translate(_ROUGH) + b"\n"
    for mark in _PUNCTUATION.encode():
        if mark in rough:
            rough = rough.replace(bytes([mark]) + b"\n", b"\n")
    if len(names) > _MANY and surely_distinct(rough.decode("latin-1")):
        return
    keys = rough[:-1].split(b"\n")
    if not 0 < len(keys) - len(set(keys)) <= _MAX_ALIKE or len(keys) != len(names):
        return
    # A name that stands once has at most two entries, those of one MPS record.
    entries = np.bincount(found.model.A.indices, minlength=len(names)) + (found.model.c != 0)
    rare = np.flatnonzero(entries <= (1 if found.format == "lp" else 2)).tolist()
    wanted, groups = {keys[col] for col in rare}, defaultdict(list)
    for col, key in enumerate(keys):
        if key in wanted:
            groups[key].append(col)
    pairs = (
        (col, other, difference)
        for col in reversed(rare)
        for other in groups[keys[col]]
        if other != col and (difference := _difference(names[col], names[other]))
    )
    blamed: set[int] = set()
    for col, other, difference in pairs:
        if blamed.isdisjoint((col, other)) and occurs_once(found, col):
            blamed.add(col)
            name, meant = names[col], names[other]
            message = f"{quote(name)} occurs once, and differs from {quote(meant)} by {difference}"
            hint = f"did you mean {quote(meant)}?"
            at = int(found.col_positions[col])
            yield Suspect(at, name, "similar-name", message, hint, change_to(meant))


def _shape(text: str) -> str:
    return unicodedata.normalize("NFKC", text).translate(_SHAPES)


def _difference(name: str, other: str) -> str | None:
    if name.rstrip(_PUNCTUATION) == other:
        return "trailing punctuation"
    if name.lower() == other.lower():
        return "letter case"
    return "a look-alike character" if _shape(name) == _shape(other) else None


def occurs_once(found: ModelFile, col: int) -> bool:
    name, text = found.model.col_names[col], found.report.source.text
    around = r"\s:<>=+*^\[\]\\-" if found.format == "lp" else r"\s"
    # In LP a coefficient may touch its variable.
    before = rf"[^0-9{around}]" if found.format == "lp" else r"\S"
    again = re.compile(rf"{re.escape(name)}(?<!{before}.{{{len(name)}}})(?![^{around}])")
    comment = r"[^\\]*\\" if found.format == "lp" else r"\*"
    source = found.report.source
    return all(
        re.match(comment, text[source.line_start(match.start()) : match.start()])
        for match in again.finditer(text, int(found.col_positions[col]) + len(name))
    )
