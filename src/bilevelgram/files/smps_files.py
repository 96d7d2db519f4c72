"""Finding the three files of an SMPS instance from one of them."""

from collections.abc import Callable, Iterable
from contextlib import suppress
from pathlib import Path, PurePosixPath
from typing import NamedTuple

from bilevelgram.diagnostics import ParseError, quote
from bilevelgram.engine import Reading, Report, Source
from bilevelgram.files import siblings
from bilevelgram.formats.format import extension_of
from bilevelgram.formats.registry import role_by_extension
from bilevelgram.formats.smps.listing import read_listing
from bilevelgram.options import Options

ROLES = ("core", "time", "stoch")


class SmpsFiles(NamedTuple):
    """The files that were found, by role. `rivals` are stoch files that fit equally well."""

    files: dict[str, Path]
    guessed: Path | None = None
    rivals: tuple[Path, ...] = ()

    def report_to(self, report: Report, role: str) -> None:
        """Tell of guesses and gaps, on the file with that role from which the search began."""
        if self.guessed:
            name, hint = quote(self.guessed.name), "list the three files in a .smps file"
            message = f"no file has the same stem, so {name} is taken to go with this one"
            report.warning("assumed-file", message, 0, hint=hint)
        if self.rivals:
            names = ", ".join(quote(each.name) for each in self.rivals[:3])
            message = f"{len(self.rivals)} stoch files could go with this one, such as {names}"
            report.error("missing-file", message, 0, hint="name the one to read")
        elif len(self.files) < len(ROLES) and self.files.keys() != {"core"}:
            missing = " or ".join(each for each in ROLES if each not in self.files)
            hint = "give the three files one stem, or list them in a .smps file"
            hint += "; read_model reads a core alone" * (role == "core")
            report.error("missing-file", f"found no {missing} file for this instance", 0, hint=hint)


def role_of(role: str | None) -> str | None:
    """The part that a file plays in SMPS, given the role of its format."""
    return "core" if role == "model" else role if role in ROLES else None


def find_named(pointer: str | Path, name: str) -> Path | None:
    """The file that another one names. It is never looked for outside that one's folder."""
    given = PurePosixPath(name.replace("\\", "/"))
    inside = not (given.is_absolute() or ".." in given.parts or ":" in name)
    return next(siblings.existing(Path(pointer), [str(given)] * inside + [given.name]), None)


def find_smps_files(path: Path, role: str, opener: Callable[[Path, Options], Source]) -> SmpsFiles:
    """By the same stem; else by a .smps file that lists this one; else by a stem's beginning."""
    files = {**_same_stem(path), role: path}
    if len(files) == len(ROLES):
        return SmpsFiles(files)
    beside = {each: role_by_extension(each) for each in sorted(path.parent.iterdir())}
    others = {each: role for each, role in beside.items() if role and each.is_file()}
    lists = (listed(each, opener) for each in others if others[each] == "listing")
    fitting = {tuple(map(each.get, ROLES)): each for each in lists if each.get(role) == path}
    if len(fitting) == 1:
        return SmpsFiles(next(iter(fitting.values())))
    if role == "stoch":
        times = [each for each in others if others[each] == "time" and _extends(path, each)]
        if not times or fitting:
            return SmpsFiles(files)
        time = max(times, key=lambda each: len(siblings.stem_of(each)))
        files = {**_same_stem(time), **files}
        return SmpsFiles(files, guessed=time if files.get("time") == time else files.get("core"))
    if "stoch" in files or ("time" not in files and not fitting):
        return SmpsFiles(files)
    rivals = [each["stoch"] for each in fitting.values() if "stoch" in each] or [
        each for each in others if others[each] == "stoch" and _extends(each, path)
    ]
    if len(rivals) == 1:
        return SmpsFiles({**files, "stoch": rivals[0]}, guessed=rivals[0])
    return SmpsFiles(files, rivals=tuple(rivals))


def listed(listing: Path, opener: Callable[[Path, Options], Source]) -> dict[str, Path]:
    """The files that a .smps file names and that exist, by role."""
    with suppress(OSError, ParseError):
        names = read_listing(Reading(opener(listing, Options()), Options()))
        paths = (find_named(listing, name) for name in names)
        return {
            role_of(role_by_extension(path)) or role: path
            for role, path in zip(ROLES, paths, strict=False)
            if path
        }
    return {}


def _same_stem(path: Path) -> dict[str, Path]:
    cores: Iterable[Path] = siblings.existing(
        path, siblings.spellings(siblings.stem_of(path), (".cor", ".core", ".mps"))
    )
    found = {
        "core": next(iter(cores), None),
        "time": siblings.find_time(path),
        "stoch": siblings.find_stoch(path),
    }
    own = {role_of(role_by_extension(path)) or "": path}
    return {role: each for role in ROLES if (each := own.get(role) or found[role])}


def _extends(longer: Path, shorter: Path) -> bool:
    """As `plant_6.sto` does `plant.tim`: collections share a core among several stoch files."""
    return siblings.stem_of(longer).startswith(
        tuple(siblings.stem_of(shorter) + mark for mark in "_.-")
    )


def may_be_core(path: str, *, has_aux: bool) -> bool:
    """SMPS has no aux file, so where there is one, only a stoch file makes this model a core."""
    if has_aux:
        return siblings.has_stoch_beside(path)
    is_core = extension_of(path) in (".cor", ".core")
    return is_core or bool(siblings.find_stoch(path) or siblings.find_time(path))
