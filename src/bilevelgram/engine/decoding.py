"""From a file, as people really save it, to a `Source`."""

import io
import os
from typing import IO, Any, TypeAlias

from bilevelgram.engine import archives
from bilevelgram.engine.encodings import decode, plain_lines, wide_encoding
from bilevelgram.engine.refusals import refusal, refuse_impostor, too_large
from bilevelgram.engine.source import Source
from bilevelgram.options import Options

__all__ = ["File", "open_source", "path_of", "peek", "refusal", "text_source"]

File: TypeAlias = str | os.PathLike[str] | IO[Any]

# A small file of these bytes has nothing to unpack, decode or mend, and is spared those steps.
_PLAIN = bytes(range(ord(" "), 0x7F)).replace(b'"', b"") + b"\t\n"
_SMALL = 16_000


def path_of(file: File) -> str:
    if isinstance(file, (str, os.PathLike)):
        return os.fspath(file)
    name = getattr(file, "name", None)
    return name if isinstance(name, str) else "<stream>"


def open_source(file: File, options: Options) -> Source:
    """Read a path or an open file, compressed or not, whatever its encoding."""
    path = path_of(file)
    if not isinstance(file, (str, os.PathLike)):
        return text_source(_drain(file, path, options.max_size), options, path)
    with open(file, "rb", buffering=0) as stream:
        if stream.seekable():
            return _stream_source(stream, options, path)
        return text_source(_drain(stream, path, options.max_size), options, path)


def peek(path: str | os.PathLike[str], size: int = 4096) -> str:
    """About the first `size` characters of a file, or nothing where it cannot be read."""
    try:
        with open(path, "rb") as stream:
            head = archives.first_bytes(stream, size)
    except OSError:
        return ""
    return head.decode(wide_encoding(head) or "utf-8-sig", "replace").replace("\r", "\n")


def text_source(text: str | bytes, options: Options, path: str = "<string>") -> Source:
    """Make text plain. Lines and columns stay where an editor shows them."""
    if isinstance(text, (bytes, bytearray)):
        return _stream_source(io.BytesIO(text), options, path)
    if len(text) > options.max_size:
        raise too_large(path, options.max_size)
    return _genuine(plain_lines([text], path))


def _stream_source(stream: IO[bytes], options: Options, path: str) -> Source:
    if (size := stream.seek(0, os.SEEK_END)) > options.max_size:
        raise too_large(path, options.max_size)
    if size < _SMALL:
        stream.seek(0)
        data = stream.read(_SMALL)
        if len(data) == size and data.endswith(b"\n") and not data.translate(None, _PLAIN):
            return _genuine(Source(data.decode(), path))
    return _genuine(decode(lambda: archives.pieces(stream, path, options.max_size), path))


def _genuine(source: Source) -> Source:
    refuse_impostor(source.text, source.path)
    return source


def _drain(stream: IO[Any], path: str, limit: int) -> Any:
    """What is left in a stream of bytes or of text, up to a little past the limit."""
    try:
        pieces = [stream.read(archives.PIECE)]
        size = len(pieces[0])
        while pieces[-1] and size <= limit:
            pieces.append(stream.read(archives.PIECE))
            size += len(pieces[-1])
    except UnicodeDecodeError as error:
        hint = "open the file in binary mode"
        raise refusal(path, "bad-encoding", f"the text is not {error.encoding}", hint) from None
    return pieces[0][:0].join(pieces)
