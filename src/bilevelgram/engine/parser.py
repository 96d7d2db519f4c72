"""Running a grammar's tables over a source with an inline Transformer."""

from collections.abc import Callable, Set
from functools import cache, reduce
from typing import Any, Protocol, TypeAlias

from lark import Token, Transformer, Tree

from bilevelgram.engine.rules import Rules
from bilevelgram.engine.tables import Tables, unprefixed

Stack: TypeAlias = tuple[int, ...]

_FAULT, _END = "_FAULT", "$END"


class Stuck(Exception):
    """The grammar cannot go on at `position`. The last good token spanned `previous`."""

    def __init__(self, position: int, previous: tuple[int, int]) -> None:
        self.position, self.previous = position, previous


class RunSource(Protocol):
    next_start: int

    def take(self, parser: "Parser", position: int) -> tuple[int, int | None] | None: ...


class Parser:
    """An LALR parser that can pass over a run, and be restarted after a fault."""

    def __init__(
        self,
        tables: Tables,
        transformer: Transformer[Token, Any] | None,
        checkpoint: Callable[[], None] | None = None,
    ) -> None:
        self.tables, self._checkpoint = tables, checkpoint
        self._transformer = transformer
        self._callbacks = None if transformer is None else _callbacks_of(tables, type(transformer))
        self._states = [tables.start]
        self._values: list[Any] = []
        self._jumped = False
        self._rules = transformer if isinstance(transformer, Rules) else None
        self._runs: RunSource | None = None
        if self._rules and self._rules.reading.options.runs:
            self._runs = self._rules.runs()

    def feed(self, text: str, start: int = 0, *, shown_at: int | None = None) -> tuple[int, int]:
        """Parse `text` from `start` to its end, and return the span of the last token.

        `shown_at` is the position to give the tokens of text that is not in the source.
        """
        own = self._rules if shown_at is None else None
        lexed, runs = own.lexed if own else text, own and self._runs
        lexers, ignored, states = self.tables.lexers, self.tables.ignored, self._states
        position, last = start, (start, start)
        while position < len(text):
            if self._checkpoint:
                self._checkpoint()
            if runs and position >= runs.next_start and (run := runs.take(self, position)):
                position, last = run[0], last if run[1] is None else (run[1] - 1, run[1])
                continue
            terminal, end = lexers[states[-1]].match_at(lexed, position)
            if terminal is None:
                raise Stuck(position, last)
            if terminal not in ignored:
                word = text[position:end]
                if not self._takes(
                    Token(terminal, word, position if shown_at is None else shown_at)
                ):
                    raise Stuck(position, last)
                if solid := len(word.rstrip()):
                    last = position, position + solid
            position = end
        return last

    def tokens(self, text: str, start: int, end: int) -> list[Token] | None:
        """Parse a part of a text. None if it is not well formed, or a token runs past its end."""
        tokens = []
        while start < end:
            terminal, stop = self.tables.lexers[self._states[-1]].match_at(text, start)
            if terminal is None or stop > end:
                return None
            if terminal not in self.tables.ignored:
                tokens.append(Token(terminal, text[start:stop], start))
                if not self._takes(tokens[-1]):
                    return None
            start = stop
        return tokens

    def finish(self) -> bool:
        """Say that the text has ended. False where the grammar wants more."""
        return self._would_take(_END) and self._takes(Token(_END, ""))

    # Runs

    @property
    def stack(self) -> Stack:
        return tuple(self._states)

    def settle(self) -> str:
        """End the rules that no token could continue. Returns the name of the first."""
        # A rule that a run has ended has had its effect.
        silent, self._jumped, first = self._jumped, False, ""
        while (rule := self.tables.endings.get(self._states[-1])) is not None:
            self._reduce(rule, silent=silent)
            first = first or unprefixed(self.tables.rules[rule].name)
        return first

    def jump(self, stack: Stack) -> None:
        """Take up the state after a run. Empty trees stand for what the run has dealt with."""
        states, kept = self._states, 1
        while kept < min(len(states), len(stack)) and states[kept] == stack[kept]:
            kept += 1
        states[:], self._jumped = stack, True
        self._values[kept - 1 :] = [Tree("run", []) for _ in stack[kept:]]

    # Faults

    def expected(self) -> Set[str]:
        """The terminals that could come next, by the names they have in the plain grammar."""
        symbols = self.tables.actions[self._states[-1]]
        terminals = (name for name in symbols if unprefixed(name).isupper())
        return {unprefixed(name) for name in terminals if self._would_take(name)}

    def between_records(self) -> bool:
        return len(self._states) == 1 or self._would_take(_FAULT)

    def abandon_record(self) -> bool:
        """Drop the record under way, as yacc's `error` token does. False if nothing can follow."""
        depth = len(self._states)
        while not (fits := self._would_take(_FAULT)) and len(self._states) > 1:
            del self._states[-1], self._values[-1]
        if fits:
            self._takes(Token(_FAULT, ""))
        if self._rules:
            self._rules.abandon()
        return fits or depth == 1

    def would_parse(self, text: str) -> bool:
        trial = Parser(self.tables, None)
        trial.jump(self.stack)
        try:
            trial.feed(text)
        except Stuck:
            return False
        return True

    def would_begin(self, text: str, position: int) -> bool:
        terminal, _ = self.tables.lexers[self._states[-1]].match_at(text, position)
        return terminal is not None and self._would_take(terminal)

    # The automaton

    def _takes(self, token: Token) -> bool:
        if self._jumped:
            self.settle()
        actions, states, terminal = self.tables.actions, self._states, token.type
        while (action := actions[states[-1]].get(terminal)) is not None:
            if action >= 0:
                states.append(action)
                method = self._callbacks and self._callbacks.of_terminals.get(terminal)
                self._values.append(method(self._transformer, token) if method else token)
                return True
            self._reduce(~action)
            if terminal == _END and states[-1] == self.tables.end:
                return True
        return False

    def _reduce(self, number: int, *, silent: bool = False) -> None:
        rule, states, values = self.tables.rules[number], self._states, self._values
        kept = len(values) - rule.size
        if self._callbacks and not silent:
            shape, method = self._callbacks.of_rules[number]
            value: Any = shape(values[kept:])
            if type(value) is _Children:
                value = method(self._transformer, value) if method else Tree(rule.name, value)
        else:
            value = Tree("run", [])
        values[kept:] = [value]
        states[kept + 1 :] = [self.tables.actions[states[kept]][rule.origin]]

    def _would_take(self, terminal: str) -> bool:
        tables, states = self.tables, list(self._states)
        while (action := tables.actions[states[-1]].get(terminal)) is not None:
            if action >= 0:
                return True
            rule = tables.rules[~action]
            kept = len(states) - rule.size
            states[kept:] = [tables.actions[states[kept - 1]][rule.origin]]
            if terminal == _END and states[-1] == tables.end:
                return True
        return False


class _Children(list[Any]):
    """Those of a rule, as Lark's shaping steps leave them. A step may give one child instead."""


class _Callbacks:
    """For each terminal and rule of a grammar, a Transformer class's method, if it has one."""

    def __init__(self, tables: Tables, transformer: type) -> None:
        self.of_terminals = {
            each.name: method
            for name, each in tables.terminals.items()
            if (method := getattr(transformer, name, None))
        }
        self.of_rules = [
            (
                reduce(lambda build, shaper: shaper(build), shapers, _Children),
                None if name[0] == "_" else getattr(transformer, unprefixed(name), None),
            )
            for name, _, _, shapers in tables.rules
        ]


_callbacks_of = cache(_Callbacks)
