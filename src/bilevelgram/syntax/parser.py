"""Running a grammar over a source with an inline Transformer."""

from collections.abc import Callable, Set
from functools import cache
from typing import Any

import lark
from lark import Token, Transformer, Tree, UnexpectedCharacters, UnexpectedInput, UnexpectedToken
from lark.lexer import LexerState, LexerThread, LineCounter
from lark.parse_tree_builder import ParseTreeBuilder
from lark.parsers.lalr_parser_state import ParseConf, ParserState
from lark.utils import TextSlice

_FAULT = "_FAULT"


class Stuck(Exception):
    """The grammar cannot go on at `position`. The last good token spanned `previous`."""

    def __init__(self, position: int, previous: tuple[int, int]) -> None:
        self.position, self.previous = position, previous


class _Cursor(LineCounter):
    """Counts no lines: they are worked out from positions, for the few that a message needs."""

    def __init__(self, position: int) -> None:
        super().__init__("\n")  # type: ignore[no-untyped-call]
        self.char_pos = position

    def feed(self, token: Any, test_newline: bool = True) -> None:
        self.char_pos += len(token)


class Parser:
    """Lark's LALR parser, stepped by hand so that it can be restarted after a fault."""

    def __init__(self, grammar: lark.Lark, transformer: Transformer[Token, Any] | None) -> None:
        interactive = grammar.parse_interactive("")
        conf = interactive.parser_state.parse_conf
        callbacks = {} if transformer is None else _callbacks(grammar, transformer)
        self._grammar = grammar
        self._lexer = interactive.lexer_thread.lexer
        self._state: ParserState[Any] = ParserState(
            ParseConf(conf.parse_table, callbacks, conf.start), interactive.lexer_thread
        )

    def feed(self, text: str, start: int = 0, *, shown_at: int | None = None) -> tuple[int, int]:
        """Parse `text` from `start` to its end, and return the span of the last token.

        `shown_at` is the position to give the tokens of text that is not in the source.
        """
        thread = LexerThread(self._lexer, LexerState(TextSlice(text, 0, len(text)), _Cursor(start)))
        state, last = self._state, None
        try:
            for token in thread.lex(state):  # type: ignore[no-untyped-call]
                if shown_at is not None:
                    token.start_pos = shown_at
                state.feed_token(token)
                if not token.isspace():
                    last = token
        except UnexpectedCharacters as error:
            raise Stuck(error.pos_in_stream or 0, _span(last, start)) from None
        except UnexpectedToken as error:
            raise Stuck(error.token.start_pos or 0, _span(last, start)) from None
        return _span(last, start)

    def finish(self) -> bool:
        """Say that the text has ended. False where the grammar wants more."""
        end = Token("$END", "")
        if not self._would_take(end):
            return False
        self._state.feed_token(end, True)
        return True

    def expected(self) -> Set[str]:
        """The terminals that could come next, by the names they have in the plain grammar."""
        row = self._state.parse_conf.states[self._state.position]
        terminals = (name for name in row if plain_name(name).isupper())
        return {plain_name(name) for name in terminals if self._would_take(Token(name, ""))}

    def between_records(self) -> bool:
        return len(self._state.state_stack) == 1 or self._would_take(Token(_FAULT, ""))

    def abandon_record(self) -> bool:
        """Drop the record under way, as yacc's `error` token does. False if nothing can follow."""
        state, fault = self._state, Token(_FAULT, "")
        depth = len(state.state_stack)
        while not self._would_take(fault):
            if len(state.state_stack) == 1:
                return depth == 1
            state.state_stack.pop()
            state.value_stack.pop()
        state.feed_token(fault)
        return True

    def would_parse(self, text: str) -> bool:
        trial = Parser(self._grammar, None)
        trial._state = self._trial_state()
        try:
            trial.feed(text)
        except Stuck:
            return False
        return True

    def _trial_state(self) -> ParserState[Any]:
        """A copy without the Transformer, so that trying something has no effect."""
        conf, stack = self._state.parse_conf, self._state.state_stack
        silent = ParseConf(conf.parse_table, {}, conf.start)
        return ParserState(silent, self._state.lexer, list(stack), [None] * (len(stack) - 1))

    def _would_take(self, token: Token) -> bool:
        try:
            self._trial_state().feed_token(token, token.type == "$END")
        except UnexpectedInput:
            return False
        return True


def plain_name(name: str) -> str:
    """A rule's or terminal's name without the prefix that `%import` gives it."""
    prefix, _, rest = name.rpartition("__")
    return f"_{rest}" if prefix.startswith("_") else rest


def _span(token: Token | None, default: int) -> tuple[int, int]:
    if token is None:
        return default, default
    start = token.start_pos or 0
    return start, start + len(token.rstrip())


class _ByPlainName:
    """A Transformer's methods under the names that an importing grammar knows."""

    def __init__(self, transformer: Transformer[Token, Any]) -> None:
        self._transformer = transformer

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        return getattr(self._transformer, plain_name(name))


@cache
def _tree_builder(grammar: lark.Lark) -> Any:
    return ParseTreeBuilder(grammar.rules, Tree, maybe_placeholders=True)  # type: ignore[no-untyped-call]


def _callbacks(grammar: lark.Lark, transformer: Transformer[Token, Any]) -> dict[Any, Any]:
    """Bind a Transformer to a parser that is already built; Lark does it only while building."""
    callbacks: dict[Any, Callable[..., Any]] = _tree_builder(grammar).create_callback(
        _ByPlainName(transformer)
    )
    for terminal in grammar.terminals:
        if method := getattr(transformer, plain_name(terminal.name), None):
            callbacks[terminal.name] = method
    return callbacks
