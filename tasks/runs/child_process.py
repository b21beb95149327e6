"""Child processes that end with their parent, even one that is killed outright.

The parent holds the child's standard input open. The system closes it however the parent ends.
"""

import os
import subprocess
import sys
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import Any

STOP_SECONDS = 30


@contextmanager
def child_process(module: str, *arguments: str, **options: Any) -> Iterator[subprocess.Popen[Any]]:
    """Run a module that calls `when_parent_ends`. It has its own session, so Ctrl-C reaches the parent alone."""
    command = [sys.executable, "-P", "-m", module, *arguments]
    process = subprocess.Popen(command, stdin=subprocess.PIPE, start_new_session=True, **options)
    try:
        yield process
    finally:
        assert process.stdin is not None
        with suppress(BrokenPipeError):
            process.stdin.close()
        try:
            process.wait(STOP_SECONDS)
        except subprocess.TimeoutExpired:
            process.kill()
            process.wait()


def ask_to_stop(process: subprocess.Popen[Any]) -> None:
    """Unlike a signal, this works on every system."""
    assert process.stdin is not None
    with suppress(OSError):  # it has ended
        os.write(process.stdin.fileno(), b"\n")


def when_parent_ends(stop: Callable[[], object], when_asked_to_stop: Callable[[], object] = lambda: None) -> None:
    def watch() -> None:
        while os.read(0, 1):
            when_asked_to_stop()
        stop()

    threading.Thread(target=watch, name="parent", daemon=True).start()
