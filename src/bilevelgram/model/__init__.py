"""Models and instances as arrays. Nothing here knows of files."""

from bilevelgram.model.instance import Blocks, Instance, LowerLevel
from bilevelgram.model.model import SOS, Indicator, Model
from bilevelgram.model.scenarios import Scenarios

__all__ = ["SOS", "Blocks", "Indicator", "Instance", "LowerLevel", "Model", "Scenarios"]
