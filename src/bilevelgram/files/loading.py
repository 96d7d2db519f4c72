"""From a path to an instance, in three steps: find its files, read each, and join them.

`read`, `check` and the language server all come through here.
"""

from dataclasses import dataclass, field, replace
from pathlib import Path

from bilevelgram.diagnostics import Diagnostic, ParseError, quote
from bilevelgram.engine import Reading, Report, Source, open_source, refusal
from bilevelgram.files.finding import Given, InstanceFiles, Opener, find_files, report_near_misses
from bilevelgram.files.siblings import stem_of
from bilevelgram.files.smps_files import may_be_core
from bilevelgram.formats.auxiliary import form_of, opens_as_aux
from bilevelgram.formats.auxiliary.contents import AuxFile
from bilevelgram.formats.auxiliary.pairing import Pairing, pair
from bilevelgram.formats.building import ModelFile
from bilevelgram.formats.detection import detect, foreign_language
from bilevelgram.formats.format import Format
from bilevelgram.formats.smps import parameters
from bilevelgram.formats.smps.stages import Stages, read_time
from bilevelgram.formats.smps.stoch import read_stoch
from bilevelgram.formats.suspicions import report_suspicions
from bilevelgram.model import Instance, Scenarios
from bilevelgram.model.instance import is_second_stage
from bilevelgram.model.scenarios import distribution_of
from bilevelgram.options import Options


@dataclass
class Loaded:
    """What was read. Where there are errors, the parts are missing or only a best effort."""

    readings: list[Reading] = field(default_factory=list)
    # Errors about a file as a whole, which has no text to report on.
    refusals: list[Diagnostic] = field(default_factory=list)
    model_file: ModelFile | None = None
    aux_file: AuxFile | None = None
    stages: Stages | None = None
    scenarios: Scenarios | None = None
    pairing: Pairing | None = None
    instance: Instance | None = None

    @property
    def reports(self) -> list[Report]:
        return [reading.report for reading in self.readings]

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
    data: Given | None = None,
) -> Loaded:
    """Read any file of an instance and, unless `alone`, the rest. `data` is a GMPL data file.

    Only `OSError` is raised. `opener` lets an editor supply unsaved text for a path.
    """
    loaded = Loaded()
    files = InstanceFiles(options, opener, loaded.readings, aux=aux, data=data)
    try:
        find_files(files, given, format, alone=alone)
        _read_each(files, loaded)
    except ParseError as error:
        loaded.refusals += error.diagnostics
    if isinstance(files.aux, AuxFile):
        loaded.aux_file = files.aux
    _join(files, loaded)
    return loaded


def _read_each(files: InstanceFiles, loaded: Loaded) -> None:
    if files.model and files.goes_on():
        source, format = files.model
        runs = format.role == "program"
        loaded.model_file = _run(files, source) if runs else _read_model(files, source, format)
        if not isinstance(files.aux, AuxFile | None) and files.goes_on():
            files.aux = _read_aux(files, files.open(files.aux))
    if core := loaded.model_file:
        report_near_misses(files, core.report)
    if files.found_from_core:
        if not (core and files.goes_on()):
            return
        files.found_from_core.report_to(core.report, "core")
    if core and core.report.errors:  # names that it lacks would only repeat its fault
        core = None
    readings = {role: files.start(files.stages[role]) for role in sorted(files.stages)[::-1]}
    if "time" in readings and files.goes_on():
        loaded.stages = read_time(readings["time"], core)
    if "stoch" in readings and files.goes_on():
        loaded.scenarios = read_stoch(readings["stoch"], core, loaded.stages)


def _read_model(files: InstanceFiles, source: Source, format: Format) -> ModelFile | None:
    assert format.read is not None
    reading, found = format.read(source, files.options)
    if reading.report.counts["duplicate-rhs"] and (
        files.is_core or may_be_core(source.path, has_aux=isinstance(files.aux, AuxFile))
    ):
        reading, found = format.read(source, replace(files.options, smps_core=True))
    files.readings.insert(0, reading)
    if not isinstance(found, ModelFile):
        return None
    report_suspicions(found)
    return found


def _run(files: InstanceFiles, source: Source) -> ModelFile | None:
    """Without `data`, a model that has no data section takes the file beside it."""
    from bilevelgram.formats.gmpl.reader import has_data_section, read_gmpl

    reading, data = files.start(source), files.data
    if data is None and files.data_beside and has_data_section(source.text):
        message = f"the model has its own data, so {quote(files.data_beside.name)} is not read"
        reading.report.warning("unused-data", message, 0, hint="give it as data=, or --data")
    elif data is None:
        data = files.data_beside
    report = None if data is None else files.start(data).report
    return read_gmpl(reading, report, stem_of(source.path))


def _read_aux(files: InstanceFiles, source: Source) -> AuxFile:
    if not opens_as_aux(source.text):
        _refuse_other_kinds(source)
    read = form_of(source.text).read
    assert read is not None
    aux: AuxFile = read(files.start(source))
    return aux


def _refuse_other_kinds(source: Source) -> None:
    if language := foreign_language(source.text):
        raise refusal(source.path, "wrong-file", f"this is {language}, not a MibS aux file")
    if (format := detect(source.text, source.path)) and format.role == "model":
        message = f"this is a model ({format.name.upper()}), but it is given as the aux file"
        raise refusal(source.path, "wrong-file", message)


def _join(files: InstanceFiles, loaded: Loaded) -> None:
    found, aux, settings = loaded.model_file, loaded.aux_file, files.settings
    if found is None:
        return
    if aux and files.goes_on():
        loaded.pairing = pair(found, aux)
    instance = loaded.pairing.instance if loaded.pairing else Instance(found.model)
    if loaded.stages and loaded.scenarios and not loaded.failed:
        instance = _with_stages(instance, loaded, loaded.stages, loaded.scenarios)
    if settings and files.parameter_form == "smps":
        if own := instance.scenarios:
            kept = Scenarios(own.cols, own.rows, distribution_of(own), settings.texts())
            instance = replace(instance, scenarios=kept)
    elif settings and aux is None and not loaded.failed:
        settings.require(parameters.AUX)
    elif settings and files.parameter_form == "grids" and loaded.pairing:
        instance = replace(instance, scenarios=settings.scenarios(instance, found.rhs))
    loaded.instance = instance


def _with_stages(core: Instance, loaded: Loaded, stages: Stages, scenarios: Scenarios) -> Instance:
    """An aux file may give the follower too, but only as the time file has it."""
    lower, own, aux = core.lower, stages.lower, loaded.aux_file
    if lower is None or aux is None:
        return Instance(core.model, own, name=core.name, scenarios=scenarios)
    if (loaded.pairing and loaded.pairing.expanded) or not is_second_stage(lower, scenarios):
        fault = "is not the second stage"
    elif own and (own.sense != lower.sense or (own.c != lower.c[lower.cols.argsort()]).any()):
        fault = "has another objective than that"
    else:
        return replace(core, scenarios=scenarios)
    message = f"this follower {fault} of {quote(Path(stages.path).name)}"
    aux.report.error("stage-mismatch", message, 0, hint="remove the file that is out of date")
    return core
