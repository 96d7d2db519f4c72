"""A grammar's LALR tables and lexers as Lark builds them, kept as plain data.

Lark's own objects take ten times as long to load, and its lexer compiles the large terminals again
for each parser state. That would be most of the time of a short command.
"""

import re
from collections.abc import Callable
from dataclasses import dataclass
from functools import cache
from typing import Any, NamedTuple

import lark
from lark import Token
from lark.lexer import BasicLexer, _create_unless
from lark.parse_tree_builder import ParseTreeBuilder
from lark.parsers.lalr_analysis import Shift

from bilevelgram.engine.terminals import Terminal


class Rule(NamedTuple):
    name: str  # its alias, if it has one
    origin: str
    size: int
    shapers: list[Any]  # Lark's steps that drop, inline and pad its children


class Lexer:
    """The terminals of some parser states, in the order in which Lark tries them."""

    def __init__(self, terminals: list[Terminal], keywords: dict[str, list[Terminal]]) -> None:
        self.terminals = terminals
        self.keywords = keywords  # for a terminal, the plain keywords that look like it

    def match_at(self, text: str, position: int) -> tuple[str | None, int]:
        """The first terminal that matches there, and where its match ends."""
        for terminal in self.terminals:
            if found := terminal.pattern.match(text, position):
                name = terminal.name
                if name in self.keywords:
                    alike = (
                        each for each in self.keywords[name] if each.pattern.fullmatch(found[0])
                    )
                    name = next(alike, terminal).name
                return name, found.end()
        return None, position

    def only(self, wanted: Callable[[str], bool]) -> "Lexer":
        return Lexer([each for each in self.terminals if wanted(each.name)], self.keywords)


@dataclass(frozen=True, eq=False)
class Tables:
    # For each state and symbol, the state to shift to; or ~k, to end rules[k].
    actions: list[dict[str, int]]
    rules: list[Rule]
    start: int
    end: int
    lexers: list[Lexer]  # for each state
    terminals: dict[str, Terminal]
    ignored: frozenset[str]
    endings: dict[int, int]  # the states in which one rule ends whatever comes next, and that rule


def tables_of(grammar: lark.Lark) -> Tables:
    frontend = grammar.parse_interactive("")
    conf = frontend.parser_state.parse_conf
    shapers = ParseTreeBuilder(grammar.rules, lark.Tree, maybe_placeholders=True).rule_builders  # type: ignore[no-untyped-call]
    numbers = {rule: k for k, (rule, _) in enumerate(shapers)}
    actions = [
        {
            str(symbol): target if action is Shift else ~numbers[target]
            for symbol, (action, target) in conf.states[state].items()
        }
        for state in range(len(conf.states))
    ]
    terminals = {t.name: Terminal(str(t.name), t.pattern.to_regexp()) for t in grammar.terminals}

    @cache
    def plain(lexer: BasicLexer) -> Lexer:
        tried, second = _create_unless(lexer.terminals, re.ASCII, re, False)  # type: ignore[no-untyped-call]
        keywords = {
            str(name): [terminals[each.name] for each in step.scanner.terminals]
            for name, step in second.items()
        }
        return Lexer([terminals[each.name] for each in tried], keywords)

    lexers = frontend.lexer_thread.lexer.lexers  # type: ignore[attr-defined]
    choices = ({*row.values()} for row in actions)
    return Tables(
        actions,
        [
            Rule(str(r.alias or r.origin.name), str(r.origin.name), len(r.expansion), steps)
            for r, steps in shapers
        ],
        conf.start_state,
        conf.end_state,
        [plain(lexers[state]) for state in range(len(actions))],
        {unprefixed(name): terminal for name, terminal in terminals.items()},
        frozenset(map(str, grammar.ignore_tokens)),
        {k: ~min(each) for k, each in enumerate(choices) if len(each) == 1 and min(each) < 0},
    )


@cache
def unprefixed(name: str) -> str:
    """A rule's or terminal's name without the prefix that `%import` gives it."""
    prefix, _, rest = name.rpartition("__")
    return f"_{rest}" if prefix.startswith("_") else rest


def kind_of(token: Token) -> str:
    """The token's terminal, by its name in the plain grammar."""
    return unprefixed(token.type)
