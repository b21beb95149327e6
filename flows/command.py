"""How a flow does its work: so that it can be stopped, and so that whoever started it need not wait for the server."""

import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future, wait
from contextlib import contextmanager, suppress
from contextvars import ContextVar, copy_context
from dataclasses import dataclass, field
from pathlib import Path
from uuid import UUID

from prefect import State
from prefect.runtime import deployment, flow_run
from prefect.states import Cancelled

from ..tasks.runs.observer import Observer
from ..tasks.runs.stopping import Stop
from .artifacts import Outbox, sending_artifacts
from .connection import impatient_client

POLL_SECONDS = 2
STOPPING_SECONDS = 3  # for work that has no plan to keep
STOPPED = "It was stopped. Its finished stages and its best plan are kept, and the same run resumes."


@dataclass
class Command:
    """What a flow shares with the command that started it. A worker's flow has one that nobody listens to."""

    stop: Stop = field(default_factory=Stop)
    observer: Observer = field(default_factory=Observer)
    tell: Callable[[str], object] = lambda _: None
    warn: Callable[[str], object] = lambda _: None
    outcome: Future[Path] = field(default_factory=Future)
    begun: threading.Event = field(default_factory=threading.Event)
    tasks: int = 0  # how many task runs the record should hold

    def wait(self) -> None:
        # Short waits, since a signal that lands on another thread does not wake this one.
        while not wait([self.outcome], timeout=0.2).done:
            pass


# It cannot be a flow's parameter, as those are stored on the server.
current_command: ContextVar[Command | None] = ContextVar("current_command", default=None)


def carry_out(work: Callable[[Command, Outbox], Path]) -> Path | State:
    """The body of every flow. The work has a thread of its own, as a worker cancels a run by interrupting this one."""
    command = current_command.get() or Command()
    if not command.outcome.set_running_or_notify_cancel():
        return Cancelled(message="The server was slow to start it, so the command went on without Prefect.")
    command.begun.set()

    def do_work(outbox: Outbox) -> None:
        try:
            command.outcome.set_result(work(command, outbox))
        except BaseException as error:
            command.outcome.set_exception(error)

    with sending_artifacts() as outbox, _following_the_server(command):
        in_background("work", do_work, outbox)
        try:
            command.wait()
        except BaseException:
            command.stop.ask()
            give_up = time.monotonic() + STOPPING_SECONDS
            while not command.outcome.done() and (command.stop.keeps_plan or time.monotonic() < give_up):
                time.sleep(0.1)
            raise
    if isinstance(command.outcome.exception(), KeyboardInterrupt):
        return Cancelled(message=STOPPED)
    return command.outcome.result()


def in_background(name: str, work: Callable[..., object], *arguments: object) -> None:
    """With this thread's Prefect settings and run. The process does not wait for it."""
    threading.Thread(target=copy_context().run, args=(work, *arguments), name=name, daemon=True).start()


@contextmanager
def _following_the_server(command: Command) -> Iterator[None]:
    """Do a worker's part for a flow run that has none: stop it when it is cancelled, and record that it has stopped."""
    ended, stop = threading.Event(), command.stop

    def follow(run: UUID) -> None:
        with impatient_client() as client:
            while not stop.asked.wait(POLL_SECONDS) and not ended.is_set():
                with suppress(Exception):  # an outage stops nothing
                    state = client.read_flow_run(run).state
                    if state and (state.is_cancelling() or state.is_cancelled()) and not stop.asked.is_set():
                        command.warn("The flow run was cancelled in Prefect.")
                        stop.ask()
            if not ended.is_set() and not stop.keeps_plan:  # the process may exit before the flow can say so
                with suppress(Exception):
                    client.set_flow_run_state(run, Cancelled(message=STOPPED), force=True)

    if deployment.id is None:
        in_background("cancellation", follow, UUID(flow_run.id))
    try:
        yield
    finally:
        ended.set()
