"""Printing. Users' text goes through `plain`, so that it can neither style nor drive the terminal."""

import re

from rich.console import Console
from rich.text import Text


class _ErrorConsole(Console):
    def on_broken_pipe(self) -> None:
        """Rich would exit. But Ctrl-C also ends a `tee` that reads the progress, before the plan is stored."""
        self.quiet = True


# Soft wrapping leaves long lines to the terminal, so that paths and messages can be copied and searched whole.
console = Console(highlight=False, markup=False, emoji=False, soft_wrap=True)
error_console = _ErrorConsole(highlight=False, markup=False, emoji=False, soft_wrap=True, stderr=True)

CONTROL_CODES = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069\ud800-\udfff]")


def plain(text: object, style: str = "") -> Text:
    """The text as typed: markup is not read, and control codes are spelled out."""
    return Text(CONTROL_CODES.sub(lambda code: ascii(code[0])[1:-1], str(text)), style=style)


def warn(line: str) -> None:
    error_console.print(plain(line, "yellow"))
