"""Times that are not plainly local, and the check on whether a reading makes sense."""

import pytest
from input_cases import LOCAL_RECORDS, ingest, problems, ssim_block, ssim_file, warnings, write_files, write_ssim_case
from longhaul.schemas.ingest import InputWarnings, Legs
from schedules import PLAIN, blocks, read, refusal

MISFIT = "block times do not fit"
# All times are in one zone. The legs take 3:50 and 3:55.
ONE_ZONE = f"{PLAIN}\nZZ1,GRU,MAO,1,12:00,15:50\nZZ2,MAO,GRU,1,17:00,20:55\n"
LOCAL = f"{PLAIN}\nZZ1,GRU,MAO,1,12:00,14:50\nZZ2,MAO,GRU,1,16:00,20:55\n"


@pytest.mark.parametrize(
    "schedule",
    [
        f"Winter schedule in UTC\n{ONE_ZONE}",
        f"Importante: Horários em UTC\n{ONE_ZONE}",
        f"Flugplan, alle Zeiten in UTC\n\n{ONE_ZONE}",
        f"{ONE_ZONE}\nAll times are GMT\n",
        ONE_ZONE.replace("\nZZ2", "\n# times in UTC\nZZ2"),
    ],
)
def test_a_note_that_says_utc_is_obeyed_and_quoted(tmp_path, schedule):
    tables = read(tmp_path, schedule)
    assert blocks(tables) == [230, 235]
    assert "Times are read as UTC, because of the " in warnings(tables)
    assert MISFIT not in warnings(tables)


@pytest.mark.parametrize("title", ["Printed 2027-01-04 10:32 UTC", "Hora local (GMT-3)", "Times are not in UTC"])
def test_a_note_that_only_mentions_utc_is_not_obeyed(tmp_path, title):
    tables = read(tmp_path, f"{title}\n{LOCAL}")
    assert blocks(tables) == [230, 235]
    assert f'Passed over the title "{title}"' in warnings(tables)


@pytest.mark.parametrize("title", ["All times Eastern", "Время UTC", "Horário de Brasília (GMT-3)", "Times: CET"])
def test_a_zone_in_a_title_is_refused_if_the_block_times_bear_it_out(tmp_path, title):
    message = refusal(tmp_path, f"{title}\n{ONE_ZONE}")
    assert title in message
    assert "would fit if all times were in one zone" in message
    assert blocks(ingest(tmp_path, {"tables.time_zone": "america/sao_paulo"})) == [230, 235]
    assert ingest(tmp_path, {"tables.time_zone": "UTC-3"})[Legs]["departure_minute"][0] == 15 * 60


def test_a_title_in_no_known_words_is_caught_by_the_block_times(tmp_path):
    first = read(tmp_path, f"世界標準時\n{ONE_ZONE}")[InputWarnings]["message"][0]
    assert "GRU-MAO takes 4:50 and the way back 2:55" in first
    assert "all times were in one zone" in first
    assert "世界標準時" in first


def test_local_times_that_are_read_as_utc(tmp_path):
    assert 'the times were local: set times = "local"' in warnings(read(tmp_path, LOCAL, {"times": "utc"}))
    assert 'set tables.time_zone = "local"' in warnings(read(tmp_path, f"All times UTC\n{LOCAL}"))
    assert blocks(ingest(tmp_path, {"tables.time_zone": "local"})) == [230, 235]


@pytest.mark.parametrize(
    ("rows", "week", "reading"),
    [
        (["SIN,SYD,1,01:00,19:50", "SYD,SIN,1,23:00,15:15"], "2027-01-11", "departures were in UTC and arrivals local"),
        (["JFK,LHR,1,23:00,06:00", "LHR,JFK,2,10:00,18:00"], "2027-01-11", "all times were in one zone"),
        (["DXB,SIN,1,06:00,13:30"], "2027-01-11", "all times were in one zone"),
        (
            [
                "BNE,SYD,1,08:00,09:35",
                "SYD,BNE,1,11:00,12:30",
                "BNE,MEL,1,14:00,16:25",
                "MEL,BNE,1,18:00,20:10",
                "SYD,AKL,2,08:00,13:10",
                "AKL,SYD,2,15:00,16:35",
                "PER,SYD,3,08:00,14:15",
                "SYD,PER,3,16:00,19:00",
            ],
            "2027-01-11",
            "another season",
        ),
        (
            ["HEL,OSL,1,08:00,08:30", "OSL,HEL,1,10:00,12:25", "HEL,LIS,2,08:00,11:50", "LIS,HEL,2,13:00,18:40"],
            "2027-01-11",
            "in UTC+1 at LIS (now read in Europe/Lisbon, which is UTC)",
        ),
    ],
)
def test_the_reading_that_would_fit_is_named(tmp_path, rows, week, reading):
    schedule = "\n".join([PLAIN, *(f"ZZ{number},{row}" for number, row in enumerate(rows))])
    assert reading in warnings(read(tmp_path, schedule, {"week": week, "rules.cancel_penalty": 1}))


def test_a_leg_that_lands_before_it_leaves_is_explained(tmp_path):
    schedule = (
        f"{PLAIN},day offset\nZZ1,LHR,HEL,1,08:00,09:55,0\nZZ2,OSL,HEL,1,08:00,08:59,0\nZZ3,ARN,HEL,1,8:00,8:55,0"
    )
    assert "all times were in one zone" in refusal(
        tmp_path, schedule.replace("09:55", "10:55").replace("08:59", "09:20")
    )


@pytest.mark.parametrize(
    ("route", "there", "back"),
    [
        ("NRT,HNL", 410, 555),  # a winter jet stream
        ("HND,FUK", 130, 90),
        ("JFK,SFO", 410, 320),
        ("HEL,NRT", 780, 820),  # around closed airspace
        ("PER,SYD", 245, 305),
        ("YWG,YRT", 260, 205),  # a turboprop
        ("WRY,PPW", 2, 2),
        ("LHR,MAN", 55, 85),
        ("AKL,RAR", 225, 275),  # across the date line
    ],
)
def test_wind_slow_aircraft_and_short_hops_raise_no_alarm(tmp_path, route, there, back):
    ends = route.split(",")
    rows = [f"ZZ{n},{ends[n]},{ends[1 - n]},{n + 1},0:00,{m // 60}:{m % 60:02}" for n, m in enumerate((there, back))]
    assert MISFIT not in warnings(read(tmp_path, "\n".join([PLAIN, *rows]), {"times": "utc"}))


def test_an_ssim_file_in_the_wrong_time_mode(tmp_path):
    records = [record[:193] + " " + record[194:] for record in LOCAL_RECORDS]
    assert MISFIT not in warnings(ingest(write_ssim_case(tmp_path, ssim_file(ssim_block(records)))))
    write_ssim_case(tmp_path, ssim_file(ssim_block(records[:2], mode="U")))
    assert "the times were local and not UTC: check the time mode" in warnings(ingest(tmp_path))


@pytest.mark.parametrize(
    ("title", "cells"),
    [
        ("block_time", ("3:50", "3:55")),
        ("Elapsed Time", ("0350", "0355")),
        ("Block Mins", ("230", "235")),
        ("Duration", ("3h 50m", "PT3H55M")),
        ("Blockzeit", ("3.83", "3.92")),
        ("CRS_ELAPSED_TIME", ("230.00", "235.00")),
    ],
)
def test_a_stated_block_time_is_compared(tmp_path, title, cells):
    def stating(schedule):
        return "\n".join(f"{line},{cell}" for line, cell in zip(schedule.split(), (title, *cells), strict=True))

    assert "block time" not in warnings(read(tmp_path, stating(LOCAL)))
    found = warnings(read(tmp_path, stating(LOCAL).replace("14:50", "15:10")))
    assert "block time of ZZ1 GRU-MAO is 3:50, but its times give 4:10" in found
    assert "An arrival at 14:50, not 15:10, would fit" in found
    assert MISFIT not in found
    assert "all times were in one zone" in warnings(read(tmp_path, stating(ONE_ZONE)))


@pytest.mark.parametrize(
    "times",
    [
        ("0810 CST", "1235 EST", "2:10 pm (UTC-5)", "5:05 pm (UTC-6)"),
        ("9:10 AM EST", "12:35 PM EST", "2:10 PM EST", "6:05 PM EST"),
        ("8:10am CT", "12:35pm ET", "14:10 LT", "1705L"),
        ("14:10 UTC", "18:35 UTC+1", "19:10Z", "04:35+05:30"),
        ("08:10 America/Chicago", "11:35 America/Chicago", "14:10", "17:05"),
    ],
)
def test_a_zone_in_the_cell(tmp_path, times):
    schedule = f"{PLAIN}\nZZ1,AUS,JFK,1,{{}},{{}}\nZZ2,JFK,AUS,1,{{}},{{}}\n".format(*times)
    assert read(tmp_path, schedule)[Legs].select("departure_minute", "block_minutes").rows() == [
        (850, 205),
        (1150, 235),
    ]


@pytest.mark.parametrize(("cell", "named"), [("08:10 CDT", "CDT"), ("08:10 XYT", "XYT"), ("08:10 UTC +1", "UTC +1")])
def test_a_zone_in_the_cell_that_cannot_be_obeyed_is_named(tmp_path, cell, named):
    assert named in refusal(tmp_path, f"{PLAIN}\nZZ1,AUS,JFK,1,{cell},12:35 EST\n")


@pytest.mark.parametrize(
    ("titles", "there", "back"),
    [
        ("Dep UTC Var,Arr UTC Var", "-0300,-0300", "-300,-3"),
        ("Time zone", "America/Sao_Paulo", "America/Sao_Paulo"),
        ("Time zone", "BRT", "BRT"),
    ],
)
def test_columns_of_zones_are_obeyed(tmp_path, titles, there, back):
    lines = [f"{line},{more}" for line, more in zip(ONE_ZONE.split(), (titles, there, back), strict=True)]
    lines[2] = lines[2].replace("-300,", "-03:00,")
    assert blocks(read(tmp_path, "\n".join(lines))) == [230, 235]


def test_a_named_zone_follows_its_clocks_through_the_week(tmp_path):
    schedule = f"{PLAIN}\nZZ1,JFK,ORD,67,08:00,10:35\nZZ2,ORD,JFK,67,12:00,14:15\n"
    legs = read(tmp_path, schedule, {"week": "2027-03-08", "tables.time_zone": "America/New_York"})[Legs]
    assert [moment.hour for moment in legs["departure_utc"]] == [13, 12, 17, 16]
    assert legs["block_minutes"].to_list() == [155, 155, 135, 135]


@pytest.mark.parametrize(
    ("titles", "first", "second"),
    [
        ("STD,DDC,STA,ADC", "21:00,0,06:20,1", "08:00,1,12:30,1"),
        ("STD,Dep Day Offset,STA,Arr Day Offset", "21:00,,06:20,+1", "08:00,+1,12:30,0"),
        ("STD,Departure date variation,STA,Meal", "21:00,0,06:20,B", "08:00,1,12:30,B"),
        ("STD,STA,Date variation", "21:00,06:20,01", "08:00,12:30,11"),
        ("STD,STA", "21:00,06:20+1", "08:00+1,12:30+1"),
    ],
)
def test_a_leg_may_leave_days_after_its_flight(tmp_path, titles, first, second):
    schedule = f"flight,from,to,days,{titles}\nZZ1,FRA,DXB,17,{first}\nZZ1,DXB,BOM,17,{second}\n"
    legs = read(tmp_path, schedule, {"rules.cancel_penalty": 1})[Legs]
    expected = [("DXB", 1, 180), ("DXB", 2, 180), ("FRA", 1, 380), ("FRA", 7, 380)]
    assert legs.select("origin", "day", "block_minutes").rows() == expected


def test_a_zone_must_be_one(tmp_path):
    assert "an IANA name" in problems(write_files(tmp_path), {"tables.time_zone": "EST"})[0].message


def test_a_column_with_the_date_of_arrival_is_obeyed(tmp_path):
    schedule = "flight,from,to,Dep Date,Dep Time,Arr Date,Arr Time\nZZ1,HEL,OSL,2027-01-12,08:00,2027-01-13,08:30\n"
    assert blocks(read(tmp_path, schedule, {"rules.cancel_penalty": 1})) == [24 * 60 + 90]
