"""Following a run as it goes."""

import math
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # these take a second to load
    from ...schemas.manifest import Manifest
    from ..stage import Progress

QUIET_SECONDS = 30


class Observer:
    """Is told how a run goes. This one keeps it to itself."""

    def started(self, stage: str, reasons: tuple[str, ...]) -> None: ...

    def noted(self, line: str) -> None:
        """Something that is no stage's own work, such as compiling."""

    def progressed(self, progress: "Progress") -> None: ...

    def finished(self, manifest: "Manifest", reused: bool) -> None: ...


class LineObserver(Observer):
    """Tells it in lines of text.

    A line of progress is written when its figures change, at most once in `interval_seconds` but for the first plan.
    While they stand still, ever rarer lines show that the run is alive.
    """

    def __init__(self, write: Callable[[str], object], interval_seconds: float = 2) -> None:
        self._write, self._interval_seconds = write, interval_seconds
        self._latest: Progress | None = None
        self._written: Progress | None = None
        self._written_at, self._quiet_seconds = -math.inf, QUIET_SECONDS

    def started(self, stage: str, reasons: tuple[str, ...]) -> None:
        self._latest = self._written = None
        self._write(f"{stage}: running" + (f" ({'; '.join(reasons)})" if reasons else ""))

    def noted(self, line: str) -> None:
        self._write(line)

    def progressed(self, progress: "Progress") -> None:
        latest = self._latest = with_last_known(progress, self._latest)
        written, waited = self._written, time.monotonic() - self._written_at
        if written is None or (written.incumbent is None and latest.incumbent is not None):
            self._write_progress(latest)
        elif _figures(latest) != _figures(written):
            if waited >= self._interval_seconds:
                self._write_progress(latest)
        elif waited >= self._quiet_seconds:
            self._written_at, self._quiet_seconds = time.monotonic(), 2 * self._quiet_seconds
            self._write(f"{latest.stage}: {', '.join(['no change', *_time_left(latest)])}")

    def _write_progress(self, progress: "Progress") -> None:
        self._written, self._written_at, self._quiet_seconds = progress, time.monotonic(), QUIET_SECONDS
        self._write(progress_line(progress))

    def finished(self, manifest: "Manifest", reused: bool) -> None:
        if self._latest and self._written and _figures(self._latest) != _figures(self._written):
            self._write_progress(self._latest)
        ending = "skipped, reused: its inputs, settings and code are unchanged"
        if not reused:
            ending = f"done in {manifest.seconds:.1f} s"
            ending += ", resumed from a checkpoint" * manifest.resumed
            ending += ", from a warm start" * bool(manifest.warm_start)
        if manifest.cut_short:
            ending += ", stopped early" if manifest.stopped else ", cut short by the time limit"
        self._write(f"{manifest.stage}: {ending}")


def with_last_known(progress: "Progress", before: "Progress | None") -> "Progress":
    """A stage may report a new plan without its bound, or a new bound without its plan."""
    if before is None:
        return progress
    bound = before.bound if progress.bound is None else progress.bound
    return replace(
        progress, bound=bound, incumbent=before.incumbent if progress.incumbent is None else progress.incumbent
    )


def progress_line(progress: "Progress") -> str:
    return f"{progress.stage}: {', '.join([*_figures(progress), *_time_left(progress)])}"


def _figures(progress: "Progress") -> list[str]:
    cost, bound = progress.incumbent, progress.bound
    figures = ["no plan yet" if cost is None else f"best cost {cost:,.0f}"]
    if bound is not None and math.isfinite(bound):
        figures.append(f"bound {bound:,.0f}")
        if cost is not None and bound:
            figures.append(f"gap {max(0, cost - bound) / abs(bound):.3%}")
    return figures


def _time_left(progress: "Progress") -> list[str]:
    return [] if progress.seconds_left is None else [f"{progress.seconds_left:,.0f} s left"]
