"""Reading MPS: as free where that works, else through the column slicer."""

from contextlib import suppress

from bilevelgram.engine import Source
from bilevelgram.formats.mps.free_reader import Outcome, read_free
from bilevelgram.formats.mps.transformer import ExtraField
from bilevelgram.options import Options


def read_mps(source: Source, options: Options) -> Outcome:
    free = None
    with suppress(ExtraField):  # a name with a space in it, or a card's number
        free = read_free(source, options, stops_at_extra=True)
        if not free[0].report.errors:
            return free
    from bilevelgram.formats.mps.fixed_reader import better_layout  # few files need the slicer

    return better_layout(source, options, free)
