from math import inf

import pytest
from texts import EXAMPLES, fault, lp, mps, quietly, warned

import bilevelgram as bg

MODEL = mps(" y need 1\n", rows=" N spare\n G need\n")
LISTS = "@VARSBEGIN\ny 5\nx -1\n@VARSEND\n@CONSTRSBEGIN\nneed\n@CONSTRSEND\n"


@pytest.mark.parametrize(
    "aux",
    [
        "N 2\nM 1\nLC 1\nLC 0\nLR 1\nLO 5\nLO -1\nOS 1\n",
        "# by name\nlo 5\nLC y\nLO -1.\nLC x\n\nLR need\nM 1\nN 2\n",
        f"@NUMVARS\n2\n@NUMCONSTRS\n1\n{LISTS}",
        f"@COMMENT one\n{LISTS}@COMMENT\nthe next\n@numconstrs 1\n@NUMVARS 2\n@OBJSENSE\nMIN\n",
        "N 2\n@CONSTRSBEGIN\nneed\nM 1\n@VARSBEGIN\ny 5\n# a remark\nx -1\nOS 1\n",
    ],
)
def test_every_form_gives_the_same_follower(aux):
    assert quietly(MODEL, aux=aux).lower == bg.LowerLevel([1, 0], [1], [5, -1])


@pytest.mark.parametrize("sense", ["@OBJSENSE\nMAX", "OS -1"])
def test_name_and_sense(sense):
    instance = quietly(MODEL, aux=f"N 2\nM 1\n{sense}\n@NAME\n two words \n{LISTS}")
    assert (instance.name, instance.lower.sense) == ("two words", "max")


def test_a_variable_may_be_called_like_a_key():
    aux = "@NUMVARS\n1\n@NUMCONSTRS\n1\n@VARSBEGIN\nN 3\n@VARSEND\n@CONSTRSBEGIN\nM\n@CONSTRSEND\n"
    assert quietly(lp(" M: N >= 1\n"), aux=aux).lower == bg.LowerLevel([2], [0], [3])


def test_integers_are_indices_even_where_they_are_names():
    model = "ROWS\n N c\nCOLUMNS\n 1 c 1\n 2 c 1\nENDATA\n"
    assert warned("index-or-name", model, aux="N 1\nM 0\nLC 1\nLO 1\n").lower.cols.tolist() == [1]


@pytest.mark.parametrize(
    ("aux", "code", "line"),
    [
        ("N 99999999999999\nM 0\nLC 1\nLO 1", "wrong-count", 1),
        (f"M 0\nN {'9' * 5000}\nLC 1\nLO 1", "wrong-count", 2),
        ("N 1\nM 1\nLC 1\nLO 1\nLR 2", "index-out-of-range", 5),
        (f"N 1\nM 0\nLC {2**64 + 1}\nLO 1", "index-out-of-range", 3),
        ("N 1\nM 0\nLC -1\nLO 1", "index-out-of-range", 3),
        (f"N 1\nM 0\nLC {'9' * 5000}\nLO 1", "index-out-of-range", 3),
        ("N 2\nM 0\nLC 1\nLC 01\nLO 1\nLO 1", "repeated-column", 4),
        ("N 1\nM 1\nLC 1\nLO 1\nLR spare", "unknown-row", 5),
        ("N 1\nM 0\nLC 1", "cost-count", 3),
        ("N 1\nM 0\nLC 1\nLO 1\nOS 2", "syntax", 5),
        ("N 1\nM 0\n@VARSBEGIN\ny\n", "syntax", 4),
    ],
)
def test_faults(aux, code, line):
    found = fault(MODEL, aux=aux)
    assert (found.path, found.code, found.line) == ("<aux>", code, line)


def test_interdiction_is_expanded():
    instance = bg.read(EXAMPLES / "interdiction.mps")
    model, items = instance.model, ("tent", "stove", "rope")
    assert model.col_names == (*(f"interdict_{item}" for item in items), *items)
    assert model.row_names == ("budget", "weight", *(f"link_{item}" for item in items))
    assert model.c.tolist() == [0, 0, 0, 9, 6, 4]
    assert model.A.toarray()[:3].tolist() == [
        [4, 3, 2, 0, 0, 0],
        [0, 0, 0, 5, 3, 2],
        [1, 0, 0, 1, 0, 0],
    ]
    assert (model.row_upper.tolist(), set(model.row_lower)) == ([5, 7, 1, 1, 1], {-inf})


def test_the_names_of_an_expansion_avoid_clashes():
    model = lp(
        " budget: x + interdict_x <= 4\n",
        objective="x",
        tail="Bounds\n x <= 3\n interdict_x <= 2\n",
    )
    expanded = quietly(model, aux="N 1\nM 0\nLC 2\nLO 1\nIC 1\nIC 1\nIB 1").model
    assert expanded.col_names == ("interdict_x_2", "interdict_interdict_x", "x", "interdict_x")
    assert expanded.row_names[:2] == ("budget_2", "budget")
    assert expanded.A.toarray()[2].tolist() == [3, 0, 1, 0]
