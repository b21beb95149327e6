import csv
import os
import subprocess
import sys
from importlib.resources import files
from pathlib import Path

import airportsdata
import pytest
from input_cases import ingest, write_files
from longhaul.formats.case.airports import ZONE_CORRECTIONS
from longhaul.schemas.ingest import Legs
from make_zone_corrections import manual_table, right_zone

ROOT = Path(__file__).parents[3]
CORRECTIONS = list(csv.reader(ZONE_CORRECTIONS.read_text().splitlines()))[1:]


@pytest.mark.parametrize(
    ("route", "arrival", "minutes"),
    [
        ("MEX,CJS", "10:40", 160),
        ("MEX,CUU", "10:20", 140),
        ("SCEL,SCBA", "11:20", 140),
        ("REC,FEN", "10:10", 70),
        ("PEK,URC", "12:15", 255),
        ("YZV,YNA", "09:00", 60),
    ],
)
def test_an_airport_keeps_the_time_of_its_place(tmp_path, route, arrival, minutes):
    schedule = f"flight,origin,destination,days,departure,arrival\nZZ1,{route},1,08:00,{arrival}\n"
    settings = {"week": "2027-06-07", "rules.cancel_penalty": 1}
    assert ingest(write_files(tmp_path, schedule_csv=schedule), settings)[Legs]["block_minutes"][0] == minutes


def test_every_correction_in_force_follows_from_the_position():
    airports = airportsdata.load()
    in_force = {icao: zone for icao, _, listed, zone in CORRECTIONS if airports.get(icao, {}).get("tz") == listed}
    assert {icao: right_zone(airports[icao]) for icao in in_force} == in_force


def test_the_manual_lists_the_corrections():
    assert manual_table(CORRECTIONS) in (ROOT / "docs/reference/time-zones.md").read_text(encoding="utf-8")


def test_the_hosts_rules_are_not_used(tmp_path):
    (tmp_path / "host/Europe").mkdir(parents=True)
    (tmp_path / "host/Europe/Helsinki").write_bytes((files("tzdata") / "zoneinfo/Asia/Tokyo").read_bytes())
    script = (
        "import sys, pathlib; from longhaul.formats.case import contents as c; case = pathlib.Path(sys.argv[1]);"
        "print(c.read_case(case, c.read_settings(case), c.Findings()).legs[0].block_minutes)"
    )
    command = [sys.executable, "-c", script, write_files(tmp_path / "case")]
    environment = os.environ | {"PYTHONTZPATH": str(tmp_path / "host")}
    assert subprocess.check_output(command, env=environment, text=True).strip() == "525"


def test_one_module_reads_time_zone_rules():
    sources = (file for folder in ROOT.glob("[!.]*/__init__.py") for file in folder.parent.rglob("*.py"))
    assert [file.name for file in sources if "zoneinfo" in file.read_text(encoding="utf-8")] == ["time_zones.py"]
