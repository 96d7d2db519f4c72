"""From pieces of bytes to one text whose lines end with line feeds."""

import codecs
import re
from collections.abc import Callable, Iterable, Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain

import numpy as np

from bilevelgram.engine.code_points import chars_of
from bilevelgram.engine.refusals import refusal
from bilevelgram.engine.repairing import repaired
from bilevelgram.engine.source import Source

_WIDE = (  # UTF-32 first: its little-endian mark begins with UTF-16's
    (rb"\xff\xfe\0\0|\0\0\xfe\xff", "utf-32"),
    (rb"\xff\xfe|\xfe\xff", "utf-16"),
    (rb"(?:[\t\n\r -~]\0){4}", "utf-16-le"),
    (rb"(?:\0[\t\n\r -~]){4}", "utf-16-be"),
)
_WIDE_START = re.compile(b"|".join(b"(%b)" % start for start, _ in _WIDE))
_TAIL = 256  # old systems pad a file with Ctrl-Z to the end of its last block
_FEW = 4096  # characters, below which an array costs more than it saves


def wide_encoding(head: bytes) -> str | None:
    found = _WIDE_START.match(head)
    return _WIDE[(found.lastindex or 0) - 1][1] if found else None


def decode(contents: Callable[[], Iterator[bytes]], path: str) -> Source:
    """`contents` gives the pieces from the start, once for each encoding that is tried."""
    pieces = contents()
    first = next(pieces, b"")
    if encoding := wide_encoding(first):
        return plain_lines(_decode_wide(chain([first], pieces), encoding, path), path)
    for encoding in ("utf-8", "cp1252"):
        with suppress(UnicodeDecodeError):
            return plain_lines(_decode_narrow(first, pieces, encoding), path)
        pieces = contents()
        first = next(pieces, b"")
    return plain_lines(_decode_narrow(first, pieces, "latin-1"), path)


def plain_lines(pieces: Iterable[str], path: str) -> Source:
    """The pieces as one text in which every line, the last one too, ends with a line feed."""
    added: list[str] = []
    source = repaired(chain(_plain_pieces(pieces, added), added), path)
    return replace(source, unterminated=True) if added else source


def _plain_pieces(pieces: Iterable[str], added: list[str]) -> Iterator[str]:
    held, begun, last = "", False, ""
    for piece in pieces:
        piece = held + piece if begun else piece.lstrip("\ufeff")
        begun = begun or bool(piece)
        # What follows may be the line feed of a carriage return, or the end that a Ctrl-Z marks.
        tail = piece[-_TAIL:]
        held = tail[len(tail.rstrip("\x1a\r\n")) :]
        if "\x1a" not in held:
            held = held[len(held.rstrip("\r")) :]
        if piece := piece[: len(piece) - len(held)]:
            yield (last := _plain(piece))
    if held and "\x1a" not in held:
        yield _plain(held)
    elif not last.endswith("\n"):
        added.append("\n")


def _plain(text: str) -> str:
    text = text.replace("\f", " ") if "\f" in text else text
    return _line_feeds(text) if "\r" in text else text


def _decode_narrow(first: bytes, rest: Iterator[bytes], encoding: str) -> Iterator[str]:
    decoder = codecs.getincrementaldecoder(encoding)()
    yield decoder.decode(first.removeprefix(codecs.BOM_UTF8))
    for piece in rest:
        # The codec of cp1252 is slow, and differs from Latin-1 only in these 32 bytes.
        is_latin = encoding == "cp1252" and not (np.frombuffer(piece, np.uint8) >> 5 == 4).any()
        yield piece.decode("latin-1") if is_latin else decoder.decode(piece)
    decoder.decode(b"", True)


def _decode_wide(pieces: Iterator[bytes], encoding: str, path: str) -> Iterator[str]:
    decoder, size = codecs.getincrementaldecoder(encoding)(), 0
    try:
        for piece in pieces:
            size += len(piece)
            yield decoder.decode(piece)
        decoder.decode(b"", True)
    except UnicodeDecodeError as error:
        at = size - len(error.object) + error.start
        message = f"the {encoding.upper()} text is broken at byte {at:,}"
        raise refusal(path, "bad-encoding", message, "save it again as UTF-8") from None


def _line_feeds(text: str) -> str:
    if "\n" not in text:
        return text.replace("\r", "\n")
    if len(text) > _FEW and text[-1] != "\r":
        data = text.encode() if text.isascii() else b""  # bytes are quicker to replace in
        chars = np.frombuffer(data, np.uint8) if data else chars_of(text)
        if not ((chars[:-1] == ord("\r")) & (chars[1:] != ord("\n"))).any():
            return data.replace(b"\r", b"").decode() if data else text.replace("\r", "")
    # CR CR LF is what a second conversion to Windows line ends leaves.
    return text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace("\r", "\n")
