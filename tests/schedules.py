"""A case of a schedule and one fleet, for tests of how schedules are read."""

from input_cases import ingest, problems, write_files
from longhaul.schemas.ingest import Legs

PLAIN = "flight,origin,destination,days,departure,arrival"
FLEETS = "fleet,seats,aircraft,cost_per_block_hour,turn_minutes\n738,180,5,3000,40\n"
SETTINGS = "week = 2027-01-11\n[maintenance]\nenabled = false\n"
OUT, BACK = "ZZ1,HEL,OSL,1,08:00,08:30", "ZZ2,OSL,HEL,1,10:00,12:25"  # 90 and 85 minutes
SCHEDULE = f"{PLAIN}\n{OUT}\n{BACK}\n"


def write(folder, schedule=SCHEDULE, settings="", **files):
    files = {"fleets_csv": FLEETS, "maintenance_csv": None, "demand_csv": None, "schedule_csv": schedule} | files
    return write_files(folder, case_toml=SETTINGS + settings, **files)


def read(folder, schedule=SCHEDULE, overrides=None, **files):
    return ingest(write(folder, schedule, **files), overrides)


def refusal(folder, schedule=SCHEDULE, overrides=None, **files):
    return "\n".join(map(str, problems(write(folder, schedule, **files), overrides)))


def blocks(tables):
    return sorted(tables[Legs]["block_minutes"])
