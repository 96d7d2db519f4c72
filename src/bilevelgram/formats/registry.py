"""Every format. Reading, writing, `check`, the command and the language server all ask here."""

from pathlib import PurePath

from bilevelgram.formats import auxiliary, cplex, gmpl, lp, mps, smps, solutions
from bilevelgram.formats.format import Format, extension_of
from bilevelgram.grammars import listed

# Of two formats that a file suggests equally, the earlier one is taken.
FORMATS = [
    format for folder in (mps, lp, cplex, auxiliary, smps, gmpl, solutions) for format in folder.ALL
]
# The indexed form with IC and IB. It changes the model file too, so it is no Format of its own.
COMPACT = "interdiction"
_OTHER_NAMES = {"tagged": "named"}


def named(name: str, among: list[Format] = FORMATS, label: str = "format") -> Format:
    for format in among:
        if format.name == name:
            return format
    raise ValueError(f"unknown {label} {name!r}: choose from {', '.join(f.name for f in among)}")


def with_role(*roles: str) -> list[Format]:
    return [format for format in FORMATS if format.role in roles]


def of_instances() -> list[Format]:
    """The formats from which an instance can be read."""
    return [format for format in FORMATS if format.role != "companion"]


def writable() -> list[Format]:
    """The formats in which an instance can be written."""
    return [format for format in with_role("model", "listing") if format.write]


def by_extension(path: str | PurePath) -> Format | None:
    """The format of an instance's file that its name suggests."""
    extension = extension_of(path)
    return next((format for format in of_instances() if extension in format.extensions), None)


def role_by_extension(path: str | PurePath) -> str | None:
    return found.role if (found := by_extension(path)) else None


def writable_extensions() -> str:
    return listed(tuple(dict.fromkeys(format.extensions[0] for format in writable())))


def aux_forms() -> list[str]:
    """The aux formats, as `aux_format` and --aux-format name them."""
    own = [format.name.removeprefix("aux-") for format in with_role("aux")]
    return [*own, *_OTHER_NAMES, COMPACT]


def aux_form(name: str) -> str:
    if (form := name.removeprefix("aux-")) not in aux_forms():
        raise ValueError(f"unknown aux_format {form!r}: choose from {', '.join(aux_forms())}")
    return _OTHER_NAMES.get(form, form)
