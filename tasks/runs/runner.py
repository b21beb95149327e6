"""Running the stages of a request in order, skipping those whose stored result is still good."""

from collections.abc import Iterator
from contextlib import contextmanager

from ...schemas.manifest import STAGE_NAMES, StageName
from .adoption import adopt_case
from .freshness import Conditions, run_states, stage_state
from .making import TIMED_STAGES, compute_stage, copy_stage, loaded_stage
from .observer import Observer
from .outcome import raise_without_plan
from .request import RunRequest
from .run_folder import RunFolder
from .run_writer import draft, mark_stale, snapshot, writing
from .stopping import Stop


def run_stages(request: RunRequest, observer: Observer | None = None, stop: Stop | None = None) -> RunFolder:
    """Run a request in this process. Raises InfeasibleError or NoPlanError once the stages have recorded why."""
    with session(request, stop) as runner:
        for stage in request.stages:
            runner.run_stage(stage, observer or Observer())
    return runner.run


def get_ready(request: RunRequest, observer: Observer) -> None:
    """Before a wait: refuse a request that cannot work now, and load the stages that are sure to run."""
    request.check()
    with writing(run := RunFolder(request.out), request.wait_seconds):
        wanted: list[StageName] = [stage for stage in request.stages if request.forces(stage) or not run.has(stage)]
    for stage in wanted:
        loaded_stage(stage, observer)


@contextmanager
def session(request: RunRequest, stop: Stop | None = None) -> Iterator["Runner"]:
    """Hold the request's folder while its stages are run. On leaving, raises if they show that there is no plan.

    A run that was asked to stop raises KeyboardInterrupt, after it has stored its plan if it has one.
    """
    request, stop = request.settled(), stop or Stop()
    request.check()
    run = RunFolder(request.out)
    with writing(run, request.wait_seconds):
        # A run may start warm from itself: from a copy, as its tables are replaced before they are needed.
        from_itself = request.warm_start is not None and request.warm_start.samefile(run.path)
        with snapshot(run, wanted=from_itself) as copy:
            warm_start = copy or (request.warm_start and RunFolder(request.warm_start))
            try:
                yield Runner(request, run, warm_start, stop)
            finally:
                stop.release()
            if stop.asked.is_set():
                stop.is_complete = True
                raise KeyboardInterrupt
        raise_without_plan(run, request.to_stage)


class Runner:
    """Decides for each stage whether it is kept, copied or computed, and shares the time limit among them."""

    def __init__(self, request: RunRequest, run: RunFolder, warm_start: RunFolder | None, stop: Stop) -> None:
        self.run, self._request, self._warm_start, self._stop = run, request, warm_start, stop
        self._other = request.reuse and RunFolder(request.reuse)
        self._seconds_spent = 0.0

    def run_stage(self, stage: StageName, observer: Observer) -> None:
        """Bring one stage up to date, given that those before it are."""
        self._stop.tell = observer.noted
        if self._stop.asked.is_set() and not self._stop.keeps_plan:
            raise KeyboardInterrupt
        with draft(self.run) as folder:
            now = adopt_case(self._request, self.run, folder) if stage == "ingest" else self._conditions()
            state = stage_state(self.run, stage, now)
            reused = not self._request.forces(stage) and (
                state.state == "fresh" or (self._other is not None and copy_stage(stage, now, folder, self._other))
            )
            context = None
            if not reused:
                reasons = state.reasons or (("asked for",) if state.state == "fresh" else ())
                context = compute_stage(stage, reasons, now, folder, self._warm_start, observer, self._stop)
            changed = any(folder.iterdir())
        manifest = self.run.manifest(stage)
        if context is not None and not manifest.cut_short:
            context.drop_checkpoints()
        if not reused and stage in TIMED_STAGES:
            self._seconds_spent += manifest.seconds
        mark_stale(self.run, stage, ())
        if changed:
            self._mark_later_stages(stage)
        if stage == "ip":
            self._stop.release()
        observer.finished(manifest, reused)

    def _conditions(self) -> Conditions:
        record, settings = self.run.record, self.run.settings
        allowed = max(0.0, settings.solver.time_limit - self._seconds_spent)
        return Conditions(self.run, settings, record.inputs, allowed, self.run.inputs, record.case_name)

    def _mark_later_stages(self, changed: StageName) -> None:
        later = [stage for stage in STAGE_NAMES[STAGE_NAMES.index(changed) + 1 :] if self.run.has(stage)]
        for state in run_states(self.run) if later else ():
            if state.state == "fresh" or (state.stage in later and state.state == "stale"):
                mark_stale(self.run, state.stage, state.reasons)
