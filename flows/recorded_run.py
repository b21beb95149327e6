"""`longhaul run` with Prefect. The command solves, and tells a `recorder` in another process, which runs the flow.

So the solve is under way while Prefect starts, and nothing that happens to Prefect can hold it up or end it.
They talk in lines of JSON. The recorder answers twice, as it connects and as it ends: null, or what went wrong.
"""

import json
import subprocess
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from queue import Empty, SimpleQueue
from typing import TYPE_CHECKING, Any

from ..schemas.errors import LonghaulError
from ..tasks.runs.child_process import child_process
from ..tasks.runs.observer import Observer
from ..tasks.runs.stopping import Stop
from .connection import STARTUP_SECONDS, incomplete_record
from .retries import RETRY_DELAYS_SECONDS, may_pass

if TYPE_CHECKING:  # the recorder is started first, and these are loaded while it starts
    from ..schemas.manifest import Manifest, StageName
    from ..tasks.runs.request import RunRequest
    from ..tasks.runs.runner import Runner
    from ..tasks.stage import Progress

PROGRESS_SECONDS = 0.5


@contextmanager
def recording(warn: Callable[[str], object]) -> Iterator["RecordedRun"]:
    """On leaving, waits for the record to be stored, and warns if it is not."""
    with child_process(f"{__package__}.recorder", stdout=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        run = RecordedRun(process)
        try:
            yield run
        finally:
            if run.has_ended and (failure := run.answer()):
                warn(incomplete_record(failure))


class RecordedRun(Observer):
    def __init__(self, recorder: subprocess.Popen[bytes]) -> None:
        self.has_ended = False
        self._recorder, self._onlooker = recorder, Observer()
        self._answers: SimpleQueue[str | None] = SimpleQueue()
        self._last_progress = 0.0
        threading.Thread(target=self._listen, name="recorder", daemon=True).start()

    def run_stages(self, request: "RunRequest", observer: Observer, stop: Stop) -> None:
        from ..tasks.runs.runner import session

        self._onlooker, began = observer, False
        try:
            with session(request, stop) as runner:  # a folder in use is refused before any wait
                if failure := self.answer():
                    raise LonghaulError(failure)
                self._tell("request", _parameters(request))
                began = True
                for stage in request.stages:
                    self._run_stage(runner, stage)
        except Exception as error:
            self._tell("failed", type(error).__name__, str(error), False)
            self.has_ended = began
            raise
        self._tell("ended")
        self.has_ended = True

    def answer(self) -> str | None:
        try:
            return self._answers.get(timeout=STARTUP_SECONDS + 30)  # the recorder has shorter limits of its own
        except Empty:
            self._recorder.kill()
            return "The process that talks to Prefect hangs; --direct needs none"

    def started(self, stage: str, reasons: tuple[str, ...]) -> None:
        self._onlooker.started(stage, reasons)
        self._tell("started", stage, reasons)

    def noted(self, line: str) -> None:
        self._onlooker.noted(line)
        self._tell("noted", line)

    def progressed(self, progress: "Progress") -> None:
        self._onlooker.progressed(progress)
        if time.monotonic() - self._last_progress >= PROGRESS_SECONDS:
            self._last_progress = time.monotonic()
            self._tell("progressed", asdict(progress))

    def finished(self, manifest: "Manifest", reused: bool) -> None:
        self._onlooker.finished(manifest, reused)
        self._tell("finished", manifest.model_dump(mode="json"), reused)

    def _run_stage(self, runner: "Runner", stage: "StageName") -> None:
        """With the retries that its task has."""
        for delay in RETRY_DELAYS_SECONDS:
            try:
                return runner.run_stage(stage, self)
            except OSError as error:
                if not may_pass(error):
                    raise
                self._tell("failed", type(error).__name__, str(error), True)
                self._onlooker.noted(f"{stage}: {error}. Trying again in {delay:g} s")
                time.sleep(delay)
        return runner.run_stage(stage, self)

    def _tell(self, *event: Any) -> None:
        assert self._recorder.stdin is not None
        with suppress(OSError):  # it has ended, and its answer says why
            self._recorder.stdin.write(json.dumps(event, default=str).encode() + b"\n")
            self._recorder.stdin.flush()

    def _listen(self) -> None:
        assert self._recorder.stdout is not None
        with self._recorder.stdout as lines:
            for line in lines:
                self._answers.put(json.loads(line))
        self._answers.put("The process that talks to Prefect has stopped; --direct needs none")


def _parameters(request: "RunRequest") -> dict[str, Any]:
    """Those of the flow `run_case`."""
    same = ("out", "case", "from_stage", "to_stage", "warm_start")
    return {name: getattr(request, name) for name in same} | {"settings": dict(request.overrides)}
