"""The benchmark's input files. Each is made once, and kept in the work folder."""

import gzip
import shutil
import warnings
from importlib.util import find_spec
from pathlib import Path

import numpy as np
from layouts import Layout
from scipy import sparse

import bilevelgram as bg


def random_model(cols: int, rows: int, per_col: int, *, fixed: bool = False) -> bg.Model:
    """Half the columns are integer. Every number is distinct, the worst case for us."""
    rng = np.random.default_rng(0)
    steps = rng.integers(1, rows // per_col, (cols, per_col))
    row = (rng.integers(0, rows, cols)[:, None] + steps.cumsum(axis=1)) % rows
    values, costs = rng.uniform(-100, 100, row.size), rng.uniform(1, 100, cols)
    if fixed:
        values, costs = values.round(6), costs.round(6)

    def names(letter: str, count: int) -> list[str]:
        padding = (lambda k: "") if fixed else (lambda k: "abcdef"[: k % 7])
        return [f"{letter}_{padding(k)}{k:06d}" for k in range(count)]

    return bg.Model(
        costs,
        sparse.csc_array((values, row.ravel(), np.arange(cols + 1) * per_col), (rows, cols)),
        name="benchmark"[: 8 if fixed else None],
        row_upper=rng.integers(1, 1000, rows),
        col_upper=rng.integers(2, 100, cols),
        integrality=np.arange(cols) < cols // 2,
        row_names=names("r", rows),
        col_names=names("x", cols),
    )


def _rewrite(solver: str, source: Path, target: Path) -> None:
    if solver == "highs":
        import highspy

        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        highs.readModel(str(source))
        highs.writeModel(str(target))
    elif solver == "cplex":
        import cplex

        with cplex.Cplex() as problem:
            problem.set_results_stream(None)
            problem.set_log_stream(None)
            problem.read(str(source))
            problem.write(str(target))
    else:
        import gurobipy

        with gurobipy.Env(params={"OutputFlag": 0}) as env:
            gurobipy.read(str(source), env).write(str(target))


class Inputs:
    """`scale` multiplies every size; 1 is a million nonzeros."""

    def __init__(self, folder: Path, scale: float) -> None:
        self.folder = folder / f"scale-{scale:g}"
        self.folder.mkdir(parents=True, exist_ok=True)
        self.cols = round(100_000 * scale)

    def main_cases(self) -> list[str]:
        packages = {"highs": "highspy", "cplex": "cplex", "gurobi": "gurobipy"}
        writers = [name for name, package in packages.items() if find_spec(package)]
        return [
            *(f"{writer}.mps" for writer in writers),
            *("highs.mps.gz", "crlf.mps", "fixed.mps", "fixed-spaces.mps", "short-rows.mps"),
            *(f"{writer}.lp" for writer in writers),
            "short-rows.lp",
        ]

    def layout(self, format: str, habits: tuple[str, ...]) -> Path:
        """A layout has a fifth as many nonzeros as the main cases. There are too many to keep."""
        path = self.folder / f"{'layout' if habits else 'clean'}.{format}"
        path.write_bytes(Layout(format, habits, 2 * self.cols).data())
        return path

    def __getitem__(self, name: str) -> Path:
        path = self.folder / name
        if not path.exists():
            draft = self.folder / "draft" / name
            draft.parent.mkdir(exist_ok=True)
            with warnings.catch_warnings(action="ignore", category=bg.BilevelgramWarning):
                self._make(draft)
            for made in draft.parent.iterdir():
                shutil.move(made, self.folder / made.name)
        return path

    def _make(self, path: Path) -> None:
        cols, stem = self.cols, path.stem
        if path.suffix == ".gz":
            path.write_bytes(gzip.compress(self[stem].read_bytes(), compresslevel=6))
        elif stem == "small":
            bg.write(random_model(20, 15, 3, fixed=True), path)
        elif stem in ("highs", "cplex", "gurobi"):
            _rewrite(stem, self["ours.mps"], path)
        elif stem == "ours":
            bg.write(random_model(cols, cols // 2, 10), path)
        elif stem == "short-rows":
            bg.write(random_model(10 * cols, 10 * cols, 2), path)
        elif stem == "fixed":
            bg.write(random_model(cols, cols // 2, 10, fixed=True), path, format="fixed-mps")
        elif stem == "fixed-spaces":  # only the column slicer can read this one
            path.write_bytes(self["fixed.mps"].read_bytes().replace(b"_", b" "))
        elif stem == "crlf":
            path.write_bytes(self["highs.mps"].read_bytes().replace(b"\n", b"\r\n"))
        elif stem == "one-row":
            terms = " ".join(f"+ {k % 997 + 1} x_{k:07d}" for k in range(10 * cols))
            path.write_text(f"Minimize\n obj: x_0000000\nSubject To\n long: {terms} >= 1\nEnd\n")
        elif stem == "faulty":
            text = self[f"highs{path.suffix}"].read_bytes().rstrip()
            body, _, last = text.rpartition(b"\n")
            path.write_bytes(body + b" ^ 1\n" + last + b"\n")
        else:
            self._make_aux(path)

    def _make_aux(self, path: Path) -> None:
        model = bg.read_model(self["highs.mps"])
        rows, cols = model.A.shape
        lower = bg.LowerLevel(np.arange(cols // 2, cols), np.arange(rows), model.c[cols // 2 :])
        format = f"aux-{path.stem.removeprefix('follower-')}"
        path.write_text(bg.dumps(bg.Instance(model, lower), format=format))
