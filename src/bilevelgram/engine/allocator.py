"""Two hints to glibc's allocator. Elsewhere they do nothing."""

import ctypes
import sys

import numpy as np

_BATCH_BYTES = 8 << 20  # with more, tables that grow leave larger holes in the heap


def keep_freed_batches() -> None:
    """Until it has freed a large block, glibc hands each batch's memory back to the system.

    The next batch then has to fault it in again. This block is never touched.
    """
    np.empty(_BATCH_BYTES, np.uint8)


def release_freed_memory() -> None:
    """Python keeps small objects outside the heap, so they cannot reuse what arrays have freed."""
    if sys.platform == "linux" and (trim := getattr(ctypes.CDLL(None), "malloc_trim", None)):
        trim(ctypes.c_size_t(0))
