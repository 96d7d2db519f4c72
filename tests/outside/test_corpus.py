import numpy as np
import pytest
from shared_files import corpus_entries, fingerprint, lower_fingerprint

import bilevelgram as bg

pytestmark = pytest.mark.filterwarnings("ignore::bilevelgram.BilevelgramWarning")


def entries(key):
    chosen = [entry for entry in corpus_entries() if key in entry]
    return pytest.mark.parametrize("entry", chosen, ids=[entry["file"] for entry in chosen])


def read_entry(shared, entry):
    corpus = shared / "corpus"
    return bg.read(corpus / entry["file"], aux=corpus / entry["aux"] if "aux" in entry else None)


@entries("fingerprint")
def test_reads_as_the_solvers_agree(shared, entry):
    instance = read_entry(shared, entry)
    model = instance.model
    found = {
        "cols": model.A.shape[1],
        "rows": model.A.shape[0],
        "nonzeros": model.A.nnz,
        "integers": int(np.isin(model.integrality, (1, 3)).sum()),
        "fingerprint": fingerprint(model),
    }
    if "aux" in entry:
        found["lower_cols"] = instance.lower.cols.size
        found["lower_rows"] = instance.lower.rows.size
        found["lower_fingerprint"] = lower_fingerprint(instance.lower)
    assert found == {key: entry[key] for key in found}


@entries("expect")
def test_disputed_file_loads_or_is_refused_at_a_line(shared, entry):
    try:
        columns, faults = read_entry(shared, entry).model.c.size, []
    except bg.ParseError as error:
        columns, faults = 0, error.diagnostics
    if entry["expect"] == "read" or not faults:
        assert not faults
        assert columns > 0
    else:
        lines = (shared / "corpus" / entry["file"]).read_bytes().count(b"\n") + 1
        assert 1 <= faults[0].line <= lines


@entries("error")
def test_corrupt_file_is_refused_at_its_line(shared, entry):
    with pytest.raises(bg.ParseError) as caught:
        read_entry(shared, entry)
    fault = caught.value.diagnostics[0]
    lines = (shared / "corpus" / entry["aux"]).read_text().splitlines()
    assert lines[fault.line - 1].split() == ["LO", "1", "4"]


def test_misspelt_tags_are_read_with_a_warning(shared):
    with pytest.warns(bg.BilevelgramWarning, match="@NUMCONSTR"):
        instance = bg.read(shared / "corpus/bilevel/mibs/misspelt/moore90NameFormat.mps")
    assert instance.lower.rows.tolist() == [0, 1, 2, 3]
    assert instance.lower.sense == "max"


def test_idol_aux_file_finds_its_compressed_model(shared):
    instance = bg.read(shared / "corpus/bilevel/idol/mibs-from-file.data.aux")
    assert (instance.model.c.size, instance.lower.cols.size) == (620, 310)
