"""The two sheets that the workbook opens on: the answer in words, and the flights by day."""

import math
from collections.abc import Iterator, Sequence

from xlsxwriter import Workbook
from xlsxwriter.format import Format
from xlsxwriter.worksheet import Worksheet

from ...schemas.report import DemandRange, FleetFigures, Headline, Savings
from .. import claims, wording
from ..grid import fleet_colours, flight_grid
from ..routing import DAY_NAMES, Tables
from ..summary import build_summary, summary_lines
from .table_sheets import HEADER

A4 = 9
CHARACTERS_A_LINE, LINE_HEIGHT = 100, 15  # of a sentence across the summary's columns
MOST_LINES_A_ROW = 27


def add_summary(book: Workbook, report: Tables, notes: Sequence[str]) -> None:
    sheet, summary = book.add_worksheet("Summary"), build_summary(report, {})
    prose, figure = book.add_format({"text_wrap": True, "valign": "top"}), book.add_format({"num_format": "#,##0"})
    left, right = book.add_format(HEADER), book.add_format(HEADER | {"align": "right"})
    sheet.set_column(0, 0, 52)
    sheet.set_column(1, 3, 18)
    title = wording.title(report[Headline].row(0, named=True))
    _write_text(sheet, 0, 0, title, book.add_format({"bold": True, "font_size": 14}))
    row = 2
    for line in (*summary_lines(summary | {"warnings": []}), *summary["diagnosis"], *notes):
        row = _write_prose(sheet, row, line, prose)
    for titles, rows in _summary_tables(report) if summary["verified"] else ():
        for place, words in enumerate(titles):
            _write_text(sheet, row + 1, place, words, right if place else left)
        row += 2
        for name, *values in rows:
            _write_text(sheet, row, 0, name, None)
            sheet.write_row(row, 1, values, figure)
            row += 1
    row += 1
    for warning in summary["warnings"]:
        row = _write_prose(sheet, row, f"Warning: {warning}", prose)
    sheet.hide_gridlines(2)
    sheet.set_paper(A4)
    sheet.fit_to_pages(1, 0)


def _write_prose(sheet: Worksheet, row: int, text: str, style: Format) -> int:
    """Across the summary's columns, and gives the next row. A row has a greatest height, so a long text takes more."""
    lines = sum(math.ceil(max(1, len(line)) / CHARACTERS_A_LINE) for line in text.split("\n"))
    rows = math.ceil(lines / MOST_LINES_A_ROW)
    sheet.merge_range(row, 0, row + rows - 1, 3, "", style)
    for each in range(row, row + rows):
        sheet.set_row(each, LINE_HEIGHT * math.ceil(lines / rows))
    _write_text(sheet, row, 0, text, style)
    return row + rows


def _summary_tables(report: Tables) -> Iterator[tuple[Sequence[str], Sequence[tuple]]]:
    headline = report[Headline].row(0, named=True)
    costs = report[Savings].select("item", "current_cost", "planned_cost", "saving").rows()
    per_week = f"{headline['currency']} a week".strip()
    is_unfounded = claims.lacks_demand(headline)
    difference = [] if headline["saving"] is None else ["Lower by" if is_unfounded else "Saving"]
    yield (
        (f"Cost, {per_week}", "Today", "Plan", *difference),
        [(wording.COST_NAMES[item], *row) for item, *row in costs],
    )
    demands = report[DemandRange].select("detail", "current_real_cost", "real_cost", "saving").rows()
    if demands and not is_unfounded:
        yield ("Cost if demand differs", "Today", "Plan", "Saving"), demands
    aircraft = report[FleetFigures].select("fleet", "current_aircraft", "aircraft_used", "aircraft_available").rows()
    yield ("Aircraft", "Today", "Plan", "Available"), aircraft
    counts = [(words, headline[f"current_{name}"], headline[name]) for name, words in wording.OPERABILITY.items()]
    yield ("Consistency and tidiness", "Today", "Plan"), counts


def add_flights(book: Workbook, report: Tables) -> None:
    """A leg that keeps its fleet is pale, if any changes."""
    sheet, grid = book.add_worksheet("Flights"), flight_grid(report)
    changed = report[Headline]["changed_legs"].item()
    sides = {"": "fleet"} if changed is None else {"Today ": "current_fleet", "Plan ": "fleet"}
    boxed = {"align": "center", "border": 1, "border_color": "#FFFFFF"}
    colours = fleet_colours(report)
    strong = {name: book.add_format(boxed | {"bg_color": c, "font_color": "#FFFFFF"}) for name, c in colours.items()}
    pale = {name: book.add_format(boxed | {"bg_color": _paler(colour)}) for name, colour in colours.items()}
    no_fleet = book.add_format(boxed | {"font_color": "#B23434"})
    lead = ["Flight", "From", "To", "Departs (local)", "Arrives (local)"]
    titles = [*lead, *(side + day for side in sides for day in DAY_NAMES), "Other times"]
    sheet.write_row(0, 0, titles, book.add_format(HEADER | {"text_wrap": True, "valign": "top"}))
    sheet.set_row(0, 2 * LINE_HEIGHT)
    for row, flight in enumerate(grid, start=1):
        for place, text in enumerate(
            (flight.flight, flight.origin, flight.destination, flight.departure, flight.arrival)
        ):
            _write_text(sheet, row, place, text, None)
        flown = [(day, cell) for day, cell in enumerate(flight.days) if cell]
        for number, side in enumerate(sides.values()):
            for day, cell in flown:
                place, fleet = len(lead) + 7 * number + day, getattr(cell, side)
                shades = pale if changed and cell.fleet == cell.current_fleet else strong
                if fleet is not None or side == "fleet":
                    _write_text(sheet, row, place, fleet or "cancelled", shades.get(fleet or "", no_fleet))
        if other_times := [f"{DAY_NAMES[day]} {cell.other_times}" for day, cell in flown if cell.other_times]:
            sheet.write_string(row, len(titles) - 1, "; ".join(other_times))
    sheet.set_column(0, len(lead) - 1, 10)
    sheet.set_column(len(lead), len(titles) - 2, max(9, *(len(name) + 2 for name in colours)))
    sheet.set_column(len(titles) - 1, len(titles) - 1, 40)
    sheet.freeze_panes(1, 3)
    sheet.autofilter(0, 0, len(grid), len(titles) - 1)
    sheet.repeat_rows(0)
    sheet.set_landscape()
    sheet.set_paper(A4)
    sheet.fit_to_pages(1, 0)


def _paler(colour: str) -> str:
    return "#" + "".join(f"{255 - (255 - part) // 5:02X}" for part in bytes.fromhex(colour[1:]))


def _write_text(sheet: Worksheet, row: int, place: int, text: str, style: Format | None) -> None:
    """Never through `write`, which would take `=1+1` for a formula."""
    if text.startswith("<r>") and text.endswith("</r>"):
        # XlsxWriter takes such a string for its own rich-text XML, unless it is given as rich text.
        sheet.write_rich_string(row, place, text[0], text[1], text[2:], *([style] if style else []))
    else:
        sheet.write_string(row, place, text, style)
