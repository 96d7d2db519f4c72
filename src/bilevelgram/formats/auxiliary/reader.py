"""Reading aux files: the meaning of the rules of aux_indexed.lark and aux_named.lark."""

import re

from lark import Token

from bilevelgram.diagnostics import quote
from bilevelgram.engine import (
    Batch,
    Fields,
    Language,
    Reading,
    Rules,
    Source,
    Words,
    position_of,
    transform,
)
from bilevelgram.engine.names import refuse_long_name
from bilevelgram.formats.auxiliary import form_of
from bilevelgram.formats.auxiliary.contents import AuxFile, Liberty, respelling, whole_number
from bilevelgram.formats.auxiliary.language import INDEXED, NAMED
from bilevelgram.formats.auxiliary.liberties import certainly, note_float
from bilevelgram.options import Options

_NEXT_WORD = re.compile(r"[ \t]++(?=[^\n])")
_SENSE_IN_TEXT = re.compile(r"(?i)(?<=[ \t])OS[ \t]+(?:-1|MAX)[^ \t]*")
_COMMENT = re.compile(r"[ \t]+#")


class AuxTransformer(Rules):
    """The settings that both forms have."""

    def __init__(self, file: AuxFile) -> None:
        super().__init__(file.reading)
        self.file = file
        self.batches: list[Batch] = []

    def column_count(self, fields: Fields) -> None:
        self._set_count("column count", fields[-1])

    def row_count(self, fields: Fields) -> None:
        self._set_count("row count", fields[-1])

    def sense(self, fields: Fields) -> None:
        self._set("sense", fields[-1])

    def _set_count(self, setting: str, count: Token) -> None:
        if not count.isdigit() and whole_number(count) is None:
            self.report.error("syntax", f"expected a count, found {quote(count)}", count)
            self.reading.damaged = True
            return
        self._set(setting, count)
        note_float(self.file, count, position_of(count))

    def _set(self, setting: str, value: Token) -> None:
        self.file.set(setting, value)
        self._ends_record(value)

    def _key(self, key: Token) -> Token:
        self.file.keys.append(key)
        return key

    def _ends_record(self, last: Token) -> Token:
        """Note whatever follows it on the line."""
        text = self.reading.source.text
        if gap := _NEXT_WORD.match(text, position_of(last) + len(last)):
            code, message = "joined-records", "this record shares its line with another"
            if text[gap.end()] == "#":
                code, message = "trailing-comment", "this comment follows a record"
            self.file.liberties.append(Liberty(code, gap.end(), message))
        return last


class IndexedTransformer(AuxTransformer):
    def __init__(self, file: AuxFile) -> None:
        super().__init__(file)
        self._lines = Batch(self._consume)
        self.batches = [self._lines]
        file.cols.keyed = file.rows.keyed = True

    _N = _M = _LC = _LR = _LO = _OS = _IC = _IB = AuxTransformer._key

    def column(self, fields: Fields) -> None:
        self._add("LC", fields[0])

    def row(self, fields: Fields) -> None:
        self._add("LR", fields[0])

    def cost(self, fields: Fields) -> None:
        self._add("LO", fields[0])

    def interdiction_cost(self, fields: Fields) -> None:
        self._add("IC", fields[0])

    def budget(self, fields: Fields) -> None:
        self._set("budget", fields[0])

    def list_run(self, run: Fields) -> None:
        self._lines.add_run(run[0])

    def _add(self, key: str, value: Token) -> None:
        self._lines.add_line([value.update(value=key), self._ends_record(value)])

    def _consume(self, words: Words) -> None:
        file, keys, values = self.file, words[0::2], words[1::2]
        sums = keys.char() + keys.char(1)  # they tell the four keys apart
        for key, references in ((b"LC", file.cols), (b"LR", file.rows)):
            references.extend(values[(sums == sum(key)).nonzero()[0]])
        for key, numbers in ((b"LO", file.costs), (b"IC", file.interdiction_costs)):
            if (at := (sums == sum(key)).nonzero()[0]).size:
                numbers.extend(values[at], file.report)


class NamedTransformer(AuxTransformer):
    def __init__(self, file: AuxFile) -> None:
        super().__init__(file)
        self._variables, self._constraints = Batch(self._consume), Batch(file.rows.extend)
        self.batches = [self._variables, self._constraints]

    def _tag(self, tag: Token) -> Token:
        if (meant := respelling(tag)) and meant != tag.upper():
            message = f"{quote(tag)} is read as {meant}"
            liberty = Liberty("misspelt-tag", position_of(tag), message, certainly(meant))
            self.file.liberties.append(liberty)
        return self._key(tag)

    def _list_tag(self, tag: Token) -> Token:
        return self._ends_record(self._tag(tag))

    N = M = OS = LR = NUMVARS = NUMCONSTRS = OBJSENSE = _tag
    VARSBEGIN = VARSEND = CONSTRSBEGIN = CONSTRSEND = _list_tag

    def remark(self, fields: Fields) -> None:
        start = position_of(fields[0])
        self.file.remarks.append(range(start, start + len(fields[0])))

    def row(self, fields: Fields) -> None:
        self.file.keyed_rows.append((self._ends_record(fields[1]), position_of(fields[0])))

    def title(self, fields: Fields) -> None:
        self._set_text("name", fields)

    def model_file(self, fields: Fields) -> None:
        if len(fields) > 1 and fields[1][0] != '"' and (comment := _COMMENT.search(fields[1])):
            fields[1] = fields[1].update(value=fields[1][: comment.start()])
        self._set_text("model file", fields)

    def variable(self, fields: Fields) -> None:
        self._variables.add_line(fields)
        self._ends_record(fields[-1])

    def constraint(self, fields: Fields) -> None:
        self._constraints.add_line(fields)
        self._ends_record(fields[-1])

    def variable_run(self, run: Fields) -> None:
        self._variables.add_run(run[0])

    def constraint_run(self, run: Fields) -> None:
        self._constraints.add_run(run[0])

    def _set_text(self, setting: str, fields: Fields) -> None:
        if len(fields) > 1:
            text = fields[1]
            refuse_long_name(text, position_of(text), self.reading)
            self._set(setting, text)
            if sense := _SENSE_IN_TEXT.search(text):
                message = f"{quote(sense.group())} is read as part of the {setting}, not as a sense"
                at = position_of(text) + sense.start()
                self.file.liberties.append(Liberty("key-in-name", at, message))

    def _consume(self, words: Words) -> None:
        self.file.cols.extend(words[0::2])
        self.file.costs.extend(words[1::2], self.report)


def read_aux(source: Source, options: Options) -> AuxFile:
    tagged = form_of(source.text).name == NAMED.format
    return (read_named if tagged else read_indexed)(Reading(source, options))


def read_named(reading: Reading) -> AuxFile:
    return _read(NAMED, NamedTransformer(AuxFile(reading, NAMED.format)))


def read_indexed(reading: Reading) -> AuxFile:
    file = _read(INDEXED, IndexedTransformer(AuxFile(reading, INDEXED.format)))
    has_ending = file.settings.keys() & {"sense", "budget"}
    if not (has_ending or reading.damaged) and reading.source.unterminated:
        message = "the file has no OS line and no final line break, so it may be cut off"
        hint = "if it is whole, end it with OS 1"
        reading.report.warning("cut-off", message, len(reading.source.text) - 1, hint=hint)
    return file


def _read(language: Language, transformer: AuxTransformer) -> AuxFile:
    transform(language, transformer, transformer.file.reading)
    for batch in transformer.batches:
        batch.flush()
    return transformer.file
