"""A text as an array with one number for each character, and back."""

from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

Chars: TypeAlias = NDArray[Any]


def chars_of(text: str) -> Chars:
    """A copy that may be changed: bytes where they will do. NumPy is quicker here than a codec."""
    try:
        return np.frombuffer(bytearray(text, "latin-1"), np.uint8)
    except UnicodeEncodeError:
        return np.array([text]).view(np.uint32)


def text_of(chars: Chars) -> str:
    if chars.itemsize == 1:
        return str(chars.data, "latin-1")
    text: str = chars.view(f"U{chars.size}").item()
    return text.ljust(chars.size, "\0")  # NumPy takes those for padding
