"""A stage's view of its run. It notes what the stage reads, for the manifest."""

import io
import logging
import threading
from collections.abc import Callable
from pathlib import Path
from typing import Any

import polars as pl

from ...schemas.lp import Columns
from ...schemas.manifest import Manifest, digest_of_json
from ...schemas.settings import Settings
from ...schemas.table import Table
from ..stage import Progress, Stage
from .code_version import code_version
from .declared_settings import is_declared, settings_for
from .freshness import CASE_NAME, Conditions, table_digests
from .parquet import parquet_bytes
from .run_folder import MANIFEST, RunFolder, digest_of, flat_settings, stage_of, table_path
from .run_writer import WORK, replace_file

# They say when to stop and how hard to work, so work done under other values of them is still good.
EFFORT_SETTINGS = ("solver.gap", "solver.node_limit", "solver.patience", "solver.threads")
TIME_LIMIT = "solver.time_limit"

log = logging.getLogger(__name__)


class RunContext:
    """The `StageContext` of a run folder."""

    def __init__(
        self,
        stage: Stage,
        now: Conditions,
        warm_start: RunFolder | None,
        report: Callable[[Progress], None],
        stop: threading.Event,
    ) -> None:
        self._stage, self._now, self.stop = stage, now, stop
        self._warm_start, self._report = warm_start, report
        self._saving = threading.Lock()
        names = [table_path(table) for table in stage.reads]
        recorded = now.run.recorded_digests(names)
        self.files_read = {name: recorded[name] for name in names}
        self.warm_files_read: dict[str, str] = {}
        self._name_read: dict[str, str] = {}
        self.resumed = False
        self._checkpoint_prefix = f"{stage.name}-{self._model_digest()}-"

    @property
    def settings(self) -> Settings:
        return settings_for(self._stage, self._now.settings)

    @property
    def inputs(self) -> Path:
        self.files_read |= table_digests(self._now.case_digests)
        return self._now.inputs

    @property
    def case_name(self) -> str:
        self._name_read = {CASE_NAME: self._now.case_name}
        return self._now.case_name

    @property
    def seconds_allowed(self) -> float:
        return self._now.seconds_allowed

    def settings_used(self) -> dict[str, Any]:
        """The settings that the stage declares, and the case's name if it has read that."""
        declared = self._stage.settings
        used = {name: value for name, value in flat_settings(self._now.settings).items() if is_declared(name, declared)}
        if TIME_LIMIT not in declared:  # as part of a section, it matters only to a stage that it cut short
            used.pop(TIME_LIMIT, None)
        return used | self._name_read

    def read(self, table: type[Table]) -> pl.DataFrame:
        if table not in self._stage.reads:
            raise LookupError(f"{self._stage.name} reads {table_path(table)} without declaring it")
        return self._now.run.read_stored(table)

    def manifest(self, stage: str) -> Manifest:
        name = f"{stage}/{MANIFEST}"
        self.files_read[name] = self._now.run.recorded_digests([name])[name]
        return self._now.run.manifest(stage)

    def report(self, progress: Progress) -> None:
        self._report(progress)

    def read_warm_start(self, table: type[Table]) -> pl.DataFrame | None:
        other, name = self._warm_start, table_path(table)
        if other is None or not other.has(table.__stage__):
            return None
        if not other.is_current(table.__stage__):
            log.warning("The warm start's %s is stale or damaged, and is not used.", name)
            return None
        if (digest := other.manifest(table.__stage__).outputs.get(name)) is None:
            return None
        self.warm_files_read[name] = digest
        return other.read_stored(table)

    def save_checkpoint(self, strings: pl.DataFrame) -> None:
        content = parquet_bytes(Columns.frame(strings), Columns)
        file = self._checkpoint_folder / f"{self._checkpoint_prefix}{digest_of(content)}.parquet"
        with self._saving:
            try:
                replace_file(file, content)
                self.drop_checkpoints(keep=file)
            except OSError as error:  # the solve is worth more than its checkpoint, and the last one is intact
                log.warning("Could not save a checkpoint: %s", error.strerror)

    def load_checkpoint(self) -> pl.DataFrame | None:
        files = self._checkpoint_folder.glob(f"{self._checkpoint_prefix}*.parquet")
        for file in sorted(files, key=lambda file: file.stat().st_mtime_ns, reverse=True):
            content = file.read_bytes()
            if file.stem.endswith(digest_of(content)):
                self.resumed = True
                return pl.read_parquet(io.BytesIO(content))
        return None

    def drop_checkpoints(self, keep: Path | None = None) -> None:
        for file in self._checkpoint_folder.glob(f"*{self._stage.name}-*"):
            if file != keep:
                file.unlink(missing_ok=True)

    @property
    def _checkpoint_folder(self) -> Path:
        return self._now.run.path / WORK / "checkpoints"

    def _model_digest(self) -> str:
        # Leaves lp's tables out, so that a plan outlives an lp stage that was given more time.
        model = {name: digest for name, digest in self.files_read.items() if stage_of(name) != "lp"}
        settings = {name: value for name, value in self.settings_used().items() if name not in EFFORT_SETTINGS}
        return digest_of_json([model, settings, code_version(self._stage.name)])[:16]
