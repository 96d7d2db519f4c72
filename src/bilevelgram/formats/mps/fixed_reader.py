"""Reading MPS through the column slicer, when asked to or where the free reading fails."""

from dataclasses import replace

import numpy as np

from bilevelgram.engine import Reading, Report, Source
from bilevelgram.engine.parser import Parser
from bilevelgram.engine.parser_cache import reading_parser
from bilevelgram.formats.mps.free_reader import Outcome, read_free
from bilevelgram.formats.mps.slicer import FIELDS, Sliced, slice_fixed
from bilevelgram.model import Ints
from bilevelgram.options import Options

_HEAD = 1 << 18  # characters that show whether a file keeps to the fixed columns
_BULKY = ("COLUMNS", "RHS", "RANGES", "BOUNDS", "QUADOBJ", "QMATRIX")
_COLUMNS = ", ".join(f"{start + 1}-{end}" for start, end in FIELDS)


def better_layout(source: Source, options: Options, free: Outcome | None) -> Outcome:
    """`free` has errors, or is None if it stopped at an extra field.

    Where both layouts fail, the outcome is that of the one that fits the file better.
    """
    if free is None:
        sliced = _sliced(source, options, stop_at_misfit=True)
        if sliced.first_change is not None and not sliced.misfits:
            fixed = _read_sliced(source, sliced, options)
            if not fixed[0].report.errors:
                return fixed
        free = read_free(source, options)
        if not free[0].report.errors:
            return free
    if options.checking and len(source.text) > _HEAD:  # spares a copy of a large free file
        head = slice_fixed(source.text[: source.line_end(_HEAD) + 1], notes=False)
        if sum(map(len, head.misfits)) > _badness(free)[0]:
            return free
    sliced = _sliced(source, options, stop_at_misfit=not options.checking)
    if sliced.first_change is None:
        return free
    fault_line = free[0].report.first_error_line
    if not options.checking and _no_further(sliced, sliced.first_change, fault_line):
        return free
    if options.checking and sum(map(len, sliced.misfits)) > _badness(free)[0]:
        return free  # each misfit would be a fault of the fixed reading
    fixed = _read_sliced(source, sliced, options)
    if not fixed[0].report.errors:
        return fixed
    has_extras = free[0].report.counts["extra-field"] > 0  # which speak for fixed, in a tie
    return min((fixed, free) if has_extras else (free, fixed), key=_badness)


def _no_further(sliced: Sliced, change: int, fault_line: int) -> bool:
    """Whether the fixed reading must fail by that line too, which spares parsing it all again."""
    text = sliced.text
    if sliced.misfits and text.count("\n", 0, sliced.misfits[0][0]) < fault_line:
        return True
    change_line = text.count("\n", 0, change) + 1
    if change_line != fault_line or sliced.first_changed_section not in _BULKY:
        return change_line > fault_line
    record = text[change : text.index("\n", change) + 1]
    headers = "".join(dict.fromkeys(["ROWS\n", "COLUMNS\n", f"{sliced.first_changed_section}\n"]))
    return not Parser(reading_parser("mps"), None).would_parse(headers + record)


def read_fixed_mps(source: Source, options: Options) -> Outcome:
    return _read_sliced(source, _sliced(source, options), options)


def sliced_reading(source: Source, options: Options) -> Reading:
    """The text as the slicer rewrites it, for parsing with no Transformer."""
    sliced = slice_fixed(source.text, notes=False)
    reading = Reading(replace(source, text=sliced.text), options, source)
    _refuse_misfits(sliced, reading.report)
    return reading


def _sliced(source: Source, options: Options, *, stop_at_misfit: bool = False) -> Sliced:
    """An editor and a fix need every offset to hold, and so do the repairs that are listed."""
    exact = options.checking or options.mentions
    trim_from = None if exact else max(source.repairs, default=0) + 1
    return slice_fixed(
        source.text, stop_at_misfit=stop_at_misfit, notes=options.checking, trim_from=trim_from
    )


def _badness(outcome: Outcome) -> tuple[int, int]:
    reading, report = outcome[0], outcome[0].report
    faults = report.errors + reading.unreported if report.keeps_notes else bool(report.errors)
    return faults, -report.first_error_line


def _read_sliced(source: Source, sliced: Sliced, options: Options) -> Outcome:
    outcome = read_free(replace(source, text=sliced.text), options, source)
    report = outcome[0].report
    blank, spaced = _joined(sliced.blank_names), _joined(sliced.spaced_names)
    report.each("note", "blank-name", blank, "this blank name repeats the one above")
    report.each("note", "space-in-name", spaced, "the spaces in this name are dropped")
    message = "the spaces in this number are dropped"
    report.each("warning", "space-in-number", _joined(sliced.spaced_numbers), message)
    _refuse_misfits(sliced, report)
    return outcome


def _refuse_misfits(sliced: Sliced, report: Report) -> None:
    misfits, source = _joined(sliced.misfits), report.source
    own_line = np.ones(misfits.size, bool)  # where no other error stands
    for at in report.error_starts():
        first, last = misfits.searchsorted([source.line_start(at), source.line_end(at)])
        own_line[first:last] = False
    misfits = misfits[own_line]
    message = "this text lies outside the fields of fixed MPS"
    report.each("error", "outside-fields", misfits, message, hint=f"they are columns {_COLUMNS}")


def _joined(positions: list[Ints]) -> Ints:
    return np.concatenate([np.empty(0, np.intp), *positions])
