"""An editor for the language server's tests: pytest-lsp's client, in terms of files and words."""

import asyncio
import re
import sys

from lsprotocol import types
from pytest_lsp import ClientServerConfig, make_test_lsp_client

MODEL = """\
NAME          pair
ROWS
 N  cost
 L  budget
 L  slope
 G  floor
COLUMNS
    start     'MARKER'                 'INTORG'
    x         cost                -1   budget               1
    x         slope              -25   floor                2
    finish    'MARKER'                 'INTEND'
    y         cost               -10   slope               20
    y         floor               10
RHS
    rhs       budget               8   slope               30
    rhs       floor               15
BOUNDS
 UP bound     x                   10
 UP bound     y                    5
ENDATA
"""
LP = """\
Minimize
 cost: - x - 10 y
Subject To
 budget: x <= 8
 slope: - 25 x + 20 y <= 30
 floor: 2 x + 10 y >= 15
Bounds
 x <= 10
 y <= 5
General
 x
End
"""
TAGGED = """\
@NUMVARS
1
@NUMCONSTRS
2
@VARSBEGIN
y 7
@VARSEND
@CONSTRSBEGIN
slope
floor
@CONSTRSEND
"""
INDEXED = "N 1\nM 2\nLC 1\nLR 1\nLR 2\nLO 7\nOS 1\n"


def units(text):
    return len(text.encode("utf-16-le")) // 2


def offset(text, position):
    lines = text.split("\n")
    head = lines[position.line].encode("utf-16-le")[: 2 * position.character].decode("utf-16-le")
    return sum(len(line) + 1 for line in lines[: position.line]) + len(head)


def position(text, at):
    return types.Position(text.count("\n", 0, at), units(text[text.rfind("\n", 0, at) + 1 : at]))


def applied(text, edits):
    spans = [(offset(text, e.range.start), offset(text, e.range.end), e.new_text) for e in edits]
    for start, end, new in sorted(spans, reverse=True):
        text = text[:start] + new + text[end:]
    return text


def _client():
    client = make_test_lsp_client()
    client.published, client.requests = [], []
    del client.protocol.fm.features[types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS]

    @client.feature(types.TEXT_DOCUMENT_PUBLISH_DIAGNOSTICS)
    def published(params):
        client.published.append(params)

    for method in (
        types.CLIENT_REGISTER_CAPABILITY,
        types.WORKSPACE_SEMANTIC_TOKENS_REFRESH,
        types.WORKSPACE_INLAY_HINT_REFRESH,
    ):
        client.feature(method)(lambda _, method=method: client.requests.append(method))

    @client.feature(types.WORKSPACE_APPLY_EDIT)
    def apply_edit(params):
        client.requests.append(params.edit)
        return types.ApplyWorkspaceEditResult(True)

    return client


async def connect(capabilities):
    command = [sys.executable, "-m", "bilevelgram", "lsp", "--stdio"]
    client = await ClientServerConfig(command, client_factory=_client).start()
    result = await client.initialize_session(types.InitializeParams(capabilities))
    client.offered = result.capabilities
    return client


class Editor:
    def __init__(self, client, folder):
        self.client, self.folder = client, folder
        self.texts, self.versions = {}, {}

    def uri(self, name):
        return name if ":" in name else (self.folder / name).as_uri()

    def name(self, uri):
        return next(name for name in self.texts if self.uri(name) == uri)

    def id(self, name):
        return types.TextDocumentIdentifier(self.uri(name))

    def save(self, name, text):
        (self.folder / name).write_bytes(text.encode())
        self.texts[name] = text

    def open(self, name, text, *, saved=True):
        if saved:
            self.save(name, text)
        self.texts[name], self.versions[name] = text, 1
        item = types.TextDocumentItem(self.uri(name), "bilevelgram", 1, text)
        self.client.text_document_did_open(types.DidOpenTextDocumentParams(item))

    def close(self, name):
        del self.versions[name]
        self.client.text_document_did_close(types.DidCloseTextDocumentParams(self.id(name)))

    def close_all(self):
        for name in list(self.versions):
            self.close(name)

    def replace(self, name, old, new):
        """Every `old`, as incremental changes. Nothing is saved."""
        text = self.texts[name]
        matches = list(re.finditer(re.escape(old), text))
        assert matches
        spans = [types.Range(position(text, m.start()), position(text, m.end())) for m in matches]
        changes = [types.TextDocumentContentChangePartial(span, new) for span in reversed(spans)]
        self._change(name, text.replace(old, new), changes)

    def retype(self, name, text):
        self._change(name, text, [types.TextDocumentContentChangeWholeDocument(text)])

    def _change(self, name, text, changes):
        self.texts[name] = text
        self.versions[name] += 1
        document = types.VersionedTextDocumentIdentifier(self.versions[name], self.uri(name))
        self.client.text_document_did_change(types.DidChangeTextDocumentParams(document, changes))

    def published(self, name):
        return [each for each in self.client.published if each.uri == self.uri(name)]

    async def diagnostics(self, name, until=lambda found: True):
        """Those of the file's present version, once they satisfy `until`."""
        async with asyncio.timeout(60):
            while True:
                last = self.published(name)[-1:]
                if last and last[0].version == self.versions.get(name):
                    found = list(last[0].diagnostics)
                    if until(found):
                        return found
                await asyncio.sleep(0.005)

    async def errors(self, name, *, some=None):
        """Each one's code and text. With `some`, waits until there are any, or none."""

        def listed(found):
            errors = (each for each in found if each.severity == types.DiagnosticSeverity.Error)
            return [(each.code, self.text_in(name, each.range)) for each in errors]

        return listed(
            await self.diagnostics(name, lambda found: some in (None, bool(listed(found))))
        )

    def text_in(self, name, span):
        text = self.texts[name]
        return text[offset(text, span.start) : offset(text, span.end)]

    def at(self, name, marked):
        """The place of the | in `marked`, which is a piece of the file."""
        text = self.texts[name]
        at = text.index(marked.replace("|", "")) + marked.index("|")
        return {"text_document": self.id(name), "position": position(text, at)}

    def whole(self, name):
        return types.Range(types.Position(0, 0), position(self.texts[name], len(self.texts[name])))

    def shown(self, location):
        name = self.name(location.uri)
        return name, location.range.start.line, self.text_in(name, location.range)

    def after(self, edit):
        """The texts that the edit would change, by name."""
        changes = {self.name(uri): edits for uri, edits in edit.changes.items()}
        return {name: applied(self.texts[name], edits) for name, edits in changes.items()}

    async def hover(self, name, marked):
        params = types.HoverParams(**self.at(name, marked))
        found = await self.client.text_document_hover_async(params)
        return found and found.contents.value.removeprefix("```text\n").removesuffix("\n```")

    async def rename(self, name, marked, new):
        params = types.RenameParams(**self.at(name, marked), new_name=new)
        return self.after(await self.client.text_document_rename_async(params))

    async def complete(self, name, marked):
        params = types.CompletionParams(**self.at(name, marked))
        found = await self.client.text_document_completion_async(params)
        return {item.label: item for item in found.items}

    async def tokens(self, name, span=None):
        """Each one's text and type, with a * for the follower's."""
        if span:
            params = types.SemanticTokensRangeParams(self.id(name), span)
            found = await self.client.text_document_semantic_tokens_range_async(params)
        else:
            params = types.SemanticTokensParams(self.id(name))
            found = await self.client.text_document_semantic_tokens_full_async(params)
        legend = self.client.offered.semantic_tokens_provider.legend
        lines, line, column, result = self.texts[name].split("\n"), 0, 0, []
        for k in range(0, len(found.data), 5):
            down, right, length, kind, modifiers = found.data[k : k + 5]
            assert min(down, right, length - 1) >= 0
            line, column = line + down, right + column * (down == 0)
            text = lines[line].encode("utf-16-le")[2 * column : 2 * (column + length)]
            assert len(text) == 2 * length
            result.append((text.decode("utf-16-le"), legend.token_types[kind] + "*" * modifiers))
        return result
