"""Following a run as it goes."""

import math
import time
from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:  # these take a second to load
    from ...schemas.manifest import Manifest
    from ..stage import Progress


class Observer:
    """Is told how a run goes. This one keeps it to itself."""

    def started(self, stage: str, reasons: tuple[str, ...]) -> None: ...

    def noted(self, line: str) -> None:
        """Something that is no stage's own work, such as compiling."""

    def progressed(self, progress: "Progress") -> None: ...

    def finished(self, manifest: "Manifest", reused: bool) -> None: ...


class LineObserver(Observer):
    """Tells it in lines of text, with progress at most once in `interval_seconds` but for a stage's first plan."""

    def __init__(self, write: Callable[[str], object], interval_seconds: float = 2) -> None:
        self._write, self._interval_seconds = write, interval_seconds
        self._last_written = -math.inf
        self._has_plan = False

    def started(self, stage: str, reasons: tuple[str, ...]) -> None:
        self._last_written = -math.inf
        self._write(f"{stage}: running" + (f" ({'; '.join(reasons)})" if reasons else ""))

    def noted(self, line: str) -> None:
        self._write(line)

    def progressed(self, progress: "Progress") -> None:
        first_plan = progress.incumbent is not None and not self._has_plan
        if first_plan or time.monotonic() - self._last_written >= self._interval_seconds:
            self._last_written = time.monotonic()
            self._has_plan |= first_plan
            self._write(progress_line(progress))

    def finished(self, manifest: "Manifest", reused: bool) -> None:
        ending = "skipped, reused: its inputs, settings and code are unchanged"
        if not reused:
            ending = f"done in {manifest.seconds:.1f} s"
            ending += ", resumed from a checkpoint" * manifest.resumed
            ending += ", from a warm start" * bool(manifest.warm_start)
        if manifest.cut_short:
            ending += ", stopped early" if manifest.stopped else ", cut short by the time limit"
        self._write(f"{manifest.stage}: {ending}")


def progress_line(progress: "Progress") -> str:
    parts = [f"{'round' if progress.stage == 'lp' else 'node'} {progress.step:,}"]
    bound = progress.bound if progress.bound is not None and math.isfinite(progress.bound) else None
    if bound is not None:
        parts.append(f"bound {bound:,.0f}")
    if progress.incumbent is not None:
        parts.append(f"incumbent {progress.incumbent:,.0f}")
        if bound:
            parts.append(f"gap {max(0, progress.incumbent - bound) / abs(bound):.3%}")
    return f"{progress.stage}: {', '.join(parts)}"
