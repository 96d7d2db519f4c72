"""Finding the instances in a folder."""

import os
import re
from contextlib import suppress
from pathlib import Path

from bilevelgram.files.companions import find_aux, find_model
from bilevelgram.files.detection import (
    MODEL_FORMATS,
    foreign_language,
    kind_by_content,
    kind_by_name,
    plain_name,
)
from bilevelgram.formats.auxiliary.reader import read_aux
from bilevelgram.syntax.decoding import open_source, peek
from bilevelgram.syntax.diagnostics import ParseError
from bilevelgram.syntax.options import Options

# Extensions that say nothing, so that the content must.
_NEUTRAL = re.compile(r"|\.txt|\.[0-9]+", re.IGNORECASE)
# A note that begins "Name" or "Minimize" is not a model: it must also go on like one.
_GOES_ON = {
    "mps": re.compile(r"^ROWS\s*$", re.MULTILINE | re.IGNORECASE),
    "lp": re.compile(r"^\s*(?:subject to|such that|s\.t\.|st)\s*$", re.MULTILINE | re.IGNORECASE),
    "aux": re.compile(r"^\s*(?:LC\s|@VARSBEGIN)", re.MULTILINE | re.IGNORECASE),
}


def scan(folder: Path) -> list[Path]:
    """One path for each instance below the folder, from which `read` finds the rest of it.

    That is the model file; or the aux file, where the model does not lead to it.
    """
    found = []
    for parent, folders, names in os.walk(folder):
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        files = (Path(parent, name) for name in sorted(names) if not name.startswith("."))
        found += _instances({path: _kind(path) for path in files if path.is_file()})
    return found


def _instances(kinds: dict[Path, str | None]) -> list[Path]:
    pairs = {path: find_aux(path) for path, kind in kinds.items() if kind in MODEL_FORMATS}
    reached = set(pairs.values())
    others = [path for path, kind in kinds.items() if kind == "aux" and path not in reached]
    covered = {_model_of(path) for path in others}
    return sorted([*others, *(path for path, aux in pairs.items() if aux or path not in covered)])


def _kind(path: Path) -> str | None:
    if named := kind_by_name(path):
        return None if foreign_language(peek(path)) else named
    if not _NEUTRAL.fullmatch(plain_name(path).suffix):
        return None
    head = peek(path, 1 << 20)
    kind = kind_by_content(head)
    return kind if kind in _GOES_ON and _GOES_ON[kind].search(head) else None


def _model_of(aux: Path) -> Path | None:
    with suppress(OSError, ParseError):
        return find_model(aux, read_aux(open_source(aux, Options()), Options()).model_file)
    return None
