"""The stages as Prefect tasks."""

import errno
import logging
import time
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import copy_context
from pathlib import Path
from typing import Any

from prefect import State, get_run_logger, task
from prefect.cache_policies import NO_CACHE
from prefect.states import Cancelled, Completed

from ..report.summary import summary_lines
from ..schemas.manifest import Manifest, StageName
from ..tasks.runs.making import TIMED_STAGES
from ..tasks.runs.observer import LineObserver, Observer, progress_line
from ..tasks.runs.request import RunRequest
from ..tasks.runs.runner import Runner, session
from ..tasks.stage import Progress
from .artifacts import Outbox, ProgressBar
from .command import Command

PROGRESS_SECONDS = 5
RETRY_DELAYS_SECONDS = [2.0, 10.0, 30.0]
LASTING_ERRORS = {errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EACCES, errno.EPERM, errno.EROFS, errno.ENOTDIR}


def run_stage_tasks(request: RunRequest, command: Command, outbox: Outbox) -> Path:
    """Run a request inside a flow, a task for each stage."""
    with session(request, command.stop) as runner:
        for stage in request.stages:
            command.tasks += 1
            if (state := _run_as_task(runner, stage, command.observer, outbox)) and state.is_cancelled():
                raise KeyboardInterrupt
    return request.out


def _run_as_task(runner: Runner, stage: StageName, terminal: Observer, outbox: Outbox) -> State | None:
    def is_worth_retrying(task: Any, task_run: Any, state: State) -> bool:
        """An I/O error that waiting may cure, such as a network drive that dropped out."""
        if may_pass := isinstance(state.data, OSError) and state.data.errno not in LASTING_ERRORS:
            terminal.noted(f"{stage}: {state.data}. Trying again in {RETRY_DELAYS_SECONDS[task_run.run_count - 1]:g} s")
        return may_pass

    @task(
        name=stage,
        task_run_name=stage,
        cache_policy=NO_CACHE,  # the manifests decide what is reused
        persist_result=False,
        retries=len(RETRY_DELAYS_SECONDS),
        retry_delay_seconds=RETRY_DELAYS_SECONDS,
        retry_condition_fn=is_worth_retrying,
    )
    def run_stage() -> State | None:
        try:
            with _telling_warnings(observer := TaskObserver(terminal, outbox)):
                runner.run_stage(stage, observer)
        except KeyboardInterrupt:
            return Cancelled(message="It was stopped, with no plan to keep.")
        if stage == "report":
            lines = [*summary_lines(runner.run.summary()), f"Run folder: {runner.run.path.absolute()}"]
            outbox.publish("longhaul-summary", "Fleet plan", lines)
        return observer.ending

    return run_stage()


@contextmanager
def _telling_warnings(observer: Observer) -> Iterator[None]:
    """Prefect takes over Python's logging, and would show a stage's warnings neither in its log nor on the terminal."""

    class Handler(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            observer.noted(record.getMessage())

    logger = logging.getLogger("longhaul")
    logger.addHandler(handler := Handler(logging.WARNING))
    try:
        yield
    finally:
        logger.removeHandler(handler)


class TaskObserver(Observer):
    """Sends a stage's progress to the command's terminal, and to its task's log and artifacts."""

    def __init__(self, terminal: Observer, outbox: Outbox) -> None:
        self.ending: State | None = None  # if it is not the usual one
        self._outbox = outbox
        self._task_context, log = copy_context(), get_run_logger().info  # the solver reports from its own threads
        self._observers = (
            terminal,
            LineObserver(lambda line: self._task_context.copy().run(log, line), PROGRESS_SECONDS),
        )
        self._bar: ProgressBar | None = None
        self._began = self._updated = time.monotonic()

    def started(self, stage: str, reasons: tuple[str, ...]) -> None:
        for observer in self._observers:
            observer.started(stage, reasons)
        if stage in TIMED_STAGES:
            self._began = time.monotonic()
            self._bar = ProgressBar(self._outbox, f"{stage}: share of its time used")

    def noted(self, line: str) -> None:
        for observer in self._observers:
            observer.noted(line)

    def progressed(self, progress: Progress) -> None:
        for observer in self._observers:
            observer.progressed(progress)
        if self._bar is not None and time.monotonic() - self._updated >= PROGRESS_SECONDS:
            self._updated = time.monotonic()
            used = self._updated - self._began
            percent = min(99, 100 * used / (used + (progress.seconds_left or 0)))
            self._task_context.copy().run(self._bar.move, percent, progress_line(progress))

    def finished(self, manifest: Manifest, reused: bool) -> None:
        for observer in self._observers:
            observer.finished(manifest, reused)
        if reused:
            self.ending = Completed(name="Reused", message="Its inputs, settings and code are unchanged.")
        elif manifest.stopped:
            self.ending = Completed(name="Stopped", message="It was stopped, and has stored its best plan.")
        if self._bar is not None:
            self._bar.move(100, f"{manifest.stage}: done")
        lines = [f"{'Reused; first made' if reused else 'Made'} in {manifest.seconds:.1f} s"]
        lines += [f"{digest[:12]}  {name}" for name, digest in manifest.outputs.items()]
        self._outbox.publish(f"longhaul-{manifest.stage}", f"Stage {manifest.stage}", lines)
