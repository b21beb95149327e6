"""Stopping a run. One that has a plan first stores it, verifies it and reports on it."""

import signal
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)
ECHO_SECONDS = 0.3  # `timeout` and launchers pass a signal on to a process that has had it already
KEEPING = "Stopping: the best plan so far is being stored. Press Ctrl-C again to exit at once."
KEEPING_EACH = "Stopping: each scenario that has a plan is storing it. Press Ctrl-C again to exit at once."


class Stop:
    """Shared by a runner and whatever may ask it to stop."""

    def __init__(self) -> None:
        self.asked = threading.Event()
        self.is_watched = False  # the runner will stop by itself, and must not be interrupted
        self.is_complete = False  # it was stopped, and has stored every stage
        self.tell: Callable[[str], object] = lambda _: None
        self.on_first_plan: Callable[[], object] = lambda: None
        self._has_plan, self._asked_at = False, 0.0

    @property
    def keeps_plan(self) -> bool:
        return self.asked.is_set() and self.is_watched and self._has_plan

    def note_plan(self) -> None:
        if not self._has_plan:
            self._has_plan = True
            self.on_first_plan()
            if self.keeps_plan:
                self.tell(KEEPING)

    def release(self) -> None:
        """There is no longer a plan to lose, so from here on a signal interrupts at once."""
        self.is_watched &= self.asked.is_set()

    @contextmanager
    def waiting_for_processes(self, tell: Callable[[str], object]) -> Iterator[None]:
        """For a block that passes the request on to runs in other processes, and waits for those that have a plan."""
        self.tell = lambda _: tell(KEEPING_EACH)
        self.is_watched = self._has_plan = True
        try:
            yield
        finally:
            self.release()
        if self.asked.is_set():
            raise KeyboardInterrupt

    def ask(self) -> bool:
        """False if the user has asked before, and so does not want to wait."""
        if self.asked.is_set():
            return time.monotonic() - self._asked_at < ECHO_SECONDS
        self._asked_at = time.monotonic()
        self.asked.set()
        if self.keeps_plan:
            self.tell(KEEPING)
        return True


@contextmanager
def deferring_signals(stop: Stop) -> Iterator[None]:
    """While the runner watches `stop`, a first signal sets that, and has its usual effect only after the block.

    A signal that the program handles in its own way, or ignores, is left alone.
    """
    usual = {number: signal.getsignal(number) for number in STOP_SIGNALS}
    usual = {
        number: handler for number, handler in usual.items() if handler in (signal.SIG_DFL, signal.default_int_handler)
    }
    if threading.current_thread() is not threading.main_thread():
        usual = {}
    deferred: list[int] = []

    def restore() -> None:
        for number, handler in usual.items():
            signal.signal(number, handler)

    def handle(number: int, _: FrameType | None) -> None:
        deferred[:] = [number]
        if not (stop.is_watched and stop.ask()):
            restore()
            signal.raise_signal(deferred.pop())

    for number in usual:
        signal.signal(number, handle)
    try:
        yield
    finally:
        restore()
        if deferred:
            signal.raise_signal(deferred.pop())
