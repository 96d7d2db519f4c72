"""Parsing a whole source: each syntax error is explained, and checking goes on after it."""

import re
from collections.abc import Set
from typing import Any

from lark import Token, Transformer

from bilevelgram.diagnostics import quote
from bilevelgram.engine.language import Advice, Language
from bilevelgram.engine.parser import Parser, Stuck
from bilevelgram.engine.parser_cache import reading_parser, runless_parser
from bilevelgram.engine.reading import Reading
from bilevelgram.engine.slips import COMMENT_MARKS, common_slip, visible
from bilevelgram.engine.suggestions import closest, suggesting
from bilevelgram.grammars import listed

MAX_FAULTS = 500
# Lines that fail one after another have one cause, so only the first few are reported.
_MAX_IN_A_ROW = 3
_FOREIGN_COMMENT = re.compile(rf"[ \t]+(?={COMMENT_MARKS})")
_BLANKS = re.compile(r"[ \t]*+")


def transform(language: Language, transformer: Transformer[Token, Any], reading: Reading) -> bool:
    """Parse the source, calling the Transformer as each rule ends.

    Syntax errors go to the report. Returns whether the text was parsed to its end.
    """
    options = reading.options
    grammar = reading_parser(language.format) if options.runs else runless_parser(language.format)
    parser = Parser(grammar, transformer, options.checkpoint)
    return Recovery(language, parser, reading).run()


class Recovery:
    def __init__(self, language: Language, parser: Parser, reading: Reading) -> None:
        self.language, self.parser, self.reading = language, parser, reading
        self.source, self.report = reading.source, reading.report
        self.in_a_row = 0
        self.blamed_line = -1  # where the line of the last error starts

    def run(self) -> bool:
        start: int | None = 0
        for _ in range(MAX_FAULTS):
            assert start is not None
            try:
                last = self.parser.feed(self.source.text, start)
            except Stuck as stuck:
                at_once = stuck.position <= self.source.line_end(start)
                self.in_a_row = self.in_a_row + 1 if at_once else 1
                start = self.recover(stuck, start)
                if start is None or not self.reading.options.checking:
                    return False
            else:
                return self.parser.finish() or self._refuse_end(last)
        self.report.error(
            "too-many-errors", f"stopped after {MAX_FAULTS} syntax errors", start or 0
        )
        return False

    def _refuse_end(self, last: tuple[int, int]) -> bool:
        expected = self.parser.expected()
        if not self.reading.damaged or last[0] != last[1]:
            advice = self.language.advise(self.source, len(self.source.text), expected)
            message = f"expected {self._phrase(expected)}, but the file ends"
            self._refuse(advice or Advice("unexpected-end", message), (last[1], last[1]))
        self.reading.damaged = True
        self.parser.abandon_record()
        return False

    def recover(self, stuck: Stuck, start: int) -> int | None:
        """Report the fault, and return the position from which to go on."""
        source, language = self.source, self.language
        position = _skip_blanks(source.text, stuck.position)
        line_start, line_end = source.line_start(position), source.line_end(position)
        expected, unfinished = self.parser.expected(), not self.parser.between_records()
        advice = self._advise(position, expected)
        can_go_on = self.parser.abandon_record()
        previous = stuck.previous[1]
        from_above = unfinished and start < previous <= line_start and source.starts_line(position)

        for line in (line_start, source.line_start(previous))[: 1 + from_above]:
            if (resume := self._clear_header(line, expected)) is not None:
                return resume
        if advice and _span(advice, position)[0] < source.line_start(start):
            self._skip(line_start, line_end)  # this follows from an error above
            self.reading.damaged = True
            return line_end + 1 if can_go_on else None
        if advice is None:
            for line in (line_start, source.line_start(previous))[: 1 + from_above]:
                if (resume := self._respell(line)) is not None:
                    return resume
            if not from_above and self._supply_header(line_start):
                return line_start
        self.reading.damaged = True
        if from_above and advice is None and self._starts_anew(line_start, expected):
            message = f"expected {self._phrase(expected)}, found the end of the line"
            self._refuse(Advice("syntax", message), (previous, previous))
            self._skip(source.line_start(previous), line_start)
            return line_start if can_go_on else None
        advice = advice or self._unknown_section(line_start) or self._explain(position, expected)
        self._refuse(advice, position if advice.at is None else advice.at)
        cause, after = _span(advice, position)
        if advice.opens and self.parser.would_parse(f"{advice.opens}\n"):
            self.parser.feed(f"{advice.opens}\n", shown_at=cause)
            return max(after, line_start)
        # Where the cause is above, nothing is known to be wrong with this line.
        resume = line_start if cause < line_start else line_end + 1
        if advice.skips_section and self.reading.options.checking:  # reading stops here
            header = language.header and language.header.search(source.text, resume)
            resume = header.start() if header else len(source.text)
        self._skip(source.line_start(cause), resume)
        return resume if can_go_on and not advice.fatal else None

    def _advise(self, position: int, expected: Set[str]) -> Advice | None:
        advice = self.language.advise(self.source, position, expected)
        return advice or common_slip(self.source, position)

    def _clear_header(self, line_start: int, expected: Set[str]) -> int | None:
        """If the line is a header but for a foreign comment or an invisible character, parse it."""
        line = self.source.line_at(line_start)
        kept = _FOREIGN_COMMENT.split(line[:200])[0]
        header = visible(kept)
        if header == line or not self._is_keyword(header.strip()):
            return None
        at = len(kept) - 1 if header != kept else _skip_blanks(line, len(kept))
        advice = self._advise(line_start + at, expected)
        if advice is None or not self.parser.would_parse(f"{header}\n"):
            return None
        self._refuse(advice, _span(advice, line_start + at))
        self.parser.feed(f"{header}\n", shown_at=line_start)
        return line_start + len(line) + 1

    def _starts_anew(self, line_start: int, expected: Set[str]) -> bool:
        """Whether it is the line above that lacks its end, and not this one that is wrong."""
        pattern = self.language.record_start
        return bool(pattern and (len(expected) == 1 or pattern.match(self.source.text, line_start)))

    def _respell(self, line_start: int) -> int | None:
        """If the line is a misspelt keyword, report it, and parse the right one in its place."""
        line, kind = self.source.line_at(line_start), self.language.keyword_kind
        match = self.language.keyword_line.match(line) if len(line) < 1000 else None
        if match is None or self._is_keyword(match["word"]):
            return None
        head, tail = line[: match.start("word")], line[match.end("word") :] + "\n"
        fitting = [k for k in self.language.keywords if self.parser.would_parse(head + k + tail)]
        meant = closest(match["word"], fitting)
        if meant is None:
            return None
        cure, message = suggesting(meant), f"unknown {kind} {quote(match['word'])}"
        advice = Advice(f"unknown-{kind}", message, cure["hint"], fix=cure["fix"])
        self._refuse(advice, (line_start + match.start("word"), line_start + match.end("word")))
        self.parser.feed(head + meant + tail, shown_at=line_start)
        return line_start + len(line) + 1

    def _is_keyword(self, word: str) -> bool:
        return word.lower() in map(str.lower, self.language.keywords)

    def _supply_header(self, line_start: int) -> bool:
        """If the next lines are the records of a section with no header, act as if it had one."""
        end = line_start
        for _ in range(3):
            end = self.source.line_end(end) + 1
        lines = self.source.text[line_start:end]
        for header in self.language.forgettable if len(lines) < 10_000 else ():
            if self.parser.would_parse(f"{header}\n{lines}"):
                advice = Advice("missing-section", f"expected {header} before this line")
                self._refuse(advice, _skip_blanks(self.source.text, line_start))
                self.parser.feed(f"{header}\n", shown_at=line_start)
                return True
        return False

    def _unknown_section(self, line_start: int) -> Advice | None:
        """A line shaped like a header, above a line that the present section cannot hold."""
        line, language = self.source.line_at(line_start), self.language
        match = language.keyword_line.match(line) if len(line) < 1000 else None
        if not (language.header and match and match.start("word") == 0):
            return None
        below = self.source.line_at(line_start + len(line) + 1)
        goes_on = len(below) > 10_000 or self.parser.would_parse(f"{below}\n")
        if goes_on and match["word"][0].isalpha():
            return None
        known = self._is_keyword(match["word"])
        state, kind = "misplaced" if known else "unknown", language.keyword_kind
        return Advice(
            f"{state}-{kind}",
            f"{state} {kind} {quote(match['word'])}",
            skips_section=not goes_on,
            at=line_start,
        )

    def _explain(self, position: int, expected: Set[str]) -> Advice:
        word = self.source.word_at(position)
        found = quote(word) if word else "the end of the line"
        return Advice("syntax", f"expected {self._phrase(expected)}, found {found}")

    def _phrase(self, expected: Set[str]) -> str:
        words = {**self.language.words, "_NL": "the end of the line"}
        phrases = tuple(dict.fromkeys(words[name] for name in words if name in expected))
        return listed(phrases or ("nothing",))

    def _refuse(self, advice: Advice, at: int | tuple[int, int]) -> None:
        line = self.source.line_start(at if isinstance(at, int) else at[0])
        if isinstance(at, int) and self.source.text.startswith("\n", at):  # not past the padding
            at = line + len(self.source.text[line:at].rstrip(" \t"))
        is_new, self.blamed_line = line != self.blamed_line, line
        if (is_new and self.in_a_row <= _MAX_IN_A_ROW) or not self.report.errors:
            self.report.error(advice.code, advice.message, at, hint=advice.hint, fix=advice.fix)
        else:
            self.reading.unreported += 1

    def _skip(self, start: int, end: int) -> None:
        if not self.reading.options.checking:  # reading stops at the first fault
            return
        words = self.source.text[start:end].split()
        self.reading.skipped_words.update(words, (word.rstrip(":") for word in words))


def _span(advice: Advice, fault: int) -> tuple[int, int]:
    at = fault if advice.at is None else advice.at
    return (at, at) if isinstance(at, int) else at


def _skip_blanks(text: str, position: int) -> int:
    match = _BLANKS.match(text, position)
    return match.end() if match else position
