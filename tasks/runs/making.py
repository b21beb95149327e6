"""Making one stage's folder in a draft: by computing it, or by copying it from another run."""

import math
import shutil
import time
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, datetime
from importlib import import_module
from pathlib import Path

from pandera.errors import SchemaErrors

from ...schemas.errors import InputError, LonghaulError
from ...schemas.ip import IpResult
from ...schemas.manifest import Manifest, StageName
from ..stage import Progress, Stage, StageOutput
from .code_version import code_version, library_versions
from .context import RunContext
from .freshness import Conditions, stage_state
from .observer import Observer
from .parquet import parquet_bytes
from .run_folder import MANIFEST, RunFolder, digest_of, schema_failure, table_path
from .stopping import Stop

SOLVER_STAGES = ("network", "lp", "ip")
TIMED_STAGES = ("lp", "ip")


def loaded_stage(name: StageName, observer: Observer) -> Stage:
    """A reused stage's libraries are never loaded. Loading is no part of a stage's time, or of the time limit."""
    stage: Stage = import_module(f"..{name}", __package__).STAGE
    if name in SOLVER_STAGES:
        from ...solver import load_kernels

        load_kernels(observer.noted)
    return stage


def compute_stage(
    name: StageName,
    reasons: tuple[str, ...],
    now: Conditions,
    draft: Path,
    warm_start: RunFolder | None,
    observer: Observer,
    stop: Stop,
) -> RunContext:
    stage = loaded_stage(name, observer)
    observer.started(name, reasons)
    to_beat = _stored_cost(now.run) if name in TIMED_STAGES else math.inf
    started, clock = datetime.now(UTC), time.perf_counter()

    def report(progress: Progress) -> None:
        if progress.incumbent is not None and progress.incumbent < to_beat:
            stop.note_plan()
        seconds_left = max(0.0, now.seconds_allowed - (time.perf_counter() - clock))
        observer.progressed(replace(progress, seconds_left=seconds_left))

    context = RunContext(stage, now, warm_start, report, stop.asked)
    stop.is_watched |= name in TIMED_STAGES
    output = stage.compute(context)
    if stopped := output.cut_short and stop.asked.is_set():
        if to_beat < math.inf and not stop.keeps_plan:  # the run has a better plan already, which must stay
            raise KeyboardInterrupt
        stop.note_plan()
    files = _files_of(name, output, now.run)
    (draft / name).mkdir()
    for file, content in files.items():
        (draft / file).write_bytes(content)
    manifest = Manifest(
        stage=name,
        code_version=code_version(name),
        inputs=dict(sorted(context.files_read.items())),
        outputs={file: digest_of(content) for file, content in sorted(files.items())},
        settings=context.settings_used(),
        warm_start=context.warm_files_read,
        versions=library_versions(),
        started=started,
        seconds=round(time.perf_counter() - clock, 3),
        time_limit=now.settings.solver.time_limit,
        seconds_allowed=now.seconds_allowed,
        cut_short=output.cut_short,
        stopped=stopped,
        resumed=context.resumed,
    )
    (draft / name / MANIFEST).write_bytes(manifest.to_json())
    return context


def copy_stage(name: StageName, now: Conditions, draft: Path, other: RunFolder) -> bool:
    """False, with nothing copied, unless the other run's result is the one that computing would give."""
    if stage_state(other, name, now).state != "fresh":
        return False
    (draft / name).mkdir()
    for file in [*other.manifest(name).outputs, f"{name}/{MANIFEST}"]:
        shutil.copyfile(other.path / file, draft / file)
    return True


def _stored_cost(run: RunFolder) -> float:
    """Of the plan that the run holds for the same tables and rules, less what rounding could explain."""
    with suppress(InputError):
        if (cost := run.read(IpResult)["cost"].item()) is not None:
            return cost - 1e-9 * abs(cost)
    return math.inf


def _files_of(stage: StageName, output: StageOutput, run: RunFolder) -> dict[str, bytes]:
    files = {f"{stage}/{file}": content for file, content in output.files.items()}
    for table, frame in output.tables.items():
        try:
            checked = table.checked(frame)
        except SchemaErrors as error:
            raise LonghaulError(f"{stage} made a bad {table.__table__} table: {schema_failure(error)}") from error
        content = files[table_path(table)] = parquet_bytes(checked, table)
        run.remember(table, digest_of(content), checked)
    return files
