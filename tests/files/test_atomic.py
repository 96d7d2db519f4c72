import bz2
import errno
import gzip
import lzma
import os
import stat
import threading

import pytest

from bilevelgram.files.atomic import write_files

posix = pytest.mark.skipif(os.name != "posix", reason="needs links, modes and pipes")


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir() if path.is_file()}


@pytest.fixture
def pair(tmp_path):
    (tmp_path / "a").write_text("old a")
    (tmp_path / "b").write_text("old b")
    return tmp_path / "a", tmp_path / "b"


def test_replaces_both_and_leaves_nothing_else(pair, tmp_path):
    write_files({pair[0]: ["new ", b"a"], pair[1]: ["new b"]})
    assert contents(tmp_path) == {"a": "new a", "b": "new b"}


@pytest.mark.parametrize("fault", [OSError(errno.ENOSPC, "full"), KeyboardInterrupt()])
def test_a_failure_while_writing_the_second_keeps_both(pair, tmp_path, fault):
    def failing():
        yield "half"
        raise fault

    with pytest.raises(type(fault)):
        write_files({pair[0]: ["new a"], pair[1]: failing()})
    assert contents(tmp_path) == {"a": "old a", "b": "old b"}


@pytest.mark.parametrize("first_exists", [True, False])
@pytest.mark.parametrize("links", [True, False])
def test_a_failure_to_move_the_second_undoes_the_first(
    pair, tmp_path, monkeypatch, first_exists, links
):
    real = os.replace

    def refuse(*_):
        raise PermissionError(errno.EACCES, "in use")

    monkeypatch.setattr(os, "replace", lambda a, b: (refuse if b.name == "b" else real)(a, b))
    if not links:
        monkeypatch.setattr(os, "link", refuse)
    if not first_exists:
        pair[0].unlink()
    before = contents(tmp_path)
    with pytest.raises(PermissionError) as caught:
        write_files({pair[0]: ["new a"], pair[1]: ["new b"]})
    assert caught.value.filename == str(pair[1])
    assert contents(tmp_path) == before


def test_a_folder_in_the_way_changes_nothing(pair, tmp_path):
    (tmp_path / "c").mkdir()
    with pytest.raises(IsADirectoryError):
        write_files({pair[0]: ["new a"], tmp_path / "c": ["new c"]})
    assert contents(tmp_path) == {"a": "old a", "b": "old b"}


def test_an_error_names_the_file_asked_for(tmp_path):
    with pytest.raises(FileNotFoundError) as caught:
        write_files({tmp_path / "missing" / "a": ["text"]})
    assert caught.value.filename == str(tmp_path / "missing" / "a")


@pytest.mark.parametrize(("suffix", "module"), [("gz", gzip), ("bz2", bz2), ("XZ", lzma)])
def test_compression_follows_the_extension_and_is_repeatable(tmp_path, suffix, module):
    one, two = tmp_path / f"one.{suffix}", tmp_path / f"two.{suffix}"
    write_files({one: ["é\n"], two: ["é\n"]})
    assert module.decompress(one.read_bytes()) == "é\n".encode()
    assert one.read_bytes() == two.read_bytes()
    assert suffix != "gz" or one.read_bytes()[4:8] == bytes(4)  # the time


@posix
def test_links_and_permissions_are_kept(pair, tmp_path):
    pair[0].chmod(0o640)
    (tmp_path / "link").symlink_to(pair[0])
    write_files({tmp_path / "link": ["new a"], tmp_path / "fresh": ["text"]})
    assert (pair[0].read_text(), stat.S_IMODE(pair[0].stat().st_mode)) == ("new a", 0o640)
    assert (tmp_path / "fresh").stat().st_mode == pair[1].stat().st_mode


@posix
def test_a_pipe_is_written_to_and_not_replaced(tmp_path):
    pipe, received = tmp_path / "pipe", []
    os.mkfifo(pipe)
    reader = threading.Thread(target=lambda: received.append(pipe.read_text()), daemon=True)
    reader.start()
    write_files({pipe: ["text"]})
    reader.join(10)
    assert received == ["text"]
    assert pipe.is_fifo()
