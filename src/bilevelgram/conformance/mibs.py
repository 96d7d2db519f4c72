"""Reading an instance with the `mibs` program, which can write back what it read.

Its writer has faults of its own. Examples that it is known to write wrongly are not drawn. If it
fails on another, that is a `WriterFault` and not a finding.
"""

import os
import re
import tempfile
from collections.abc import Iterator
from math import inf
from pathlib import Path
from typing import TYPE_CHECKING

from bilevelgram.conformance.running import BadOutput, Crash, Refusal, WriterFault, run_program
from bilevelgram.diagnostics import ParseError
from bilevelgram.files.reading import read, read_model
from bilevelgram.model import Instance

if TYPE_CHECKING:
    from bilevelgram.strategies.editable import Edit, Editable

# The writer drops a column with no entry, and rounds numbers to twelve characters.
SPOILT_IN_WRITING: frozenset[str] = frozenset({"empty_cols", "long_numbers"})

_WRITTEN = "successfully written"
_STEM = "out"  # a longer name brings in its LP writer too, and a shorter one is an error
_AUX_ONLY = "-"


def spoilt_in_writing(instance: "Editable") -> Iterator["Edit"]:
    """Where MibS would round the width of a range, or write a fixed integer as continuous."""
    from bilevelgram.strategies import numerals
    from bilevelgram.strategies.features import change

    for row in instance.rows:
        if row.ranged and not numerals.fits(float(f"{row.lower - row.upper:.15g}")):
            yield change(row, lower=-inf)
    for col in instance.cols:
        if col.integer and col.lower == col.upper:
            yield change(col, integer=False)


def read_mibs(path: Path, format: str) -> Instance:
    files = "-Alps_instance", path.resolve(), "-MibS_auxiliaryInfoFile"
    reading = (*files, path.with_suffix(".aux").resolve(), "-MibS_writeInstanceFile")
    with tempfile.TemporaryDirectory(dir=path.parent) as folder:
        done = run_program("mibs", *reading, _STEM, folder=folder)
        if _WRITTEN in done.stdout:
            return _written_back(Path(folder, f"{_STEM}.mps"), done.stdout)
        if done.returncode < 0:
            ending = f"mibs was ended by signal {-done.returncode}"
            if _WRITTEN in run_program("mibs", *reading, _AUX_ONLY, folder=folder).stdout:
                raise WriterFault(f"{ending} as it wrote the model")
            raise Crash(ending)
    # Its exit status is 0 after an error too.
    complaint = re.search(r"(?m)^(?:Coin\d+[WE] |ERROR:)(.*)", done.stdout)
    raise Refusal(complaint[1].strip() if complaint else "mibs wrote nothing")


def _written_back(path: Path, log: str) -> Instance:
    def located(error: ParseError) -> str:
        return str(error).replace(f"{path.parent}{os.sep}", "")

    try:
        written = read_model(path).c.size
    except ParseError as error:
        raise WriterFault(f"what mibs wrote cannot be read: {located(error)}") from None
    # No example has an empty column, and the aux file is written plainly from the lists that
    # were read. So these two are the reader's doing.
    if (size := re.search(r"has \d+ rows, (\d+) columns", log)) and int(size[1]) != written:
        raise BadOutput(f"mibs read {size[1]} columns, and only {written} with an entry")
    try:
        return read(path)
    except ParseError as error:
        raise BadOutput(f"the follower that mibs read is unsound: {located(error)}") from None


def mibs_version() -> str:
    found = re.search(r"(?m)^Version: *(\S+)", run_program("mibs").stdout)
    return found[1] if found else "unknown"
