from importlib.util import find_spec

import pytest

if find_spec("pytest_lsp") is None:
    collect_ignore_glob = ["test_*.py"]
else:
    import pytest_asyncio
    from editor import Editor, connect
    from lsprotocol import types
    from pytest_lsp import client_capabilities

    @pytest_asyncio.fixture(scope="session", loop_scope="session")
    async def clients():
        """One server for an editor with every capability, and one for an editor with none."""
        full = client_capabilities("neovim@v0.11.0")
        full.workspace.did_change_watched_files.dynamic_registration = True
        both = {"full": await connect(full), "bare": await connect(types.ClientCapabilities())}
        yield both
        for client in both.values():
            await client.shutdown_session()
            await client.stop()
        assert not both["bare"].requests

    @pytest_asyncio.fixture(params=["full", "bare"], loop_scope="session")
    async def editor(request, clients, tmp_path):
        folder = tmp_path / "café models"
        folder.mkdir()
        editor = Editor(clients[request.param], folder)
        editor.is_bare = request.param == "bare"
        yield editor
        editor.close_all()
        assert not editor.client.messages

    # pytest-lsp warns of an answer that needs a capability which the client did not offer.
    def pytest_itemcollected(item):
        item.add_marker(pytest.mark.filterwarnings("error::pytest_lsp.LspSpecificationWarning"))
