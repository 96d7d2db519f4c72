"""The first step of loading: from the file that was given, finding the rest of the instance.

An aux file, a .smps file or a parameter file is read here, since it names the others.
"""

import os
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import TypeAlias

from lark import Token

from bilevelgram.diagnostics import ParseError, quote
from bilevelgram.engine import File, Reading, Report, Source, refusal
from bilevelgram.files import smps_files
from bilevelgram.files.siblings import (
    existing,
    find_aux,
    find_gmpl,
    find_model,
    search_aux,
    spellings,
    stem_of,
    stray_stoch,
)
from bilevelgram.formats import registry
from bilevelgram.formats.auxiliary.contents import AuxFile
from bilevelgram.formats.auxiliary.pairing import check_counts
from bilevelgram.formats.detection import detect, foreign_language
from bilevelgram.formats.format import Format, extension_of
from bilevelgram.formats.smps import parameters
from bilevelgram.formats.smps.listing import read_listing
from bilevelgram.options import Options

# A Source is text that is already open; no other file is looked for beside it.
Given: TypeAlias = File | Source
Opener: TypeAlias = Callable[[File, Options], Source]

_NAME_IT = "it is a program, so it is run only when its own path is the one to read"


@dataclass
class InstanceFiles:
    """An instance's files. Those that are not open yet are opened when their turn comes."""

    options: Options
    opener: Opener
    readings: list[Reading] = field(default_factory=list)
    model: tuple[Source, Format] | None = None
    is_core: bool = False  # an SMPS file has named the model
    aux: Given | AuxFile | None = None
    near_misses: tuple[Path, ...] = ()  # files that may hold the follower, and are not read
    data: Given | None = None
    data_beside: Path | None = None
    stages: dict[str, Given | Reading] = field(default_factory=dict)  # by "time" and "stoch"
    found_from_core: smps_files.SmpsFiles | None = None
    settings: parameters.Parameters | None = None
    parameter_form: str = ""

    def open(self, given: Given) -> Source:
        return given if isinstance(given, Source) else self.opener(given, self.options)

    def start(self, given: Given | Reading) -> Reading:
        """The reading of that file, which then counts among the instance's."""
        if not isinstance(given, Reading):
            self.readings.append(given := Reading(self.open(given), self.options))
        return given

    def goes_on(self) -> bool:
        """Reading stops at the first faulty file, and checking does not."""
        return self.options.checking or not any(each.report.errors for each in self.readings)


def find_files(files: InstanceFiles, given: Given, name: str | None, *, alone: bool) -> None:
    """Fill in `files`. `name` is the format's, if the user gave it."""
    format = registry.named(name, registry.of_instances()) if name else None
    source, on_disk = files.open(given), isinstance(given, str | os.PathLike)
    if format is None:
        format = format_of(source)
    elif (
        name == "smps"
        and (own := detect(source.text, source.path))
        and smps_files.role_of(own.role)
    ):
        format = own  # SMPS is also the name of all three
    if files.data is not None and format.role != "program":
        raise refusal(source.path, "wrong-file", "only a GMPL model takes a data file")
    if format.role in ("model", "program"):
        _from_model(files, source, format, on_disk, alone)
    elif alone or format.role == "companion" or (format.role == "aux" and files.aux is not None):
        kind = "an aux" if format.role == "aux" else f"a {format.name}"
        raise refusal(source.path, "wrong-file", f"this is {kind} file, not a model")
    elif format.role == "aux":
        assert format.read is not None
        _from_aux(files, format.read(files.start(source)), on_disk)
    elif format.role == "listing":
        _from_listing(files, files.start(source), on_disk)
    elif format.role == "parameters":
        _from_parameters(files, parameters.Parameters(files.start(source)), on_disk)
    else:
        _from_stage_file(files, files.start(source), format.role, on_disk)


def format_of(source: Source) -> Format:
    format = detect(source.text, source.path)
    if not (format and format.role == "program") and (language := foreign_language(source.text)):
        raise refusal(source.path, "wrong-file", f"this is {language}, not an instance")
    if format is None:
        hint = "MPS starts with NAME or ROWS, and LP with Minimize or Maximize"
        if extension_of(source.path) == ".dat":
            hint = "for a GMPL data file, name the model, and give this as data= or --data"
        raise refusal(source.path, "unknown-format", "this is not LP, MPS or an aux file", hint)
    return format


def _not_named(source: Source) -> ParseError:
    return refusal(source.path, "gmpl-not-named", f"this is a GMPL model: {_NAME_IT}")


def _from_model(
    files: InstanceFiles, source: Source, format: Format, on_disk: bool, alone: bool
) -> None:
    if format.role == "program":
        if not files.options.runs_gmpl:
            return
        if not on_disk:
            raise _not_named(source)
        names = spellings(stem_of(source.path), [".dat"])
        files.data_beside = next(existing(Path(source.path), names), None)
    files.model = source, format
    if on_disk and not alone:
        if files.aux is None:
            files.aux, files.near_misses = search_aux(source.path)
        if smps_files.may_be_core(source.path, has_aux=files.aux is not None):
            files.found_from_core = smps_files.find_smps_files(
                Path(source.path), "core", files.opener
            )
            paths = files.found_from_core.files
            files.stages |= {role: paths[role] for role in paths.keys() - {"core"}}
        elif files.aux is None:
            files.near_misses += stray_stoch(source.path)


def report_near_misses(files: InstanceFiles, report: Report) -> None:
    if files.near_misses:
        folder = Path(report.source.path).parent
        names = " or ".join(
            quote(path.name if path.parent == folder else str(path), 200)
            + " (a broken link)" * (not os.path.exists(path))
            for path in files.near_misses[:3]
        )
        message = f"the model is read alone, but {names} may be meant to go with it"
        hint = "give it the model's stem and folder, or name an aux file with aux= or --aux"
        report.warning("unpaired-file", message, 0, hint=hint)


def _from_aux(files: InstanceFiles, aux: AuxFile, on_disk: bool) -> None:
    files.aux, own = aux, aux.reading.source.path
    if not files.goes_on():
        return
    path = find_model(own, aux.model_file) if on_disk else None
    at = aux.settings.get("model file", 0)
    if registry.role_by_extension(path or (on_disk and find_gmpl(own)) or "") == "program":
        check_counts(aux)
        if files.options.runs_gmpl:
            message = f"the model of this aux file is in GMPL: {_NAME_IT}"
            aux.report.error("gmpl-not-named", message, at)
    elif path is None:
        check_counts(aux)
        if on_disk or not files.options.checking:
            wanted = f"{quote(aux.model_file)} or " if aux.model_file else ""
            message = f"found no model for this aux file: looked for {wanted}one of the same name"
            hint = "name the model, and give this file as its aux file"
            aux.report.error("missing-model", message, at, hint=hint)
    else:
        model = files.open(path)
        if (format := format_of(model)).role != "model":
            message = f"{own} names this as its model, but it is not LP or MPS"
            raise refusal(model.path, "wrong-file", message)
        _from_model(files, model, format, on_disk=True, alone=False)


def _from_stage_file(files: InstanceFiles, reading: Reading, role: str, on_disk: bool) -> None:
    if _can_look(reading, on_disk):
        found = smps_files.find_smps_files(Path(reading.source.path), role, files.opener)
        found.report_to(reading.report, role)
        files.stages |= found.files
        if core := found.files.get("core"):
            del files.stages["core"]
            _take_core(files, files.open(core))
    files.stages[role] = reading


def _from_listing(files: InstanceFiles, reading: Reading, on_disk: bool) -> None:
    names = read_listing(reading)
    sources: dict[str, Source] = {}
    for name in names if _can_look(reading, on_disk) else ():
        if source := _open_named(files, reading, name):
            role = smps_files.role_of(_format_of_named(source).role)
            if role is None or role in sources:
                found = f"a second {role} file" if role else "none"
                message = f"expected one core, one time and one stoch file, but this is {found}"
                reading.report.error("wrong-file", message, name)
            else:
                sources[role] = source
    _take_core(files, sources.pop("core", None))
    files.stages |= sources


def _from_parameters(files: InstanceFiles, settings: parameters.Parameters, on_disk: bool) -> None:
    reading, form = settings.reading, settings.form()
    if not _can_look(reading, on_disk) or not files.goes_on():
        return
    core = _open_named(files, reading, settings.require(parameters.MODEL))
    if form != "smps" and files.aux is None:
        files.aux = _open_named(files, reading, settings.get(parameters.AUX))
    if core is None or not files.goes_on():
        return
    _take_core(files, core)
    files.settings, files.parameter_form, files.is_core = settings, form, form == "smps"
    if form == "smps":
        for role, key in (("time", parameters.TIME), ("stoch", parameters.STOCH)):
            if source := _open_named(files, reading, settings.require(key)):
                files.stages[role] = source
    elif smps_files.may_be_core(core.path, has_aux=files.aux is not None):
        message = f"the SMPS files beside {quote(Path(core.path).name)} are not named, so not read"
        reading.report.warning("unused-distribution", message, 0)


def _take_core(files: InstanceFiles, core: Source | None) -> None:
    if core is None or not files.goes_on():
        return
    if (format := _format_of_named(core)).role != "model":
        raise refusal(core.path, "wrong-file", "this stands for the model, but is not LP or MPS")
    files.model, files.is_core = (core, format), True
    if files.aux is None:
        files.aux = find_aux(core.path)


def _can_look(reading: Reading, on_disk: bool) -> bool:
    if not (on_disk or reading.options.checking):
        message = "this is one of several files, and only from a path can the others be found"
        reading.report.error("missing-file", message, 0)
    return on_disk


def _open_named(files: InstanceFiles, pointer: Reading, name: Token | None) -> Source | None:
    if name is None:
        return None
    if path := smps_files.find_named(pointer.source.path, name):
        return files.open(path)
    message = f"there is no file {quote(name)} in this file's folder"
    pointer.report.error("missing-file", message, name)
    return None


def _format_of_named(source: Source) -> Format:
    if (format := format_of(source)).role == "program":
        raise _not_named(source)
    return format
