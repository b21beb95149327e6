"""When to stop: at a time limit, or at once on an interrupt."""

import math
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor, wait
from threading import Event
from typing import TypeVar

Outcome = TypeVar("Outcome")


class Deadline:
    def __init__(self, seconds: float = math.inf, parent: "Deadline | None" = None, stop: Event | None = None) -> None:
        self._began = time.monotonic()
        self._start: float = self._began if parent is None else parent._start
        self._seconds = seconds
        self._cancelled: Event = Event() if parent is None else parent._cancelled
        self._stop: Event = (stop or Event()) if parent is None else parent._stop

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self._began

    @property
    def since_start(self) -> float:
        """Seconds since the first of the deadlines that this one was made from."""
        return time.monotonic() - self._start

    @property
    def remaining(self) -> float:
        return 0.0 if self._cancelled.is_set() or self._stop.is_set() else max(0.0, self._seconds - self.elapsed)

    @property
    def passed(self) -> bool:
        return self.remaining == 0

    def share(self, fraction: float) -> "Deadline":
        return self.after(self.remaining * fraction)

    def after(self, seconds: float) -> "Deadline":
        """Another deadline, which is cancelled with this one."""
        return Deadline(seconds, self)

    def at_least(self, seconds: float) -> "Deadline":
        """For a short step that must not be left undone, even on an interrupt."""
        return Deadline(seconds) if self.remaining < seconds else self

    def expire(self) -> None:
        """This one alone."""
        self._seconds = 0

    def cancel(self) -> None:
        self._cancelled.set()


def interruptibly(work: Callable[[], Outcome], deadline: Deadline) -> Outcome:
    """Work in another thread, because compiled code does not see Ctrl-C. An interrupt here cancels the deadline."""
    with ThreadPoolExecutor(1) as pool:
        try:
            return result_of(pool.submit(work))
        except BaseException:
            deadline.cancel()
            raise


def result_of(future: Future[Outcome]) -> Outcome:
    # Short waits, since a signal that lands on another thread does not wake this one.
    while not wait([future], timeout=0.2).done:
        pass
    return future.result()
