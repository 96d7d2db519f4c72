"""Finding the other file of a pair."""

import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from bilevelgram.files.detection import (
    COMPRESSIONS,
    foreign_language,
    kind_by_content,
    kind_by_name,
    plain_name,
)
from bilevelgram.syntax.decoding import peek

_MODEL_EXTENSIONS = (".mps", ".lp", ".rew", ".rlp", "")


def stem_of(path: str | Path) -> str:
    """The name without its compression, its extension, or a number after that as in `a.txt.1`."""
    name = plain_name(path)
    if numbered := re.fullmatch(r"(.+)\.(?:txt|aux)\.[0-9]+", name.name):
        return numbered[1]
    return name.stem if kind_by_name(name) or name.suffix.lower() == ".txt" else name.name


def find_aux(model: str | Path) -> Path | None:
    """`<stem>.aux` unless it is LaTeX's, else `<stem>.txt` where it looks like an aux file."""
    model = Path(model)
    for stem in dict.fromkeys([stem_of(model), plain_name(model).stem]):
        for path in _existing(model, _spellings(stem, [".aux"])):
            if foreign_language(peek(path)) is None:
                return path
        for path in _existing(model, _spellings(stem, [".txt"])):
            if kind_by_content(peek(path), lines=3) == "aux":
                return path
    return None


def find_model(aux: str | Path, named: str | None) -> Path | None:
    """The file that @MPS or @LP names, in the aux file's own folder; else one of the same stem."""
    aux = Path(aux)
    if named and (found := next(_existing(aux, [named, plain_name(named).name]), None)):
        return found
    for path in _existing(aux, _spellings(stem_of(aux), _MODEL_EXTENSIONS)):
        if kind_by_name(path) or kind_by_content(peek(path, 1 << 16)) in ("mps", "lp"):
            return path
    return None


def _spellings(stem: str, extensions: Iterable[str]) -> list[str]:
    return [stem + each for extension in extensions for each in (extension, extension.upper())]


def _existing(beside: Path, names: Iterable[str]) -> Iterator[Path]:
    """The other files of those names in the same folder, compressed or not."""
    for name in names:
        for compression in ("", *COMPRESSIONS):
            path = os.path.join(beside.parent, name + compression)
            if os.path.isfile(path) and name + compression != beside.name:
                yield Path(path)
