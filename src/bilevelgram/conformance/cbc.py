"""Reading a file with the `cbc` program.

Its MPS export drops empty columns and the sense, which would be blamed on its reader. Its
`saveModel` is a plain dump of the arrays, so that is what is decoded here.
"""

import re
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from scipy import sparse

from bilevelgram.conformance.running import Crash, Refusal, run_program
from bilevelgram.conformance.solvers import assemble
from bilevelgram.model import Model


def read_cbc(path: Path, format: str) -> Model:
    with tempfile.TemporaryDirectory() as folder:
        dump = Path(folder, "model.bin")
        reading = "-import", str(path.resolve())
        done = run_program("cbc", *reading, "-presolve", "off", "-saveModel", str(dump))
        if not done.returncode and dump.exists():
            return _model(_Dump(dump.read_bytes()))
    # With no model to save, saveModel crashes: that is not the reader's doing.
    done = run_program("cbc", *reading, "-quit")
    if done.returncode < 0:
        raise Crash(f"cbc was ended by signal {-done.returncode}")
    if complaint := re.search(r"(?m)^(?:.* image |No match|.*[1-9] errors|.*ERROR).*", done.stdout):
        raise Refusal(complaint[0].strip())
    raise Refusal("cbc has no model to save")


def cbc_version() -> str:
    found = re.search(r"Version: *(\S+)", run_program("cbc", "-quit").stdout)
    return found[1] if found else "unknown"


class _Dump:
    def __init__(self, data: bytes) -> None:
        self._data, self._at = data, 0

    def take(self, dtype: str, count: int) -> Any:
        array = np.frombuffer(self._data, dtype, count, self._at)
        self._at += array.nbytes
        return array

    def counted(self, dtype: str) -> Any:
        return self.take(dtype, int(self.take("i4", 1)[0]))


def _model(dump: _Dump) -> Model:
    reals, counts = dump.take("f8", 16), dump.take("i4", 20).tolist()
    m, n, name_length = counts[0], counts[1], counts[8]
    dump.counted("u1")  # the title
    vectors = [dump.counted("f8") for _ in range(11)]
    row_lower, row_upper, c, _, col_lower, col_upper = (
        np.where(np.abs(each) > 1e308, np.copysign(np.inf, each), each) for each in vectors[4:10]
    )
    dump.counted("u1")  # the basis
    padded = dump.take(f"V{name_length + 1}", m + n).tolist() if name_length else []
    names = [name.partition(b"\0")[0].decode(errors="replace") for name in padded]
    integer = dump.take("u1", n) != 0 if dump.take("i4", 1)[0] else 0
    values = dump.counted("f8")
    indices, starts, lengths = (dump.take("i4", size) for size in (values.size, n + 1, n))
    col = np.repeat(np.arange(n), lengths)
    used = np.arange(col.size) + (starts[:-1] - np.cumsum(lengths) + lengths)[col]
    return assemble(
        c,
        sparse.coo_array((values[used], (indices[used], col)), (m, n)),
        names[m:],
        names[:m],
        sense="max" if reals[0] < 0 else "min",
        offset=-reals[5],
        row_lower=row_lower,
        row_upper=row_upper,
        col_lower=col_lower,
        col_upper=col_upper,
        integrality=integer,
    )
