"""The parameters that the flows share."""

from pathlib import Path
from typing import Any

from prefect.runtime import deployment

from ..schemas.errors import InputError, InputProblem


def require_absolute(**paths: Path | None) -> None:
    """A worker runs a deployment in a temporary folder, and deletes it afterwards with whatever was written there."""
    relative = {name: path for name, path in paths.items() if path is not None and not path.is_absolute()}
    if relative and deployment.id is not None:
        remedy = "Give the full path, as the worker sees it"
        raise InputError(
            InputProblem(name, "is a relative path", remedy, value=str(path)) for name, path in relative.items()
        )


def overrides(settings: dict[str, Any] | None, gap: float | None, time_limit: float | None) -> dict[str, Any]:
    named = {"solver.gap": gap, "solver.time_limit": time_limit}
    return (settings or {}) | {name: value for name, value in named.items() if value is not None}
