"""Making many lines at once, from arrays of their pieces."""

from collections.abc import Iterable, Iterator
from typing import TypeAlias

import numpy as np
from numpy.typing import NDArray

Texts: TypeAlias = NDArray[np.object_]

BATCH = 1 << 15


def texts(strings: Iterable[str]) -> Texts:
    """The strings as an array, to pick from by index."""
    return np.fromiter(strings, object)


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
