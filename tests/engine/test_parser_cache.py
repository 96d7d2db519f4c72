import pickle
import re

import pytest

from bilevelgram.engine import parser_cache, terminals

load = parser_cache.reading_parser.__wrapped__


def patterns(parser):
    return sorted(terminal.source for terminal in parser.terminals.values())


@pytest.mark.parametrize(
    "damage",
    [lambda data: data.replace(b"0-9", b"0-8"), lambda data: data[:-40], lambda data: b""],
    ids=["pattern", "cut", "empty"],
)
def test_a_damaged_cache_is_built_again(damage, tmp_path, monkeypatch):
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path))
    sound = patterns(load("ord"))
    (file,) = tmp_path.glob("bilevelgram/*")
    damaged = damage(file.read_bytes())
    assert damaged != file.read_bytes()
    file.write_bytes(damaged)
    assert patterns(load("ord")) == sound
    monkeypatch.delattr(parser_cache, "_build")  # so the mended file must serve
    assert patterns(load("ord")) == sound


def test_a_relative_cache_home_is_ignored(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("XDG_CACHE_HOME", "here")
    monkeypatch.delenv("LOCALAPPDATA", raising=False)
    for name in ("HOME", "USERPROFILE"):
        monkeypatch.setenv(name, str(tmp_path / "home"))
    load("ord")
    (file,) = tmp_path.rglob("*.pickle")
    assert file.parent == tmp_path / "home/.cache/bilevelgram"


@pytest.mark.parametrize("format", ["lp", "mps", "aux-named"])
def test_a_cached_pattern_is_the_same_and_is_not_compiled_again(format, monkeypatch):
    own = list(parser_cache.reading_parser(format).terminals.values())
    expected = [re.compile(each.source, re.ASCII) for each in own]
    loaded = pickle.loads(pickle.dumps(own))
    with monkeypatch.context() as patch:
        patch.delattr(re, "compile")
        found = [each.pattern for each in loaded]
    assert found == expected


def test_a_python_with_another_engine_compiles_its_patterns(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(terminals, "_assembled", lambda _: re.compile("other"))
        loaded = pickle.loads(pickle.dumps(terminals.Terminal("A", "a+")))
        assert loaded.pattern == re.compile("a+", re.ASCII)
