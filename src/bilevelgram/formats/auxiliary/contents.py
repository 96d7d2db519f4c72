"""What an aux file says, in either form, before it meets a model."""

import re
from dataclasses import dataclass, field
from decimal import Decimal
from functools import cache
from typing import NamedTuple

import numpy as np
from lark import Token

from bilevelgram.diagnostics import Fix
from bilevelgram.engine import Reading, Report, Words, position_of
from bilevelgram.engine.numbers import finite_numbers
from bilevelgram.grammars import keyword_terminals, keywords, spellings
from bilevelgram.model import Floats, Ints, Sense

_FLOAT = re.compile(r"[-+]?[0-9]{1,30}(?:\.[0-9]{0,60})?(?:[eE][-+]?[0-9]{1,2})?")
_QUOTED = re.compile(r'"(.*)"')
_ESCAPE = re.compile(r'\\(["\\])|(?<=[ ])\\')


def whole_number(text: str) -> int | None:
    """Also from `2.0` or `2.000e+00`, as NumPy and Julia print one."""
    if text.isascii() and text.isdigit() and len(text) <= 30:
        return int(text)
    value = Decimal(text) if _FLOAT.fullmatch(text) else None
    return int(value) if value is not None and value == int(value) else None


@cache
def _proper_spellings() -> dict[str, str]:
    return {
        word.upper(): keywords(grammar, terminal)[0]
        for grammar in ("aux-named", "aux-indexed")
        for terminal in keyword_terminals(grammar)
        for word in spellings(grammar, terminal)
    }


def respelling(word: str) -> str | None:
    """The key or tag that we read a word as, if it is not spelt so."""
    meant = _proper_spellings().get(word.upper())
    return None if meant == word else meant


class Liberty(NamedTuple):
    """A spelling that the format does not have, and that we read with a warning."""

    code: str
    position: int
    message: str
    fix: Fix | None = None


@dataclass
class References:
    """Names or indices as written, and where each stands."""

    texts: list[str] = field(default_factory=list)
    positions: list[int] = field(default_factory=list)
    keyed: bool = False  # after LC or LR, where indices may stand
    by_index: bool = False  # known once the model is

    def extend(self, words: Words) -> None:
        self.texts += words.strings()
        self.positions += words.positions().tolist()


@dataclass
class Values:
    values: Floats = field(default_factory=lambda: np.empty(0))
    positions: Ints = field(default_factory=lambda: np.empty(0, np.intp))

    def extend(self, words: Words, report: Report) -> None:
        self.values = np.concatenate((self.values, finite_numbers(words, report)))
        self.positions = np.concatenate((self.positions, words.positions()))


@dataclass
class AuxFile:
    reading: Reading
    format: str
    cols: References = field(default_factory=References)
    rows: References = field(default_factory=References)
    costs: Values = field(default_factory=Values)
    interdiction_costs: Values = field(default_factory=Values)
    # By "column count", "row count", "sense", "budget", "name" and "model file".
    settings: dict[str, Token] = field(default_factory=dict)
    # In the tagged form: each LR's value, and where the key stands.
    keyed_rows: list[tuple[Token, int]] = field(default_factory=list)
    # Their warnings wait for the model, to say whether MibS copes.
    liberties: list[Liberty] = field(default_factory=list)
    # To say where another program goes wrong: the keys and tags outside runs, and the lines
    # that a bare @COMMENT takes as its text.
    keys: list[Token] = field(default_factory=list)
    remarks: list[range] = field(default_factory=list)

    @property
    def report(self) -> Report:
        return self.reading.report

    def set(self, setting: str, value: Token) -> None:
        first = self.settings.setdefault(setting, value)
        same_count = "count" in setting and whole_number(first) == whole_number(value) is not None
        if first != str(value) and not same_count:
            message = f"the {setting} is given twice, with different values"
            self.report.error("duplicate-setting", message, value, other=position_of(first))

    @property
    def sense(self) -> Sense:
        return "max" if self.settings.get("sense", "").lower().startswith(("-", "max")) else "min"

    @property
    def name(self) -> str | None:
        return str(self.settings["name"]) if "name" in self.settings else None

    @property
    def model_file(self) -> str | None:
        """The base name in @MPS or @LP: its folder is that of the machine where it was written."""
        if "model file" not in self.settings:
            return None
        name = str(self.settings["model file"])
        if quoted := _QUOTED.fullmatch(name):  # as idol needs a name with a space
            name = _ESCAPE.sub(r"\1", quoted[1])
        return name.replace("\\", "/").rpartition("/")[2]
