import bz2
import gzip
import io
import lzma
import pickle
import warnings

import pytest
from texts import EXAMPLES, fault, lp, mps

import bilevelgram as bg

MPS = (EXAMPLES / "moore_bard.mps").read_text()
AUX = (EXAMPLES / "moore_bard.aux").read_text()
INDEXED = "N 1\nM 4\nLC 1\nLR 0\nLR 1\nLR 2\nLR 3\nLO 1\nOS 1\n"
CLEAN = bg.loads(MPS, aux=AUX)

SAVED = {
    "bom": lambda text: text.encode("utf-8-sig"),
    "utf-16": lambda text: text.replace("\n", "\r\n").encode("utf-16"),
    "utf-16-no-mark": lambda text: text.encode("utf-16-be"),
    "utf-32": lambda text: text.encode("utf-32"),
    "crlf": lambda text: text.replace("\n", "\r\n").encode(),
    "cr": lambda text: text.replace("\n", "\r").encode(),
    "tabs": lambda text: text.replace(" ", "\t").encode(),
    "blank-lines": lambda text: ("\n" + text.replace("\n", "\n \n")).encode(),
    "trailing-spaces": lambda text: text.replace("\n", " \t\n").encode(),
    "indented": lambda text: text.replace("\n", "\n  ").encode(),
    "no-last-newline": lambda text: text.rstrip().encode(),
    "ctrl-z": lambda text: text.encode() + b"\x1a",
    "gzip": lambda text: gzip.compress(text.encode("utf-16")),
    "bzip2": lambda text: bz2.compress(text.encode()),
    "xz": lambda text: lzma.compress(text.encode()),
}


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("save", SAVED.values(), ids=SAVED)
def test_files_as_people_save_them(save, tmp_path):
    (tmp_path / "a.mps").write_bytes(save(MPS))
    for aux in (AUX, INDEXED):
        (tmp_path / "a.aux").write_bytes(save(aux))
        assert bg.read(tmp_path / "a.mps") == CLEAN
        assert bg.loads(save(MPS), aux=save(aux)) == CLEAN
    assert bg.read_model(io.BytesIO(save(lp()))) == bg.loads(lp()).model
    assert [*bg.parse(save(MPS)).find_data("columns")] == [*bg.parse(MPS).find_data("columns")]


def test_windows_1252():
    assert bg.loads(lp(objective="\u20ac\xe9").encode("cp1252")).model.col_names[0] == "\u20ac\xe9"


def test_text_pasted_from_a_pdf_is_read_with_one_warning():
    pasted = (
        MPS.replace("-", "\u2212")
        .replace("  ", "\xa0 ")
        .replace(" '", " \u2018")
        .replace("'", "\u2019")
    )
    with pytest.warns(bg.BilevelgramWarning, match=r"typographic-character, \d+ times") as caught:
        assert bg.loads(pasted, aux=AUX) == CLEAN
    assert [warning.filename for warning in caught] == [__file__]


@pytest.mark.parametrize(
    ("content", "words"),
    [
        (b"", "empty"),
        (gzip.compress(MPS.encode())[:-20], "cut off"),
        (lzma.compress(MPS.encode())[:-20], "cut off"),
        (b"BZh9 not an archive", "damaged"),
        (b"version https://git-lfs.example/spec/v1\noid sha256:0\n", "Git LFS"),
        (b"\n<!DOCTYPE html>\n<html>", "HTML"),
        (b"\x02\x00\x00\x00\xe0\x01CPX", "SAV"),
        (b"\\relax\n\\newlabel{a}{{1}{1}}\n", "LaTeX"),
    ],
)
def test_what_is_not_an_instance_is_named(content, words):
    assert words in fault(content).message
    assert words in fault(MPS, aux=content).message


def test_a_model_and_an_aux_file_are_not_taken_for_each_other():
    assert "model" in fault(MPS, aux=MPS).message
    with pytest.raises(bg.ParseError, match="aux file, not a model"):
        bg.read_model(EXAMPLES / "moore_bard.aux")


def test_limits():
    bomb = gzip.compress(MPS.encode() + b"*" * 10_000_000)
    assert fault(bomb, max_size=1_000_000).code == "file-too-large"
    long = mps(f" {'z' * 5000} cap 1\n")
    assert (fault(long).code, fault(long).line) == ("name-too-long", 8)
    assert len(bg.loads(long, max_name_length=5000).model.col_names[2]) == 5000
    assert len(fault(mps(f" z {'r' * 5_000_000} 1\n")).message) < 200
    assert fault(mps(f" z cap{' ' * 2_000_000}1x\n")).column == 2_000_007


@pytest.mark.parametrize(
    ("files", "given"),
    [
        ({"a.mps.gz": MPS, "a.aux": AUX}, "a.mps.gz"),
        ({"a.gz": MPS, "a.txt": INDEXED}, "a.gz"),
        ({"a.MPS": MPS, "a.aux": "\\relax\n", "a.txt": INDEXED}, "a.MPS"),
        ({"a.lp": MPS, "a.aux": INDEXED}, "a.aux"),
        ({"a.rew": MPS, "a.txt.1": INDEXED}, "a.txt.1"),
        ({"moore_bard.mps.xz": MPS, "a.mps": lp(), "a.aux": AUX}, "a.aux"),
        ({"moore_bard.mps": MPS, "a.aux": AUX.replace("MPS\n", "MPS\nC:\\data\\")}, "a.aux"),
    ],
)
def test_the_pair_is_found(files, given, tmp_path):
    for name, text in files.items():
        (tmp_path / name).write_text(text)
    assert bg.read(tmp_path / given) == CLEAN


def test_notes_beside_a_model_are_not_its_aux_file(tmp_path):
    (tmp_path / "a.mps").write_text(MPS)
    (tmp_path / "a.txt").write_text("Results\nN 3 runs\n")
    assert bg.read(tmp_path / "a.mps").lower is None


def test_a_pointer_is_followed_only_within_its_folder(tmp_path):
    (tmp_path / "moore_bard.mps").write_text(MPS)
    (tmp_path / "sub").mkdir()
    (tmp_path / "sub/a.aux").write_text(AUX.replace("MPS\n", "MPS\n../"))
    with pytest.raises(bg.ParseError, match="found no model"):
        bg.read(tmp_path / "sub/a.aux")


def test_errors_print_their_place_and_pickle(tmp_path):
    path = tmp_path / "a.mps"
    with pytest.raises(FileNotFoundError):
        bg.read(path)
    path.write_text(mps(" z cap ten\n"))
    with pytest.raises(ValueError, match="expected") as caught:
        bg.read(path)
    assert (
        str(pickle.loads(pickle.dumps(caught.value)))
        == f"{path}:8:8: expected a number, found 'ten'"
    )


def test_a_refused_file_gives_no_warnings():
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        assert fault(mps(tail="BOUNDS\n UP b y -1\n UP b z 1\n")).code == "unknown-column"


def test_parse_gives_a_tree_with_positions():
    (row,) = bg.parse(lp(), format="lp").find_data("row")
    assert (row.meta.line, row.meta.column) == (4, 2)
    assert [term.children[-1] for term in row.find_data("term")] == ["x", "y"]
    assert len(list(bg.parse(AUX).find_data("constraint"))) == 4
    with pytest.raises(bg.ParseError, match="4:12: expected"):
        bg.parse(lp(" r: x <= 1 2\n"))


@pytest.mark.parametrize("name", ["ferry.sto.gz", "ferry.STO"])
def test_a_stoch_file_beside_a_pair_is_not_passed_over(name, tmp_path):
    for each in ("ferry.mps", "ferry.tim"):
        (tmp_path / each).write_bytes((EXAMPLES / "stochastic" / each).read_bytes())
    (tmp_path / name).write_bytes((EXAMPLES / "stochastic/ferry.sto").read_bytes())
    whole = bg.read(EXAMPLES / "stochastic/ferry.mps")
    (tmp_path / "ferry.aux").write_text(bg.dumps(whole.scenario(0), "aux-indexed"))
    assert bg.read(tmp_path / "ferry.mps").scenarios == whole.scenarios
