import gzip
import random
import zipfile
from datetime import UTC, datetime
from itertools import pairwise

import pytest
from input_cases import (
    FILES,
    FLEETS_HEADER,
    LOCAL_RECORDS,
    ingest,
    legs_by_key,
    ssim_block,
    ssim_file,
    ssim_leg,
    ssim_segment,
    write_files,
    write_ssim_case,
)
from longhaul.formats.case.contents import read_case, read_settings
from longhaul.formats.export.planned import Ferry, Onward, PlannedWeek
from longhaul.formats.tables.findings import Findings
from longhaul.schemas.errors import InputError
from longhaul.schemas.ingest import Legs
from longhaul.schemas.ip import Rotations
from longhaul.tasks.inspection.export import export_run, export_schedule
from longhaul.tasks.runs.run_folder import RunFolder
from run_case import computed, edit


def renamed(old, new):
    return {file.replace(".", "_"): text.replace(old, new) for file, text in FILES.items()}


def fleeting(tables):
    return {key: leg["current_fleet"] for key, leg in legs_by_key(tables).items()}


def export_into(case, new, file_format, overrides=None):
    """Export, and put the file in place of the case's schedule."""
    out, new = case.parent / f"schedule.{file_format}", new if isinstance(new, PlannedWeek) else PlannedWeek(new)
    export_schedule(case, read_settings(case, overrides or {}), new, file_format, out)
    next(case.glob("schedule.*")).unlink()
    return out.rename(case / out.name)


@pytest.mark.parametrize("times", ["local", "utc"])
@pytest.mark.parametrize("file_format", ["csv", "xlsx", "ssim"])
@pytest.mark.parametrize("write", [write_files, write_ssim_case])
def test_reading_back_gives_the_same_legs_with_the_new_fleets(tmp_path, write, file_format, times):
    case, chance = write(tmp_path / "case"), random.Random(8)
    before = ingest(case, {"times": times})
    new = {key: chance.choice(["330", "359"]) for key in fleeting(before)}
    export_into(case, new, file_format, {"times": times})
    after = ingest(case, {"times": times})
    assert fleeting(after) == new != fleeting(before)
    assert after[Legs].drop("current_fleet").equals(before[Legs].drop("current_fleet"))


@pytest.mark.parametrize("file_format", ["csv", "xlsx", "ssim"])
def test_midnight_the_date_line_and_a_clock_change_survive(tmp_path, file_format):
    rows = "YY1A,NRT,HNL,Daily,00:30,12:30-1\nZZ2,HNL,JFK,Daily,24:00,14:30+1\nZZ3,JFK,NRT,Daily,20:00,24:00+1\n"
    header = "flight,origin,destination,days,departure,arrival\n"
    case = write_files(tmp_path / "case", schedule_csv=header + rows, case_toml="week = 2027-03-08")
    before = ingest(case)
    export_into(case, dict.fromkeys(fleeting(before), "359"), file_format)
    assert ingest(case)[Legs].drop("current_fleet").equals(before[Legs].drop("current_fleet"))


def test_a_new_ssim_file_has_the_standards_shape(tmp_path):
    case = write_files(tmp_path / "case")
    lines = export_into(case, fleeting(ingest(case)), "ssim").read_text().splitlines()
    assert {len(line) for line in lines} == {200}
    assert "".join(line[0] for line in lines) == "10000200003333350000"
    assert [int(line[194:]) for line in lines if line[0] != "0"] == list(range(1, 9))
    assert lines[15][187:] == "000007E000008"
    assert [(line[:75], line[192:194]) for line in lines[12:14]] == [
        ("3 ZZ    70101J10JAN2717JAN27 2    7 HEL20052005+0200  BKK11001100+0700  359", "01"),
        ("3 ZZ    70102J11JAN2718JAN271 3     BKK12301230+0700  SIN15501550+0800  359", "11"),
    ]


@pytest.mark.parametrize("write", [write_files, write_ssim_case])
def test_a_carrier_record_says_when_it_was_made(tmp_path, write):
    case, before = write(tmp_path / "case"), datetime.now(UTC).replace(second=0, microsecond=0)
    lines = export_into(case, fleeting(ingest(case)), "ssim").read_text().splitlines()
    (carrier,) = (line for line in lines if line[0] == "2")
    made = datetime.strptime(carrier[28:35] + carrier[190:194], "%d%b%y%H%M").replace(tzinfo=UTC)
    assert before <= made <= datetime.now(UTC)

    (case / "schedule.ssim").write_text("\n".join(lines).replace(carrier, own := f"{carrier[:190]}0000{carrier[194:]}"))
    assert own in export_into(case, fleeting(ingest(case)), "ssim").read_text()


def test_ssim_keeps_every_field_that_does_not_change(tmp_path):
    records = [LOCAL_RECORDS[0], ssim_segment(LOCAL_RECORDS[0], "010", "YY 1234"), *LOCAL_RECORDS[1:]]
    records.append(ssim_leg("ZZ5001", disclosure="L", aircraft="77W"))
    case = write_ssim_case(tmp_path / "case", ssim_file(ssim_block(records)))
    new = fleeting(ingest(case)) | {("ZZ1", "HEL", 3): "359"}
    lines = [line[:194] for line in export_into(case, new, "ssim").read_text().splitlines() if line[0] in "34"]
    assert lines[8:] == [record[:194] for record in records[2:]]
    assert [(line[9:35], line[72:75]) for line in lines[:8:2]] == [
        ("0101J04JAN2708JAN271 3 5  ", "330"),
        ("0201J11JAN2715JAN271   5  ", "330"),
        ("0301J13JAN2713JAN27  3    ", "359"),
        ("0401J18JAN2726MAR271 3 5  ", "330"),
    ]
    assert {line[35:72] + line[75:172] + line[192:] for line in lines[:8:2]} == {
        records[0][35:72] + records[0][75:172] + records[0][192:194]
    }
    assert [line[172:192] for line in lines[:8:2] if line[72:75] == "330"] == [records[0][172:192]] * 3
    assert lines[1:8:2] == [f"{records[1][:9]}{number:02}{records[1][11:194]}" for number in range(1, 5)]


def test_ssim_leaves_every_other_week_as_it_was(tmp_path):
    chance = random.Random(9)
    records = list(LOCAL_RECORDS)
    for number in range(10, 70):
        rate, last = chance.choice(" 2"), chance.choice(["00XXX00", "16JAN27", "19JAN27", "03FEB27"])
        first = chance.choice([f"{chance.randint(1, 15):02}JAN27", "00XXX00" if rate == " " else "28DEC26"])
        days = "".join(chance.choice([str(day), " "]) for day in range(1, 7)) + "7"
        records.append(ssim_leg(f"ZZ{number:4}", period=first + last, days=days, rate=rate))
    case = write_ssim_case(tmp_path / "case", ssim_file(ssim_block(records)))

    def weeks():
        mondays = ("2026-12-28", "2027-01-04", "2027-01-11", "2027-01-18", "2027-01-25", "2027-02-01", "2027-06-07")
        cases = [read_case(case, read_settings(case, {"week": monday}), Findings()) for monday in mondays]
        return [{(leg.flight, leg.origin, leg.day): leg.current_fleet for leg in each.legs} for each in cases]

    expected = weeks()
    assert all(expected)
    expected[2] = {key: chance.choice(["330", "359"]) for key in expected[2]}
    export_into(case, expected[2], "ssim")
    assert weeks() == expected


def test_ssim_takes_the_type_from_iata_type_or_refuses(tmp_path):
    case = write_files(tmp_path / "case", **renamed("359", "Big twin"))
    new = fleeting(ingest(case))
    fleets = f"{FLEETS_HEADER},iata_type\n330,1,1,1,1\nBig twin,1,1,1,1,,,"
    for code, message in [("", "three-character"), ("330", "stands for another fleet")]:
        (case / "fleets.csv").write_text(fleets + code)
        with pytest.raises(InputError, match=message):
            export_into(case, new, "ssim")
    assert [path.name for path in tmp_path.iterdir()] == ["case"]
    (case / "fleets.csv").write_text(fleets + "351")
    assert "+0700  351" in export_into(case, new, "ssim").read_text()
    assert fleeting(ingest(case)) == new


def test_ssim_refuses_a_flight_number_that_it_cannot_hold(tmp_path):
    case = write_files(tmp_path / "case", **renamed("ZZ8", "ferry"))
    with pytest.raises(InputError, match="row 6: SSIM cannot hold the flight number"):
        export_into(case, fleeting(ingest(case)), "ssim")


@pytest.mark.parametrize("file_format", ["csv", "xlsx"])
def test_a_name_like_a_formula_stays_text(tmp_path, file_format):
    case = write_files(tmp_path / "case", **renamed("359", "=1+1"))
    new = fleeting(ingest(case))
    assert b",=1+1" not in export_into(case, new, file_format).read_bytes()
    assert fleeting(ingest(case)) == new


def flights_in(file, monday):
    """The week's one-leg records, by designator and day."""
    records = [line for line in file.read_text().splitlines() if line[0] == "3"]
    in_week = [line for line in records if 0 <= (datetime.strptime(line[14:21], "%d%b%y").date() - monday).days < 7]
    return {(line[2:9], int(day)): line for line in in_week for day in line[28:35].replace(" ", "")}


@pytest.mark.parametrize("from_ssim", [False, True])
def test_ssim_has_the_plans_onward_flights_and_the_new_cabins(two_routes, tmp_path, from_ssim):
    edit(two_routes / "fleets.csv", "turn_minutes", "turn_minutes,iata_type,cabin")
    edit(two_routes / "fleets.csv", "9000,90", "9000,90,359,J30Y300")
    edit(two_routes / "fleets.csv", "7000,90", "7000,90,330,j20 y220")
    if from_ssim:
        today = fleeting(ingest(two_routes))
        stale = {key: Onward(min(today), 0) for key in today}
        assert export_into(two_routes, PlannedWeek(today, onward=stale), "ssim").read_text().count("ZZ    1  ") >= 4
    computed(tmp_path / "run", two_routes, to_stage="ip")
    run = RunFolder(tmp_path / "run")
    export_run(run, "ssim", tmp_path / "plan.ssim")

    records = flights_in(tmp_path / "plan.ssim", run.settings.week)
    plan = run.read(Rotations).join(run.read(Legs), on="leg").sort("position")
    assert len(records) == plan.height
    for rows in (rotation.to_dicts() for rotation in plan.partition_by("fleet", "rotation")):
        for row, following in pairwise([*rows, rows[0]]):
            record = records[f"ZZ {row['flight'][2:]:>4}", row["day"]]
            days = (following["departure_minute"] - row["departure_minute"] - row["block_minutes"]) % 10_080 // 1440
            assert record[137:146] == f"ZZ {following['flight'][2:]:>4}{days or ' '} "
            aircraft = {"Large": ("359", "J30Y300"), "Small": ("330", "J20Y220")}[row["fleet"]]
            assert (record[72:75], record[172:192].strip()) == aircraft


def test_without_a_cabin_a_moved_leg_takes_the_one_that_its_new_type_has_in_the_file(tmp_path):
    records = [f"{record[:172]}{'Y' + record[72:75]:20}{record[192:]}" for record in LOCAL_RECORDS]
    case = write_ssim_case(tmp_path / "case", ssim_file(ssim_block(records)))
    lines = export_into(case, dict.fromkeys(fleeting(ingest(case)), "359"), "ssim").read_text().splitlines()
    assert {(line[72:75], line[172:176]) for line in lines if line[0] == "3"} == {("330", "Y330"), ("359", "Y359")}


def test_ssim_refuses_a_cabin_that_it_cannot_hold(tmp_path):
    fleets = f"{FLEETS_HEADER},cabin\n330,1,1,1,1\n359,1,1,1,1,,,30 business + 300 economy"
    case = write_files(tmp_path / "case", fleets_csv=fleets)
    with pytest.raises(InputError, match="row 3: SSIM cannot hold the cabin"):
        export_into(case, fleeting(ingest(case)), "ssim")


@pytest.mark.parametrize("times", ["local", "utc"])
@pytest.mark.parametrize("file_format", ["csv", "xlsx", "ssim"])
@pytest.mark.parametrize("write", [write_files, write_ssim_case])
def test_cancelled_legs_are_left_out_and_ferries_added(tmp_path, write, file_format, times):
    def flown():
        case_now = read_case(case, read_settings(case, {"times": times}), Findings())
        return {
            (leg.flight, leg.origin, leg.destination, leg.departure % 10_080, leg.block_minutes, leg.current_fleet): leg
            for leg in case_now.legs
        }

    case, chance = write(tmp_path / "case"), random.Random(3)
    kept = {facts: leg for facts, leg in flown().items() if chance.random() < 0.6}
    late_on_sunday = Ferry(("FERRY1", "BKK", 7), "HEL", 10_000, 640)
    plan = {(leg.flight, leg.origin, leg.day): leg.current_fleet for leg in kept.values()} | {late_on_sunday.key: "359"}
    assert len(kept) < len(flown())

    file = export_into(case, PlannedWeek(plan, [late_on_sunday]), file_format, {"times": times})

    name = "ZZ9001" if file_format == "ssim" else "FERRY1"
    assert flown().keys() == {*kept, (name, "BKK", "HEL", 10_000, 640, "359")}
    assert file_format == "xlsx" or ("3 ZZ 90010101P" if file_format == "ssim" else ",P\n") in file.read_text()


PERIODS = """Airline,Flight No,Origin,Destination,Days,Dep (UTC),Arr (UTC),Effective From,Effective To,Equipment
ZZ,1,HEL,JFK,1234567,12:00,20:30,2026-11-01,2027-01-13,330
ZZ,1,HEL,JFK,1234567,12:30,21:00,2027-01-14,,330
ZZ,2,JFK,HEL,1234567,23:00,07:00+1,2026-11-01,,330
ZZ,3,HEL,BKK,1234567,13:00,22:30,2027-06-01,,359
"""


@pytest.mark.parametrize("file_format", ["csv", "xlsx", "ssim"])
@pytest.mark.parametrize("kind", ["periods", "csv.gz", "ssim.gz", "ssim.zip"])
def test_every_kind_of_schedule_exports(tmp_path, kind, file_format):
    if kind == "periods":
        case = write_files(tmp_path / "case", schedule_csv=PERIODS, demand_csv=None)
    else:
        case = (write_files if kind.startswith("csv") else write_ssim_case)(tmp_path / "case")
        plain, packed = next(case.glob("schedule.*")), case / f"schedule.{kind}"
        if kind.endswith("gz"):
            packed.write_bytes(gzip.compress(plain.read_bytes()))
        else:
            with zipfile.ZipFile(packed, "w") as archive:
                archive.write(plain, plain.name)
        plain.unlink()
    before = ingest(case)
    new = {key: ["330", "359"][key[2] % 2] for key in fleeting(before)}
    export_into(case, new, file_format)
    after = ingest(case)
    assert fleeting(after) == new
    assert after[Legs].drop("current_fleet").equals(before[Legs].drop("current_fleet"))
