"""Solves a case in a fresh process and a fresh folder, and reads back what was known when."""

import json
import math
import os
import sys
import tempfile
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from itertools import count
from pathlib import Path
from typing import NamedTuple

import polars as pl

from ..formats.case.contents import read_settings
from ..formats.export.spreadsheets import write_case
from ..report.verify import verify_plan
from ..schemas.errors import InputError, LonghaulError
from ..schemas.ip import IpResult, Rotations, Trace
from ..schemas.lp import LpResult, Rounds
from ..schemas.settings import Settings, SsimSettings
from ..tasks.ingest import ingest_case
from ..tasks.runs.run_folder import RunFolder
from .compact import PLAN, TRACE
from .process import CHECKOUT, LONGHAUL, Process, run_process

Overrides = Mapping[str, object]
# No gap, so that it goes through every part of the search. A time limit could end it before all is compiled.
WARM_UP = {"solver.gap": 0.0, "solver.node_limit": 100}


class Moment(NamedTuple):
    seconds: float  # since the process was started
    cost: float | None
    bound: float | None

    @property
    def gap(self) -> float | None:
        if self.cost is None or self.bound is None or self.bound <= 0:
            return None
        return max(0.0, self.cost - self.bound) / self.bound


@dataclass(frozen=True)
class Outcome:
    folder: Path
    process: Process
    status: str
    moments: tuple[Moment, ...] = ()
    capped: bool = False  # the clock ended it
    failed: bool = False  # it crashed, or its plan did not verify

    @property
    def final(self) -> Moment:
        return self.moments[-1] if self.moments else Moment(self.process.seconds, None, None)

    @property
    def is_infeasible(self) -> bool:
        return self.status.startswith("infeasible")

    @property
    def first_plan(self) -> Moment | None:
        return next((moment for moment in self.moments if moment.cost is not None), None)

    @property
    def seconds_to_plan(self) -> float | None:
        return None if self.first_plan is None else self.first_plan.seconds

    def gap_at(self, seconds: float) -> float | None:
        """Of the latest plan by then. A run that has ended keeps its last gap."""
        return next((m.gap for m in reversed(self.moments) if m.seconds <= seconds and m.cost is not None), None)

    def seconds_to_gap(self, gap: float) -> float | None:
        return next((m.seconds for m in self.moments if m.gap is not None and m.gap <= gap + 1e-12), None)


class Bench:
    """Keeps the folders and logs of one benchmark, and remembers whether any run failed."""

    def __init__(self, folder: Path, source: Path | None = None) -> None:
        """`source` is a copy of the project, named `longhaul`, to solve with in place of the installed one."""
        self.source = source
        self.folder = folder.resolve()
        self.failures = 0

    def warm_up(self) -> None:
        """Fill Numba's cache, so that no measured run pays for compiling."""
        example = (self.source or CHECKOUT) / "data" / "example_case"
        with tempfile.TemporaryDirectory() as scratch:
            warm = Bench(Path(scratch), self.source).solve("warm-up", example, WARM_UP)
        if warm.failed:
            raise LonghaulError("The example did not solve, so nothing was measured.")

    def generate(self, name: str, *arguments: object) -> Path:
        """In a process of its own: on Linux, a child's peak memory is never less than that of this one."""
        folder = self.new_folder(f"{name}-case")
        process = run_process([*LONGHAUL, "generate", folder, *arguments], _log(folder), math.inf)
        if process.exit_code:
            raise LonghaulError(process.log.read_text(errors="replace").strip())
        return folder

    def write_case(self, name: str, tables: Mapping[str, pl.DataFrame], settings: Settings) -> Path:
        folder = self.new_folder(f"{name}-case")
        write_case(folder, tables, settings.model_copy(update={"ssim": SsimSettings()}))
        return folder

    def solve(
        self, name: str, case: Path, overrides: Overrides, to_stage: str = "report", warm_start: Path | None = None
    ) -> Outcome:
        """`longhaul run --direct`. It is stopped from outside only if it runs far beyond its time limit."""
        folder, time_limit = self.new_folder(name), read_settings(case, overrides).solver.time_limit
        command = [*LONGHAUL, "run", case.resolve(), "--out", folder, "--direct", "--to", to_stage, *_flags(overrides)]
        command += [] if warm_start is None else ["--warm-start", warm_start]
        environment = None if self.source is None else os.environ | {"PYTHONPATH": str(self.source.parent)}
        process = run_process(command, _log(folder), 1.5 * time_limit + 120, environment)
        if process.exit_code is None:
            return Outcome(folder, process, "stopped: overran its time limit", capped=True)
        if process.exit_code not in (0, 3, 4):
            return self._failure(folder, process, f"exit {process.exit_code}")
        run = RunFolder(folder)
        if not run.has("ip"):
            status = run.read(LpResult)["status"].item()
            return Outcome(folder, process, status, capped=status == "stopped")
        result, manifest = run.read(IpResult).row(0, named=True), run.manifest("ip")
        began = manifest.started.timestamp() - process.started
        trace = run.read(Trace).select("seconds", "incumbent", "bound").iter_rows()
        moments = lp_moments(run, process.started)
        moments += [Moment(began + seconds, cost, bound) for seconds, cost, bound in trace]
        moments.append(Moment(began + manifest.seconds, result["cost"], result["lower_bound"]))
        status = f"{result['status']} ({result['stop_reason']})"
        # A search over the columns of an LP that was cut short can run dry early, and the clock is still to blame.
        capped = manifest.cut_short or (run.manifest("lp").cut_short and result["stop_reason"] != "gap")
        return Outcome(folder, process, status, tuple(moments), capped)

    def solve_compact(self, name: str, case: Path, overrides: Overrides) -> Outcome:
        """The compact MIP. HiGHS can overrun its time limit by far, so it is stopped from outside soon after."""
        folder, settings = self.new_folder(name), read_settings(case, overrides)
        command = [sys.executable, "-m", "benchmarks.compact", case.resolve(), "--out", folder, *_flags(overrides)]
        process = run_process(command, _log(folder), 1.05 * settings.solver.time_limit + 10)
        if process.exit_code == InputError.exit_code:
            return Outcome(folder, process, f"refused: {process.log.read_text(errors='replace').strip()}")
        if process.exit_code:
            return self._failure(folder, process, f"exit {process.exit_code}")
        lines = (folder / TRACE).read_text().split("\n")[:-1] if (folder / TRACE).exists() else []
        records = [json.loads(line) for line in lines]
        moments = tuple(Moment(r["time"] - process.started, r["cost"], r["bound"]) for r in records if "time" in r)
        _, cost, bound = moments[-1] if moments else (0, None, None)
        if cost is not None:
            # If it was stopped between writing a plan and recording it, the plan is cheaper than the record says.
            plan = {Rotations: pl.read_parquet(folder / PLAN)}
            verdict = verify_plan({**ingest_case(case, settings), **plan}, settings)
            if verdict.faults or verdict.cost > cost + 1e-6 * abs(cost):
                return self._failure(folder, process, f"plan rejected: {(*verdict.faults, 'wrong cost')[0]}")
        ending = next((record["status"] for record in records if "status" in record), "Time limit reached")
        capped = ending == "Time limit reached"
        if cost is not None:
            status = "feasible (time_limit)" if capped else "within_gap (gap)"
        else:
            status = "no_plan (time_limit)" if capped else f"{ending.lower()}, says HiGHS"
        return Outcome(folder, process, status, (*moments, Moment(process.seconds, cost, bound)), capped)

    def new_folder(self, name: str) -> Path:
        """Never an earlier run's, whose stages or checkpoints would be reused."""
        folders = (self.folder / (name if number == 1 else f"{name}.{number}") for number in count(1))
        return next(folder for folder in folders if not folder.exists() and not _log(folder).exists())

    def _failure(self, folder: Path, process: Process, reason: str) -> Outcome:
        self.failures += 1
        print(
            f"{folder.name}: {reason}",
            *process.log.read_text(errors="replace").splitlines()[-8:],
            sep="\n",
            file=sys.stderr,
        )
        return Outcome(folder, process, f"failed: {reason}", failed=True)


def lp_moments(run: RunFolder, process_started: float) -> list[Moment]:
    """The plans that the lp stage found. There are none if its rounds were stored without their times and costs."""
    began = run.manifest("lp").started.timestamp() - process_started
    return [
        Moment(began + row["seconds"], row["incumbent"], row["bound"])
        for row in run.read(Rounds).iter_rows(named=True)
        if row.get("seconds") is not None and row.get("incumbent") is not None
    ]


@contextmanager
def open_bench(out: Path | None, warm_up: bool) -> Iterator[Bench]:
    """For a script's whole body: it ends the script with a message on bad input, and with 1 if a run failed."""
    try:
        with tempfile.TemporaryDirectory() as scratch:
            bench = Bench(out or Path(scratch))
            if warm_up:
                bench.warm_up()
            yield bench
    except LonghaulError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_code)
    except KeyboardInterrupt:
        sys.exit(130)
    if bench.failures:
        sys.exit(1)


def _flags(overrides: Overrides) -> list[str]:
    return [
        f"--set={name}={str(value).lower() if isinstance(value, bool) else value}" for name, value in overrides.items()
    ]


def _log(folder: Path) -> Path:
    return folder.with_name(f"{folder.name}.log")
