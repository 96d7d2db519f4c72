"""Finding the files that lie beside one, and go with it."""

import os
import re
from collections.abc import Iterable, Iterator
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

from bilevelgram.engine import peek
from bilevelgram.files.namesakes import folded, namesakes, through_links
from bilevelgram.formats.detection import foreign_language, role_by_content
from bilevelgram.formats.format import COMPRESSIONS, extension_of, uncompressed
from bilevelgram.formats.registry import by_extension, named, role_by_extension

_MODEL_EXTENSIONS = (".mps", ".lp", ".rew", ".rlp", ".cor", "")
_STOCH_EXTENSIONS = named("stoch").extensions
_THIRD_LINE = 3  # the score of an opening there


class AuxSearch(NamedTuple):
    found: Path | None
    near_misses: tuple[Path, ...] = ()  # none of which can be taken for certain


def stem_of(path: str | Path) -> str:
    """The name without its compression, its extension, or two as in `a.txt.1` and `a.aux.txt`."""
    name = uncompressed(path)
    if twofold := re.fullmatch(r"(.+)\.(?:(?:txt|aux)\.[0-9]+|(?i:aux\.txt))", name.name):
        return twofold[1]
    return name.stem if by_extension(name) or name.suffix.lower() == ".txt" else name.name


def find_aux(model: str | Path) -> Path | None:
    return search_aux(model).found


def search_aux(model: str | Path) -> AuxSearch:
    """By the usual names; else by a name that differs a little, if it can mean nothing else.

    For a link with nothing beside it, the search goes on beside its target.
    """
    for place in through_links(Path(model)):
        if found := _usual_aux(place):
            return AuxSearch(found)
        if near := [path for path in namesakes(place) if _may_be_aux(path)]:
            if len(near) == 1 and _belongs(near[0], place):
                return AuxSearch(near[0])
            return AuxSearch(None, tuple(near))
    return AuxSearch(None)


def stray_stoch(model: str | Path) -> tuple[Path, ...]:
    """For a model that is read with no stoch file: those that may be meant for it."""
    near = (path for place in through_links(Path(model)) for path in namesakes(place))
    return tuple(
        path
        for path in near
        if _named_role(path) == "stoch" and role_by_content(peek(path)) in ("stoch", None)
    )


def models_like(path: Path) -> list[Path]:
    """The model files beside it that have its name, but for case and extensions."""
    roles = "model", "program"
    return [each for each in namesakes(path) if _named_role(each) in roles and os.path.isfile(each)]


def _named_role(path: Path) -> str | None:
    return role_by_extension(_as_typed(path))


def _as_typed(path: Path) -> str:
    """The name without its compression, or the `.txt` that Notepad adds."""
    return re.sub(r"(?i)(?<=.)\.txt\Z", "", uncompressed(path.name).name)


def _may_be_aux(path: Path) -> bool:
    if re.search(r"(?i)\.aux(?![a-z])", path.name) and _named_role(path) in ("aux", None):
        return not os.path.isdir(path) and not (is_readable(path) and foreign_language(peek(path)))
    if extension_of(path) != ".txt" or _named_role(path):
        return False
    return not is_readable(path) or role_by_content(peek(path), _THIRD_LINE) == "aux"


def is_readable(path: Path) -> bool:
    return os.path.isfile(path) and os.access(path, os.R_OK)


def _belongs(aux: Path, model: Path) -> bool:
    """As `m.aux.txt`, `m.mps.aux` and `M.AUX` do to `m.mps`, unless another model has a claim."""
    stem = re.sub(r"(?i)\.aux\Z", "", _as_typed(aux))

    def stems(path: Path) -> tuple[str, str]:
        return _as_typed(path), stem_of(_as_typed(path))

    if not is_readable(aux) or folded(stem) not in map(folded, stems(model)):
        return False
    rivals = (each for each in models_like(model) if stems(each)[1] != stems(model)[1])
    return stem in stems(model) or not any(rivals)


def _usual_aux(model: Path) -> Path | None:
    """`<stem>.aux` unless it is LaTeX's, else `<stem>.txt` where it looks like an aux file."""
    for stem in dict.fromkeys([stem_of(model), uncompressed(model).stem]):
        for path in existing(model, spellings(stem, [".aux"])):
            if foreign_language(peek(path)) is None:
                return path
        for path in existing(model, spellings(stem, [".txt"])):
            if role_by_content(peek(path), _THIRD_LINE) == "aux":
                return path
    return None


def find_model(aux: str | Path, name: str | None) -> Path | None:
    """The file that @MPS or @LP names, in the aux file's own folder; else one of the same stem."""
    aux = Path(aux)
    if name and (found := next(existing(aux, [name, uncompressed(name).name]), None)):
        return found
    for path in existing(aux, spellings(stem_of(aux), _MODEL_EXTENSIONS)):
        if by_extension(path) or role_by_content(peek(path, 1 << 16)) == "model":
            return path
    models = (each for each in models_like(aux) if _named_role(each) == "model")
    return next((each for each in models if _belongs(aux, each)), None)


def find_stoch(beside: str | Path) -> Path | None:
    return next(existing(Path(beside), spellings(stem_of(beside), _STOCH_EXTENSIONS)), None)


def find_time(beside: str | Path) -> Path | None:
    """A `.time` file may as well hold a run's timing, so its content must agree."""
    for path in existing(Path(beside), spellings(stem_of(beside), named("time").extensions)):
        if extension_of(path) == ".tim" or role_by_content(peek(path)) == "time":
            return path
    return None


def has_stoch_beside(model: str) -> bool:
    """As `find_stoch`, but quicker for a plain name such as `a.mps`."""
    stem, extension = os.path.splitext(model)
    if extension not in (".mps", ".lp"):
        return find_stoch(model) is not None
    names = spellings(stem, _STOCH_EXTENSIONS)
    paths = [name + end for name in names for end in ("", *COMPRESSIONS)]
    return any(map(os.access, paths, repeat(os.F_OK)))


def find_gmpl(aux: str | Path) -> Path | None:
    """The GMPL model that an aux file may belong to. It is for the user to name it."""
    return next(existing(Path(aux), spellings(stem_of(aux), [".mod"])), None)


def spellings(stem: str, extensions: Iterable[str]) -> list[str]:
    return [stem + each for extension in extensions for each in (extension, extension.upper())]


def existing(beside: Path, names: Iterable[str]) -> Iterator[Path]:
    """The other files of those names in the same folder, compressed or not."""
    folder = os.path.join(beside.parent, "")
    for name in names:
        capitals = [each.upper() for each in COMPRESSIONS if name[-1:].isupper()]
        for compression in ("", *COMPRESSIONS, *capitals):
            path = folder + name + compression
            if os.path.isfile(path) and name + compression != beside.name:
                yield Path(path)
