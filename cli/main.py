"""The `longhaul` program: its commands, and the exit code of each kind of failure."""

import errno
import gc
import os
import sys
from collections.abc import Iterable
from importlib import import_module
from typing import Annotated

import typer

from ..schemas.errors import LonghaulError
from . import interrupt
from .terminal import console, error_console, plain

# Each command's module, and its heading in --help.
COMMANDS = {
    "init": ("generate", "Prepare a case"),
    "generate": ("generate", "Prepare a case"),
    "subset": ("subset", "Prepare a case"),
    "check": ("check", "Prepare a case"),
    "run": ("run", "Solve"),
    "scenarios": ("scenarios", "Solve"),
    "serve": ("serve", "Solve"),
    "explain": ("explain", "Use a run"),
    "compare": ("compare", "Use a run"),
    "export": ("export", "Use a run"),
    "show": ("show", "Use a run"),
    "status": ("status", "Check a run"),
    "verify": ("verify", "Check a run"),
    "audit": ("audit", "Check a run"),
}


def _print_version(wanted: bool) -> None:
    if wanted:
        from importlib.metadata import version

        console.print(f"longhaul {version('longhaul')}")
        raise typer.Exit


def longhaul(
    version: Annotated[
        bool, typer.Option("--version", help="Print the version and exit.", callback=_print_version, is_eager=True)
    ] = False,
) -> None:
    """Assign fleets to a weekly long-haul timetable, with maintenance routing and a proven bound.

    \b
    Examples:
      longhaul init my-case
      longhaul run my-case --out runs/first
      longhaul audit runs/first

    Exit codes: 0 done, 1 the environment or program failed, 2 bad input or a damaged run, 3 no plan exists,
    4 no plan was found, 130 interrupted.
    """


def build_app(commands: Iterable[str] = COMMANDS) -> typer.Typer:
    app = typer.Typer(no_args_is_help=True, add_completion=False, pretty_exceptions_enable=False)
    app.callback()(longhaul)
    for name in commands:
        module, heading = COMMANDS[name]
        app.command(name, rich_help_panel=heading)(getattr(import_module(f".{module}", __package__), name))
    return app


def invoke(arguments: list[str]) -> int:
    """Run one command line, and return its exit code."""
    named = [name for name in arguments[:1] if name in COMMANDS]  # a command pays for no other's imports
    try:
        build_app(named or COMMANDS)(arguments, prog_name="longhaul")
    except SystemExit as stop:
        return stop.code if isinstance(stop.code, int) else int(stop.code is not None)
    except KeyboardInterrupt:
        return interrupt.INTERRUPTED
    except LonghaulError as error:
        error_console.print(plain(error, "red"))
        return error.exit_code
    except OSError as error:
        error_console.print(plain(_system_failure(error), "red"))
        return LonghaulError.exit_code
    except MemoryError:
        error_console.print(plain("Out of memory. Finished stages are kept.", "red"))
        return LonghaulError.exit_code
    except Exception:
        if not interrupt.pressed.is_set():  # compiled code can turn Ctrl-C into any other error
            raise
    return 0


def _system_failure(error: OSError) -> str:
    message = f"{error.filename}: {error.strerror}." if error.filename else f"{error.strerror or error}."
    if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        message += " Finished stages are kept. Make room, and the same command resumes."
    return message


def main() -> None:
    # Imports make many objects that live for ever. Searching them for cycles, again and again, takes about a sixth
    # of a small run.
    gc.set_threshold(200_000)
    # Nothing here multiplies large matrices, and idle BLAS threads spin on the cores that the search needs.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    code = invoke(sys.argv[1:])
    if code == interrupt.INTERRUPTED or interrupt.pressed.is_set():
        interrupt.exit_now()
    # Every file is closed by now. An ordinary exit would take the libraries apart one by one, and wait for Prefect's
    # queues, for minutes if its server has gone.
    try:
        sys.stdout.flush()
        sys.stderr.flush()
    except OSError:
        code = code or LonghaulError.exit_code
    os._exit(code)
