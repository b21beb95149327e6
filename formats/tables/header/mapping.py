"""The headers that the user names under [columns.TABLE], found in a header row."""

import json
import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from ..columns import IGNORE, Column, header_key, readable_columns
from .parts import JOINS, Match
from .titles import note_in

_LAST_BRACKET = re.compile(r"(.+?)\s*[(\[]([^)\]]*)[)\]]")
_ADDED_BY_EXPORT = "previous_fleet"

Named = str | int  # a header, or the column's number from 1
ColumnMap = Mapping[str, Named | tuple[Named, ...]]


@dataclass
class Mapped:
    matches: dict[str, Match] = field(default_factory=dict)
    unread: set[str] = field(default_factory=set)  # columns that are mapped to nothing
    ignored: set[int] = field(default_factory=set)
    faults: dict[str, str] = field(default_factory=dict)  # by column, why its mapping does not fit this row
    is_set_aside: bool = False  # the table is in longhaul's own format, and the mapping is another's

    @property
    def places(self) -> set[int]:
        return self.ignored.union(*(match.places for match in self.matches.values()))


def places_named(name: Named, titles: Sequence[str], labels: Sequence[str]) -> list[int]:
    """As it is spelt, or else whatever its letter case and punctuation. `labels` join a header's two rows."""
    for key in (str, header_key) if isinstance(name, str) else ():
        for spellings in (labels, titles):
            if key(name) and (places := [at for at, title in enumerate(spellings) if key(title) == key(name)]):
                return places
    is_header = sum(map(bool, titles)) > 1 and not any(re.match(r"\d\d", title) for title in titles)
    return [int(name) - 1] if is_header and str(name).isdecimal() and 0 < int(name) <= len(titles) else []


def is_own_format(table: str, titles: Sequence[str]) -> bool:
    """As longhaul writes the table, in an export, a subset or a scenario."""
    return set(titles) <= {"", _ADDED_BY_EXPORT, *(column.name for column in readable_columns(table))}


def find_mapped(table: str, mapping: ColumnMap, titles: Sequence[str], labels: Sequence[str]) -> Mapped:
    mapped, columns = Mapped(), {column.name: column for column in readable_columns(table)}
    for name, value in mapping.items():
        theirs = value if isinstance(value, tuple) else (value,)
        if name == IGNORE:
            mapped.ignored.update(place for each in theirs for place in places_named(each, titles, labels))
        elif value in ("", ()):
            mapped.unread.add(name)
        elif isinstance(found := _match(table, columns[name], theirs, titles, labels), Match):
            mapped.matches[name] = found
        else:
            mapped.faults[name] = found
    # The mapping stays in case.toml when longhaul's own output takes the table's place.
    is_own = mapping and is_own_format(table, titles)
    is_moved = mapped.faults or _ADDED_BY_EXPORT in titles or any(str(each).isdecimal() for each in mapping.values())
    return Mapped(is_set_aside=True) if is_own and is_moved else mapped


def _match(
    table: str, column: Column, theirs: Sequence[Named], titles: Sequence[str], labels: Sequence[str]
) -> Match | str:
    places, notes = [], []
    for name in theirs:
        found, with_unit = places_named(name, titles, labels), _LAST_BRACKET.fullmatch(str(name))
        if with_unit and not found:
            found = places_named(with_unit[1], titles, labels)
        if not found:
            return f"names the header {name!r}, which the table does not have"
        if len(found) > 1:
            return f"names the header {name!r}, which the columns {found[0] + 1} and {found[1] + 1} both have"
        places += found
        label = labels[found[0]]
        notes.append(with_unit[2] if with_unit and with_unit[2] not in label else note_in(table, label, column))
    return Match(tuple(places), notes[-1], join=JOINS[column.name][0] if len(places) > 1 else None)


def setting_line(name: str, value: object) -> str:
    """A line of TOML, which can read the strings and lists of JSON."""
    key = name if re.fullmatch(r"[A-Za-z0-9_]+", name) else json.dumps(name, ensure_ascii=False)
    return f"{key} = {json.dumps(value, ensure_ascii=False)}"


def how_to_map(table: str, name: str, header: Named) -> str:
    return f"write {setting_line(name, header)} under [columns.{table}] in case.toml"


def how_to_ignore(table: str, header: Named) -> str:
    return f"write {setting_line(IGNORE, [header])} under [columns.{table}] in case.toml"
