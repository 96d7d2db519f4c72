"""Turning what a user passes into checked arrays, and comparing them."""

import math
from collections.abc import Container, Iterable, Iterator
from dataclasses import dataclass, fields
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

Floats: TypeAlias = NDArray[np.float64]
Ints: TypeAlias = NDArray[np.integer[Any]]
Bools: TypeAlias = NDArray[np.bool_]
Matrix: TypeAlias = "sparse.csr_array[np.float64]"
Triplets: TypeAlias = "sparse.coo_array[np.float64]"
Sense: TypeAlias = Literal["min", "max"]

_BLANK = vars(sparse.csr_array((1, 1)))


@dataclass(slots=True)
class Fresh:
    """Marks a new matrix, vector or list of names that is known to be sound.

    `Model` and `LowerLevel` need not copy or check it.
    """

    value: Any

    def __array__(self) -> NDArray[Any]:
        return np.asarray(self.value)

    def read_only(self, dtype: type) -> NDArray[Any]:
        array: NDArray[Any] = self.value.astype(dtype, copy=False)
        array.setflags(write=False)
        return array

    def __iter__(self) -> Iterator[str]:
        names: Iterable[str] = self.value
        return iter(names)


def numbers(label: str, values: Any) -> Floats:
    """The values as floats, in whatever shape they have."""
    try:
        if not np.iscomplexobj(values):
            return np.asarray(values, dtype=np.float64)
    except (TypeError, ValueError, OverflowError):
        pass
    raise ValueError(f"{label} must hold real numbers, in rows of equal length")


def vector(label: str, values: ArrayLike, size: int, *, finite: bool = False) -> Floats:
    """A read-only copy with `size` entries; a single number stands for all of them."""
    if isinstance(values, Fresh):
        return values.read_only(np.float64)
    array = np.array(values, dtype=np.float64)
    if array.ndim == 0:
        array = np.full(size, array)
    if array.shape != (size,):
        raise ValueError(f"{label} has shape {array.shape}, but needs {size} entries")
    if finite:
        _require_finite(label, array)
    elif size and math.isnan(array[array.argmax()]):  # NaN counts as the greatest
        raise ValueError(f"{label} holds NaN")
    array.setflags(write=False)
    return array


def scalar(label: str, value: float) -> float:
    if type(value) is float and math.isfinite(value):
        return value
    return float(vector(label, value, 1, finite=True)[0])


def indices(label: str, values: ArrayLike, size: int | None = None, *, sort: bool = False) -> Ints:
    """A read-only array of distinct positions, all below `size`."""
    if isinstance(values, Fresh):
        return values.read_only(np.intp)
    given = np.asarray(values)
    if given.ndim != 1 or (given.size and given.dtype.kind not in "iu"):
        raise ValueError(f"{label} must be a list of whole numbers")
    array = given.astype(np.intp)
    if array.size:
        ordered = array if sort else array.copy()
        ordered.sort(kind="stable")  # which is quickest where they are in order
        if ordered[0] < 0 or (size is not None and ordered[-1] >= size):
            raise ValueError(f"{label} holds an index out of range")
        if np.count_nonzero(ordered[1:] == ordered[:-1]):
            raise ValueError(f"{label} holds an index twice")
    array.setflags(write=False)
    return array


def require_below(label: str, positions: Ints, size: int) -> None:
    if positions.size and positions[positions.argmax()] >= size:
        raise ValueError(f"{label} holds an index out of range")


def mask(chosen: Ints | list[int], size: int) -> Bools:
    """`size` flags, true at the chosen positions."""
    flags = np.zeros(size, bool)
    flags[chosen] = True
    return flags


def matrix(label: str, values: Any) -> Matrix:
    """A canonical copy: sorted, with no repeated entries and no stored zeros."""
    if isinstance(values, Fresh):
        result: Matrix = values.value
    elif np.ndim(values) == 2:
        given: Any = values if sparse.issparse(values) else np.asarray(values, dtype=np.float64)
        result = sparse.csr_array(given, dtype=np.float64, copy=True)
    else:
        raise ValueError(f"{label} must have two dimensions")
    _make_canonical(label, result)
    return result


def by_rows(values: Floats, cols: Ints, starts: Ints, shape: tuple[int, int]) -> Matrix:
    """A matrix of arrays that are known to fit, and are not copied.

    SciPy's checks would take a twentieth of the time to read a small file.
    """
    kind = np.int32 if max(values.size, *shape) < 2**31 else np.int64
    cols, starts = cols.astype(kind, copy=False), starts.astype(kind)
    result: Matrix = object.__new__(sparse.csr_array)
    vars(result).update(_BLANK, _shape=shape, data=values, indices=cols, indptr=starts)
    # In case a later SciPy keeps the shape elsewhere.
    return result if result.shape == shape else sparse.csr_array((values, cols, starts), shape)


def symmetric(label: str, values: Any, size: int) -> Triplets:
    """A canonical symmetric matrix, as triplets: those cost nothing for each empty row."""
    result: Triplets = sparse.coo_array(values, dtype=np.float64, copy=True)
    if result.shape != (size, size):
        raise ValueError(f"{label} has shape {result.shape}, but needs {(size, size)}")
    _make_canonical(label, result)
    row, col = result.row, result.col
    mirror = np.lexsort((row, col))
    if not same((row, col, result.data), (col[mirror], row[mirror], result.data[mirror])):
        raise ValueError(f"{label} must be symmetric")
    return result


def _make_canonical(label: str, values: "Matrix | Triplets") -> None:
    values.sum_duplicates()
    if np.count_nonzero(values.data) < values.data.size:
        values.eliminate_zeros()
    _require_finite(label, values.data)


def _require_finite(label: str, values: Floats) -> None:
    if np.count_nonzero(np.isfinite(values)) < values.size:
        raise ValueError(f"{label} must be finite")


def names(label: str, values: Iterable[str] | None, size: int, prefix: str) -> tuple[str, ...]:
    """Distinct names; by default `prefix` and a number from 1."""
    if values is None:
        return tuple(f"{prefix}{k}" for k in range(1, size + 1))
    result = tuple(values)
    if len(result) != size:
        raise ValueError(f"{label} has {len(result)} names, but needs {size}")
    if isinstance(values, Fresh):
        return result
    if set(map(type, result)) - {str}:
        if not all(isinstance(name, str) for name in result):
            raise ValueError(f"{label} must be strings")
        result = tuple(map(str, result))
    distinct = set(result)
    if "" in distinct:
        raise ValueError(f"{label} holds an empty name")
    if len(distinct) != size:
        raise ValueError(f"{label} holds a name twice")
    return result


def checked_sense(sense: str) -> str:
    if sense not in ("min", "max"):
        raise ValueError(f"sense must be 'min' or 'max', not {sense!r}")
    return sense


def unused_name(wanted: str, taken: Container[str]) -> str:
    """`wanted`, or the first of `wanted_2`, `wanted_3`, ... that is not taken."""
    name, suffix = wanted, 1
    while name in taken:
        suffix += 1
        name = f"{wanted}_{suffix}"
    return name


def same(left: Any, right: Any) -> bool:
    """Equality that looks inside arrays, sparse matrices, and dictionaries or tuples of them."""
    if left is None or right is None:
        return left is right
    if isinstance(left, sparse.csr_array | sparse.coo_array):
        a, b = left.tocoo(), right.tocoo()
        return a.shape == b.shape and same((a.row, a.col, a.data), (b.row, b.col, b.data))
    if isinstance(left, dict):
        return left.keys() == right.keys() and all(same(left[key], right[key]) for key in left)
    if isinstance(left, tuple) and left and isinstance(left[0], np.ndarray):
        return len(left) == len(right) and all(map(same, left, right))
    if isinstance(left, np.ndarray):
        return np.array_equal(left, right)
    return bool(left == right)


def same_fields(left: Any, right: Any) -> bool:
    return all(same(getattr(left, f.name), getattr(right, f.name)) for f in fields(left))


def freeze(target: object, **values: object) -> None:
    """Set the fields of a frozen dataclass from its constructor."""
    vars(target).update(values)


def plain_number(value: float) -> str:
    """The shortest text that gives the same float."""
    return repr(float(value) + 0.0).removesuffix(".0")
