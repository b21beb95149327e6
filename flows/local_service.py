"""A Prefect server and a process worker on this machine, with the deployments of prefect.yaml."""

import os
import shlex
import socket
import subprocess
import tempfile
import time
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import NoReturn, TypeVar

import httpx
import yaml

from ..schemas.errors import InputError, InputProblem, LonghaulError
from ..schemas.time_zones import time_zone
from ..tasks.runs.child_process import child_process
from ..tasks.runs.run_writer import WORK, locked
from .access import LOOPBACK, client_settings, lasting_secret, secret_file, server_settings
from .connection import NO_TELEMETRY, STARTUP_SECONDS, prepare_environment
from .schedule import POOL, Schedule

DEPLOYMENTS = Path(__file__).parent.parent / "prefect.yaml"

Found = TypeVar("Found")


class LocalService:
    def __init__(self, case: Path, root: Path, port: int) -> None:
        self.url = f"http://{LOOPBACK}:{port}"
        self.log = root / WORK / "prefect.log"
        self._case, self._root, self._port = case, root, port
        self._processes: dict[str, subprocess.Popen[bytes]] = {}

    @contextmanager
    def running(self, cron: str | None, timezone: str, tell: Callable[[str], None]) -> Iterator[None]:
        """Start and deploy. On leaving, the worker stops first, so that it can report to the server."""
        prepare_environment()
        deployments = _deployments(cron, timezone)
        self._require_free_port()
        self._secret = lasting_secret(self._port)
        self._schedule = Schedule(f"{self.url}/api", self._secret)
        with locked(self._root), ExitStack() as stack:
            tell("Starting a Prefect server")
            stack.enter_context(self._start("server", "server", "start", "--host", LOOPBACK, "--port", str(self._port)))
            self._wait_for(self._schedule.is_up, "The Prefect server did not start")
            self._schedule.close_abandoned_runs()
            stack.callback(self._close_abandoned_runs)
            # The worker comes last, so that it never sees what an earlier `serve` had scheduled.
            tell("Deploying")
            self._schedule.make_pool()
            missed = self._schedule.clear()
            self._deploy(deployments)
            self._schedule.clear(deployed=True)
            if missed:
                self._schedule.run_now()
                tell(f"Scheduled runs missed since the last `serve`: {missed}. One runs now, with this case and --out.")
            tell("Starting a worker")
            worker = ["worker", "start", "--pool", POOL, "--type", "process", "--install-policy", "never"]
            stack.enter_context(self._start("worker", *worker, "--limit", "1"))  # solves would fight for the cores
            self._wait_for(self._schedule.has_worker, "The Prefect worker did not start")
            first = self._wait_for(self._schedule.next_run, "Prefect scheduled no run")
            tell(f"Next run: {first.astimezone(time_zone(timezone)):%a %Y-%m-%d %H:%M} {timezone}")
            yield

    def instructions(self) -> list[str]:
        """They name the secret's file and not the secret, as a service's output is often kept where others read it."""
        file = secret_file(self._port).absolute()
        return [
            f"Ready. Prefect's UI is at {self.url}, and its log is {self.log}.",
            f"To sign in, paste the whole line from {file}, which only you can read.",
            "To use Prefect's commands from another terminal:",
            f"  export PREFECT_API_URL={self.url}/api",
            f'  export PREFECT_API_AUTH_STRING="$(cat {shlex.quote(str(file))})"',
        ]

    def watch(self) -> NoReturn:
        """Wait until interrupted. Raises if the server or the worker ends."""
        while True:
            self._require_alive()
            time.sleep(0.5)

    @contextmanager
    def _start(self, name: str, *arguments: str, cwd: str | None = None) -> Iterator[subprocess.Popen[bytes]]:
        environment = os.environ | NO_TELEMETRY
        environment |= server_settings(self.url, self._secret) | client_settings(f"{self.url}/api", self._secret)
        environment["PREFECT_SERVER_UI_API_URL"] = "/api"  # the page's own origin, be that 127.0.0.1 or localhost
        environment |= {"LONGHAUL_CASE": str(self._case.absolute()), "LONGHAUL_RUNS": str(self._root.absolute())}
        environment["PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL"] = "INFO"
        environment.setdefault(
            "PREFECT_SERVER_SERVICES_SCHEDULER_MAX_SCHEDULED_TIME", "P3000D"
        )  # even a rare cron gets a run
        with self.log.open("ab") as log:
            options = {"env": environment, "stdout": log, "stderr": log, "cwd": cwd}
            with child_process(f"{__package__}.supervised", "--no-prompt", *arguments, **options) as process:
                self._processes[name] = process
                yield process
        del self._processes[name]

    def _deploy(self, deployments: str) -> None:
        with tempfile.TemporaryDirectory() as folder:
            Path(folder, DEPLOYMENTS.name).write_text(deployments, encoding="utf-8")
            with self._start("deploy", "deploy", "--all", cwd=folder) as process:
                if process.wait():
                    raise LonghaulError(f"Deploying failed. Prefect's log is {self.log}.")

    def _wait_for(self, found: Callable[[], Found | None], failure: str) -> Found:
        deadline = time.monotonic() + STARTUP_SECONDS
        while time.monotonic() < deadline:
            self._require_alive()
            with suppress(httpx.HTTPError):
                if value := found():
                    return value
            time.sleep(0.3)
        raise LonghaulError(f"{failure} in {STARTUP_SECONDS} s. Its log is {self.log}.")

    def _close_abandoned_runs(self) -> None:
        with suppress(httpx.HTTPError):  # the next `serve` does it, if the server has gone
            self._schedule.close_abandoned_runs()

    def _require_alive(self) -> None:
        for name, process in self._processes.items():
            if process.poll() is not None:
                raise LonghaulError(f"The Prefect {name} stopped. Its log is {self.log}.")

    def _require_free_port(self) -> None:
        try:
            socket.create_server((LOOPBACK, self._port)).close()
        except OSError:
            raise LonghaulError(f"Port {self._port} of {LOOPBACK} is not free. Choose another with --port.") from None


def _deployments(cron: str | None, timezone: str) -> str:
    """The text of prefect.yaml, with this schedule."""
    from prefect.client.schemas.schedules import CronSchedule

    project = yaml.safe_load(DEPLOYMENTS.read_text(encoding="utf-8"))
    (schedule,) = (schedule for deployment in project["deployments"] for schedule in deployment.get("schedules", ()))
    schedule |= {"cron": cron or schedule["cron"], "timezone": timezone}
    try:
        time_zone(timezone)
    except KeyError:
        problem = InputProblem("--timezone", "is not a time zone", "Write it like Europe/Helsinki", value=timezone)
        raise InputError([problem]) from None
    try:
        CronSchedule(**schedule)
    except ValueError:
        remedy = 'Write minute, hour, day, month and weekday: "0 5 * * 1" is Mondays at 05:00'
        raise InputError([InputProblem("--cron", "is not a cron schedule", remedy, value=cron)]) from None
    return yaml.safe_dump(project)
