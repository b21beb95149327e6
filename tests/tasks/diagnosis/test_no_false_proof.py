"""A case that has a plan is never called infeasible."""

import pytest
from built_cases import built_case
from input_cases import FLEETS_HEADER, SCHEDULE_HEADER, ingest, legs_by_key, write_files
from longhaul.formats.case.contents import read_settings
from longhaul.report.verify import verify_plan
from longhaul.schemas.ip import Diagnosis, IpResult, Rotations
from longhaul.schemas.units import whole_minutes
from longhaul.solver import Deadline
from longhaul.tasks.arrays.case_arrays import build_problem
from longhaul.tasks.diagnosis.any_ferries import fails_with_any_ferries
from stage_run import run_stages


def as_rotations(plan, tables):
    legs = legs_by_key(tables)
    return Rotations.frame(
        [
            legs[leg.flight, leg.origin, leg.day]
            | {"fleet": fleet, "rotation": 0, "position": place, "string": 0, "maintenance_after": leg.checked}
            for fleet, rotation in plan.items()
            for place, leg in enumerate(rotation)
        ]
    )


def test_every_whole_minute_of_a_week_survives_being_written_in_hours():
    assert all(
        whole_minutes(minutes / 60) == whole_minutes(round(minutes / 60, 9)) == minutes for minutes in range(10_081)
    )
    assert (whole_minutes(64.1), whole_minutes(64.099), whole_minutes(64.116)) == (3846, 3845, 3846)


@pytest.mark.parametrize("seed", range(12))
def test_a_case_whose_limits_are_exactly_tight_gets_a_plan(tmp_path, seed):
    plan = built_case(tmp_path, seed)
    tables, settings = ingest(tmp_path), read_settings(tmp_path)
    known = verify_plan(tables | {Rotations: as_rotations(plan, tables)}, settings)
    assert known.faults == ()
    solved = run_stages(tables, settings)
    assert solved[IpResult]["lower_bound"].item() <= known.cost * (1 + 1e-9)
    assert verify_plan(solved, settings).faults == ()


@pytest.mark.parametrize("seed", range(12))
def test_a_case_whose_plan_has_ferries_of_its_own_is_never_infeasible(tmp_path, seed):
    built_case(tmp_path, seed, ferries=True)
    tables, settings = ingest(tmp_path), read_settings(tmp_path)
    assert not fails_with_any_ferries(build_problem(tables.__getitem__, settings), Deadline())
    solved = run_stages(tables, settings)
    assert solved[IpResult]["status"].item() != "infeasible"
    assert not solved[Diagnosis]["proven"].any()


def one_aircraft(folder, schedule, bases="LHR", range_km=10_500, maintenance=""):
    return write_files(
        folder,
        case_toml=f'week = 2027-01-11\ntimes = "utc"\n[rules]\nferries = true\n[maintenance]\n{maintenance}',
        schedule_csv=SCHEDULE_HEADER + "".join(f"{row},333\n" for row in schedule),
        fleets_csv=f"{FLEETS_HEADER}\n333,297,1,9900,60,2376,{range_km}\n",
        maintenance_csv="fleet,station\n" + "".join(f"333,{base}\n" for base in bases.split()),
        demand_csv=None,
    )


TO_NEW_YORK = ["ZZ1,LHR,JFK,1,08:00,16:00,0", "ZZ2,JFK,LHR,1,18:00,01:00,1"]


def test_a_base_that_only_some_other_ferry_could_reach_proves_nothing(tmp_path, cli):
    case = one_aircraft(tmp_path / "case", TO_NEW_YORK, bases="MAN")
    for stage in ("lp", "report"):
        result = cli("run", case, "--out", tmp_path / "run", "--direct", "--to", stage)
        assert (result.code, "ferries on offer" in result.err) == (4, True)
    result = cli("check", case)
    assert (result.code, "other ferries may exist" in " ".join(result.out.split())) == (0, True)


@pytest.mark.parametrize(
    "case",
    [
        {"schedule": [*TO_NEW_YORK, "ZZ3,MAN,MCO,1,09:00,18:00,0"]},
        {"schedule": TO_NEW_YORK, "range_km": 3000},
        {"schedule": TO_NEW_YORK, "maintenance": "max_flying_hours = 7.5"},
    ],
    ids=["two legs at once", "beyond range", "one leg over the limit"],
)
def test_what_no_ferry_could_mend_is_still_proven(tmp_path, case):
    solved = run_stages(ingest(one_aircraft(tmp_path, **case)), read_settings(tmp_path))
    assert solved[IpResult]["status"].item() == "infeasible"
    assert solved[Diagnosis].select("cause", "proven").row(0) == ("ferries", True)


DAILY_FROM_TWO_BASES = [
    *("ZZ1,LHR,EDI,1234567,06:00,07:20,0", "ZZ2,EDI,LHR,1234567,08:20,09:40,0"),
    *("ZZ3,MAN,DUB,1234567,14:00,15:00,0", "ZZ4,DUB,MAN,1234567,16:00,17:00,0"),
]
FROM_MANCHESTER = ["ZZ3,MAN,MCO,4,08:00,17:00,0", "ZZ4,MCO,MAN,4,19:00,03:00,1"]
FROM_GLASGOW = ["ZZ5,GLA,DXB,6,08:00,15:00,0", "ZZ6,DXB,GLA,6,17:00,01:00,1"]


@pytest.mark.parametrize(
    ("case", "ferries"),
    [
        ({"schedule": TO_NEW_YORK + FROM_MANCHESTER, "bases": "LHR MAN"}, 2),
        ({"schedule": TO_NEW_YORK + FROM_MANCHESTER + FROM_GLASGOW, "bases": "LHR MAN GLA"}, 3),
        ({"schedule": DAILY_FROM_TWO_BASES, "bases": "LHR MAN"}, 14),
        ({"schedule": DAILY_FROM_TWO_BASES, "maintenance": "enabled = false"}, 14),
    ],
    ids=["two bases", "three bases", "every day", "no maintenance"],
)
def test_one_aircraft_serves_several_bases_by_ferry(tmp_path, case, ferries):
    tables, settings = ingest(one_aircraft(tmp_path, **case)), read_settings(tmp_path)
    solved = run_stages(tables, settings)
    assert verify_plan(solved, settings).aircraft_used == {"333": 1}
    assert solved[Rotations]["flight"].str.starts_with("FERRY").sum() == ferries
