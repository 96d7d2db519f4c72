"""`check`: every finding in an instance's files."""

import os
from pathlib import Path

from bilevelgram.checks.portability import with_readers
from bilevelgram.checks.spelling import check_spelling
from bilevelgram.checks.structure import check_bounds, check_for_mibs, check_levels, check_pointer
from bilevelgram.files.folders import scan
from bilevelgram.files.loading import Loaded, load
from bilevelgram.syntax.decoding import File
from bilevelgram.syntax.diagnostics import Diagnostic
from bilevelgram.syntax.options import DIALECTS, MAX_NAME_LENGTH, MAX_SIZE, Options


def check(
    path: File,
    aux: File | None = None,
    *,
    reader: str | None = None,
    format: str | None = None,
    dialect: str | None = None,
    max_size: int = MAX_SIZE,
    max_name_length: int = MAX_NAME_LENGTH,
) -> list[Diagnostic]:
    """Every fault in an instance, or in all those in a folder, and where solvers would disagree.

    With `reader`, what that solver would refuse or misread is an error. A file's content never
    raises; a missing file does.
    """
    if reader not in (None, *DIALECTS):
        raise ValueError(f"unknown reader {reader!r}: choose from {', '.join(DIALECTS)}")
    options = Options(
        dialect=dialect, max_size=max_size, max_name_length=max_name_length, checking=True
    )
    is_folder = isinstance(path, str | os.PathLike) and os.path.isdir(path)
    paths: list[File] = [*scan(Path(str(path)))] if is_folder else [path]
    found = (findings(load(each, aux, options, format=format), reader) for each in paths)
    return list(dict.fromkeys(finding for some in found for finding in some))


def findings(loaded: Loaded, reader: str | None = None) -> list[Diagnostic]:
    """The findings in what was loaded with `Options.checking`. Call it once for each load."""
    found, aux, pairing = loaded.model_file, loaded.aux_file, loaded.pairing
    # What follows from the meaning of a faulty file would only repeat the fault.
    if found and not found.report.damaged:
        check_spelling(found)
    if found and not found.report.errors:
        check_bounds(found)
    if found and found.format == "lp" and (aux or reader == "mibs"):
        found.report.note("lp-model", "the model is an LP file, not MPS", 0)
    if found and aux:
        check_pointer(aux, found)
    if found and aux and pairing and not loaded.failed:
        check_levels(aux, pairing)
        check_for_mibs(aux, found, pairing)

    result = []
    for report in loaded.reports:
        format = found.format.removeprefix("fixed-") if found and report is found.report else "aux"
        result += [with_readers(each, format, reader) for each in report.diagnostics()]
    return result + loaded.refusals
