"""A grammar's terminals, which keep the work of compiling their patterns when they are pickled."""

import re
from contextlib import suppress
from functools import cached_property
from importlib import import_module
from typing import Any


class Terminal:
    """Its pattern is made when it is first tried."""

    _program: tuple[Any, ...] = ()

    def __init__(self, name: str, source: str) -> None:
        self.name, self.source = name, source

    @cached_property
    def pattern(self) -> re.Pattern[str]:
        return _assembled(self._program) if self._program else re.compile(self.source, re.ASCII)

    def __getstate__(self) -> dict[str, Any]:
        return {"name": self.name, "source": self.source, "_program": _program_of(self.source)}


def _program_of(source: str) -> tuple[Any, ...]:
    """What `re` hands to its engine, which a pickled pattern would have to work out again.

    These parts of `re` are private. So the result is kept only if it gives an equal pattern, and
    each version of Python has its own cache.
    """
    with suppress(Exception):
        parsed = import_module("re._parser").parse(source, re.ASCII)
        code = list(map(int, import_module("re._compiler")._code(parsed, re.ASCII.value)))
        groups = parsed.state.groups
        program: tuple[Any, ...] = (
            source,
            int(parsed.state.flags),
            code,
            groups - 1,
            {},
            (None,) * groups,
        )
        if not parsed.state.groupdict and _assembled(program) == re.compile(source, re.ASCII):
            return program
    return ()


def _assembled(program: tuple[Any, ...]) -> re.Pattern[str]:
    pattern: re.Pattern[str] = import_module("_sre").compile(*program)
    return pattern
