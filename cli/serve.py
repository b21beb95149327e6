"""longhaul serve"""

import signal
from pathlib import Path
from typing import Annotated

import typer

from ..schemas.errors import LonghaulError
from . import interrupt
from .terminal import console, plain


def serve(
    case: Annotated[Path, typer.Argument(metavar="CASE", help="The case to solve, read afresh for each run.")],
    out: Annotated[Path, typer.Option(metavar="DIR", help="The folder for the dated runs.", show_default=False)],
    cron: Annotated[str | None, typer.Option(help="When to run. By default daily at 05:00.")] = None,
    timezone: Annotated[str, typer.Option(help="The time zone of the schedule.")] = "UTC",
    port: Annotated[int, typer.Option(min=1, max=65535, help="The server's port on 127.0.0.1.")] = 4200,
) -> None:
    """Solve a case on a schedule, with a Prefect server and worker on this machine. Ctrl-C stops them.

    The server asks for a secret, which is kept in a file that only you can read.

    \b
    Examples:
      longhaul serve my-case --out runs
      longhaul serve my-case --out runs --cron "0 6 * * 1" --timezone Asia/Tokyo
    """
    for stop in (signal.SIGINT, signal.SIGTERM):
        signal.signal(stop, signal.default_int_handler)
    import httpx

    from ..flows.local_service import LocalService
    from ..formats.case.contents import case_files

    case_files(case)
    service = LocalService(case, out, port)
    try:
        with service.running(cron, timezone, lambda line: console.print(plain(line))):
            console.print(plain("\n".join(service.instructions())))
            service.watch()
    except httpx.HTTPError as error:
        raise LonghaulError(f"The Prefect server failed ({error}). Its log is {service.log}.") from None
    except KeyboardInterrupt:
        console.print("Stopped the worker and the server.")
        raise SystemExit(interrupt.INTERRUPTED) from None
