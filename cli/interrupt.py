"""Ctrl-C or SIGTERM ends the process soon, even from inside compiled code."""

import os
import signal
import socket
import threading
import time
from typing import NoReturn

from ..tasks.runs.stopping import STOP_SIGNALS, Stop

INTERRUPTED = 130
GRACE_SECONDS = 1.2
MESSAGE = "Interrupted. Finished stages are kept, and the same command resumes."

pressed = threading.Event()


def exit_soon_after_interrupt(grace_seconds: float = GRACE_SECONDS) -> Stop:
    """Give KeyboardInterrupt a moment to unwind, then exit regardless. A run folder is safe against any exit.

    A run that is given the `Stop` has as long as it needs to store its plan, unless a second signal comes.
    Python runs a signal's handler only between bytecodes of the main thread, but writes to the wake-up socket at once.
    """
    stop = Stop()

    def handle(*_: object) -> None:
        if not stop.is_watched:
            raise KeyboardInterrupt

    def exit_unless_keeping() -> None:
        stop.asked.wait()  # by a signal, or by a cancellation in Prefect
        time.sleep(grace_seconds)
        if not stop.keeps_plan:
            exit_now()

    def watch() -> None:
        while True:
            if receiver.recv(1)[0] in STOP_SIGNALS:
                pressed.set()
                if not stop.ask():
                    exit_now()

    receiver, sender = socket.socketpair()
    sender.setblocking(False)
    for number in STOP_SIGNALS:
        signal.signal(number, handle)
    signal.set_wakeup_fd(sender.detach(), warn_on_full_buffer=False)
    for work in (watch, exit_unless_keeping):
        threading.Thread(target=work, name="interrupt", daemon=True).start()
    return stop


def exit_now() -> NoReturn:
    """Exit without waiting for the solver's threads."""
    try:
        show_cursor = "\x1b[?25h\n" if os.isatty(2) else ""
        os.write(2, f"{show_cursor}{MESSAGE}\n".encode())
    finally:
        os._exit(INTERRUPTED)
