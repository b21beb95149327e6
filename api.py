"""The Python API: load a case, solve it, and open a run's tables as polars frames."""

from collections.abc import Mapping
from dataclasses import dataclass
from os import PathLike
from pathlib import Path
from typing import Any

import polars as pl

from .formats.case.contents import read_settings
from .schemas.manifest import STAGE_NAMES, StageName
from .schemas.settings import Settings
from .tasks.ingest import ingest_case
from .tasks.runs.catalogue import find_table
from .tasks.runs.freshness import run_states
from .tasks.runs.request import RunRequest
from .tasks.runs.run_folder import RunFolder
from .tasks.runs.runner import run_stages
from .tasks.runs.stopping import Stop, deferring_signals

AnyPath = str | PathLike[str]


@dataclass(frozen=True)
class Case:
    """A case that has passed every input check. `tables` are the ingest stage's, by name, for reading."""

    path: Path
    overrides: Mapping[str, object]
    settings: Settings
    tables: Mapping[str, pl.DataFrame]


@dataclass(frozen=True)
class Run:
    """A run folder. What it hands out has been checked against its digest and its schema, and is not stale."""

    path: Path

    @property
    def summary(self) -> dict[str, Any]:
        """The contents of report/summary.json."""
        return RunFolder(self.path).summary()

    @property
    def settings(self) -> Settings:
        return RunFolder(self.path).settings

    def table(self, stage: StageName, name: str) -> pl.DataFrame:
        """A stored table, such as `table("ip", "rotations")`."""
        return RunFolder(self.path).read(find_table(stage, name))

    def tables(self) -> list[tuple[str, str]]:
        """The stage and name of each stored table."""
        folder = RunFolder(self.path)
        files = [Path(name) for stage in filter(folder.has, STAGE_NAMES) for name in folder.manifest(stage).outputs]
        return [(file.parent.name, file.stem) for file in files if file.suffix == ".parquet"]

    def status(self) -> dict[str, str]:
        """For each stage: fresh, stale, damaged or missing."""
        return {state.stage: state.state for state in run_states(RunFolder(self.path))}


def load_case(path: AnyPath, settings: Mapping[str, object] | None = None) -> Case:
    """Read and check a case folder or workbook. `settings`, by dotted name, override its own."""
    overrides = dict(settings or {})
    chosen = read_settings(Path(path), overrides)
    tables = {table.__table__: frame for table, frame in ingest_case(Path(path), chosen).items()}
    return Case(Path(path).absolute(), overrides, chosen, tables)


def solve(
    case: Case | AnyPath | None,
    out: AnyPath,
    settings: Mapping[str, object] | None = None,
    *,
    from_stage: StageName | None = None,
    to_stage: StageName = "report",
    warm_start: Run | AnyPath | None = None,
) -> Run:
    """Do what `longhaul run --direct` does. With no case, rerun `out` from its own inputs and last settings.

    After Ctrl-C, the best plan so far is stored and reported on before KeyboardInterrupt is raised.
    """
    overrides = dict(case.overrides if isinstance(case, Case) else {}) | dict(settings or {})
    request = RunRequest(Path(out), _path_of(case), overrides, from_stage, to_stage, _path_of(warm_start))
    with deferring_signals(stop := Stop()):
        return open_run(run_stages(request, stop=stop).path)


def open_run(path: AnyPath) -> Run:
    folder = RunFolder(path)
    folder.require_run()
    return Run(folder.path.absolute())


def _path_of(source: Case | Run | AnyPath | None) -> Path | None:
    if isinstance(source, Case | Run):
        return source.path
    return None if source is None else Path(source)
