"""Running a reader in a child process, so that one which stops or hangs does not end the run."""

import multiprocessing
import os
import shlex
import signal
import subprocess
import sys
import warnings
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import Any, Literal, NamedTuple, TypeAlias

from bilevelgram.diagnostics import BilevelgramWarning, ParseError, printable
from bilevelgram.files.reading import read
from bilevelgram.model import Instance, Model

Function: TypeAlias = Callable[[Path], Model | Instance | dict[str, Any] | str]

_WINDOWS = sys.platform == "win32"
_START_TIME = 60  # seconds; apart from the time limit for a file


class Refusal(Exception):
    """A reader gave an error, and no model."""


class Crash(Exception):
    """A reader's program was ended by a signal."""


class BadOutput(Exception):
    """What a reader understood is not an instance."""


class WriterFault(Exception):
    """A program read the file, but could not write down what it read."""


class Failure(NamedTuple):
    """Why a reader gave no model, and the last that it printed."""

    kind: Literal["refused", "crashed", "timed-out", "bad-output", "writer"]
    message: str


class Child:
    """A function in a process of its own, which is started again after a crash or a time-out."""

    def __init__(self, function: Function, folder: Path, timeout: float, as_json: bool) -> None:
        self._as_json = as_json
        self._function, self._timeout, self._log = function, timeout, folder / "log"
        self._process: Any = None
        self._pipe: Any = None

    def __call__(self, path: Path) -> Instance | Failure:
        self._log.write_bytes(b"")
        try:
            if self._process is None:
                self._start()
            self._pipe.send(path)
            if not self._pipe.poll(self._timeout):
                self.close()
                return _timed_out(self._timeout)
            answer: Instance | Failure = self._pipe.recv()
        except (EOFError, ConnectionError):
            self._process.join(1)
            answer = Failure("crashed", _ending(self._process.exitcode))
            self.close()
        return _with_output(answer, self._log, path) if isinstance(answer, Failure) else answer

    def _start(self) -> None:
        # A forked child can run a closure or a lambda; a spawned one only what pickles.
        forks = "fork" in multiprocessing.get_all_start_methods()
        context: Any = multiprocessing.get_context("fork" if forks else "spawn")
        pipe, far = context.Pipe()
        arguments = self._function, self._as_json, far, pipe, self._log
        process = context.Process(target=_serve, args=arguments)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", DeprecationWarning)  # of a progress bar's thread
            process.start()
        far.close()
        self._process, self._pipe = process, pipe
        if pipe.poll(_START_TIME):
            pipe.recv()

    def close(self) -> None:
        if self._process is not None:
            _end_group(self._process)
            self._process.join()
            self._pipe.close()
            self._process = None


def _serve(
    function: Function, as_json: bool, pipe: Connection, parents: Connection, log: Path
) -> None:
    parents.close()  # so that this process ends when its parent does
    if hasattr(os, "setsid"):
        os.setsid()
    sys.stdout = sys.stderr = stream = log.open("a", buffering=1, errors="replace")
    for descriptor in (1, 2):
        os.dup2(stream.fileno(), descriptor)
    warnings.simplefilter("ignore")
    with suppress(EOFError, ConnectionError):
        pipe.send("ready")
        while True:
            pipe.send(_answer(function, pipe.recv(), as_json))


def _answer(function: Function, path: Path, as_json: bool) -> Instance | Failure:
    try:
        result: object = function(path)
    except (Crash, Refusal) as error:
        return Failure("crashed" if isinstance(error, Crash) else "refused", str(error))
    except (BadOutput, WriterFault) as error:
        return Failure("writer" if isinstance(error, WriterFault) else "bad-output", str(error))
    except (Exception, SystemExit) as error:
        return Failure("refused", f"{type(error).__name__}: {error}")
    if isinstance(result, Model | Instance):
        return result if isinstance(result, Instance) else Instance(result)
    if as_json and isinstance(result, dict | str):
        return _stated(result)
    wanted = "the JSON form" if as_json else "a Model or an Instance"
    return Failure("bad-output", f"it returned {type(result).__name__}, not {wanted}")


def _stated(answer: str | bytes | dict[str, Any]) -> Instance | Failure:
    from bilevelgram.conformance.json_form import from_json

    try:
        return from_json(answer)
    except ValueError as error:
        return Failure("bad-output", printable(f"its JSON cannot be read: {error}"[:400]))


class Command:
    """A program that reads {input} and writes what it understood to {output}, or prints it."""

    def __init__(self, words: Sequence[str], folder: Path, timeout: float, as_json: bool) -> None:
        self._words, self._timeout, self._as_json = words, timeout, as_json
        self._output = folder / ("output.json" if as_json else "output.mps")
        self._log = folder / "log"
        self._prints = not any("{output}" in word for word in words)

    def __call__(self, path: Path) -> Instance | Failure:
        for stale in self._output.parent.glob("output.*"):
            stale.unlink()
        with (
            self._log.open("wb") as log,
            self._output.open("wb") if self._prints else nullcontext(log) as printed,
        ):
            process = subprocess.Popen(
                filled_in(self._words, path, self._output),
                stdin=subprocess.DEVNULL,
                stdout=printed,
                stderr=log,
                start_new_session=True,
            )
        try:
            status = process.wait(self._timeout)
        except subprocess.TimeoutExpired:
            return _timed_out(self._timeout)
        finally:
            if process.returncode is None:
                _end_group(process)
                process.wait()
        if status:
            failure = Failure("crashed" if status < 0 else "refused", _ending(status))
        elif not self._output.exists() or (self._prints and not self._output.stat().st_size):
            failure = Failure("refused", "it wrote no output")
        else:
            return self._understood()
        return _with_output(failure, self._log, path)

    def _understood(self) -> Instance | Failure:
        if self._as_json:
            return _stated(self._output.read_bytes())
        with warnings.catch_warnings():
            warnings.simplefilter("ignore", BilevelgramWarning)
            try:
                return read(self._output)
            except ParseError as error:
                where = str(error).replace(f"{self._output.parent}{os.sep}", "")
                return Failure("bad-output", f"its output cannot be read: {where}")

    def close(self) -> None:
        pass


def split_command(command: str) -> list[str]:
    """A command's words. On Windows a backslash is part of a path, and escapes nothing."""
    lexer = shlex.shlex(command, posix=True)
    lexer.whitespace_split, lexer.commenters = True, ""
    if _WINDOWS:
        lexer.escape = ""
    return list(lexer)


def join_command(words: Sequence[str]) -> str:
    return subprocess.list2cmdline(words) if _WINDOWS else shlex.join(words)


def filled_in(words: Sequence[str], path: Path, output: Path) -> list[str]:
    """A command's words, with the paths in place of {input}, {aux} and {output}."""
    files = {"{input}": path, "{aux}": path.with_suffix(".aux"), "{output}": output}
    for mark, file in files.items():
        words = [word.replace(mark, str(file)) for word in words]
    return list(words)


def _end_group(process: Any) -> None:
    """Kill a child and whatever it has started: it leads a process group of its own."""
    if hasattr(os, "killpg"):
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(process.pid, signal.SIGKILL)
    process.kill()


def _timed_out(timeout: float) -> Failure:
    return Failure("timed-out", f"it did not finish in {timeout:g} s")


def _ending(status: int | None) -> str:
    if status is not None and status < 0:
        return f"it was ended by signal {-status} ({signal.strsignal(-status)})"
    return f"it stopped with exit status {status}"


def _with_output(failure: Failure, log: Path, path: Path) -> Failure:
    with log.open("rb") as stream:
        stream.seek(max(stream.seek(0, os.SEEK_END) - 4096, 0))
        tail = stream.read().decode(errors="replace")
    lines = [line for line in tail.splitlines() if line.strip()]
    errors = [line for line in lines if "error" in line.lower()]
    said = (errors[:1] or lines[-1:] or [""])[0].strip()
    parts = [failure.message] if said in failure.message else [failure.message, said]
    message = "; ".join(filter(None, parts)).replace(f"{path.parent}{os.sep}", "")
    return failure._replace(message=printable(message[:400]))


def run_program(*words: str | Path, folder: str | None = None) -> subprocess.CompletedProcess[str]:
    """Run a solver to its end, with all that it prints as one text."""
    return subprocess.run(
        words,
        cwd=folder,
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        text=True,
        errors="replace",
        check=False,
    )
