"""What a header says of its columns' units, and what to do about those that it lacks."""

from dataclasses import replace

from ....schemas.settings import Settings
from ..columns import USER_TABLES, Column, header_key, readable_columns
from ..findings import CellError, Findings, Reading, listed, nearest
from ..units import Unit, read_unit
from .guesses import guess_columns
from .mapping import how_to_map, setting_line
from .search import Header
from .titles import is_actual

MOST_HEADERS_SHOWN = 60


def read_header(file: str, header: Header, settings: Settings, findings: Findings) -> dict[str, Unit] | None:
    """Each column's unit. None if columns are missing, doubled, or in a unit that cannot be read."""
    before, units = len(findings.problems), {}
    for column in readable_columns(header.table):
        matches, is_own = header.matches.get(column.name, []), column in USER_TABLES[header.table]
        if len(matches) > 1 and (is_own or column.kind == "period"):
            titles = " and ".join(repr(header.labels[match.places[0]]) for match in matches)
            remedy = f"Say which it is: {how_to_map(header.table, column.name, header.name_of(matches[0].places[0]))}"
            findings.refuse(file, f"the columns {titles} could each be {column.name}", remedy, header.row)
        elif matches:
            try:
                units[column.name] = _unit(column, header.title(column.name), matches[0].note, settings)
            except CellError as error:
                title, note = header.title(column.name), matches[0].note
                found = f"{title} {note}" if header.units_row else title
                findings.refuse(file, f"{column.name} {error.message}", error.remedy, header.row, found)
        elif is_own and not column.required and (close := nearest(column.name, header.unused.values(), cutoff=0.8)):
            advice = f"If it is {column.name}, {how_to_map(header.table, column.name, close)}."
            findings.warn(file, f"The column {close!r} is not read. {advice}", header.row)
    if header.mapped.is_set_aside:
        findings.warn(file, f"[columns.{header.table}] is not used, because the table has longhaul's own headers.")
    _refuse_missing(file, header, findings)
    return units if len(findings.problems) == before else None


def _unit(column: Column, title: str, note: str, settings: Settings) -> Unit:
    if column.kind == "clock" and is_actual(note):
        raise CellError("is not the scheduled time", "Add the scheduled time, as STD and STA")
    unit = Unit() if column.kind == "clock" and settings.tables.time_zone else read_unit(note, column)
    says_minutes = column.unit == "minutes" and header_key(title).endswith("minutes")
    return replace(unit, digits="plain") if says_minutes and not unit.digits else unit


def _refuse_missing(file: str, header: Header, findings: Findings) -> None:
    """One problem for them all, so that there is one block to paste."""
    table, faults = header.table, header.mapped.faults
    lacking = [column for column in readable_columns(table) if column.name not in header.matches]
    missing = [each for each in lacking if each.required or (each.name == "days" and not header.tells_days)]
    wanted = [column for column in lacking if column in missing or column.name in faults]
    if not wanted:
        return
    helpful = [each for each in lacking if each.name in ("current_fleet", "day") and each not in wanted]
    helpful += [each for each in lacking if each.name == "date" and any(other.name == "days" for other in missing)]
    guesses = guess_columns(wanted, helpful, header.unused, [cells for _, cells in header.below])
    if "days" in guesses:
        guesses.pop("date", None)
    messages = [f"columns.{table}.{each.name} {faults[each.name]}" for each in wanted if each.name in faults]
    if names := [column.name for column in missing if column.name not in faults]:
        messages.append(f"the column{f's {listed(names)} are' if names[1:] else f' {names[0]} is'} missing")
    if not header.unused:
        remedy = f"Add {'them' if wanted[1:] else 'it'}: every header is in use ({listed(header.labels, 12)})"
    else:
        lines = [
            setting_line(each.name, header.name_of(guesses[each.name]) if each.name in guesses else "its header")
            for each in lacking
            if each.name in guesses or (each in wanted and not (each.name == "days" and "date" in guesses))
        ]
        remedy = (
            f"The headers that are not used are {listed(map(repr, header.unused.values()), MOST_HEADERS_SHOWN)}. "
            f"Name the right one{'s' * (len(lines) > 1)} in case.toml:\n[columns.{table}]\n"
            + "\n".join(lines)
            + ("\nThis is a guess from the cells, so check it" if guesses else "\nOr add what the table lacks")
        )
    findings.refuse(file, ", and ".join(messages), remedy, header.row)


def column_readings(file: str, header: Header, units: dict[str, Unit], filled: set[int]) -> list[Reading]:
    """In the order of the file. `units` has the columns that were used, and `filled` others that hold something."""
    meanings = {
        place: (f"part of {name}" if match.join else name) + (f" ({unit})" if str(unit) else "")
        for name, unit in units.items()
        for match in header.matches[name][:1]
        for place in match.places
    }
    meanings = dict.fromkeys(header.filters, "tables.leave_out") | meanings
    return [
        Reading(file, "column", label or f"column {place + 1}", meanings[place])
        if place in meanings
        else Reading(file, "ignored", label or f"column {place + 1}", f"not used in the {header.table} table")
        for place, label in enumerate(header.labels)
        if label or place in filled or place in meanings
    ]
