import gzip

import pytest
from editor import INDEXED, LP, MODEL, TAGGED
from lsprotocol import types

import bilevelgram as bg

pytestmark = pytest.mark.asyncio(loop_scope="session")


@pytest.mark.parametrize(
    ("name", "text", "old", "new", "error"),
    [
        ("a.mps", MODEL, "y         floor", "y         flour", ("unknown-row", "flour")),
        ("a.lp", LP, "20 y <= 30", "20 y <= z", ("variable-on-right", "z")),
        ("a.aux", TAGGED, "y 7", "w 7", ("unknown-column", "w")),
        ("a.aux", INDEXED, "LR 2", "LR 3", ("index-out-of-range", "3")),
    ],
    ids=["mps", "lp", "tagged", "indexed"],
)
async def test_an_unsaved_fault_is_shown_and_cleared(editor, name, text, old, new, error):
    editor.save("a.mps", MODEL)
    editor.open(name, text)
    assert await editor.errors(name) == []
    editor.replace(name, old, new)
    assert await editor.errors(name) == [error]
    editor.replace(name, new, old)
    assert await editor.errors(name) == []


async def test_they_are_those_of_check(editor):
    editor.save("a.aux", TAGGED)
    editor.open("a.lp", LP.replace("20 y", "20y").replace("End\n", ""))
    shown = await editor.diagnostics("a.lp")
    expected = [each for each in bg.check(editor.folder / "a.lp") if each.path.endswith(".lp")]
    assert len(expected) > 1
    assert [(d.code, d.range.start.line + 1, d.range.start.character + 1) for d in shown] == [
        (each.code, each.line, each.column) for each in expected
    ]
    for diagnostic, finding in zip(shown, expected, strict=True):
        assert diagnostic.severity == ("error", "warning", "note").index(finding.severity) + 1
        assert finding.message in diagnostic.message
        assert finding.hint in diagnostic.message


@pytest.mark.parametrize("aux_is_open", [True, False])
@pytest.mark.parametrize("aux", ["a.aux", "a.txt", "other.aux"])
async def test_renaming_a_row_in_the_model_marks_the_aux_file(editor, aux, aux_is_open):
    editor.save("a.mps", MODEL)
    (editor.open if aux_is_open else editor.save)(aux, TAGGED + "@MPS\na.mps\n")
    editor.open("a.mps", MODEL)
    editor.replace("a.mps", "slope", "slant")
    assert await editor.errors(aux, some=True) == [("unknown-row", "slope")]
    assert await editor.errors("a.mps") == []
    editor.replace("a.mps", "slant", "slope")
    assert await editor.errors(aux, some=False) == []


async def test_closing_goes_back_to_the_disk_and_then_clears(editor):
    editor.open("a.aux", TAGGED.replace("y 7", "w 7"))
    editor.open("a.mps", MODEL)
    editor.replace("a.mps", " y ", " w ")
    assert await editor.errors("a.aux", some=False) == []
    editor.close("a.mps")
    assert await editor.errors("a.aux", some=True) == [("unknown-column", "w")]
    editor.close("a.aux")
    assert await editor.diagnostics("a.aux") == []


async def test_a_model_that_appears_or_changes_on_disk(editor):
    editor.open("a.aux", TAGGED)
    assert [code for code, _ in await editor.errors("a.aux")] == ["missing-model"]
    for text, faulty in ((MODEL, False), (MODEL.replace("floor", "base"), True)):
        editor.save("a.mps", text)
        event = types.FileEvent(editor.uri("a.mps"), types.FileChangeType.Changed)
        editor.client.workspace_did_change_watched_files(types.DidChangeWatchedFilesParams([event]))
        assert await editor.errors("a.aux", some=faulty) == [("unknown-row", "floor")] * faulty
    assert (types.CLIENT_REGISTER_CAPABILITY in editor.client.requests) != editor.is_bare


async def test_opening_a_new_model_completes_its_aux_file(editor):
    editor.open("a.aux", TAGGED + "@MPS\nnew.mps\n")
    assert await editor.errors("a.aux") == [("missing-model", "new.mps")]
    editor.open("new.mps", MODEL)
    assert await editor.errors("a.aux", some=False) == []


async def test_a_pair_that_was_never_saved(editor):
    editor.open("a.aux", TAGGED.replace("floor", "flour"), saved=False)
    await editor.diagnostics("a.aux")
    editor.open("a.lp", LP, saved=False)
    await editor.diagnostics("a.aux", lambda found: found[0].code != "missing-model")
    assert await editor.errors("a.aux") == [("unknown-row", "flour")]


async def test_a_compressed_model(editor):
    (editor.folder / "a.mps.gz").write_bytes(gzip.compress(MODEL.encode()))
    editor.open("a.aux", TAGGED.replace("floor", "flour"))
    assert await editor.errors("a.aux") == [("unknown-row", "flour")]


async def test_a_buffer_with_no_file(editor):
    editor.open("untitled:Untitled-1", LP.replace("<= 30", "<= z"), saved=False)
    assert await editor.errors("untitled:Untitled-1") == [("variable-on-right", "z")]


@pytest.mark.parametrize("newline", ["\n", "\r\n"])
async def test_positions_are_in_utf16(editor, newline):
    assert editor.client.offered.position_encoding == "utf-16"
    # Python ends a line at a form feed and at U+2028, and editors do not.
    text = LP.replace("slope: - 25 x", "pente_é\U0001d6fc: - 25 \U0001d465\U0001d466")
    editor.open("a.lp", f"\\ one\fline\u2028only\n{text}".replace("\n", newline))
    editor.replace("a.lp", "<= 30", "<= z\U0001d467")
    assert await editor.errors("a.lp") == [("variable-on-right", "z\U0001d467")]
    editor.replace("a.lp", "z\U0001d467", "30")
    assert await editor.errors("a.lp") == []


async def test_a_byte_order_mark_takes_a_column(editor):
    editor.save("a.mps", MODEL)
    editor.open("a.aux", "\ufeff" + INDEXED.replace("N 1", "N 5"))
    assert await editor.errors("a.aux") == [("wrong-count", "5")]


async def test_positions_in_fixed_mps_with_tabs_and_spaced_names(editor):
    text = MODEL.replace("budget", "bud et").replace("    y         floor", "    y\t      fl or")
    editor.open("a.mps", text)
    assert await editor.errors("a.mps") == [("unknown-row", "fl or")]


@pytest.mark.parametrize(
    ("name", "text"),
    [
        ("a.aux", "\\relax\n\\newlabel{eq:one}{{1}{1}}\n"),
        ("b.lp", "% colouring\nnode(1..3).\n:- edge(X,Y), colour(X,C), colour(Y,C).\n"),
    ],
    ids=["latex", "answer sets"],
)
async def test_another_language_gets_an_empty_list(editor, name, text):
    editor.open("a.mps", MODEL)
    editor.open(name, text)
    assert await editor.diagnostics(name) == []
    assert await editor.tokens(name) == []
    editor.retype(name, "Minimize\n x y\n" if name == "b.lp" else "N one\nLC 0\n")
    assert await editor.errors(name)
    editor.retype(name, text)
    assert await editor.diagnostics(name) == []


async def test_a_burst_of_edits_ends_with_the_last_ones_diagnostics(editor):
    editor.open("a.mps", MODEL)
    await editor.diagnostics("a.mps")
    editor.replace("a.mps", "y         floor", "y         r0   ")
    for k in range(40):
        editor.replace("a.mps", f" r{k} ", f" r{k + 1} ")
    assert await editor.errors("a.mps") == [("unknown-row", "r40")]
    versions = [each.version for each in editor.published("a.mps")]
    assert versions == sorted(versions)


@pytest.mark.parametrize(
    ("name", "text"),
    [("a.mps", MODEL), ("a.lp", LP), ("a.aux", TAGGED), ("a.aux", INDEXED)],
    ids=["mps", "lp", "tagged", "indexed"],
)
async def test_every_request_is_answered_on_a_half_typed_file(editor, name, text):
    client = editor.client
    editor.save("a.mps", MODEL)
    editor.save("a.aux", TAGGED)
    editor.open(name, "")
    assert await editor.errors(name) == [("empty-file", "")]
    for size in range(editor.is_bare, len(text), len(text) // 12):
        editor.retype(name, text[:size])
        whole = editor.whole(name)
        end = {"text_document": editor.id(name), "position": whole.end}
        await client.text_document_completion_async(types.CompletionParams(**end))
        await client.text_document_hover_async(types.HoverParams(**end))
        await client.text_document_definition_async(types.DefinitionParams(**end))
        await client.text_document_document_symbol_async(
            types.DocumentSymbolParams(editor.id(name))
        )
        await client.text_document_inlay_hint_async(types.InlayHintParams(editor.id(name), whole))
        await editor.tokens(name)
    editor.retype(name, text)
    assert await editor.errors(name) == []
    assert "unreadable" not in {d.code for each in editor.published(name) for d in each.diagnostics}


async def test_a_basis_is_checked_against_the_model_of_its_name(editor):
    editor.save("a.mps", MODEL)
    editor.open("a.bas", "NAME pair\n XU y flour\nENDATA\n")
    assert await editor.errors("a.bas") == [("unknown-row", "flour")]
    assert (await editor.hover("a.bas", "|y ")).startswith("y: variable")
    assert ("XU", "keyword") in await editor.tokens("a.bas")


@pytest.mark.parametrize(
    ("name", "good", "old", "new", "title"),
    [
        ("a.aux", TAGGED, "\n2\n", "\n12\n", "Change the count to 2"),
        ("a.aux", INDEXED, "N 1", "N 3", "Change the count to 1"),
        ("a.aux", TAGGED, "@CONSTRSBEGIN", "@CONSTRBEGIN", "Change to '@CONSTRSBEGIN'"),
        ("a.aux", TAGGED, "@VARSBEGIN", "@VARSBEGN", "Change to '@VARSBEGIN'"),
        ("a.aux", TAGGED, "slope", "sloop", "Change to 'slope'"),
        ("a.mps", MODEL, "rhs       floor", "rhs       flor ", "Change to 'floor'"),
        ("a.mps", MODEL, "BOUNDS", "BOUNS", "Change to 'BOUNDS'"),
        ("a.lp", LP, "Subject To", "Subjct To", "Change to 'Subject To'"),
    ],
    ids=lambda value: value if len(value) < 14 else "",
)
async def test_a_quick_fix_restores_the_text(editor, name, good, old, new, title):
    editor.save("a.mps", MODEL)
    editor.open(name, good.replace(old, new))
    params = types.CodeActionParams(
        editor.id(name), editor.whole(name), types.CodeActionContext([])
    )
    (action,) = await editor.client.text_document_code_action_async(params)
    assert action.title == title
    if editor.is_bare:
        command = types.ExecuteCommandParams(action.command, action.arguments)
        result = await editor.client.workspace_execute_command_async(command)
        edit = editor.client.protocol._converter.structure(result, types.WorkspaceEdit)
    else:
        assert action.kind == types.CodeActionKind.QuickFix
        edit = action.edit
    assert editor.after(edit) == {name: good}

    params.range = types.Range(types.Position(40, 0), types.Position(41, 0))
    assert not await editor.client.text_document_code_action_async(params)
