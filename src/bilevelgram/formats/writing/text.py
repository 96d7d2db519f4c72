"""Making many lines at once, from arrays of their pieces."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Texts: TypeAlias = NDArray[np.object_]
# UTF-8 in cells of one width, filled up with NUL. Long lists of these cost no Python objects.
Cells: TypeAlias = NDArray[np.bytes_]

BATCH = 1 << 15


def texts(strings: Iterable[str]) -> Texts:
    """The strings as an array, to pick from by index."""
    return np.fromiter(strings, object)


def cells(strings: Iterable[str]) -> Cells:
    return np.array(list(map(str.encode, strings)), np.bytes_)


def batches(size: int) -> Iterator[slice]:
    """Spans that are long enough for NumPy to pay, and short enough to stay in the cache."""
    return (slice(start, min(start + BATCH, size)) for start in range(0, size, BATCH))


def weave(*pieces: Texts | str) -> str:
    """The first entry of each array, then the second of each, and so on. A string is repeated."""
    size = next(len(piece) for piece in pieces if not isinstance(piece, str))
    woven = [""] * (size * len(pieces))
    for k, piece in enumerate(pieces):
        woven[k :: len(pieces)] = [piece] * size if isinstance(piece, str) else piece.tolist()
    return "".join(woven)


def weave_cells(*pieces: Cells) -> str:
    """As `weave`; quicker, where the pieces of each array are of about one length."""
    table = np.empty(len(pieces[0]), [("", piece.dtype) for piece in pieces])
    for k, piece in enumerate(pieces):
        table[f"f{k}"] = piece
    return table.tobytes().translate(None, b"\0").decode()
