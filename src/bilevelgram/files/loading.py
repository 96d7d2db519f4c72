"""From files to an instance, keeping everything that was found on the way.

`read`, `check` and the language server all come through here.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib import import_module
from typing import TypeAlias

from bilevelgram.files.companions import find_aux, find_model
from bilevelgram.files.detection import AUX_FORMATS, MODEL_FORMATS, foreign_language, kind_of
from bilevelgram.formats.auxiliary.pairing import Pairing, check_counts, pair
from bilevelgram.formats.auxiliary.reader import read_aux
from bilevelgram.formats.auxiliary.records import AuxFile
from bilevelgram.formats.building import ModelFile
from bilevelgram.model import Instance
from bilevelgram.syntax.decoding import File, open_source, refusal
from bilevelgram.syntax.diagnostics import Diagnostic, ParseError, quote
from bilevelgram.syntax.options import Options
from bilevelgram.syntax.report import Report
from bilevelgram.syntax.source import Source

# A Source is text that is already open; no companion is looked for beside it.
Given: TypeAlias = File | Source
Opener: TypeAlias = Callable[[File, Options], Source]

# Each format's module and function; only the one that is needed is imported.
_READERS = {
    "mps": ("mps.reader", "read_mps"),
    "fixed-mps": ("mps.reader", "read_fixed_mps"),
    "lp": ("lp.reader", "read_lp"),
    "net": ("cplex.net", "read_net"),
}


@dataclass
class Loaded:
    """What was read. Where there are errors, the parts are missing or only a best effort."""

    reports: list[Report] = field(default_factory=list)
    # Errors about a file as a whole, which has no text to report on.
    refusals: list[Diagnostic] = field(default_factory=list)
    model_file: ModelFile | None = None
    aux_file: AuxFile | None = None
    pairing: Pairing | None = None
    instance: Instance | None = None

    @property
    def failed(self) -> bool:
        return bool(self.refusals) or any(report.errors for report in self.reports)


def load(
    given: Given,
    aux: Given | None,
    options: Options,
    *,
    format: str | None = None,
    alone: bool = False,
    opener: Opener = open_source,
) -> Loaded:
    """Read a model or an aux file and, unless `alone`, the rest of its instance.

    Only `OSError` is raised. `opener` lets an editor supply unsaved text for a path.
    """
    if format not in (None, *MODEL_FORMATS, *AUX_FORMATS):
        choices = ", ".join((*MODEL_FORMATS, *AUX_FORMATS))
        raise ValueError(f"unknown format {format!r}: choose from {choices}")
    loader = _Loader(options, opener)
    try:
        loader.load(given, aux, format, alone)
    except ParseError as error:
        loader.loaded.refusals += error.diagnostics
    return loader.loaded


class _Loader:
    def __init__(self, options: Options, opener: Opener) -> None:
        self.options, self.opener = options, opener
        self.loaded = Loaded()

    def load(self, given: Given, aux: Given | None, format: str | None, alone: bool) -> None:
        source = self._open(given)
        on_disk = isinstance(given, str | os.PathLike)
        kind = format or self._kind(source)
        if kind in ("aux", *AUX_FORMATS):
            if alone or aux is not None:
                raise refusal(source.path, "wrong-file", "this is an aux file, not a model")
            self._from_aux(source, format, on_disk)
            return
        self._read_model(source, kind)
        if aux is None and on_disk and not alone:
            aux = find_aux(source.path)
        if aux is not None and self._goes_on():
            self._read_aux(self._open(aux), None)
            self._pair()

    def _from_aux(self, source: Source, format: str | None, on_disk: bool) -> None:
        aux = self._read_aux(source, format)
        if not self._goes_on():
            return
        path = find_model(source.path, aux.model_file) if on_disk else None
        if path is None:
            check_counts(aux)
            if on_disk or not self.options.checking:
                wanted = f"{quote(aux.model_file)} or " if aux.model_file else ""
                aux.report.error(
                    "missing-model",
                    f"found no model for this aux file: looked for {wanted}one of the same name",
                    aux.settings.get("model file", 0),
                    hint="name the model, and give this file as its aux file",
                )
            return
        model = self._open(path)
        if (kind := self._kind(model)) not in MODEL_FORMATS:
            raise refusal(
                model.path,
                "wrong-file",
                f"{source.path} names this as its model, but it is not LP or MPS",
            )
        self._read_model(model, kind)
        self._pair()

    def _open(self, given: Given) -> Source:
        return given if isinstance(given, Source) else self.opener(given, self.options)

    def _goes_on(self) -> bool:
        return self.options.checking or not self.loaded.failed

    def _kind(self, source: Source) -> str:
        if language := foreign_language(source.text):
            raise refusal(source.path, "wrong-file", f"this is {language}, not an instance")
        if (kind := kind_of(source.text, source.path)) is None:
            hint = "MPS starts with NAME or ROWS, and LP with Minimize or Maximize"
            raise refusal(source.path, "unknown-format", "this is not LP, MPS or an aux file", hint)
        return kind

    def _read_model(self, source: Source, format: str) -> None:
        module, function = _READERS[format]
        reader = getattr(import_module(f"bilevelgram.formats.{module}"), function)
        report, found = reader(source, self.options)
        self.loaded.reports.insert(0, report)
        self.loaded.model_file = found
        self.loaded.instance = Instance(found.model) if found else None

    def _read_aux(self, source: Source, format: str | None) -> AuxFile:
        if format is None:
            if language := foreign_language(source.text):
                raise refusal(source.path, "wrong-file", f"this is {language}, not a MibS aux file")
            if (kind := kind_of(source.text, source.path)) in MODEL_FORMATS:
                message = f"this is a model ({kind.upper()}), but it is given as the aux file"
                raise refusal(source.path, "wrong-file", message)
        aux = self.loaded.aux_file = read_aux(source, self.options, format)
        self.loaded.reports.append(aux.report)
        return aux

    def _pair(self) -> None:
        loaded = self.loaded
        if loaded.model_file and loaded.aux_file and self._goes_on():
            loaded.pairing = pair(loaded.model_file, loaded.aux_file)
            loaded.instance = loaded.pairing.instance
