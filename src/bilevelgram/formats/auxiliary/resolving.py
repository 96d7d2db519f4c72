"""Finding the columns, or the rows, that an aux file lists."""

import re
from collections.abc import Sequence, Set
from dataclasses import dataclass
from itertools import count, repeat

import numpy as np

from bilevelgram.diagnostics import quote
from bilevelgram.engine import about
from bilevelgram.engine.suggestions import refuse_unknown
from bilevelgram.formats.auxiliary.contents import (
    AuxFile,
    References,
    whole_number,
)
from bilevelgram.formats.auxiliary.liberties import note_float
from bilevelgram.formats.building import ModelFile, find_repeats
from bilevelgram.model import Ints

_INTEGERS = re.compile(r"[-+]?+[0-9]++(?:\n[-+]?+[0-9]++)*")
BY_NAME_HINT = "the tagged form always takes names"


@dataclass
class Resolver:
    kind: str
    references: References
    names: Sequence[str]
    ambiguous: Set[str]
    model_file: ModelFile
    aux: AuxFile

    def resolve(self) -> Ints:
        """Each reference's index; -1 where it is unknown or a repeat."""
        references, texts = self.references, self.references.texts
        digits = "".join(texts) if references.keyed else ""
        are_plain = digits.isascii() and digits.isdigit() and max(map(len, texts)) < 19
        references.by_index = references.keyed and (are_plain or self._are_indices())
        index = self._by_index(are_plain) if references.by_index else self._by_name()
        if find_repeats(index, "first").later.size:
            known = np.flatnonzero(index >= 0)
            _, later, earlier = find_repeats(index[known], "first")
            later, earlier = known[later], known[earlier]
            message = about(f"the {self.kind} {{}} is listed twice", lambda k: texts[later[k]])
            at, others = self._positions(later), self._positions(earlier)
            self.aux.report.each("error", f"repeated-{self.kind}", at, message, others=others)
            index[later] = -1
        return index

    def _positions(self, which: Ints | list[int]) -> Ints:
        return np.array(self.references.positions, np.intp)[which]

    def _are_indices(self) -> bool:
        texts = self.references.texts
        if _INTEGERS.fullmatch("\n".join(texts)):
            return True
        # Read as names, one typing error among indices would make every line an error.
        numeric = [t for t in texts if _INTEGERS.fullmatch(t) or whole_number(t) is not None]
        return 2 * len(numeric) > len(texts) and set(self.names).isdisjoint(numeric)

    def _by_index(self, are_plain: bool) -> Ints:
        texts, report, size = self.references.texts, self.aux.report, len(self.names)
        if are_plain:
            index = np.fromstring(" ".join(texts), np.int64, sep=" ")
        else:
            wholes = map(whole_number, texts)
            index = np.array([k if k is not None and 0 <= k < size else size for k in wholes])
            for text, at in zip(texts, self.references.positions, strict=True):
                note_float(self.aux, text, at)
        if index[index.argmax()] >= size:
            self._refuse_outside(np.flatnonzero(index >= size))
            index[index >= size] = -1
        if (
            texts[0] in self.names
            and (named := self._look_up()).min() >= 0
            and (named != index).any()
        ):
            message = f"these numbers are read as indices, but are also names of other {self.kind}s"
            report.warning(
                "index-or-name", message, self.references.positions[0], hint=BY_NAME_HINT
            )
        return index

    def _refuse_outside(self, outside: Ints) -> None:
        if not self.model_file.reading.damaged:
            template = f"{{}} is not the index of one of the {len(self.names)} {self.kind}s"
            fault = about(template, lambda k: self.references.texts[outside[k]])
            hint = "indices start at 0" + (", and N rows are not counted" * (self.kind == "row"))
            at = self._positions(outside)
            self.aux.report.each("error", "index-out-of-range", at, fault, hint=hint)

    def _look_up(self) -> Ints:
        place = dict(zip(self.names, count()))
        texts = self.references.texts
        return np.fromiter(map(place.get, texts, repeat(-1)), np.int64, len(texts))

    def _by_name(self) -> Ints:
        index = self._look_up()
        if (unknown := (index < 0).nonzero()[0]).size:
            self._refuse_unknown(unknown.tolist())
        if self.ambiguous:
            texts = self.references.texts
            shared = self._positions([k for k, text in enumerate(texts) if text in self.ambiguous])
            message, hint = "several rows of the model have this name", "give each row its own"
            self.aux.report.each("error", "ambiguous-row", shared, message, hint=hint)
        return index

    def _refuse_unknown(self, unknown: list[int]) -> None:
        texts, positions, report = self.references.texts, self.references.positions, self.aux.report
        unknown = [k for k in unknown if texts[k] not in self.model_file.reading.skipped_words]
        by_line = {report.source.line_start(positions[k]): k for k in reversed(unknown)}
        for k in sorted(by_line.values()):
            message, at = f"the model has no {self.kind} {quote(texts[k])}", positions[k]
            if self.kind == "row" and texts[k] == self.model_file.model.objective_name:
                report.error("unknown-row", message, at, hint="that is the leader's objective")
            else:
                refuse_unknown(report, self.kind, texts[k], message, at, self._unlisted)

    def _unlisted(self) -> list[str]:
        listed = set(self.references.texts)
        return [each for each in self.names if each not in listed]
