"""Reading LP."""

from bilevelgram.formats.building import ModelFile
from bilevelgram.formats.lp.language import LP
from bilevelgram.formats.lp.transformer import LpTransformer
from bilevelgram.syntax.options import Options
from bilevelgram.syntax.recovery import transform
from bilevelgram.syntax.report import Report
from bilevelgram.syntax.source import Source


def read_lp(source: Source, options: Options) -> tuple[Report, ModelFile | None]:
    report = Report(source, options)
    transformer = LpTransformer(report)
    whole = transform(LP, transformer, report)
    transformer.end_section()
    return report, transformer.parts.finish() if whole or report.checking else None
