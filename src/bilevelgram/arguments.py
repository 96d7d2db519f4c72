"""Telling a caller who gives a public function the wrong kind of thing what to give."""

import inspect
import os
from collections.abc import Callable, Iterable, Mapping
from functools import wraps
from types import NoneType, UnionType
from typing import IO, Any, ParamSpec, TypeVar, Union, get_args, get_origin

P = ParamSpec("P")
R = TypeVar("R")

# What each annotation is called, and the methods by which a value passes for one.
_KINDS: dict[Any, tuple[str, tuple[str, ...]]] = {
    NoneType: ("None", ()),
    str: ("a string", ()),
    bytes: ("bytes", ("decode",)),
    int: ("a whole number", ("__float__",)),
    float: ("a number", ("__float__",)),
    os.PathLike: ("a path", ()),
    IO: ("an open file", ("read", "write")),
    Mapping: ("a dictionary", ("items",)),
    Iterable: ("a list", ("__getitem__",)),
    Callable: ("a function", ()),
}


def typed(function: Callable[P, R]) -> Callable[P, R]:
    """Raise `TypeError` for an argument that cannot be what its annotation says.

    Only the outermost type counts. Switches, arrays and `Any` are left to the function.
    """
    parameters = inspect.signature(function).parameters
    kinds = {name: _alternatives(each.annotation) for name, each in parameters.items()}

    @wraps(function)
    def checked(*args: P.args, **kwargs: P.kwargs) -> R:
        for name, value in (*zip(kinds, args, strict=False), *kwargs.items()):
            wanted = kinds.get(name)
            if wanted and type(value) not in wanted and not any(_is(value, k) for k in wanted):
                raise TypeError(f"{function.__name__}: {name} must be {_advice(wanted, value)}")
        return function(*args, **kwargs)

    return checked


def _alternatives(annotation: Any) -> list[Any]:
    members = get_args(annotation) if get_origin(annotation) in (Union, UnionType) else [annotation]
    kinds = [get_origin(each) or each for each in members]
    return kinds if all(kind in _KINDS or _is_ours(kind) for kind in kinds) else []


def _is_ours(kind: Any) -> bool:
    return isinstance(kind, type) and kind.__module__.startswith("bilevelgram.")


def _is(value: object, kind: Any) -> bool:
    methods = _KINDS[kind][1] if kind in _KINDS else ()
    return isinstance(value, kind) or any(hasattr(value, method) for method in methods)


def _advice(wanted: list[Any], value: object) -> str:
    takes_path = os.PathLike in wanted
    *others, last = (
        _KINDS[kind][0] if kind in _KINDS else _with_article(kind.__name__)
        for kind in wanted
        if not (takes_path and kind is str)
    )
    choices = f"{', '.join(others)} or {last}" if others else last
    advice = f"{choices}, not {type(value).__name__}"
    if takes_path and type(value).__name__ in ("Instance", "Model"):
        return f"{advice}; write(instance, path) makes a file of it"
    if isinstance(value, str | os.PathLike) and choices.startswith(("an Instance", "a Model")):
        return f"{advice}; read(path) gives an Instance, and read_model(path) a Model"
    if isinstance(value, os.PathLike) and bytes in wanted:
        return f"{advice}; read takes a path"
    return advice


def _with_article(noun: str) -> str:
    return f"{'an' if noun[0] in 'AEIOU' else 'a'} {noun}"
