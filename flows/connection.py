"""Reaching a Prefect server: the one that the user has configured, or else an embedded one."""

import os
import socket
import subprocess
import tempfile
import threading
import time
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from http import HTTPStatus
from typing import IO, TYPE_CHECKING, Any
from uuid import UUID

from ..schemas.errors import LonghaulError
from ..tasks.runs.child_process import child_process
from .access import LOOPBACK, new_secret, secret_for, server_settings

if TYPE_CHECKING:
    from prefect.client.orchestration import SyncPrefectClient

STARTUP_SECONDS = 180
ANSWER_SECONDS = 5  # after which a configured server counts as down
RECORDING_SECONDS = 10
LATE_SECONDS = 40  # the longest wait for a server that is up, to begin a flow run or to record it
NO_TELEMETRY = {
    "DO_NOT_TRACK": "1",
    "PREFECT_SERVER_ANALYTICS_ENABLED": "false",
    "PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY": "false",
    "PREFECT_TELEMETRY_ENABLE_RESOURCE_METRICS": "false",
}
CLIENT_SETTINGS = ("PREFECT_API_", "PREFECT_CLIENT_", "PREFECT_CLOUD_", "PREFECT_TELEMETRY_")
# The flows use no blocks. Were the second left on, a later server would take them to be registered.
NO_BLOCKS = {
    "PREFECT_SERVER_REGISTER_BLOCKS_ON_START": "false",
    "PREFECT_SERVER_MEMOIZE_BLOCK_AUTO_REGISTRATION": "false",
}


def prepare_environment() -> None:
    """Call before Prefect is imported, which is when it reads these."""
    os.environ.setdefault("DO_NOT_TRACK", "1")
    # The terminal has longhaul's own progress and messages. Prefect's logs still go to the server.
    os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
    bypass = os.environ.get("no_proxy") or os.environ.get("NO_PROXY")
    if bypass != "*":
        os.environ["no_proxy"] = f"{bypass},{LOOPBACK}" if bypass else LOOPBACK


def incomplete_record(reason: object) -> str:
    return f"Prefect's record of this run is incomplete: {reason}. The results on disk are not affected."


@contextmanager
def impatient_client(seconds: float = ANSWER_SECONDS, url: str | None = None) -> Iterator["SyncPrefectClient"]:
    """It tries each request once. Prefect's usual client goes on for a minute."""
    from prefect.client.orchestration import get_client
    from prefect.settings import temporary_settings

    updates: dict[Any, Any] = {"api.request_timeout": seconds, "client.max_retries": 0}
    updates |= {"client.server_version_check_enabled": False} | ({"api.url": url} if url else {})
    with temporary_settings(updates), get_client(sync_client=True) as client:
        yield client


def child_environment() -> dict[str, str]:
    """For a process that runs a flow of its own on this one's server, and is no part of a worker's job."""
    from prefect.settings import get_current_settings

    settings = get_current_settings().to_environment_variables(exclude_unset=True)
    inherited = {name: value for name, value in os.environ.items() if not name.startswith("PREFECT__")}
    return inherited | {name: value for name, value in settings.items() if name.startswith(CLIENT_SETTINGS)}


@dataclass(frozen=True)
class Server:
    url: str
    secret: str | None = field(default=None, repr=False)  # if it is not in Prefect's settings
    process: subprocess.Popen[Any] | None = None  # if it is embedded
    log: IO[bytes] | None = None

    def failure(self) -> str | None:
        """Why it does not answer, if it does not. An embedded one is given the time to start."""
        seconds = ANSWER_SECONDS if self.process is None else STARTUP_SECONDS  # its port listens from the outset
        with impatient_client(seconds, self.url) as client:
            error = client.api_healthcheck()
        if error is None:
            return None
        if self.log is None:
            return f"the Prefect server at {self.url} does not answer ({' '.join(str(error).split()) or 'timed out'})"
        time.sleep(0.5)
        self.log.seek(0)
        last_words = self.log.read().decode(errors="replace").strip().splitlines() or ["it timed out"]
        return f"the embedded server does not answer ({last_words[-1]})"

    def reason_for(self, error: Exception) -> str:
        if getattr(getattr(error, "response", None), "status_code", None) == HTTPStatus.UNAUTHORIZED:
            return f"the server at {self.url} asks for its secret, in PREFECT_API_AUTH_STRING"
        return f"the server at {self.url} failed ({' '.join(str(error).split()) or type(error).__name__})"

    def wait_for(self, answered: threading.Event) -> str | None:
        """Gives the reason if it gives up, long before Prefect's client would."""
        deadline = time.monotonic() + LATE_SECONDS
        while not answered.wait(2):
            may_be_down = self.process is None or self.process.poll() is not None
            if may_be_down and self.failure() and (failure := self.failure()):
                return failure
            if time.monotonic() > deadline:
                return f"the server at {self.url} is too slow"
        return None

    def await_record(self, flow_run: UUID, tasks: int) -> bool:
        """Send what is still queued. An embedded server is about to stop, so wait until it has stored the tasks."""
        from prefect.client.orchestration import get_client
        from prefect.client.schemas.filters import FlowRunFilter, FlowRunFilterId
        from prefect.events.worker import EventsWorker
        from prefect.logging.handlers import APILogWorker

        try:
            EventsWorker.drain_all(timeout=RECORDING_SECONDS)
            APILogWorker.drain_all(timeout=RECORDING_SECONDS)
        except TimeoutError:
            return False
        this_run = FlowRunFilter(id=FlowRunFilterId(any_=[flow_run]))
        deadline = time.monotonic() + RECORDING_SECONDS
        with get_client(sync_client=True) as client:
            while self.process is not None:
                states = [run.state for run in client.read_task_runs(flow_run_filter=this_run)]
                if len(states) >= tasks and all(state is not None and state.is_final() for state in states):
                    break
                if time.monotonic() > deadline:
                    return False
                time.sleep(0.1)
        return True


@contextmanager
def prefect_server() -> Iterator[Server]:
    """Point Prefect at a configured server that answers, or at an embedded one that may still be starting."""
    prepare_environment()
    with ExitStack() as stack:
        # A profile may yet name a server, but it takes seconds to learn that. The embedded one then ends by itself.
        embedded = None if os.environ.get("PREFECT_API_URL") else stack.enter_context(_embedded_server())
        from prefect.settings import get_current_settings, temporary_settings

        # A Dask worker would check the server's version as each task starts, and fail the task in an outage.
        defaults: dict[Any, Any] = {"client.server_version_check_enabled": False}
        api = get_current_settings().api
        if api.url or embedded is None:
            server = Server(str(api.url), None if api.auth_string else secret_for(str(api.url)))
            if failure := server.failure():
                remedy = "Start it, unset PREFECT_API_URL to use the embedded one, or add --direct."
                raise LonghaulError(f"{failure[0].upper()}{failure[1:]}. {remedy}")
        else:
            server = embedded
            defaults |= {"cloud.enable_orchestration_telemetry": False, "telemetry.enable_resource_metrics": False}
        updates: dict[Any, Any] = {"api.url": server.url}
        if server.secret is not None:
            updates |= {"api.auth_string": server.secret, "client.csrf_support_enabled": True}
        with temporary_settings(updates, set_defaults=defaults):
            yield server


@contextmanager
def _embedded_server() -> Iterator[Server]:
    with socket.create_server((LOOPBACK, 0)) as listener, tempfile.TemporaryFile() as log:
        origin, descriptor, secret = f"http://{LOOPBACK}:{listener.getsockname()[1]}", listener.fileno(), new_secret()
        environment = NO_BLOCKS | os.environ | NO_TELEMETRY | server_settings(origin, secret)
        options = {"env": environment, "stdout": log, "stderr": log, "pass_fds": [descriptor]}
        with child_process(f"{__package__}.embedded_server", str(descriptor), **options) as process:
            listener.close()
            yield Server(f"{origin}/api", secret, process, log)
