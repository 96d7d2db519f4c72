"""The meaning of mps.lark's rules."""

from collections.abc import Callable
from dataclasses import replace
from itertools import compress
from typing import TYPE_CHECKING, Any

import numpy as np
from lark import Token

from bilevelgram.diagnostics import Fix, quote
from bilevelgram.engine import Fields, Reading, Rules, Words, kind_of, position_of
from bilevelgram.engine.names import refuse_long_name
from bilevelgram.engine.numbers import floats
from bilevelgram.engine.runs import Runs, fill_a_batch
from bilevelgram.engine.shapes import Answers, Units
from bilevelgram.formats.building import ModelFile, warn_of_text_after
from bilevelgram.formats.dialects import Keyword, dialect_of
from bilevelgram.formats.mps.matrix import Columns, Rows
from bilevelgram.formats.mps.shapes import EXTRA, KINDS, SHAPES, Records, fields_in, records_of
from bilevelgram.formats.mps.vectors import Bounds, Sides, row_limits
from bilevelgram.model import Floats, Ints, Model, Sense
from bilevelgram.model.arrays import Fresh, unused_name

if TYPE_CHECKING:
    from bilevelgram.formats.mps.nonlinear import Nonlinear

_QUADRATIC = KINDS.index("quadratic_header")
_NEEDS_INDENT = np.array([kind[:3] not in ("sos", "ind", "qua") for kind in KINDS])


class ExtraField(Exception):
    """A record has more fields than it should, so the file may be fixed MPS."""


def _record(rule: str) -> Callable[["MpsTransformer", Fields], None]:
    return lambda self, fields: self.add_record(rule, fields)


class MpsTransformer(Rules):
    """Hands records, taken one by one or in a run, to their section. `finish` makes the model."""

    def __init__(self, reading: Reading, *, stops_at_extra: bool = False) -> None:
        super().__init__(reading)
        self._dialect, self._stops_at_extra = dialect_of(reading), stops_at_extra
        self._rows = Rows(reading)
        self._columns = Columns(self._rows, reading)
        self._rhs = Sides("RHS", self._rows, reading)
        self._ranges = Sides("RANGES", self._rows, reading)
        self._bounds = Bounds(self._columns, reading)
        self._nonlinear: Nonlinear | None = None
        self._sections: dict[str, Callable[[Records], None]] = {
            **dict.fromkeys(("ROWS", "LAZYCONS", "USERCUTS"), self._rows.consume),
            **{each.header: each.consume for each in (self._rhs, self._ranges, self._bounds)},
            "COLUMNS": self._columns.consume,
        }
        self._section = self._sections["ROWS"]
        # The records that wait: their fields' starts and ends, and which fields are numbers.
        self._spans: list[int] = []
        self._numbers: list[int] = []
        self._waiting: list[tuple[int, int, int]] = []
        self._name = ""
        self._sense: Sense = "min"
        self._settings: dict[str, Token] = {}
        self._pools: list[Token] = []

    # Headers that change what the records below them mean. Lark calls these as it shifts them.

    def ROWS(self, header: Token) -> Token:
        self.flush()
        kind = kind_of(header)
        self._section = self._sections.get(kind) or self._nonlinear_parts().sections[kind]
        if kind in ("LAZYCONS", "USERCUTS"):
            self._pools.append(header)
        # Inside its own section, "RHS cap" is a record that lacks its value.
        elif kind in ("RHS", "RANGES") and (len(header) > len(kind) or kind not in self._settings):
            self._set_once(kind, header)
        return header

    LAZYCONS = USERCUTS = COLUMNS = RHS = RANGES = BOUNDS = SOS = INDICATORS = ROWS

    def ENDATA(self, rest: Token) -> Token:
        warn_of_text_after(rest, "ENDATA", "*$", self.report)
        return rest

    # Settings

    def title(self, fields: Fields) -> None:
        header, text = fields
        name = (text or "").strip(" \t")
        if name == "FREE" or name.endswith((" FREE", "\tFREE")):
            name = name.removesuffix("FREE").rstrip(" \t")
        if header.endswith(":"):
            colon, fix = (
                position_of(header) + len("NAME"),
                Fix(title="Drop the colon", text=" ", safe=True),
            )
            message = "a colon follows NAME; the rest of the line is read as the title"
            self.report.warning("name-colon", message, (colon, colon + 1), fix=fix)
        if self._set_once("NAME", header):
            self._name = name
            refuse_long_name(name, position_of(text or header), self.reading)

    def objsense(self, fields: Fields) -> None:
        header, direction = fields
        source, maximise = self.report.source, direction.upper().startswith("MAX")
        one_line = position_of(direction) < source.line_end(position_of(header))
        rule = self._dialect.objsense_one_line if one_line else self._dialect.objsense_two_lines
        code = "objsense" + ("" if maximise else "-min") + ("-one-line" if one_line else "")
        if len(header) < len("OBJSENSE"):
            self.report.note("objsen", "this keyword lacks its last two letters", header)
        if one_line and maximise and len(direction) > len("MAX"):
            self.report.note("objsense-long-word", "the sense is spelt out", direction)
        if self._set_once("OBJSENSE", header) and self._obeys(rule, code, header) and maximise:
            self._sense = "max"

    def objname(self, fields: Fields) -> None:
        rule = self._dialect.objname
        if rule == "read" or self._obeys(rule, "objname", fields[0]):
            self._set_once("OBJNAME", fields[1])

    def refrow(self, fields: Fields) -> None:
        self._set_once("REFROW", fields[1])

    def _set_once(self, header: str, token: Token) -> bool:
        first = self._settings.setdefault(header, token)
        if first is not token:
            message = f"{header} is given twice"
            self.report.error("duplicate-section", message, token, other=position_of(first))
        return first is token

    def _obeys(self, rule: Keyword, code: str, header: Token) -> bool:
        dialect, keyword = self.reading.options.dialect, header.upper()
        if rule == "read":
            self.report.note(code, f"this is an {keyword} section", header)
        elif rule == "ignore":
            self.report.warning(code, f"the {dialect} dialect ignores this {keyword}", header)
        else:
            self.report.error(code, f"the {dialect} dialect refuses this {keyword}", header)
        return rule == "read"

    # Records, and runs of them

    row, column, bare_column, integer_marker, side, bound, plain_bound = map(_record, KINDS[1:8])
    sos_set, sos_member, indicator, quadratic_header, product = map(_record, KINDS[8:])

    def add_record(self, rule: str, fields: list[Any]) -> None:
        given, spans = [field for field in fields if field is not None], self._spans
        if rule == "indicator":  # the grammar drops its IF
            given.insert(0, given[0])
        count = fields_in(given)
        self._waiting.append((len(spans) // 2, count, KINDS.index(rule)))
        for field in given[: count % EXTRA + (count >= EXTRA)]:
            if field.type.endswith("NUMBER"):
                self._numbers.append(len(spans) // 2)
            spans += field.start_pos, field.start_pos + len(field)
        if fill_a_batch(spans):
            self.flush()

    def sos_colon_member(self, fields: Fields) -> None:
        member = fields[-1]
        self.report.note("sos-colon-weight", "this weight follows a colon", member)
        name, _, weight = member.partition(":")
        at = position_of(member)
        parts = [Token("NAME", name, at), Token("NUMBER", weight, at + len(name) + 1)]
        self.add_record("sos_member", parts)

    def sos_marker(self, fields: Fields) -> None:
        kind, name, _, switch = fields
        self._nonlinear_parts().sets.marker(kind, name, switch)

    def runs(self) -> Runs[tuple[Words, Floats]]:
        return Runs(SHAPES, self.reading.source.text, self, self.lexed)

    def wants_run(self, is_long: bool) -> bool:
        return is_long or not self._waiting

    def take_run(self, units: Units[tuple[Words, Floats]], start: int, answers: Answers) -> None:
        self.flush()
        records, done = records_of(units, start, answers), 0
        (at,) = (records.kind >= len(KINDS)).nonzero()
        words = records.words[records.first[at]]
        headers = zip(at.tolist(), words.strings(), words.positions().tolist(), strict=True)
        for k, word, position in headers:
            if k > done:
                self._consume(records[done:k])
            self.ROWS(Token(word.upper(), word, position))
            done = k + 1
        self._consume(records[done:])

    def abandon(self) -> None:
        """The names on the skipped line excuse only the records below it."""
        self.flush()

    def flush(self) -> None:
        if self._waiting:
            words = Words.spanning(self.reading.source.text, self._spans)
            values, numbers = np.empty(len(words)), np.array(self._numbers, np.intp)
            values[numbers] = floats(words[numbers])
            first, count, kind = np.array(self._waiting).T
            count, kind = count.astype(np.uint8), kind.astype(np.uint8)
            self._spans, self._numbers, self._waiting = [], [], []
            self._consume(Records(words, values, first, count, kind))

    def dollar_names(self) -> set[str]:
        """The rows and columns so far that are named as a comment would start."""
        self.flush()
        names = (*self._rows.names.strings(), *self._columns.names.strings())
        return {name for name in names if name[0] == "$"}

    def _consume(self, records: Records) -> None:
        if not records.first.size:
            return
        if not records.count.tobytes().isascii():  # one has EXTRA set
            records = self._without_extras(records)
        if self.report.keeps_notes:
            heads = records.words[records.first[_NEEDS_INDENT[records.kind]]]
            at = heads[heads.text.array[heads.start - 1] == ord("\n")].positions()
            self.report.each("note", "data-in-column-1", at, "this record starts in column 1")
        if records.kind[-1] < _QUADRATIC:
            self._section(records)
            return
        if split := int((records.kind >= _QUADRATIC).argmax()):
            self._section(records[:split])
        self._nonlinear_parts().quadratics.consume(records[split:])

    def _nonlinear_parts(self) -> "Nonlinear":
        """Few files have any, so they are loaded when they are first met."""
        from bilevelgram.formats.mps.nonlinear import Nonlinear

        self._nonlinear = self._nonlinear or Nonlinear(self._rows, self._columns, self.reading)
        return self._nonlinear

    def _without_extras(self, records: Records) -> Records:
        if self._stops_at_extra:
            raise ExtraField
        count = records.count % EXTRA
        at = records.words[(records.first + count)[records.count >= EXTRA]].positions()
        message, hint = (
            "the record is full before this, so the rest of its line is ignored",
            "drop it",
        )
        self.report.each("warning", "extra-field", at, message, hint=hint)
        return replace(records, count=count)

    def finish(self, format: str) -> ModelFile:
        self.flush()
        reading, report = self.reading, self.report
        rows, columns = self._rows, self._columns
        types, declared = rows.finish()
        real = types != ord("n")
        free = (~real).nonzero()[0].tolist()
        objective = self._objective_row(free)
        entries = columns.finish(real, objective, self._named_row("REFROW"))
        row_lower, row_upper, rhs, offset = row_limits(
            types, objective, self._rhs, self._ranges, reading
        )
        col_lower, col_upper, integrality = self._bounds.finish(entries.marked, entries.positions)

        (kept,) = real.nonzero()
        declared = declared.take(kept)
        mentions = {"row": rows.names.finish(), "column": columns.names.finish()}
        names = mentions["row"].names
        objective_name = names[objective] if objective >= 0 else unused_name("obj", names)
        model = Model(
            Fresh(entries.cost),
            Fresh(entries.matrix),
            name=self._name,
            sense=self._sense,
            offset=offset,
            objective_name=objective_name,
            row_names=Fresh(compress(names, real.tolist())),
            row_lower=Fresh(row_lower[kept]),
            row_upper=Fresh(row_upper[kept]),
            col_names=Fresh(mentions["column"].names),
            col_lower=Fresh(col_lower),
            col_upper=Fresh(col_upper),
            integrality=Fresh(integrality),
            lazy_rows=Fresh(self._pool("LAZYCONS", "lazy-rows", declared)),
            user_cuts=Fresh(self._pool("USERCUTS", "user-cuts", declared)),
        )
        if self._nonlinear:
            self._nonlinear.add_to(model, entries, objective, real)
        if "NAME" not in self._settings and not reading.damaged:
            report.note("no-name-line", "the file has no NAME line", 0)
        return ModelFile(
            model=model,
            reading=reading,
            format=format,
            col_positions=entries.positions,
            row_positions=declared,
            rhs=rhs[kept],
            vectors={each.header: each.vector for each in (self._rhs, self._ranges) if each.vector},
            dropped_rows=tuple(names[row] for row in free if row != objective),
            mentions=mentions if reading.options.mentions else {},
        )

    def _named_row(self, header: str) -> int | None:
        token = self._settings.get(header)
        return None if token is None else int(self._rows.require(Words.of([token]))[0])

    def _objective_row(self, free: list[int]) -> int:
        """Its index among the declared rows, or -1. `free` are the N rows."""
        named = self._named_row("OBJNAME")
        if named is not None and named >= 0:
            token = self._settings["OBJNAME"]
            if named in free:
                code = "objname-first" if named == free[0] else "objname"
                self.report.note(code, "OBJNAME picks the objective", token)
                return named
            self.report.error("bad-objective", f"{quote(token)} is not an N row", token)
        return free[0] if free else -1

    def _pool(self, keyword: str, code: str, declared: Ints) -> Ints:
        """The rows declared under that header."""
        if not self._pools:
            return declared[:0]
        for header in self._pools:
            if kind_of(header) == keyword:
                self.report.note(code, f"this is a {keyword} section", header)
        inside = np.array([False, *(kind_of(header) == keyword for header in self._pools)])
        starts = [position_of(header) for header in self._pools]
        return np.flatnonzero(inside[np.searchsorted(starts, declared)])
