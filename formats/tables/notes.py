"""Text beside a table: titles above it, comments within it and notes below it. Each is obeyed or quoted."""

import re
from collections.abc import Iterable, Sequence
from typing import Any, NamedTuple

from .findings import Findings, counted
from .languages import THOUSANDS, folded
from .units import names_other_zone, zone_named

MOST_QUOTED, LONGEST_QUOTE = 100, 300
PASSED_OVER = "Passed over"
_ALL_TIMES = re.compile(
    r"(?<!not )\btimes?(?: are| is| shown| given| expressed| mode| zone)*(?: in|:| =)? \(?"
    r"((?:utc|gmt|zulu|local)\b(?: ?[+-] ?\d[\d:]*)?)|(?<!not )\b(utc|gmt|zulu|local) times\b"
)
_IN_UTC = re.compile(
    r"(?:\b(?:in|en|em|schedule|timetable|zeiten|horaires|horarios?|orari|tijden):? \(?)(utc|gmt)\b(?! ?[+-] ?\d)"
)
_QUALIFIED = re.compile(r"lo[ck]a+l|ortszeit|\b(not|no|nicht|nao|pas|non|niet|except|were|was|convert\w*)\b")
_TIME_STAMP = re.compile(r"\d[:.]?\d\d(:\d\d)? ?([ap]m)? ?\(?(utc|gmt|z|[a-z]{1,3}t)\b")
_SPEAKS_OF_TIMES = re.compile(r"\btimes?\b|zone|zeit|heure|hora|orari|tijd")
_ALL_AMOUNTS = re.compile(
    rf"\b(?:in|en|em) (?:\w{{3}} )?(?:thousands|millions|{'|'.join(THOUSANDS)}|tsd\b|mio\b|miles de\b|'?000s?\b|"
    r"[kmt](?:eur|usd|gbp)\b|[km][€$£]|[€$£][km]\b)"
)


class Note(NamedTuple):
    row: int | None
    kind: str  # title, comment, note, cell comment or sheet
    text: str

    @classmethod
    def of(cls, row: int | None, kind: str, cells: Iterable[Any], delimiter: str | None) -> "Note":
        between = f"{delimiter} " if delimiter in (",", ";") else " "
        return cls(row, kind, " ".join(between.join(str(cell) for cell in cells if cell is not None).split()))

    def __str__(self) -> str:
        return f'the {self.kind} "{self.text[:LONGEST_QUOTE]}{"..." * (len(self.text) > LONGEST_QUOTE)}"'

    @property
    def is_general(self) -> bool:
        """It speaks of this table, and not of one cell or of another sheet."""
        return self.kind in ("title", "comment", "note")

    @property
    def words(self) -> str:
        return re.sub("[,;] ", " ", folded(self.text[:LONGEST_QUOTE]).replace("\u2212", "-"))

    @property
    def zones(self) -> set[int | str | None]:
        """What it plainly says of all times: minutes ahead of UTC, or local."""
        said = {zone_named(first or second) for first, second in _ALL_TIMES.findall(self.words)}
        return said or ({0} if _IN_UTC.search(self.words) and not _QUALIFIED.search(self.words) else set())

    @property
    def hints_at_zone(self) -> bool:
        """It names a time zone, and not only as that of the moment when the file was made."""
        words = _TIME_STAMP.sub("", self.words)
        return bool(re.search("utc|gmt|zulu", words) or (_SPEAKS_OF_TIMES.search(words) and names_other_zone(words)))

    @property
    def scales_amounts(self) -> bool:
        return bool(_ALL_AMOUNTS.search(self.words))


def quote_notes(file: str, notes: Sequence[Note], findings: Findings) -> None:
    for note in notes[:MOST_QUOTED]:
        findings.warn(file, f"{PASSED_OVER} {note}.", note.row)
    if further := notes[MOST_QUOTED:]:
        findings.warn(file, f"{PASSED_OVER} {counted(len(further), 'more comment')}.", further[0].row)
