"""Time bilevelgram beside the solvers that are installed, and print Markdown tables.

Every run is timed in CPU time, in a new process. A time is the least of several runs. A ratio is
the median over pairs of runs that followed each other, which a change in the machine's pace spares.
"""

import argparse
import json
import os
import resource
import statistics
import subprocess
import sys
import tempfile
import warnings
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from inputs import Inputs
from layouts import habits, mixture

import bilevelgram as bg
from bilevelgram.conformance.readers import READERS
from bilevelgram.files.folders import scan
from bilevelgram.files.siblings import find_aux
from bilevelgram.formats.registry import role_by_extension

HERE = Path(__file__).parent
PEERS = ("highs", "cplex", "gurobi", "scip", "glpk", "pulp")
PARTS = (
    "reading",
    "layouts",
    "small",
    "writing",
    "others",
    "scaling",
    "start-up",
    "folders",
    "editor",
)
US = "bilevelgram"
BASELINE = "baseline"  # another checkout of ours
SMALL_READS = 500
SLOW = 5  # seconds; a peer other than HiGHS that takes longer is timed once
PATIENCE = 90  # seconds for a peer to read a file, and for us to take the model out and compare it
# As after an installation, the bytecode is there.
ENV = {key: value for key, value in os.environ.items() if key != "PYTHONDONTWRITEBYTECODE"}
# OpenBLAS's threads spin for a while after NumPy is imported. That would count as CPU time of
# whichever program starts reading soonest.
ENV["OPENBLAS_NUM_THREADS"] = "1"
ENVS: dict[object, dict[str, str]] = {}  # for the programs that need their own

Figures = dict[str, Any]


def once(*words: object, timeout: float | None = None) -> Figures | None:
    command = [sys.executable, HERE / "measure.py", *map(str, words)]
    done = subprocess.run(
        command,
        env=ENVS.get(words[1], ENV),
        capture_output=True,
        text=True,
        check=False,
        timeout=timeout,
    )
    if done.returncode and words[1] == US:
        sys.exit(done.stderr)
    return None if done.returncode else json.loads(done.stdout)


def verdict(peer: str, path: Path) -> str:
    try:
        found = once("agree", peer, path, timeout=PATIENCE)
    except subprocess.TimeoutExpired:
        return "not compared"
    return "refuses" if found is None else "agrees" if found["agrees"] else "differs"


def best(repeat: int, *jobs: tuple[object, ...]) -> list[Figures | None]:
    """The jobs take turns, so that a slow spell of the machine falls on all of them."""
    runs = [[once(*job)] for job in jobs]
    for _ in range(repeat - 1):
        for own, job in zip(runs, jobs, strict=True):
            if own[0] and (job[1] in (US, BASELINE, "highs") or own[0]["seconds"] < SLOW):
                own.append(once(*job))
    return [own[0] and min(own, key=lambda run: run["seconds"]) | {"runs": own} for own in runs]


def table(title: str, *head: str) -> None:
    print(f"\n### {title}\n")
    row(*head)
    row(*["---"] * len(head))


def row(*cells: str) -> None:
    print("| " + " | ".join(cells) + " |", flush=True)


def ratio(a: Figures, b: Figures | None, key: str = "seconds") -> str:
    if not b:
        return "refuses"
    pairs = zip(a["runs"], b["runs"], strict=False)
    return f"{statistics.median(x[key] / y[key] for x, y in pairs):.2f}"


def baselines() -> list[str]:
    return [BASELINE] if BASELINE in ENVS else []


def reading(inputs: Inputs, peers: list[str], repeat: int) -> bool:
    """A peer is timed only where it reads our model. Returns whether HiGHS always did."""
    titles = [READERS[peer].title for peer in peers] + [each.title() for each in baselines()]
    table("Reading: our time over each peer's", "File", "MB", "Seconds", "Memory / size", *titles)
    agreed = True
    for name in inputs.main_cases():
        path = inputs[name]
        able = [peer for peer in peers if peer != "pulp" or path.suffix == ".mps"]
        cells = {peer: verdict(peer, path) for peer in able}
        same = [peer for peer in able if cells[peer] == "agrees"]
        agreed &= "highs" in same or "highs" not in peers
        same += baselines()
        ours, *theirs = best(repeat, *(("read", program, path) for program in [US, *same]))
        cells |= {peer: ratio(ours, run) for peer, run in zip(same, theirs, strict=True)}
        size = path.stat().st_size
        own = f"{size / 1e6:.0f}", f"{ours['seconds']:.2f}", f"{ours['memory'] / size:.1f}"
        row(name, *own, *(cells.get(peer, "-") for peer in peers + baselines()))
    return agreed


def layouts(inputs: Inputs, large: Inputs | None, mixtures: int, repeat: int) -> None:
    """Each is timed in turns with its format's clean layout, after a read of a small file."""
    head = ["Format", "Habits", "Seconds", "Over clean"]
    head += ["Over baseline"] * len(baselines()) + ["Ten times the size"] * bool(large)
    table(f"Layouts, at {2 * inputs.cols:,} nonzeros", *head)
    for format in ("lp", "mps"):
        small, clean = inputs[f"small.{format}"], inputs.layout(format, ())
        singles = [(habit,) for habit in habits(format)]
        for chosen in [(), *singles, *(mixture(format, seed) for seed in range(mixtures))]:
            path = inputs.layout(format, chosen)
            reads = [(US, path), (US, clean), *((each, path) for each in baselines())]
            reads += [(US, large.layout(format, chosen))] if large else []
            ours, *others = best(repeat, *(("again", who, small, file, 1) for who, file in reads))
            cells = [ratio(ours, other) for other in others]
            if large:
                cells[-1] = ratio(others[-1], ours)
            row(format.upper(), ", ".join(chosen) or "clean", f"{ours['seconds']:.3f}", *cells)


def small_files(inputs: Inputs, repeat: int) -> None:
    peers = ["highs", *baselines()]
    head = "File", "Bytes", "Milliseconds", "Over HiGHS", *["Over baseline"] * len(baselines())
    table(f"A small file, read {SMALL_READS} times in one process", *head)
    for path in (inputs["small.mps"], inputs["small.lp"]):
        jobs = (("again", who, path, path, SMALL_READS) for who in [US, *peers])
        ours, *theirs = best(repeat, *jobs)
        own = str(path.stat().st_size), f"{1000 * ours['seconds'] / SMALL_READS:.2f}"
        row(path.name, *own, *(ratio(ours, run) for run in theirs))


def writing(inputs: Inputs, repeat: int) -> None:
    table("Writing", "Format", "Seconds", "Over HiGHS")
    for title, source, suffix in (
        ("free MPS", "highs.mps", ".mps"),
        ("fixed MPS", "fixed.mps", ".mps"),
        ("LP", "highs.mps", ".lp"),
    ):
        target = inputs.folder / f"written{suffix}"
        ours, highs = best(
            repeat, *(("write", who, inputs[source], target) for who in (US, "highs"))
        )
        row(title, f"{ours['seconds']:.2f}", ratio(ours, highs))


def others(inputs: Inputs, repeat: int) -> None:
    table("Other work, over reading the clean model alone", "Work", "Ratio")
    for suffix in (".mps", ".lp"):
        clean, faulty = inputs[f"highs{suffix}"], inputs[f"faulty{suffix}"]
        read, check, fault = best(
            repeat, ("read", US, clean), ("check", US, clean), ("fault", US, faulty)
        )
        row(f"`check` on {clean.name}", ratio(check, read))
        row(f"Reporting a fault in its last record, at {fault['place']}", ratio(fault, read))
    model = inputs["highs.mps"]
    for form in ("named", "indexed"):
        aux = inputs[f"follower-{form}.txt"]
        alone, paired = best(repeat, ("read", US, model), ("read", US, model, aux))
        row(
            f"Reading {model.name} with an aux file of {inputs.cols:,} entries, {form}",
            ratio(paired, alone),
        )


def scaling(inputs: Inputs, large: Inputs, repeat: int) -> None:
    table("Ten times the size", "File", "Time", "Memory", "Memory / size, at 1")
    for name in ("highs.mps", "highs.lp", "one-row.lp"):
        small, big = best(repeat, ("read", US, inputs[name]), ("read", US, large[name]))
        per_byte = small["memory"] / inputs[name].stat().st_size
        row(name, ratio(big, small), ratio(big, small, "memory"), f"{per_byte:.1f}")


def start_up(repeat: int) -> None:
    def seconds(*words: object) -> float:
        before = resource.getrusage(resource.RUSAGE_CHILDREN)
        subprocess.run([sys.executable, *words], env=ENV, stdout=subprocess.DEVNULL, check=True)
        after = resource.getrusage(resource.RUSAGE_CHILDREN)
        return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime

    commands = [
        ("-c", "import lark, scipy.sparse"),
        ("-m", US, "info", HERE.parent / "examples/moore_bard.mps"),
        ("-m", US, "--help"),
    ]
    rounds = [[seconds(*command) for command in commands] for _ in range(5 * repeat)]
    imports, info, usage = map(min, zip(*rounds, strict=True))
    table('Start-up, over `python -c "import lark, scipy.sparse"`', "Command", "Ratio")
    row("`info` on a small instance", f"{info / imports:.2f}")
    row("`--help`", f"{usage / imports:.2f}")


def readable_pairs(folder: Path) -> Iterable[list[str]]:
    """Model and aux paths; HiGHS is given the model alone."""
    for path in scan(folder):
        if role_by_extension(path) == "model":
            try:
                with warnings.catch_warnings(action="ignore"):
                    bg.read(path)
            except bg.ParseError:
                continue
            yield [str(each) for each in (path, find_aux(path)) if each]


def folders(given: list[Path], work: Path, repeat: int) -> None:
    head = "Folder", "Instances", "Seconds", "Over HiGHS", *["Over baseline"] * len(baselines())
    table("Folders, each read in one process", *head)
    for folder in given:
        pairs, listing = list(readable_pairs(folder)), work / "pairs.json"
        listing.write_text(json.dumps(pairs))
        jobs = (("many", who, listing) for who in [US, "highs", *baselines()])
        ours, *theirs = best(3 * repeat, *jobs)
        own = str(len(pairs)), f"{ours['seconds']:.2f}"
        row(folder.name, *own, *(ratio(ours, run) for run in theirs))


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folders", nargs="*", type=Path, help="folders of real files")
    parser.add_argument("--only", nargs="+", choices=PARTS, default=PARTS)
    parser.add_argument("--peers", nargs="+", choices=PEERS, default=PEERS)
    parser.add_argument("--repeat", type=int, default=3)
    parser.add_argument("--scale", type=float, default=1, help="1 is a million nonzeros")
    parser.add_argument("--work", type=Path, help="keep the inputs here, for the next run")
    parser.add_argument("--editor-file", type=Path, help="the model to edit in the language server")
    parser.add_argument("--baseline", type=Path, metavar="SRC", help="another checkout's src")
    parser.add_argument("--mixtures", type=int, default=10, help="random layouts of each format")
    parser.add_argument("--growth", action="store_true", help="layouts at ten times the size too")
    options = parser.parse_args()
    if options.baseline:
        # Otherwise the installed package would be timed against itself.
        if not (options.baseline / US / "__init__.py").exists():
            parser.error(f"{options.baseline} does not hold the package {US}")
        ENVS[BASELINE] = ENV | {"PYTHONPATH": str(options.baseline.resolve())}
    if not READERS["highs"].installed:
        parser.error("HiGHS is the yardstick: pip install highspy")
    peers, repeat, agreed = [p for p in options.peers if READERS[p].installed], options.repeat, True
    with tempfile.TemporaryDirectory() as scratch:
        work = options.work or Path(scratch)
        inputs = Inputs(work, options.scale)
        if "reading" in options.only:
            agreed = reading(inputs, peers, repeat)
        if "layouts" in options.only:
            large = Inputs(work, 10 * options.scale) if options.growth else None
            layouts(inputs, large, options.mixtures, repeat)
        if "small" in options.only:
            small_files(inputs, repeat)
        if "writing" in options.only:
            writing(inputs, repeat)
        if "others" in options.only:
            others(inputs, repeat)
        if "scaling" in options.only:
            scaling(inputs, Inputs(work, 10 * options.scale), repeat)
        if "start-up" in options.only:
            start_up(repeat)
        if "folders" in options.only and options.folders:
            folders(options.folders, work, repeat)
        if "editor" in options.only and options.editor_file:
            print("\n### The language server\n", flush=True)
            subprocess.run([sys.executable, HERE / "editor.py", options.editor_file], check=True)
    sys.exit(0 if agreed else "HiGHS and bilevelgram disagree about a file.")


if __name__ == "__main__":
    main()
