"""One measurement, in a process of its own: `measure.py TASK PROGRAM ARGUMENT ...`.

Prints JSON: the CPU seconds of the call alone, and the peak memory above that before it.
"""

import json
import os
import sys
import time
import warnings
from collections.abc import Callable
from pathlib import Path
from typing import Any


def reader(program: str, fixed: bool) -> Callable[..., Any]:
    """The program's own reading call, with its imports done."""
    if program in ("bilevelgram", "baseline"):  # PYTHONPATH tells them apart
        import bilevelgram.formats.auxiliary.reader
        import bilevelgram.formats.lp.transformer
        import bilevelgram.formats.mps.reader

        return bilevelgram.read
    if program == "highs":
        import highspy

        def read_highs(path: str, *_: str) -> Any:
            highs = highspy.Highs()
            highs.setOptionValue("output_flag", False)
            highs.readModel(path)
            return highs

        return read_highs
    if program == "cplex":
        import cplex

        return cplex.Cplex().read
    if program == "gurobi":
        import gurobipy

        env = gurobipy.Env(params={"OutputFlag": 0})
        return lambda path: gurobipy.read(path, env)
    if program == "scip":
        import pyscipopt

        return pyscipopt.Model().readProblem
    if program == "glpk":
        import swiglpk as glpk

        problem, layout = glpk.glp_create_prob(), glpk.GLP_MPS_DECK if fixed else glpk.GLP_MPS_FILE
        return lambda path: (
            glpk.glp_read_lp(problem, None, path)
            if path.endswith(".lp")
            else glpk.glp_read_mps(problem, layout, None, path)
        )
    import pulp

    return pulp.LpProblem.fromMPS


def memory(key: str) -> float:
    """In bytes, where the system is Linux."""
    status = Path("/proc/self/status")
    lines = status.read_text().splitlines() if status.exists() else []
    return next(
        (int(line.split()[1]) * 1024 for line in lines if line.startswith(key)), float("nan")
    )


def timed(call: Callable[[], Any]) -> dict[str, Any]:
    before, start = memory("VmRSS"), time.process_time()
    call()
    return {"seconds": time.process_time() - start, "memory": memory("VmHWM") - before}


def agreement(program: str, path: str) -> dict[str, Any]:
    import bilevelgram as bg
    from bilevelgram.conformance.readers import READERS

    format = "fixed-mps" if "fixed" in Path(path).name else Path(path).suffixes[0][1:]
    ours, theirs = bg.read_model(path), READERS[program].read(Path(path), format)
    if "spaces" in path:  # readers treat the spaces differently, and keep the order
        from dataclasses import replace

        theirs = replace(theirs, col_names=ours.col_names, row_names=ours.row_names)
    return {"agrees": not bg.diff(ours, theirs, tolerance=1e-15)}


def fault(path: str) -> dict[str, Any]:
    import bilevelgram as bg

    read, places = bg.read, []

    def attempt() -> None:
        try:
            read(path)
        except bg.ParseError as error:
            places.append(f"{error.diagnostics[0].line}:{error.diagnostics[0].column}")

    return timed(attempt) | {"place": places[0]}


def writing(program: str, source: str, target: str) -> dict[str, Any]:
    loaded = reader(program, False)(source)
    if program == "highs":
        return timed(lambda: loaded.writeModel(target))
    from bilevelgram import write

    return timed(lambda: write(loaded, target, format="fixed-mps" if "fixed" in source else None))


def measure(task: str, program: str, *paths: str) -> dict[str, Any]:
    if task == "agree":
        return agreement(program, *paths)
    if task == "fault":
        return fault(*paths)
    if task == "write":
        return writing(program, *paths)
    if task == "check":
        from bilevelgram import check

        return timed(lambda: check(*paths))
    read = reader(program, "fixed" in Path(paths[0]).name)
    if task == "again":  # imports and parsers are paid for once, and not for each file
        read(paths[0])
        return timed(lambda: [bool(read(paths[1])) for _ in range(int(paths[2]))])
    if task == "many":
        pairs = json.loads(Path(paths[0]).read_text())
        return timed(lambda: [bool(read(*pair)) for pair in pairs])
    return timed(lambda: read(*paths))


if __name__ == "__main__":
    warnings.simplefilter("ignore")
    results = os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # solvers print as they read
    with results:
        json.dump(measure(*sys.argv[1:]), results)
