"""Running a flow for a command. The flow has a thread of its own, so the command has its result in an outage too."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any
from uuid import UUID

from ..schemas.errors import LonghaulError
from ..tasks.runs.observer import Observer
from ..tasks.runs.stopping import Stop
from .connection import Server, incomplete_record, prefect_server

if TYPE_CHECKING:  # the server is started first, and these are loaded while it starts
    from prefect import Flow

    from ..tasks.runs.request import RunRequest
    from .command import Command


@contextmanager
def launcher(warn: Callable[[str], object]) -> Iterator["Launcher"]:
    """For one flow run. On leaving, waits for its record to be stored, and warns if it is not."""
    with prefect_server() as server:
        flows = Launcher(server, warn)
        try:
            yield flows
        finally:
            flows.await_record()


class Launcher:
    def __init__(self, server: Server, warn: Callable[[str], object]) -> None:
        self._server, self._warn = server, warn
        self._has_begun, self._ended = False, threading.Event()
        self._failure: str | None = None

    def run_stages(self, request: "RunRequest", observer: Observer, stop: Stop, parent: UUID | None = None) -> None:
        """As the flow `run_case`, or without Prefect if the server does not start that. `parent` is a task run."""
        from ..tasks.runs.runner import get_ready, run_stages

        get_ready(request, observer)  # while an embedded server starts
        from .command import Command
        from .pipeline import run_case

        same = ("out", "case", "from_stage", "to_stage", "warm_start", "case_name", "wait_seconds")
        parameters = {name: getattr(request, name) for name in same} | {"settings": dict(request.overrides)}
        command = Command(stop, observer, warn=self._warn)
        if failure := self._begin(run_case, parameters, command, request.case_name or None, parent):
            self._warn(incomplete_record(failure))
            run_stages(request, observer, stop)
        else:
            command.wait()
            command.outcome.result()

    def compare_scenarios(
        self,
        file: Path,
        out: Path,
        case: Path | None,
        workers: int | None,
        dask_address: str | None,
        stop: Stop,
        tell: Callable[[str], object],
    ) -> None:
        from ..tasks.scenarios.scenario_file import read_scenario_file

        read_scenario_file(file, case)  # a mistake in it is refused before any wait
        from .command import Command
        from .scenarios import compare_scenarios

        parameters = {"file": file, "out": out, "case": case, "workers": workers, "dask_address": dask_address}
        command = Command(stop, tell=tell, warn=self._warn)
        if failure := self._begin(compare_scenarios, parameters, command):
            raise LonghaulError(f"Prefect did not start the flow: {failure}. --direct needs no server.")
        command.wait()
        command.outcome.result()

    def await_record(self) -> None:
        if self._has_begun and (failure := self._server.wait_for(self._ended) or self._failure):
            self._warn(incomplete_record(failure))

    def _begin(
        self,
        flow: "Flow[..., Any]",
        parameters: dict[str, Any],
        command: "Command",
        name: str | None = None,
        parent: UUID | None = None,
    ) -> str | None:
        """Gives the reason if the flow has not begun its work, which it then never will."""
        from .command import in_background

        if self._server.process is not None and (failure := self._server.failure()):
            return failure
        in_background("flow", self._run_flow, flow, parameters, command, name, parent)
        failure = self._server.wait_for(command.begun) or self._failure
        self._has_begun = not command.outcome.cancel()
        return None if self._has_begun else failure or "the server did not start the flow run"

    def _run_flow(
        self,
        flow: "Flow[..., Any]",
        parameters: dict[str, Any],
        command: "Command",
        name: str | None,
        parent: UUID | None,
    ) -> None:
        from prefect.client.orchestration import get_client
        from prefect.exceptions import Abort, PrefectHTTPStatusError
        from prefect.flow_engine import run_flow

        from . import artifacts
        from .command import current_command

        current_command.set(command)
        try:
            with get_client(sync_client=True) as client:
                create = partial(client.create_flow_run, flow, name, flow.serialize_parameters(parameters))
                try:
                    run = create(parent_task_run_id=parent)
                except PrefectHTTPStatusError:  # tasks are recorded in the background, so the parent may not be yet
                    run = create()
            with suppress(Abort):  # it has a final state already
                run_flow(flow, run, parameters, return_type="state")
            if not self._server.await_record(run.id, command.tasks) or artifacts.lost.is_set():
                self._failure = f"the server at {self._server.url} did not take all of it"
        except Exception as error:
            self._failure = self._server.reason_for(error)
        finally:
            self._ended.set()
            command.begun.set()
