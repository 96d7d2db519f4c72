"""Decoding text and running a grammar over it. Only this package knows Lark's insides."""

from bilevelgram.engine.columnar import Columnar, position_type
from bilevelgram.engine.decoding import File, open_source, peek, refusal
from bilevelgram.engine.language import Advice, Language
from bilevelgram.engine.names import NameTable
from bilevelgram.engine.reading import Reading
from bilevelgram.engine.recovery import transform
from bilevelgram.engine.report import Report, about, conclude
from bilevelgram.engine.rules import Fields, Rules, position_of
from bilevelgram.engine.source import Source
from bilevelgram.engine.tables import kind_of
from bilevelgram.engine.words import Batch, Words
