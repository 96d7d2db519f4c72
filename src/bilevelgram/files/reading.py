"""The public reading functions."""

from lark import Token, Transformer, Tree

from bilevelgram.files.detection import kind_of
from bilevelgram.files.loading import Loaded, load
from bilevelgram.formats.auxiliary.language import INDEXED, NAMED
from bilevelgram.formats.auxiliary.reader import aux_format
from bilevelgram.formats.lp.language import LP
from bilevelgram.formats.mps.language import MPS
from bilevelgram.formats.mps.reader import sliced_report
from bilevelgram.model import Instance, Model
from bilevelgram.syntax.decoding import File, refusal, text_source
from bilevelgram.syntax.diagnostics import ParseError
from bilevelgram.syntax.grammars import tree_parser
from bilevelgram.syntax.options import MAX_NAME_LENGTH, MAX_SIZE, Options
from bilevelgram.syntax.recovery import transform
from bilevelgram.syntax.report import Report, conclude

LANGUAGES = {language.format: language for language in (LP, MPS, INDEXED, NAMED)}


def read(
    path: File,
    aux: File | None = None,
    *,
    format: str | None = None,
    dialect: str | None = None,
    max_size: int = MAX_SIZE,
    max_name_length: int = MAX_NAME_LENGTH,
) -> Instance:
    """Read an instance from its model file or its aux file; the other is found beside it.

    A model with no aux file gives an instance whose `lower` is None. `dialect` names a solver
    whose conventions to follow. A bad file raises `ParseError`.
    """
    options = Options(dialect=dialect, max_size=max_size, max_name_length=max_name_length)
    return accept(load(path, aux, options, format=format))


def read_model(
    path: File,
    *,
    format: str | None = None,
    dialect: str | None = None,
    max_size: int = MAX_SIZE,
    max_name_length: int = MAX_NAME_LENGTH,
) -> Model:
    """Read a model file alone, whatever lies beside it."""
    options = Options(dialect=dialect, max_size=max_size, max_name_length=max_name_length)
    return accept(load(path, None, options, format=format, alone=True)).model


def loads(
    text: str | bytes,
    format: str | None = None,
    *,
    aux: str | bytes | None = None,
    dialect: str | None = None,
    max_size: int = MAX_SIZE,
    max_name_length: int = MAX_NAME_LENGTH,
) -> Instance:
    """Read an instance from the text of its model and, if it has one, of its aux file."""
    options = Options(dialect=dialect, max_size=max_size, max_name_length=max_name_length)
    model = text_source(text, options)
    follower = None if aux is None else text_source(aux, options, "<aux>")
    return accept(load(model, follower, options, format=format))


def parse(text: str | bytes, format: str | None = None) -> Tree[Token]:
    """The text's parse tree, with positions. Only its syntax is checked."""
    options = Options()
    source = text_source(text, options)
    kind = format or kind_of(source.text, source.path)
    if kind is None:
        raise refusal(source.path, "unknown-format", "this is not LP, MPS or an aux file")
    kind = aux_format(source) if kind == "aux" else kind
    language = MPS if kind == "fixed-mps" else LANGUAGES.get(kind)
    if language is None:
        raise ValueError(f"unknown format {kind!r}: choose from {', '.join(LANGUAGES)}, fixed-mps")
    reports = []
    for fixed in {"mps": (False, True), "fixed-mps": (True,)}.get(kind, (False,)):
        report = sliced_report(source, options) if fixed else Report(source, options)
        transform(language, Transformer(), report)
        if not report.errors:
            return tree_parser(language.format).parse(report.source.text)
        reports.append(report)
    furthest = max(reports, key=lambda report: report.first_error_line)
    raise ParseError(each for each in furthest.diagnostics() if each.severity == "error")


def accept(loaded: Loaded) -> Instance:
    """The instance, with its warnings issued; or its errors, raised."""
    if loaded.refusals:
        raise ParseError(loaded.refusals)
    conclude(*loaded.reports)
    assert loaded.instance is not None
    return loaded.instance
