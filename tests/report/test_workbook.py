import io
from datetime import datetime

import openpyxl
import pytest
from longhaul.report.workbook.book import SOLVER_FIGURES, workbook
from python_calamine import CalamineWorkbook
from report_case import planned_case, reported, with_ferries, with_itineraries, without_plan


def opened(report):
    return openpyxl.load_workbook(io.BytesIO(workbook(report)))


@pytest.mark.parametrize("tables", [with_itineraries(planned_case()), without_plan(planned_case(), "no_plan")])
def test_every_table_is_a_sheet_with_a_frozen_header(tables):
    report = reported(tables)
    book = opened(report)
    for table, frame in report.items():
        if frame.is_empty() and table.__since_format__ > 1:
            continue
        sheet = book[table.__table__]
        assert [cell.value for cell in sheet[1]] == [name for name in frame.columns if name not in SOLVER_FIGURES]
        assert (sheet.freeze_panes, sheet.max_row) == ("A2", frame.height + 1)


def test_numbers_and_times_are_real_cells():
    book = opened(reported(planned_case()))
    leg = dict(zip(*list(book["legs"].values)[:2], strict=True))
    assert (leg["departure_utc"], leg["saving"], leg["changed"]) == (datetime(2026, 1, 6, 8), 46_000, True)
    assert leg["check_minutes"] is None
    assert [book["legs"][cell].number_format for cell in ("A2", "F2", "L2")] == ["General", "yyyy-mm-dd hh:mm", "#,##0"]
    assert dict(zip(*book["headline"].values, strict=True))["week"] == datetime(2026, 1, 5)


@pytest.mark.parametrize("name", ["=1+1", "{=1+1}", "</script><b>x", "<r>a&b</r>", "0744", "http://example.com"])
def test_a_name_stays_text(name):
    book = opened(reported(planned_case(big=name)))
    in_summary = [cell for cell in book["Summary"]["A"] if cell.value == name]
    for cell in (book["fleets"]["A2"], book["Flights"]["N2"], in_summary[0]):
        assert (cell.value, cell.data_type, cell.hyperlink) == (name, "s", None)


def test_control_characters_and_what_looks_like_their_escape_come_back_as_typed():
    name = " a\x07_x0041_\r\u00e9"
    reader = CalamineWorkbook.from_filelike(io.BytesIO(workbook(reported(planned_case(big=name)))))
    assert reader.get_sheet_by_name("fleets").to_python()[1][0] == name


def test_it_opens_on_a_summary_and_the_flights_by_day():
    book = opened(reported(with_ferries(planned_case()), name="Winter", currency="EUR"))
    assert book.sheetnames[:3] == ["Summary", "Flights", "headline"]
    summary = {row[0]: row[1:] for row in book["Summary"].values}
    assert next(iter(summary)) == "Winter: fleet plan, week of 5 January 2026"
    assert summary["Total"] == (172_000, 122_000, 50_000)
    titles, *rows = book["Flights"].values
    flights = [{title: cell for title, cell in zip(titles[5:], row[5:], strict=True) if cell} for row in rows]
    assert flights[0] == {"Today Tue": "Small", "Plan Tue": "Big"}
    assert (flights[3], flights[-1]) == ({"Today Tue": "Big", "Plan Tue": "cancelled"}, {"Plan Tue": "Small"})


def test_a_table_too_long_for_a_sheet_is_cut_and_says_so(monkeypatch):
    monkeypatch.setattr("longhaul.report.workbook.book.MOST_ROWS", 5)
    book = opened(reported(planned_case()))
    assert book["legs"].max_row == 6
    assert any("first 5 of 7 rows; legs.parquet" in str(row[0]) for row in book["Summary"].values)
