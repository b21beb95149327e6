"""Columns that change which legs fly are obeyed or refused, under any title."""

import re

import pytest
from input_cases import ingest, ssim_block, ssim_file, ssim_leg, warnings
from longhaul.schemas.ingest import FileReadings, Legs, Recaptures
from schedules import BACK, FLEETS, OUT, PLAIN, SCHEDULE, blocks, read, refusal, write


def marked(title, flown, unflown):
    others = "ZZ8001,HEL,TLL,2,12:00,12:35", "ZZ8002,TLL,HEL,2,14:00,14:35"
    return "\n".join([f"{PLAIN},{title}", f"{OUT},{flown}", f"{BACK},{flown}", *(f"{row},{unflown}" for row in others)])


@pytest.mark.parametrize(
    ("title", "flown", "unflown"),
    [
        ("operating_airline_disclosure", "", "L"),
        ("Disclosure", "S", "Z"),
        ("Aircraft Classification", "Passenger", "Trucking"),
        ("Service type", "Passenger", "Road Feeder Service"),
        ("Equipment", "738", "RFS"),
        ("Equip", "738", "TRN"),
        ("Codeshare indicator", "", "L"),
        ("Aircraft name", "Boeing 737-800", "Surface Equipment-Road Feeder Service (Truck)"),
        ("Beförderung", "Flug", "Bahn"),
        ("Remarks", "", "Operated by bus"),
        ("Remarks", "Meal", "Cancelled"),
        ("Statut", "Confirmé", "Annulé"),
        ("Active", "Sim", "Não"),
    ],
)
def test_rows_that_need_no_aircraft_of_ours_are_left_out(tmp_path, title, flown, unflown):
    tables = read(tmp_path, marked(title, flown, unflown))
    assert blocks(tables) == [85, 90]
    assert "Left out 2 rows" in warnings(tables)


@pytest.mark.parametrize(
    ("title", "flown", "unflown"),
    [
        ("Kind", "", "Truck"),
        ("Lage", "geplant", "storniert"),
        ("Rolle", "own", "Code share"),
        ("Rhythm", "weekly", "odd weeks"),
        ("Flight cancelled?", "0", "1"),
        ("Is duplicate record", "", "Y"),
        ("Operated this season", "Y", "N"),
        ("Art", "J", "U"),
        ("Kone", "738", "TRN"),
        ("OAD", "", "L"),
        ("Liikennöitsijä", "ZZ", "YY"),
        ("Voimassa", "27.03.2027", "31.12.2026"),
    ],
)
def test_a_telling_column_is_refused_with_two_remedies_that_work(tmp_path, title, flown, unflown):
    schedule = marked(title, flown, unflown)
    obey, ignore = re.findall(r"write (.*?) under (\S+) in case.toml", refusal(tmp_path, schedule))
    obeying = f"{obey[1]}\n{obey[0].replace('effective_from', 'effective_to')}"
    assert blocks(read(tmp_path, schedule, settings=obeying)) == [85, 90]
    assert blocks(read(tmp_path, schedule, settings=f"{ignore[1]}\n{ignore[0]}")) == [35, 35, 85, 90]


@pytest.mark.parametrize(
    ("title", "first", "second"),
    [
        ("Connects to", "TRN", "BUS"),
        ("Top cabin", "Economy", "Bus"),
        ("Meal", "", "L"),
        ("Aircraft owner", "ZZ", "YY"),
        ("Wifi", "Y", "N"),
        ("Launched", "2019-05-01", "2021-06-01"),
        ("Last updated", "2027-01-04", "2027-01-13"),
        ("Leg", "0", "1"),
    ],
)
def test_a_harmless_column_is_only_listed(tmp_path, title, first, second):
    tables = read(tmp_path, marked(title, first, second))
    assert len(tables[Legs]) == 4
    assert tables[FileReadings].filter(kind="ignored")["header"].to_list() == [title]


def test_a_column_without_a_header_is_listed(tmp_path):
    readings = read(tmp_path, marked("", "a", "b"))[FileReadings]
    assert readings.filter(kind="ignored")["header"].to_list() == ["column 7"]


def test_rows_that_are_left_out_anyway_raise_no_doubt(tmp_path):
    assert blocks(read(tmp_path, marked("Service,Name", "J,Boeing 737", "U,Bus"))) == [85, 90]


def test_a_status_that_is_not_understood_is_named_and_can_be_left_out(tmp_path):
    assert "holds 'Draft', and such rows are planned" in warnings(read(tmp_path, marked("Status", "Active", "Draft")))
    assert blocks(ingest(tmp_path, {"tables.leave_out.status": "draft"})) == [85, 90]
    assert "No row has a value" in warnings(ingest(tmp_path, {"tables.leave_out.Status": "Daft"}))
    assert "'State', which the table does not have" in refusal(
        tmp_path, marked("a", 1, 2), {"tables.leave_out.State": 1}
    )


def test_an_unknown_column_of_departure_days_is_refused(tmp_path):
    schedule = (
        f"{PLAIN},Siirtymä\nZZ1,FRA,DXB,1,21:00,06:20,0\nZZ1,DXB,BOM,1,08:00,12:30,1\nZZ2,BOM,FRA,2,15:00,19:30,0"
    )
    assert 'departure_day_offset = "Siirtymä"' in refusal(tmp_path, schedule)
    assert ingest(tmp_path, {"columns.schedule.departure_day_offset": "Siirtymä"})[Legs]["day"].to_list() == [2, 1, 2]


@pytest.mark.parametrize("rows", ["ZZ1,HEL,Mon,9,9", "ZZ1,HEL,1,9,9\nZZ1,HEL,3,8,8"])
def test_an_unknown_column_of_days_is_refused_in_any_table(tmp_path, rows):
    assert 'day = "Päivä"' in refusal(tmp_path, demand_csv=f"flight,origin,Päivä,demand,fare\n{rows}")


def test_the_names_of_itineraries_are_found_by_those_that_recapture_uses(tmp_path):
    files = {"itineraries_csv": "Reitti,Origin,Demand,Fare,Leg 1\n1,HEL,200,100,ZZ1\n2,OSL,50,150,ZZ2\n"}
    files["recapture_csv"] = "From Itinerary,To Itinerary,Recapture Rate\n1,2,0.5\n"
    assert 'write itinerary = "Reitti" under [columns.itineraries]' in refusal(tmp_path, **files)
    assert len(ingest(tmp_path, {"columns.itineraries.itinerary": "Reitti"})[Recaptures]) == 1


def test_a_leg_that_is_listed_for_each_routing_counts_once(tmp_path):
    assert blocks(read(tmp_path, f"{PLAIN},Routing\n{OUT},HEL-OSL\n{OUT},HEL-KEF\n{BACK},OSL-HEL\n")) == [85, 90]
    assert "listed twice" in refusal(tmp_path, SCHEDULE + OUT)


@pytest.mark.parametrize(("service", "aircraft"), [("U", "BUS"), ("V", "738"), ("J", "TRN")])
def test_surface_legs_of_an_ssim_file_are_planned_only_on_request(tmp_path, service, aircraft):
    ends = ("HEL1200+0200", "TLL1400+0200"), ("TLL1600+0200", "HEL1800+0200")
    records = [ssim_leg(f"ZZ   {n}", *each, days="1      ", aircraft="738") for n, each in enumerate(ends)]
    records += [ssim_leg(f"ZZ  8{n}", *each, service=service, aircraft=aircraft) for n, each in enumerate(ends)]
    fleets = FLEETS + "BUS,50,1,100,10\nTRN,300,1,100,10\n"
    write(tmp_path, None, schedule_ssim=ssim_file(ssim_block(records)), fleets_csv=fleets)
    assert len(ingest(tmp_path)[Legs]) == 2
    assert len(ingest(tmp_path, {"ssim.service_types": "J,U,V"})[Legs]) == 8


def test_days_that_are_not_flown_are_never_passed_over_in_silence(tmp_path):
    assert "on which days a row is not flown" in refusal(tmp_path, marked("Not on", "", "Tue"))
    assert "A remark names a date or a day in 2 rows" in warnings(
        read(tmp_path, marked("Notes", "", "Not on Tuesdays"))
    )
