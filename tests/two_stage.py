"""A small SMPS instance to vary, and a way to solve what comes of it."""

from pathlib import Path

from scipy.optimize import milp

import bilevelgram as bg

EXAMPLES = Path(__file__).parent.parent / "examples"
CORE = """\
NAME shop
ROWS
 N cost
 N spare
 L budget
 L cap
 G need
 E mix
 L band
COLUMNS
 x cost 2 budget 1
 x cap -1
 y cost 3 cap 1
 y need 1 band 1
 z cost 7 need 1
 z mix 1
RHS
 B budget 10 need 4
 B mix 1 band 9
RANGES
 R band 8
BOUNDS
 UP BND y 30
ENDATA
"""
TIME = "TIME shop\nPERIODS\n x budget ONE\n y cap TWO\nENDATA\n"
FOLLOWER = TIME.replace("ENDATA", "LO 1\nLO -2\nOS 1\nENDATA")
STOCH = "SCENARIOS DISCRETE\n SC a ROOT 0.25 TWO\n B need 2\n SC b ROOT 0.75 TWO\n B need 6\n"


def save(folder, sections=STOCH, time=TIME, core=CORE):
    (folder / "shop.mps").write_text(core)
    (folder / "shop.tim").write_text(time)
    (folder / "shop.sto").write_text(f"STOCH shop\n{sections}ENDATA\n")
    return folder / "shop.mps"


def faults(path):
    """The errors and warnings outside the core, as (code, extension, line)."""
    return [
        (each.code, Path(each.path).suffix, each.line)
        for each in bg.check(path)
        if each.severity != "note" and not each.path.endswith(".mps")
    ]


def optimum(instance):
    model = instance.model
    return model.c @ milp(**model.to_milp(), options={"mip_rel_gap": 0}).x + model.offset
