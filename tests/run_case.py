"""An invented case of 28 legs for the tests of runs, and ways to run the real program on it."""

import hashlib
import subprocess
import sys
import time
from contextlib import contextmanager

from longhaul.tasks.runs.observer import Observer
from longhaul.tasks.runs.runner import RunRequest, run_stages

PROGRAM = [sys.executable, "-m", "longhaul"]
STAGES = ["ingest", "network", "lp", "ip", "report"]
PATIENCE_SECONDS = 300

# Today the large fleet flies the thin route, so swapping the fleets saves money.
FILES = {
    "case.toml": 'week = 2026-06-08\ntimes = "utc"\ncurrency = "EUR"\n\n[solver]\nthreads = 1\n',
    "schedule.csv": """flight,origin,destination,days,departure,arrival,arrival_day_offset,current_fleet
ZZ1,HEL,JFK,1234567,12:00,20:30,0,Large
ZZ2,JFK,HEL,1234567,23:00,07:00,1,Large
ZZ3,HEL,BKK,1234567,13:00,22:30,0,Small
ZZ4,BKK,HEL,1234567,01:00,11:00,0,Small
""",
    "fleets.csv": "fleet,seats,aircraft,cost_per_block_hour,turn_minutes\nLarge,330,2,9000,90\nSmall,240,2,7000,90\n",
    "maintenance.csv": "fleet,station\nLarge,HEL\nSmall,HEL\n",
    "demand.csv": "flight,origin,demand,fare\nZZ1,HEL,280,500\nZZ2,JFK,230,500\nZZ3,HEL,320,550\nZZ4,BKK,310,550\n",
}
# Each route on its cheaper fleet: 16.5 block hours a day on Small, which spills 40 from ZZ1, and 19.5 on Large.
# ZZ1 alone is cheaper on Large, so the optimum lies above c_min and it takes duals to prove it.
BEST_COST = 7 * (16.5 * 7000 + 40 * 500 + 19.5 * 9000)
CURRENT_COST = 7 * (16.5 * 9000 + 19.5 * 7000 + (80 + 70) * 550)

# The real program, with an ip stage that has its plan and then goes on until it is asked to stop.
WAITS_TO_BE_STOPPED = """
import time
from dataclasses import replace
from longhaul.cli.main import main
from longhaul.tasks import ip

def compute(context, solve=ip.STAGE.compute):
    output = solve(context)
    print("waiting", flush=True)
    while not context.stop.wait(0.1):
        pass
    return replace(output, cut_short=True)

ip.STAGE = replace(ip.STAGE, compute=compute)
main()
"""


def write_case(folder):
    folder.mkdir(parents=True)
    for name, text in FILES.items():
        (folder / name).write_bytes(text.encode())
    return folder


def edit(file, old, new):
    text = file.read_text()
    assert old in text
    file.write_text(text.replace(old, new))


def contents(folder, *entries):
    """The digest of each file of a run, its work in progress aside."""
    files = {file.relative_to(folder): file for file in folder.rglob("*") if file.is_file()}
    return {
        name.as_posix(): hashlib.sha256(file.read_bytes()).hexdigest()
        for name, file in files.items()
        if name.parts[0] != ".longhaul" and name.name != "STALE.txt" and (not entries or name.parts[0] in entries)
    }


class Computed(Observer):
    def __init__(self):
        self.stages = []

    def started(self, stage, reasons):
        self.stages.append(stage)


def computed(out, case=None, overrides=None, **request):
    """Run in this process, and give the stages that were not reused."""
    observer = Computed()
    run_stages(RunRequest(out, case, overrides or {}, **request), observer)
    return observer.stages


def program(*arguments, **options):
    command = [*PROGRAM, *map(str, arguments)]
    return subprocess.run(command, capture_output=True, text=True, timeout=PATIENCE_SECONDS, **options)


@contextmanager
def started(command, log, **options):
    """A process in the background, with all its output in `log`."""
    with log.open("wb") as stream:
        process = subprocess.Popen(list(map(str, command)), stdout=stream, stderr=stream, **options)
    try:
        yield process
    finally:
        process.kill()
        process.wait()


def wait_until(condition, *alive, interval=0.1):
    """The first true value of `condition`, provided that these processes keep running until then."""
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not (value := condition()):
        assert all(process.poll() is None for process in alive), "the process ended first"
        assert time.monotonic() < deadline, "gave up waiting"
        time.sleep(interval)
    return value
