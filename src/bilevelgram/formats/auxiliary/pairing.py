"""Joining an aux file to its model."""

from dataclasses import dataclass, replace
from functools import cache

import numpy as np
from lark import Token

from bilevelgram.diagnostics import Fix, quote
from bilevelgram.engine import position_of
from bilevelgram.formats.auxiliary.contents import (
    AuxFile,
    Liberty,
    References,
    Values,
    whole_number,
)
from bilevelgram.formats.auxiliary.interdiction import expand
from bilevelgram.formats.auxiliary.liberties import note_float, on_faulty_lines, warn_of_liberties
from bilevelgram.formats.auxiliary.mibs_parting import mibs_parting
from bilevelgram.formats.auxiliary.resolving import BY_NAME_HINT, Resolver
from bilevelgram.formats.auxiliary.word_stream import Parting
from bilevelgram.formats.building import ModelFile, finite_number
from bilevelgram.model import Floats, Instance, Ints, LowerLevel, Model
from bilevelgram.model.arrays import Fresh

_SETTING_KEYS = {"N": "column count", "M": "row count", "OS": "sense"}


@dataclass(frozen=True)
class Pairing:
    """The instance, and what each of the aux file's references stands for (-1: nothing)."""

    instance: Instance
    cols: Ints
    rows: Ints
    # In the compact interdiction form, the instance has columns and rows that the file lacks.
    expanded: bool
    # Where MibS reads the aux file otherwise. It is looked for when checking, or for a warning.
    mibs_parting: Parting | None


def pair(model_file: ModelFile, aux: AuxFile) -> Pairing:
    """Errors go to the two reports; the instance then has only the references that were sound."""
    model = _expanded(model_file, aux)
    if aux.format == "aux-named":
        _reclaim_settings(aux, model)
    _take_keyed_rows(aux)
    ambiguous = model_file.ambiguous_rows
    cols = Resolver("column", aux.cols, model.col_names, frozenset(), model_file, aux)
    rows = Resolver("row", aux.rows, model.row_names, ambiguous, model_file, aux)
    col_index, row_index = cols.resolve(), rows.resolve()
    # A line with several words, and a fault among them, may not hold the records that it seems to.
    if not any(each.code == "joined-records" for each in on_faulty_lines(aux)):
        _check_counts(aux)
    costs, known = _fitted(aux.costs.values, col_index.size), col_index >= 0
    own_cols, own_rows = Fresh(col_index[known]), Fresh(row_index[row_index >= 0])
    lower = LowerLevel(own_cols, own_rows, Fresh(costs[known]), aux.sense)
    instance = Instance(model, lower, name=aux.name)
    expanded = model is not model_file.model
    _warn_of_shifted_indices(model_file, aux, col_index)
    sound = not (aux.report.errors or model_file.report.errors)
    compared = sound and bool(aux.liberties or aux.reading.options.checking)
    parting = mibs_parting(aux, model_file, instance) if compared else None
    warn_of_liberties(aux, parting, compared=compared)
    return Pairing(instance, col_index, row_index, expanded, parting)


def _fitted(values: Floats, size: int) -> Floats:
    """A list of another length has been reported."""
    return values if values.size == size else np.append(values, np.zeros(size))[:size]


def check_counts(aux: AuxFile) -> None:
    """What can be checked without the model."""
    _take_keyed_rows(aux)
    _check_counts(aux)
    warn_of_liberties(aux, None, compared=False)


def _take_keyed_rows(aux: AuxFile) -> None:
    if not aux.keyed_rows:
        return
    aux.keyed_rows.sort(key=lambda row: row[1])
    first = aux.keyed_rows[0][1]
    if aux.rows.texts:
        message = "the rows are given both by LR and in a tagged list"
        aux.report.error("mixed-rows", message, first)
        aux.reading.damaged = True
        return
    values = [value for value, _ in aux.keyed_rows]
    aux.rows = References(list(map(str, values)), list(map(position_of, values)), keyed=True)
    aux.liberties.append(Liberty("mixed-forms", first, "this tagged file gives its rows by LR"))


def _warn_of_shifted_indices(model_file: ModelFile, aux: AuxFile, cols: Ints) -> None:
    folded = model_file.folded_col
    if (
        folded is not None
        and aux.cols.by_index
        and (shifted := np.flatnonzero(cols >= folded)).size
    ):
        k, names = int(shifted[0]), model_file.model.col_names
        message = (
            f"the column 'Constant' is read as the objective's offset, and takes no index: "
            f"{aux.cols.texts[k]} is {quote(names[int(cols[k]) % len(names)])} here, "
            "but another column for CPLEX and HiGHS"
        )
        aux.report.warning("shifted-index", message, aux.cols.positions[k], hint=BY_NAME_HINT)


def _check_counts(aux: AuxFile) -> None:
    report, tagged = aux.report, aux.format == "aux-named"
    if aux.reading.damaged:
        return
    if not (
        aux.settings.keys() & {"column count", "row count"} or aux.cols.texts or aux.rows.texts
    ):
        report.error("empty-aux", "the aux file says nothing of the follower", 0)
        return
    agreed = True
    for setting, references, key, tag in (
        ("column count", aux.cols, "N", "@NUMVARS"),
        ("row count", aux.rows, "M", "@NUMCONSTRS"),
    ):
        stated, listed = aux.settings.get(setting), len(references.texts)
        if stated is None:
            message = f"there is no {tag if tagged else key}, so a missing line would go unnoticed"
            report.warning("missing-count", message, 0)
        elif whole_number(stated) != listed:
            message = f"the {setting} is {quote(stated)[1:-1]}, but the list has {listed}"
            hint = f"if the list is right, write {listed}"
            fix = Fix(title=f"Change the count to {listed}", text=str(listed))
            report.error("wrong-count", message, stated, hint=hint, fix=fix)
            agreed &= references is not aux.cols or aux.costs.values.size == listed
    costs, cols = aux.costs.values.size, len(aux.cols.texts)
    if costs != cols and agreed:
        at = aux.costs.positions[cols] if costs > cols else aux.cols.positions[costs]
        message = f"there are {cols} LC lines and {costs} LO lines, and each LC needs one LO"
        report.error("cost-count", message, int(at))


def _reclaim_settings(aux: AuxFile, model: Model) -> None:
    """`OS 1` after an unclosed list of variables parses as one, but there is no such column."""
    texts = aux.cols.texts
    is_column = cache(model.col_names.__contains__)
    while texts and texts[-1].upper() in (*_SETTING_KEYS, "LR") and not is_column(texts[-1]):
        at, key = int(aux.costs.positions[-1]), Token("KEY", texts[-1], aux.cols.positions[-1])
        value = Token("VALUE", aux.report.source.word_at(at), at)
        setting, number = _SETTING_KEYS.get(key.upper()), whole_number(value)
        if number is None or not (abs(number) == 1 if setting == "sense" else number >= 0):
            break
        if setting is None:
            aux.keyed_rows.append((value, position_of(key)))
        else:
            aux.set(setting, value)
        if setting in ("column count", "row count"):
            note_float(aux, value, at)
        aux.keys.append(key)
        del texts[-1], aux.cols.positions[-1]
        aux.costs = Values(aux.costs.values[:-1], aux.costs.positions[:-1])
    aux.keys.sort(key=position_of)


def _expanded(model_file: ModelFile, aux: AuxFile) -> Model:
    model, report = model_file.model, aux.report
    costs, budget = aux.interdiction_costs, aux.settings.get("budget")
    if budget is None and not costs.values.size:
        return model
    sound = not (aux.reading.damaged or model_file.reading.damaged)
    if budget is None and sound:
        report.error("bad-interdiction", "there are IC lines, but no IB", int(costs.positions[0]))
    elif budget and costs.values.size != model.c.size and sound:
        message = f"there are {costs.values.size} IC lines for the model's {model.c.size} columns"
        report.error("bad-interdiction", message, budget)
    unbounded = np.isinf(model.col_upper)
    if not model_file.reading.damaged:
        message = "this column can be interdicted, so it needs a finite upper bound"
        at = model_file.col_positions[unbounded]
        model_file.report.each("error", "unbounded-interdiction", at, message)
    if model.sense == "max":
        message = "the model is maximised, so the leader is taken to minimise the same objective"
        report.warning("maximised-interdiction", message, budget or 0)
    if np.count_nonzero(unbounded):
        model = replace(model, col_upper=np.where(unbounded, 1.0, model.col_upper))
    limit = finite_number(budget, report) if budget else 0.0
    return expand(model, _fitted(costs.values, model.c.size), limit)
