"""How soon the language server answers an edit of a large model, against `check` on that file.

    python benchmarks/editor.py MODEL [--repeat N]

Each edit breaks a line in the middle of the file, or mends it again. Nothing is written to disk.
"""

import argparse
import asyncio
import re
import statistics
import sys
import time
from pathlib import Path

from lsprotocol import types
from pygls.lsp.client import LanguageClient

import bilevelgram
from bilevelgram.lsp.session import DEBOUNCE

FAULT = " <= <= <=\n"  # a syntax error in both LP and MPS
PAUSE = 0.02  # seconds between two requests


class Editor:
    def __init__(self, path: Path) -> None:
        self.uri, self.version = path.resolve().as_uri(), 1
        self.text = path.read_text(encoding="utf-8")
        self.client = LanguageClient("benchmark", "1")
        self.published: asyncio.Queue = asyncio.Queue()

        @self.client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
        def receive(params: types.PublishDiagnosticsParams) -> None:
            self.published.put_nowait(params)

    async def start(self) -> None:
        await self.client.start_io(sys.executable, "-m", "bilevelgram", "lsp")
        await self.client.initialize_async(types.InitializeParams(types.ClientCapabilities()))
        self.client.initialized(types.InitializedParams())
        item = types.TextDocumentItem(self.uri, "bilevelgram", self.version, self.text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))
        if await self.errors():
            raise ValueError("the model must have no errors")

    async def stop(self) -> None:
        await self.client.shutdown_async(None)
        self.client.exit(None)
        await self.client.stop()

    def edit(self, *, breaking: bool) -> None:
        line = self.text.count("\n") // 2
        span = types.Range(types.Position(line, 0), types.Position(line + (not breaking), 0))
        change = types.TextDocumentContentChangePartial(span, FAULT * breaking)
        self.version += 1
        document = types.VersionedTextDocumentIdentifier(self.version, self.uri)
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, [change]))

    async def errors(self) -> int:
        while True:
            found = await asyncio.wait_for(self.published.get(), 600)
            if (found.uri, found.version) == (self.uri, self.version):
                return sum(d.severity == types.DiagnosticSeverity.Error for d in found.diagnostics)

    async def hover(self, at: types.Position) -> float:
        start = time.perf_counter()
        params = types.HoverParams(types.TextDocumentIdentifier(self.uri), at)
        if await self.client.text_document_hover_async(params) is None:
            raise ValueError("the hover had no answer")
        return time.perf_counter() - start

    async def timed_edit(self, at: types.Position, *, breaking: bool) -> tuple[float, list[float]]:
        """The time until the diagnostics, and that of each hover which was sent before them."""
        start, hovers = time.perf_counter(), []
        self.edit(breaking=breaking)

        async def arrival() -> float:
            if bool(await self.errors()) != breaking:
                raise ValueError("the diagnostics are not those of the edit")
            return time.perf_counter() - start

        waiting = asyncio.create_task(arrival())
        while not waiting.done():
            hovers.append(await self.hover(at))
            await asyncio.wait([waiting], timeout=PAUSE)
        return waiting.result(), hovers


def a_name_in(path: Path, text: str) -> types.Position:
    name = re.escape(bilevelgram.read_model(path).col_names[0])
    at = re.search(rf"(?<!\S){name}(?!\S)", text).start()
    return types.Position(text.count("\n", 0, at), at - text.rfind("\n", 0, at) - 1)


def timed_check(path: Path) -> float:
    start = time.perf_counter()
    bilevelgram.check(path)
    return time.perf_counter() - start


async def measure(path: Path, repeat: int) -> None:
    editor = Editor(path)
    at, checks, edits, hovers = a_name_in(path, editor.text), [], {True: [], False: []}, []
    timed_check(path)  # like the server, it has then imported and compiled everything
    try:
        await editor.start()
        for _ in range(repeat):  # in turns, so that a busy machine slows both alike
            checks.append(timed_check(path))
            for breaking in (True, False):
                seconds, answers = await editor.timed_edit(at, breaking=breaking)
                edits[breaking].append(seconds)
                hovers += answers
    finally:
        await editor.stop()

    check = statistics.median(checks)
    print(f"{path.name}, {path.stat().st_size / 1e6:.1f} MB; medians of {repeat}\n")
    print("| What | Seconds | Against `check` |\n|---|---|---|")
    print(f"| `check`, in a running Python | {check:.3f} | 1.00 |")
    for breaking, what in ((True, "breaks"), (False, "mends")):
        seconds = statistics.median(edits[breaking]) - DEBOUNCE
        print(
            f"| Diagnostics of an edit that {what} a line | {seconds:.3f} | {seconds / check:.2f} |"
        )
    print(f"| A hover meanwhile, median of {len(hovers)} | {statistics.median(hovers):.3f} | |")
    print(f"| The slowest of those | {max(hovers):.3f} | |")
    print(f"\nThe edits' times leave out the server's debounce of {DEBOUNCE} s.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("model", type=Path, help="an LP or MPS file, not compressed")
    parser.add_argument("--repeat", type=int, default=5)
    options = parser.parse_args()
    try:
        asyncio.run(measure(options.model, options.repeat))
    except (OSError, ValueError) as error:
        sys.exit(f"error: {error}")


if __name__ == "__main__":
    main()
