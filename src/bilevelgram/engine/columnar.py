"""Tables of numbers that are built a batch at a time."""

from typing import Any

import numpy as np
from numpy.typing import DTypeLike, NDArray


class Columnar:
    """Arrays of one length. They grow in place, so that no second copy is ever held."""

    def __init__(self, *dtypes: DTypeLike) -> None:
        self._dtypes, self._size = dtypes, 0
        self._first: list[NDArray[Any]] = []  # a small file has no other batch
        self._grown: list[bytearray] = []

    def __len__(self) -> int:
        return self._size

    def extend(self, *columns: NDArray[Any]) -> None:
        typed = zip(columns, self._dtypes, strict=True)
        if self._size:
            self._grown, self._first = self._grown or [bytearray(x.data) for x in self._first], []
            for data, (values, dtype) in zip(self._grown, typed, strict=True):
                data += np.ascontiguousarray(values, dtype).data
        else:
            self._first = [values.astype(dtype) for values, dtype in typed]
        self._size += columns[0].size

    def take(self) -> list[NDArray[Any]]:
        """All the values, leaving none behind."""
        first, grown = self._first, self._grown
        self._first, self._grown, self._size = [], [], 0
        if grown:
            return [np.frombuffer(*each) for each in zip(grown, self._dtypes, strict=True)]
        return first or [np.empty(0, dtype) for dtype in self._dtypes]


def position_type(text: str) -> DTypeLike:
    return np.int32 if len(text) < 2**31 else np.int64
