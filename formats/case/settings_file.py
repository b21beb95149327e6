"""Settings from case.toml or a workbook's settings sheet, and from the command line."""

import re
import tomllib
from collections.abc import Iterator, Mapping
from contextlib import suppress
from datetime import date, timedelta
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ValidationError

from ...schemas.errors import InputError, InputProblem
from ...schemas.settings import Settings
from ..tables.cells import RECALCULATE, Spread, Uncalculated, trimmed
from ..tables.columns import IGNORE, USER_TABLES, header_key, readable_columns
from ..tables.encoding import decoded
from ..tables.findings import Findings, listed, nearest, refusal
from ..tables.grid import Source
from ..tables.header.parts import JOINS
from .locate import SETTINGS_FILE, locate

OVERRIDES = "--set"
_NO_VALUE = ("", "none", "null")

# A setting's path, its value, and the file and row that gave it.
Entry = tuple[tuple[str, ...], Any, str, int | None]


def usable_settings(case: Path, overrides: Mapping[str, object]) -> tuple[Settings | None, list[InputProblem]]:
    """The problems of the settings, and the rest of them if the tables can be judged by those."""
    sources = locate(case)
    entries: list[Entry] = []
    if sources.settings_sheet:
        entries += _sheet_entries(sources.settings_sheet)
    if sources.settings_file:
        entries += _file_entries(sources.settings_file)
    return _usable([*entries, *_override_entries(overrides)])


def apply_overrides(settings: Settings, overrides: Mapping[str, object]) -> Settings:
    present = [(path, value, SETTINGS_FILE, None) for path, value in _flattened(settings.model_dump())]
    changed, problems = _usable([*present, *_override_entries(overrides)])
    if changed is None or problems:
        raise InputError(problems)
    return changed


def _fields(model: type[BaseModel] = Settings, prefix: str = "") -> Iterator[tuple[str, Any]]:
    for name, field in model.model_fields.items():
        if isinstance(field.default, BaseModel):
            yield from _fields(type(field.default), f"{prefix}{name}.")
        else:
            yield prefix + name, field


_FIELDS = dict(_fields())
# The settings that are tables, each with an entry.
_TABLES = {
    "ssim.fleets": 'ssim.fleets.333 = "A330"',
    "tables.leave_out": 'tables.leave_out.Status = ["Draft"]',
    "columns": 'columns.schedule.days = "Frequency"',
}
_SECTIONS = {name.partition(".")[0] for name in _FIELDS if "." in name}


def _flattened(values: Mapping[str, Any], prefix: tuple[str, ...] = ()) -> Iterator[tuple[tuple[str, ...], Any]]:
    for key, value in values.items():
        may_be_empty = ".".join((*prefix, key)) in (*_SECTIONS, *_TABLES, "") or prefix == ("columns",)
        if isinstance(value, Mapping) and (value or may_be_empty):
            yield from _flattened(value, (*prefix, key))
        else:
            yield (*prefix, key), value


def _file_entries(source: Source) -> list[Entry]:
    guessed, file = Findings(), source.label
    text = decoded(source.read_bytes(), file, None, guessed).replace("\u00a0", " ")
    try:
        values = tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        line = re.search(r"at line (\d+)", str(error))
        row = int(line[1]) if line else None
        found = text.split("\n")[row - 1].strip() if row else None
        remedy = 'Write each setting as name = value, with text in straight quotes ("utc") and a point for decimals'
        raise refusal(file, f"this is not valid TOML: {error}", remedy, row, found) from error
    if guessed.warnings and not re.sub("[€£¥]", "", str(values)).isascii():
        raise refusal(file, "the file is not UTF-8, so its names could be misread", "Save it as UTF-8")
    if text.startswith("# Generated data: `longhaul generate "):  # the only label of a plain long-haul case
        values = {"generated": True} | values
    rows = _rows_of_keys(text)
    return [(key, value, file, rows.get(".".join(key))) for key, value in _flattened(values)]


def _rows_of_keys(text: str) -> dict[str, int]:
    rows, section = {}, ""
    for row, line in enumerate(text.split("\n"), start=1):
        if match := re.match(r"\s*\[\s*([\w.-]+)\s*\]", line):
            section = f"{match[1]}."
        elif match := re.match(r"\s*([\w.-]+)\s*=", line):
            rows[section + match[1]] = row
    return rows


def _sheet_entries(source: Source) -> Iterator[Entry]:
    for row, cells in source.workbook().rows(source.sheet or ""):
        filled = [cell for cell in map(trimmed, cells) if cell is not None and not isinstance(cell, Spread)]
        if len(filled) >= 2 and header_key(filled[1]) != "value":
            if isinstance(filled[1], Uncalculated):
                raise refusal(source.label, f"{filled[0]} is a formula without a stored result", RECALCULATE, row)
            for path, value, _, _ in _override_entries({str(filled[0]): filled[1]}):
                yield path, value, source.label, row


def _override_entries(overrides: Mapping[str, object]) -> Iterator[Entry]:
    for key, value in overrides.items():
        name = key.strip()
        if isinstance(value, str):
            value = _from_text(name, value.strip())
        for path, inner in _flattened({"": value}):
            yield (*name.split("."), *path[1:]), inner, OVERRIDES, None


def _from_text(name: str, text: str) -> Any:
    """Pydantic reads numbers, dates and booleans from text; quotes, lists and tables are TOML's."""
    if text.lower() in _NO_VALUE and name in _FIELDS and _FIELDS[name].default is None:
        return None
    if text.startswith(("[", "{", '"', "'")):
        with suppress(tomllib.TOMLDecodeError):
            return tomllib.loads(f"value = {text}")["value"]
    return text


def _usable(entries: list[Entry]) -> tuple[Settings | None, list[InputProblem]]:
    findings = Findings()
    values: dict[str, Any] = {}
    places: dict[str, tuple[str, int | None]] = {}
    for path, value, file, row in entries:
        name = ".".join(path)
        if path[:2] == ("tables", "leave_out") and path[2:]:
            path = (*path[:2], ".".join(path[2:]))  # a header may have points in it
        if name in _TABLES:
            findings.refuse(file, f"{name} must be a table", f"Write each entry as in {_TABLES[name]}", row, value)
        elif path[0] == "columns" and (fault := _mapping_fault(path, value)):
            findings.refuse(file, *fault, row)
        elif isinstance(value, bool) and name in _FIELDS and _FIELDS[name].annotation is not bool:
            findings.refuse(file, f"{name} is not a yes-or-no setting", _remedy(name), row, value)
        elif (
            (name in _FIELDS and len(path) == name.count(".") + 1)
            or path[0] == "columns"
            or ".".join(path[:-1]) in _TABLES
        ):
            section = values
            for part in path[:-1]:
                section = section.setdefault(part, {})
            section[path[-1]] = value
            places[name] = file, row
        else:
            findings.refuse(file, f"there is no setting {name}", f"The nearest is {_nearest_setting(name)}", row)
    settings = None
    try:
        settings = Settings.model_validate(values)
    except ValidationError as error:
        settings = _without_faults(values, [fault["loc"] for fault in error.errors()])
        for fault in error.errors():
            name = ".".join(part for part in fault["loc"] if isinstance(part, str))
            file, row = places.get(name, (SETTINGS_FILE, None))
            if fault["type"] == "missing":
                remedy = f"Write the Monday of the week to plan in {SETTINGS_FILE}, as in week = 2027-03-29"
                findings.refuse(file, f"{name} is not set", remedy)
            else:
                reason = fault["msg"].removeprefix("Value error, ").removeprefix("Input ")
                findings.refuse(file, f"{name} {reason}", _remedy(name), row, fault["input"])
    return settings, sorted(findings.problems, key=lambda problem: (problem.file, problem.row or 0))


def _mapping_fault(path: tuple[str, ...], value: Any) -> tuple[str, str] | None:
    """The message and the remedy."""
    name, table = ".".join(path), path[1]
    if table not in USER_TABLES:
        return (
            f"there is no table {table} to map columns of",
            f"Write [columns.TABLE] for one of {listed(USER_TABLES, 99)}",
        )
    if len(path) != 3:
        return f"{name} is not a column", f"Write each entry as in {_TABLES['columns']}"
    ours = [*(column.name for column in readable_columns(table)), IGNORE]
    if path[2] not in ours:
        if value in ours:
            return f"{name} has the names the wrong way round", f'Write {value} = "{path[2]}"'
        close = nearest(path[2], ours)
        return (
            f"the {table} table has no column {path[2]}",
            f"The nearest is {close}" if close else f"Use one of {listed(ours, 99)}",
        )
    headers = value if isinstance(value, list | tuple) else [value]
    if not all(isinstance(each, str | int) and not isinstance(each, bool) for each in headers):
        return f"{name} is not a header", "Give the header in quotes, or the column's number"
    sizes = JOINS[path[2]][1] if path[2] in JOINS else ()
    if len(headers) > 1 and path[2] != IGNORE and len(headers) not in sizes:
        return f"{name} cannot be made of {len(headers)} columns", f"Name {' or '.join(map(str, [1, *sizes]))}"
    return None


def _without_faults(values: dict[str, Any], faults: list[tuple[int | str, ...]]) -> Settings | None:
    """Refused settings take their defaults. A wrong week, or a wrong basis of times, would fault sound rows."""
    values = dict(values)
    for section, *name in faults:
        if section == "times":
            return None
        if section == "week":
            with suppress(ValueError, OverflowError):
                day = date.fromisoformat(str(values.get("week"))[:10])
                values["week"] = day - timedelta(day.weekday())
        elif name and isinstance(inner := values.get(str(section)), dict):
            values[str(section)] = {key: value for key, value in inner.items() if key != name[0]}
        else:
            values.pop(str(section), None)
    with suppress(ValidationError):
        return Settings.model_validate(values)
    return None


def _remedy(name: str) -> str:
    return f"Correct it. {_FIELDS[name].description.rstrip('.')}" if name in _FIELDS else "Correct it"


def _nearest_setting(name: str) -> str:
    """A setting under the wrong section, or else the closest in spelling."""
    if section := nearest(name, _SECTIONS, cutoff=0.8):
        return next(known for known in _FIELDS if known.startswith(f"{section}."))
    by_last_part = {known.rpartition(".")[2]: known for known in _FIELDS}
    close = nearest(name.rpartition(".")[2], by_last_part, cutoff=0.8)
    return by_last_part[close] if close else nearest(name, _FIELDS, cutoff=0) or ""
