"""The stages as Prefect tasks."""

import time
from collections.abc import Callable
from contextlib import AbstractContextManager
from contextvars import ContextVar, copy_context
from typing import Protocol

from prefect import State, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Completed

from ..report.summary import summary_lines
from ..schemas.manifest import Manifest, StageName
from ..tasks.runs.making import TIMED_STAGES
from ..tasks.runs.observer import LineObserver, Observer, progress_line
from ..tasks.runs.request import RunRequest
from ..tasks.runs.run_folder import RunFolder
from ..tasks.runs.runner import session
from ..tasks.stage import Progress
from .artifacts import Outbox, ProgressBar
from .retries import RETRY_DELAYS_SECONDS, may_pass

PROGRESS_SECONDS = 5


class StageRunner(Protocol):
    run: RunFolder

    def run_stage(self, stage: StageName, observer: Observer) -> None: ...


# Who does the tasks' work: this process, or for `longhaul run` the command itself, which does not wait for a flow.
# It cannot be a flow's parameter, as those are stored on the server.
open_session: ContextVar[Callable[[RunRequest], AbstractContextManager[StageRunner]]] = ContextVar(
    "open_session", default=session
)


def run_stage_tasks(request: RunRequest, outbox: Outbox) -> None:
    """Run a request inside a flow, a task for each stage."""
    with open_session.get()(request) as runner:
        for stage in request.stages:
            _run_as_task(runner, stage, outbox)


def _run_as_task(runner: StageRunner, stage: StageName, outbox: Outbox) -> None:
    @task(
        name=stage,
        task_run_name=stage,
        cache_policy=NO_CACHE,  # the manifests decide what is reused
        persist_result=False,
        retries=len(RETRY_DELAYS_SECONDS),
        retry_delay_seconds=RETRY_DELAYS_SECONDS,
        retry_condition_fn=lambda task, task_run, state: may_pass(state.data),
    )
    def run_stage() -> State | None:
        runner.run_stage(stage, observer := TaskObserver(runner.run, outbox))
        if stage == "report":
            lines = [*summary_lines(runner.run.summary()), f"Run folder: {runner.run.path.absolute()}"]
            outbox.publish("longhaul-summary", "Fleet plan", lines)
        if observer.reused:
            return Completed(name="Reused", message="Its inputs, settings and code are unchanged.")
        return None

    run_stage()


class TaskObserver(LineObserver):
    """Sends a stage's progress to its task's log and artifacts."""

    def __init__(self, run: RunFolder, outbox: Outbox) -> None:
        super().__init__(get_run_logger().info, PROGRESS_SECONDS)
        self.reused = False
        self._run, self._outbox = run, outbox
        self._task_context = copy_context()  # the solver may report from its own threads
        self._bar: ProgressBar | None = None
        self._began = self._updated = time.monotonic()

    def started(self, stage: str, reasons: tuple[str, ...]) -> None:
        super().started(stage, reasons)
        if stage in TIMED_STAGES:
            self._began = time.monotonic()
            self._bar = ProgressBar(self._outbox, f"{stage}: share of the time limit used")

    def progressed(self, progress: Progress) -> None:
        self._task_context.copy().run(self._pass_on, progress)

    def finished(self, manifest: Manifest, reused: bool) -> None:
        super().finished(manifest, reused)
        self.reused = reused
        if self._bar is not None:
            self._bar.move(100, f"{manifest.stage}: done")
        lines = [f"{'Reused; first made' if reused else 'Made'} in {manifest.seconds:.1f} s"]
        lines += [f"{digest[:12]}  {name}" for name, digest in manifest.outputs.items()]
        self._outbox.publish(f"longhaul-{manifest.stage}", f"Stage {manifest.stage}", lines)

    def _pass_on(self, progress: Progress) -> None:
        super().progressed(progress)
        if self._bar is not None and time.monotonic() - self._updated >= PROGRESS_SECONDS:
            self._updated = time.monotonic()
            used = (self._updated - self._began) / self._run.settings.solver.time_limit
            self._bar.move(min(99, 100 * used), progress_line(progress))
