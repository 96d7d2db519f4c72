"""Quadratic terms, special ordered sets and indicators in MPS."""

import numpy as np
from lark import Token

from bilevelgram.engine import Columnar, Reading, Report, position_of
from bilevelgram.formats.building import find_repeats, settle_repeats
from bilevelgram.formats.mps.matrix import LOWER_CASE, Columns, Entries, Rows, pairs
from bilevelgram.formats.mps.shapes import Records
from bilevelgram.formats.nonlinear import (
    OBJECTIVE,
    Members,
    Products,
    Switches,
    add_indicators,
    add_quadratics,
    add_sets,
    entry_keys,
    refuse_odd_values,
)
from bilevelgram.grammars import keywords
from bilevelgram.model import Bools, Floats, Ints, Model

_HEADERS = keywords("mps", "QUADOBJ", "QMATRIX", "QSECTION", "QCMATRIX")
# A header is told by its second letter.
_, _QMATRIX, _QSECTION, _QCMATRIX = (ord(header[1].lower()) for header in _HEADERS)
_UNKNOWN = -2  # in place of a row


class Nonlinear:
    def __init__(self, rows: Rows, columns: Columns, reading: Reading) -> None:
        self._reading = reading
        self.quadratics = Quadratics(rows, columns, reading.report)
        self.sets = OrderedSets(columns, reading)
        self._indicators = Indicators(rows, columns, reading.report)
        self.sections = {"SOS": self.sets.consume, "INDICATORS": self._indicators.consume}

    def add_to(self, model: Model, entries: Entries, objective: int, real: Bools) -> None:
        report, sets = self._reading.report, self.sets
        if products := self.quadratics.finish(objective, real):
            add_quadratics(model, products, report)
        if switches := self._indicators.finish(real):
            add_indicators(model, switches, self._reading)
        if sets.names:
            members = sets.finish(entries.positions, entries.reference)
            add_sets(model, sets.names, sets.kinds, members, report)


class Quadratics:
    def __init__(self, rows: Rows, columns: Columns, report: Report) -> None:
        self._rows, self._columns, self._report = rows, columns, report
        self._headers = Columnar(np.uint8, np.int64, np.int64, np.int64)
        self._entries = Columnar(np.int64, np.int64, float, np.int64)

    def consume(self, records: Records) -> None:
        words, is_header = records.words, records.are("quadratic_header")
        if is_header.any():
            headers, records = records[is_header], records[~is_header]
            named, row = headers.count > 1, np.full(len(headers), OBJECTIVE)
            row[named] = self._rows.require(words[headers.first[named] + 1])
            row[named & (row < 0)] = _UNKNOWN
            keyword, last = words[headers.first], words[headers.first + named]
            self._headers.extend(
                keyword.char(1) | LOWER_CASE, row, keyword.positions(), last.positions()
            )
        at, record = pairs(records.first, records.count)
        cols = self._columns.require(words[np.column_stack([records.first[record], at]).ravel()])
        i, j, values = cols[0::2], cols[1::2], records.coefficients(at + 1, self._report)
        known = (i >= 0) & (j >= 0)
        self._entries.extend(i[known], j[known], values[known], words[at[known]].positions())

    def finish(self, objective: int, real: Bools) -> Products | None:
        """`real` marks the declared rows that are constraints, and `objective` is among all."""
        if not len(self._headers):
            return None
        report, (kind, row, starts, named_at) = self._report, self._headers.take()
        for header in _HEADERS:
            own = starts[kind == ord(header[1].lower())]
            report.each("note", header.lower(), own, f"this is a {header} section")
        wrong = named_at[(kind == _QCMATRIX) & (row == objective) & (row >= 0)]
        message = "QCMATRIX is for constraints, and this row is the objective"
        report.each("error", "bad-quadratic", wrong, message, hint="use QMATRIX")
        row[row == objective] = OBJECTIVE
        halved = (kind == _QSECTION) & (row >= 0)
        message = "QSECTION on a constraint is read as one triangle of Q in x'Qx/2"
        report.each("warning", "qsection-on-row", named_at[halved], message, hint="use QCMATRIX")

        i, j, value, position = self._entries.take()
        section = starts.searchsorted(position, "right") - 1
        value[halved[section]] /= 2
        kept = ~((kind == _QMATRIX) | (kind == _QCMATRIX))[section]
        (full,) = (~kept).nonzero()
        if full.size:
            entries = Products(section, i, j, value, position).only(full)
            kept[full[self._one_triangle(entries, (kind == _QCMATRIX)[entries.row])]] = True
        entries = Products(row[section], i, j, value, position)
        entries = entries.only(np.flatnonzero(kept & (entries.row != _UNKNOWN)))
        low, high = np.minimum(entries.i, entries.j), np.maximum(entries.i, entries.j)
        keys, message = entry_keys(entries.row, low, high), "this product already has a coefficient"
        message += "; the two are added"
        settle_repeats(keys, entries.position, "sum", "quadratic-summed", message, report)
        renumbered = np.append(np.where(real, real.cumsum() - 1, _UNKNOWN), OBJECTIVE)[entries.row]
        return entries._replace(row=renumbered).only(np.flatnonzero(renumbered != _UNKNOWN))

    def _one_triangle(self, entries: Products, in_row: Bools) -> Ints:
        """Check that each section gives its matrix once and in full; return the upper triangles."""
        report, (section, i, j, value, position) = self._report, entries
        both = entry_keys(np.tile(section, 2), np.append(i, j), np.append(j, i))
        keys, mirror_keys = both[: i.size], both[i.size :]
        kept, later, earlier = find_repeats(keys, "refuse")
        # SCIP writes a row's square as two halves, as it does any other product.
        half = in_row[later] & (i == j)[later] & (later == earlier + 1)
        half &= value[later] == value[earlier]
        message, at = "this quadratic entry is given twice", position[later[~half]]
        report.each("error", "duplicate-quadratic", at, message, others=position[earlier[~half]])
        own = np.arange(keys.size)[kept]
        off = own[i[own] != j[own]]
        if off.size and not report.errors:
            order = off[np.argsort(keys[off])]
            mirror = order.take(np.searchsorted(keys[order], mirror_keys[off]), mode="clip")
            has_mirror = keys[mirror] == mirror_keys[off]
            message = "this entry's mirror image is missing, and the matrix must be symmetric"
            alone = position[off[~has_mirror & (value[off] != 0)]]
            report.each("error", "asymmetric-matrix", alone, message, hint="give both triangles")
            differs = has_mirror & (value[mirror] != value[off]) & (mirror < off)
            message = "this entry differs from its mirror image"
            at, others = position[off[differs]], position[mirror[differs]]
            report.each("error", "asymmetric-matrix", at, message, others=others)
        return np.append(own[i[own] <= j[own]], later[half])


class OrderedSets:
    def __init__(self, columns: Columns, reading: Reading) -> None:
        self._reading, self._columns, self._report = reading, columns, reading.report
        self.names: list[str] = []
        self.kinds: list[int] = []
        self._starts = Columnar(np.int64)
        self._members = Columnar(np.int32, float, np.int64)  # a weight not given is NaN
        self._spans: list[list[int]] = []  # of the sets between markers, which come first
        self._is_open = False

    def marker(self, kind: Token | None, name: Token, switch: Token) -> None:
        opens, at = switch.upper() == "'SOSORG'", position_of(switch)
        if opens == self._is_open and not self._reading.damaged:
            self._refuse_unpaired(at)
        if self._is_open:
            self._spans[-1][1] = at
        self._is_open = opens
        if opens:
            self._report.note("sos-markers", "this set is given by markers", switch)
            self.names.append(str(name))
            self.kinds.append(int(kind[1]) if kind else 1)
            self._spans.append([at, at])

    def consume(self, records: Records) -> None:
        words, is_set = records.words, records.are("sos_set")
        self._declare(records[is_set])
        members = records[~is_set]
        weighted, last = members.count > 1, members.first + members.count - 1
        weights, names = np.full(len(members), np.nan), words[last - weighted]
        weights[weighted] = members.coefficients(last[weighted], self._report)
        self._members.extend(self._columns.require(names), weights, names.positions())

    def _declare(self, sets: Records) -> None:
        types = sets.words[sets.first]
        starts = types.positions()
        self._report.each("note", "sos", starts, "this is a special ordered set")
        self._starts.extend(starts)
        self.kinds += (types.char(1) - ord("0")).tolist()
        seconds, thirds = (sets.words[sets.first + k * (sets.count > k)].strings() for k in (1, 2))
        for count, second, third in zip(sets.count.tolist(), seconds, thirds, strict=True):
            name = third if count > 2 and second == "SOS" else second
            self.names.append(name if count > 1 else f"sos{len(self.names) + 1}")

    def finish(self, declared: Ints, reference: Floats | None) -> Members:
        """`declared` is where each column starts, and `reference` is REFROW's row."""
        if self._is_open and not self._reading.damaged:
            self._refuse_unpaired(self._spans[-1][0])
        col, weight, position = self._members.take()
        owner = self._starts.take()[0].searchsorted(position) - 1
        listed = owner >= 0  # the line of the first set may have had an error
        marked = [np.arange(*declared.searchsorted(span)) for span in self._spans]
        inside = np.concatenate([col[:0], *marked])
        owners = np.repeat(np.arange(len(marked)), [each.size for each in marked] or 0)
        owner, col = np.append(owners, owner[listed] + len(marked)), np.append(inside, col[listed])
        weight = np.append(np.full(inside.size, np.nan), weight[listed])
        (bare,) = (np.isnan(weight) & (col >= 0)).nonzero()
        rank = bare - owner.searchsorted(owner[bare]) + 1
        weight[bare] = rank if reference is None else reference[col[bare]]
        return Members(owner, col, weight, np.append(declared[inside], position[listed]))

    def _refuse_unpaired(self, position: int) -> None:
        self._report.error("unpaired-sos-marker", "this SOS marker has no partner", position)


class Indicators:
    def __init__(self, rows: Rows, columns: Columns, report: Report) -> None:
        self._rows, self._columns, self._report = rows, columns, report
        self._found = Columnar(np.int32, np.int32, np.int8, np.int64, np.int64)

    def consume(self, records: Records) -> None:
        rows, cols, values = (records.words[records.first + k] for k in (1, 2, 3))
        report, at = self._report, rows.positions()
        report.each("note", "indicator", at, "this is an indicator row")
        value = refuse_odd_values(records.values[records.first + 3], values.positions(), report)
        row, col = self._rows.require(rows), self._columns.require(cols)
        self._found.extend(row, col, value, at, cols.positions())

    def finish(self, real: Bools) -> Switches | None:
        if not len(self._found):
            return None
        report, (row, col, value, row_at, col_at) = self._report, self._found.take()
        (sound,) = ((row >= 0) & (value >= 0)).nonzero()
        free = sound[~real[row[sound]]]
        report.each("error", "bad-indicator", row_at[free], "an N row cannot have an indicator")
        sound = sound[real[row[sound]] & (col[sound] >= 0)]
        kept, later, earlier = find_repeats(row[sound], "first")
        message, others = "this row already has an indicator", col_at[sound[earlier]]
        report.each("error", "bad-indicator", row_at[sound[later]], message, others=others)
        sound = sound[kept]
        return Switches((real.cumsum() - 1)[row[sound]], col[sound], value[sound], col_at[sound])
