"""Headers of two rows, notes around a table, units of time, and formulas that were never calculated."""

import csv

import pytest
from input_cases import ingest, problems, warnings
from longhaul.schemas.ingest import FileReadings, Fleets, InputWarnings, LegCosts, Legs
from schedules import BACK, FLEETS, OUT, PLAIN, SCHEDULE, blocks, read, refusal, write
from xlsxwriter import Workbook


def as_workbook(path, text):
    with Workbook(path) as workbook:
        sheet = workbook.add_worksheet()
        for number, row in enumerate(csv.reader(text.splitlines())):
            sheet.write_row(number, 0, [int(cell) if cell.isdigit() else cell for cell in row])


@pytest.mark.parametrize(
    "header",
    [
        "Flight,Origin,Dest.,Flight,Departure,Arrival\nNumber,Airport,Airport,Frequency,Time,Time",
        "Flight,Origin,Destination,Days,Departure,Arrival\nNo.,Airport,Airport,of week,Time,Time",
        "Flight,Departure,Arrival,Days,Departure,Arrival\n,Airport,Airport,,Time,Time",
        "Flight,Airport,Airport,Days,Time,Time\nID,Departure,Arrival,,Departure,Arrival",
        f"{PLAIN}\nLento,Mistä,Minne,Päivät,Lähtö,Tulo",
    ],
)
@pytest.mark.parametrize("workbook", [False, True])
def test_a_header_of_two_rows(tmp_path, header, workbook):
    text = f"Winter\n{header}\n{OUT}\n{BACK}\n"
    write(tmp_path, None if workbook else text)
    if workbook:
        as_workbook(tmp_path / "schedule.xlsx", text)
    tables = ingest(tmp_path)
    assert blocks(tables) == [85, 90]
    assert tables[FileReadings].filter(kind="ignored").is_empty()


@pytest.mark.parametrize(
    ("before", "after"),
    [
        (["Zed Air, winter", "Draft 3"], ["", "Extract made on 4 January 2027", "Airlines,ZZ", "Rows,2", "Stops,All"]),
        (["# made up"], ["Source: OAG Schedules Analyser", "© 2027"]),
        ([], ["End of report"]),
        (["时刻表"], ["", "数据仅供参考"]),
        ([], ["#ZZ3,HEL,OSL,1,14:00,14:30", "# dropped, for now"]),
    ],
)
@pytest.mark.parametrize("workbook", [False, True])
def test_every_title_comment_and_note_is_quoted(tmp_path, before, after, workbook):
    text = "\n".join([*before, PLAIN, OUT, BACK, *after])
    write(tmp_path, None if workbook else text)
    if workbook:
        as_workbook(tmp_path / "schedule.xlsx", text)
    tables = ingest(tmp_path)
    assert blocks(tables) == [85, 90]
    quoted = [message.split('"')[1] for message in tables[InputWarnings]["message"] if message.startswith("Passed")]
    assert [line.replace(",", " ").split() for line in quoted] == [
        line.replace(",", " ").split() for line in (*before, *after) if line
    ]


def test_comments_on_cells_and_other_sheets_are_quoted(tmp_path):
    with Workbook(write(tmp_path, None) / "schedule.xlsx") as workbook:
        workbook.add_worksheet("Read me").write(0, 0, "Third draft")
        sheet = workbook.add_worksheet("W26")
        for number, line in enumerate(SCHEDULE.split()):
            sheet.write_row(number, 0, line.split(","))
        sheet.write_comment("E3", "Slot not confirmed")
    found = ingest(tmp_path)[InputWarnings].select("row", "message").rows()
    assert (None, 'Passed over the sheet "Read me: Third draft".') in found
    assert (3, 'Passed over the cell comment "Slot not confirmed".') in found


def test_a_printout_repeats_its_title_and_its_header_on_every_page(tmp_path):
    top = "Schedule (Z)\nFlight,Departure,,,Arrival,,\n,Airport,Date,Time,Airport,Date,Time\n"
    rows = "ZZ1,HEL,2027-01-12,08:00,OSL,2027-01-12,08:30\n", "ZZ2,OSL,2027-01-12,23:00,HEL,2027-01-13,01:25\n"
    tables = read(tmp_path, f"{top}{rows[0]}Page 1 of 2\n{top}{rows[1]}")
    assert blocks(tables) == [85, 90]
    assert '"Schedule (Z)"' in warnings(read(tmp_path, f"Schedule (Z)\n{SCHEDULE}"))


def test_notes_below_other_tables(tmp_path):
    files = {
        "fleets_csv": FLEETS + "\nSource: finance\nVersion,3\n",
        "maintenance_csv": "fleet,station\n738,HEL\n* by night",
    }
    assert warnings(read(tmp_path, **files)).count("Passed over the note") == 3
    assert "a note scales" in refusal(tmp_path, fleets_csv=FLEETS + "Note: Kosten in Tausend EUR\n")


def test_a_note_between_rows_is_refused(tmp_path):
    assert "row 4: the row looks like a note" in refusal(tmp_path, f"{PLAIN}\n{OUT}\n\nFrom March only\n{BACK}\n")


@pytest.mark.parametrize(
    ("files", "empty"),
    [
        ({"fleets_csv": FLEETS + "359,,,,\n"}, "seats aircraft cost_per_block_hour turn_minutes"),
        ({"fleets_csv": FLEETS + "\nBoeing Dreamliner\n"}, "seats aircraft cost_per_block_hour turn_minutes"),
        ({"fleets_csv": FLEETS + "Source: us\nA350,,2,,\n"}, "seats cost_per_block_hour turn_minutes"),
        ({"schedule_csv": SCHEDULE + "\nZZ3,,,1\n"}, "origin destination departure arrival"),
        ({"demand_csv": "flight,origin,demand,fare\n\nZZ1\n"}, "origin demand fare"),
        ({"turns_csv": "station,turn_minutes\nHEL,\n"}, "turn_minutes"),
        ({"maintenance_csv": "fleet,station\n738,\n"}, "station"),
        ({"costs_csv": "flight,origin,fleet,cost\n,HEL,,\n"}, "flight fleet cost"),
    ],
)
def test_the_blank_cells_of_a_row_are_named(tmp_path, files, empty):
    found = [problem.message for problem in problems(write(tmp_path, **files)) if "empty" in problem.message]
    assert found == [f"{name} is empty" for name in empty.split()]


@pytest.mark.parametrize(
    ("title", "cell"),
    [
        ("turn (hhmm)", "0130"),
        ("Turn [HHMM]", "130"),
        ("turn_hhmm", "0130"),
        ("turn (hh:mm)", "01:30"),
        ("Turn (h.mm)", "1.3"),
        ("turn", "1h30"),
        ("turn (Stunden)", "1.5"),
        ("turn (Std.)", "1.5"),
        ("turn (std)", "90"),
    ],
)
def test_a_turn_of_an_hour_and_a_half(tmp_path, title, cell):
    fleets = FLEETS.replace("turn_minutes", title).replace(",40", f",{cell}")
    assert read(tmp_path, fleets_csv=fleets)[Fleets]["turn_minutes"][0] == 90


def test_digits_that_could_be_minutes_or_a_time_are_refused(tmp_path):
    assert "is ambiguous" in refusal(
        tmp_path, fleets_csv=FLEETS.replace("turn_minutes", "Turn").replace(",40", ",0130")
    )
    assert ingest(tmp_path, {"columns.fleets.turn_minutes": "Turn (hhmm)"})[Fleets]["turn_minutes"][0] == 90
    assert "not hours and minutes" in refusal(
        tmp_path, fleets_csv=FLEETS.replace("_minutes", " (hhmm)").replace("40", "90")
    )


def test_a_header_that_says_minutes_is_believed(tmp_path):
    assert read(tmp_path, fleets_csv=FLEETS.replace(",40", ",0130"))[Fleets]["turn_minutes"][0] == 130


def test_labels_above_the_header_are_not_part_of_it(tmp_path):
    schedule = f"Report,Weekly,Made by,Planning,For,Sales,Date\n{PLAIN},Meal\n{OUT},B\n{BACK},L\n"
    tables = read(tmp_path, schedule)
    assert tables[FileReadings].filter(kind="ignored")["header"].to_list() == ["Meal"]
    assert "Made by, Planning" in warnings(tables)


def test_hours_may_have_minutes(tmp_path):
    fleets = FLEETS.replace("minutes", "minutes,max_flying_hours").replace(",40", ",40,45:30")
    assert read(tmp_path, fleets_csv=fleets)[Fleets]["max_flying_hours"][0] == 45.5


@pytest.mark.parametrize("asks_for_calculation", [True, False])
def test_formulas_that_were_never_calculated_are_not_zeros(tmp_path, asks_for_calculation):
    def demand(*results):
        with Workbook(write(tmp_path) / "demand.xlsx") as workbook:
            workbook.calc_on_load = asks_for_calculation
            sheet = workbook.add_worksheet()
            sheet.write_row(0, 0, ["flight", "origin", "fare", "demand"])
            for row, (leg, result) in enumerate(zip((["ZZ1", "HEL"], ["ZZ2", "OSL"]), results, strict=True), start=1):
                sheet.write_row(row, 0, [*leg, 100])
                sheet.write_formula(row, 3, f"=200*{row}", None, result)
        return tmp_path

    assert [problem.value for problem in problems(demand(0, 0))] == ["=200*1", "=200*2"]
    assert ingest(demand(200, 400))[LegCosts]["demand"].to_list() == [200, 400]
    if not asks_for_calculation:
        assert ingest(demand(0, 400))[LegCosts]["demand"].to_list() == [0, 400]


@pytest.mark.parametrize(
    ("days", "expected"),
    [
        ("Mo/Di/Do", [1, 2, 4]),
        ("lun-mer", [1, 2, 3]),
        ("Seg Qua Sáb", [1, 3, 6]),
        ("mié y dom", [3, 7]),
        ("L-X-V--", [1, 3, 5]),
        ("täglich", [1, 2, 3, 4, 5, 6, 7]),
    ],
)
def test_days_in_other_languages(tmp_path, days, expected):
    assert read(tmp_path, SCHEDULE.replace(",1,", f",{days},"))[Legs]["day"].to_list() == expected * 2


def test_a_day_that_differs_between_languages_is_refused(tmp_path):
    assert "is not a list of days" in refusal(tmp_path, SCHEDULE.replace(",1,", ",Do,"))


def test_months_in_other_languages(tmp_path):
    schedule = f"{PLAIN},valid from,valid to\n{OUT},25 Okt 2026,27 Mär 2027\n{BACK},1-dic-26,28 févr. 2027\n"
    assert blocks(read(tmp_path, schedule + "ZZ3,HEL,OSL,1,9:00,9:30,01OUT26,31DEZ26\n")) == [85, 90]
