"""What a format is: the record that each format's folder fills in."""

import os
import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache, cached_property, lru_cache
from importlib import import_module
from itertools import compress, count, islice
from pathlib import PurePath
from typing import TYPE_CHECKING, Any, Literal, TypeAlias

if TYPE_CHECKING:
    from bilevelgram.engine import Language

COMPRESSIONS = (".gz", ".bz2", ".xz")
# The part that a file plays. A program makes a model; a listing and parameters name an instance's
# files; and a companion, such as a solution or a basis, refers to a model.
Role: TypeAlias = Literal[
    "model", "program", "aux", "time", "stoch", "listing", "parameters", "companion"
]
STOCHASTIC_ROLES = ("time", "stoch", "listing", "parameters")

# How strongly a file suggests a format: by its name, its first line, both, or words that no other
# format has. An opening on a later line counts for less than its name.
BY_NAME, BY_FIRST_LINE, BY_BOTH, BY_OWN_WORDS = 10, 20, 30, 40

_LINES = 5
_CONTENT_LINE = re.compile(
    r"^[ \t]*+(?!(?i:@COMMENT))([^ \t\n*$#%\\][^\n]{0,200}).*+", re.MULTILINE
)

# The cache of `re` is several times slower, and each file is tried against every format.
compiled = cache(re.compile)


@lru_cache(64)
def uncompressed(path: str | PurePath) -> PurePath:
    """The path without `.gz` and the like."""
    path = PurePath(path)
    return path.with_suffix("") if path.suffix.lower() in COMPRESSIONS else path


def extension_of(path: str | PurePath) -> str:
    """In small letters, and without `.gz` and the like."""
    stem, extension = os.path.splitext(os.fspath(path).lower())
    return os.path.splitext(stem)[1] if extension in COMPRESSIONS else extension


class Sample:
    """A file's text, or the start of it, and its extension."""

    def __init__(self, text: str, path: str = "") -> None:
        self.text, self.head = text, text[:4096]
        self.extension = extension_of(path)
        # The first few that are not comments.
        self.lines = [line[1] for line in islice(_CONTENT_LINE.finditer(text), _LINES)]
        self._openings: dict[str, int] = {}

    def opens_with(self, pattern: str) -> int:
        if pattern not in self._openings:  # formats that are akin ask the same
            line = next(compress(count(), map(compiled(pattern).match, self.lines)), _LINES)
            self._openings[pattern] = _LINES - line if line else BY_FIRST_LINE
        return self._openings[pattern]


@dataclass(frozen=True)
class Deferred:
    """A function or a Language in `formats`, which is imported when it is first used.

    `--help` lists the formats, and must not wait for NumPy and Lark.
    """

    path: str

    def __call__(self, *arguments: Any, **keywords: Any) -> Any:
        return self.value(*arguments, **keywords)

    @cached_property
    def value(self) -> Any:
        module, _, name = self.path.rpartition(".")
        return getattr(import_module(f"bilevelgram.formats.{module}"), name)


@dataclass(frozen=True, kw_only=True)
class Format:
    """The functions' arguments are given for the role "model". docs/design.md has the others."""

    name: str
    role: Role = "model"
    extensions: tuple[str, ...] = ()  # the first is the one to write
    # The Lark file's name, and how to speak of its faults.
    grammar: str | None = None
    vocabulary: Deferred | None = None
    # How strongly the sample's content suggests this format, or 0.
    recognise: Callable[[Sample], int] = lambda _: 0
    # For a folder scan: whether a file that only opens like this format also goes on like it.
    goes_on: Callable[[str], bool] = lambda _: False
    # (source, options) gives the Reading, and a ModelFile unless there are errors.
    read: Callable[..., Any] | None = None
    # (model_file) notes what other readers would mind.
    check: Callable[..., None] = lambda _: None
    # (instance, output, notes) gives an instance that the format can hold, or raises WriteError.
    fit: Callable[..., Any] = lambda instance, *_: instance
    # (columns) gives the names that a column, or else a row, may have.
    spelling: Callable[..., Any] | None = None
    # (model) gives the text, in pieces.
    write: Callable[..., Any] | None = None

    def language(self) -> "Language | None":
        language: Language | None = self.vocabulary.value if self.vocabulary else None
        return language
