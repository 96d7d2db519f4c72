import pytest
from editor import MODEL, TAGGED
from lsprotocol import types
from pygls.exceptions import JsonRpcException

pytestmark = pytest.mark.asyncio(loop_scope="session")

TIME = """\
TIME          pair
PERIODS       IMPLICIT
    x         budget    first
    y         slope     second
LO 7
OS 1
ENDATA
"""
STOCH = """\
STOCH         pair
* y is in floor
INDEP         DISCRETE
    y         floor     10        second    0.5
    y         floor     12        second    0.5
ENDATA
"""
PAR = """\
# one instance
Alps_instance a.cor
MibS_auxiliaryTimFile a.tim
MibS_auxiliaryStoFile a.sto
MibS_stochasticityType stochasticWithoutSAA
MibS_isSMPSFormat 1
"""
FILES = {"a.cor": MODEL, "a.tim": TIME, "a.sto": STOCH}


@pytest.fixture
def editor(editor):
    for name, text in FILES.items():
        editor.save(name, text)
    return editor


@pytest.mark.parametrize(
    ("name", "text", "old", "new", "tokens"),
    [
        ("a.tim", TIME, "slope", "slopy", {("PERIODS", "keyword"), ("first", "namespace")}),
        ("a.sto", STOCH, "floor     12", "flour     12", {("y", "variable*"), ("0.5", "number")}),
        ("a.par", PAR, "a.sto", "b.sto", {("# one instance", "comment"), ("a.cor", "string")}),
        ("a.smps", "a.cor\na.tim\na.sto\n", "a.tim", "b.tim", {("a.tim", "string")}),
    ],
    ids=["time", "stoch", "par", "smps"],
)
async def test_diagnostics_and_tokens(editor, name, text, old, new, tokens):
    editor.open(name, text)
    assert await editor.errors(name) == []
    assert tokens <= set(await editor.tokens(name))
    editor.replace(name, old, new)
    assert [shown for _, shown in await editor.errors(name)] == new.split()[:1]


async def test_an_edit_of_the_core_marks_the_stoch_file(editor):
    editor.open("a.cor", MODEL)
    editor.replace("a.cor", "floor", "basis")
    assert ("unknown-row", "floor") in await editor.errors("a.sto", some=True)


async def test_hover_and_definition(editor):
    editor.open("a.sto", STOCH)
    assert (await editor.hover("a.sto", "|floor     10")).startswith("floor: the follower's row")
    params = types.DefinitionParams(**editor.at("a.sto", "|floor     10"))
    found = await editor.client.text_document_definition_async(params)
    assert editor.shown(found) == ("a.cor", 5, "floor")


@pytest.mark.parametrize("start", FILES)
async def test_rename_covers_every_stoch_file_of_the_core(editor, start):
    editor.save("a_more.sto", STOCH)
    editor.open(start, FILES[start])
    before = dict(editor.texts)
    assert await editor.rename(start, "    |y  ", "yy") == {
        name: text.replace(" y  ", " yy ") for name, text in before.items()
    }


async def test_rename_waits_for_a_faulty_stoch_file(editor):
    editor.save("a.sto", STOCH.replace("floor     12", "flour     12"))
    editor.open("a.cor", MODEL)
    with pytest.raises(JsonRpcException, match=r"a\.sto has an error"):
        await editor.rename("a.cor", "|floor", "flour")


async def test_a_gmpl_model_is_never_run(editor):
    trace = editor.folder / "ran.txt"
    editor.open("g.mod", f'var y;\nprintf "ran" > "{trace}";\nminimize z: y;\nend;\n')
    editor.open("g.aux", TAGGED)
    assert await editor.diagnostics("g.mod") == await editor.diagnostics("g.aux") == []
    assert not trace.exists()
