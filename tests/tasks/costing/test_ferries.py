from input_cases import FILES, FLEETS_HEADER, SCHEDULE_HEADER, ingest, legs_by_key, problems, warnings, write_files
from longhaul.schemas.ingest import Barred, LegCosts, Legs, OptionalLegs

FERRIES = {"rules.ferries": True}
WEEK = 10_080
NO_WEDNESDAY_RETURN = FILES["schedule.csv"].replace("1.3.5..,18:40", "1...5..,18:40")


def ferries(tables, origin=None, destination=None):
    return [
        leg
        for leg in legs_by_key(tables).values()
        if leg["ferry"] and origin in (None, leg["origin"]) and destination in (None, leg["destination"])
    ]


def lands(leg):
    return leg["departure_minute"] + leg["block_minutes"]


def test_an_unflown_leg_loses_its_fares_and_pays_its_cost_or_else_the_penalty(tmp_path):
    case = write_files(tmp_path, optional_csv="flight,origin,day,cancel_cost\nzz 2,JFK,,\nZZ2,JFK,3,700\n")
    tables = ingest(case, {"spill.recapture_rate": 0.25, "rules.cancel_penalty": 5000})
    rows, legs = tables[OptionalLegs].rows_by_key("leg", named=True, unique=True), legs_by_key(tables)
    costs = {key: (rows[leg["leg"]]["real_cost"], rows[leg["leg"]]["cost"]) for key, leg in legs.items()}
    assert costs["ZZ2", "JFK", 1] == (86_400, 86_400)
    assert costs["ZZ2", "JFK", 3] == (87_100, 87_100)
    assert costs["ZZ7", "BKK", 1] == (8100, 13_100)
    assert ingest(case)[OptionalLegs]["leg"].to_list() == [legs["ZZ2", "JFK", day]["leg"] for day in (1, 3, 5)]


def test_each_of_the_three_lets_an_unbalanced_week_in(tmp_path):
    case = write_files(tmp_path, schedule_csv=NO_WEDNESDAY_RETURN)
    assert problems(case)
    for overrides in (FERRIES, {"rules.cancel_penalty": 0}):
        assert "HEL -1, JFK +1" in warnings(ingest(case, overrides))
    (case / "optional.csv").write_text("flight,origin\nZZ1,HEL\n")
    assert len(ingest(case)[OptionalLegs]) == 3


def test_ferries_leave_one_turn_after_each_arrival_and_land_one_before_each_departure(tmp_path):
    tables = ingest(write_files(tmp_path, schedule_csv=NO_WEDNESDAY_RETURN), FERRIES)
    home, scheduled = ferries(tables, "JFK", "HEL"), tables[Legs].filter(~tables[Legs]["ferry"]).to_dicts()
    for turn in (60, 90):
        after = {(lands(leg) + turn) % WEEK for leg in scheduled if leg["destination"] == "JFK"}
        assert after <= {leg["departure_minute"] for leg in home}
        before = {leg["departure_minute"] for leg in scheduled if leg["origin"] == "HEL"}
        assert before <= {(lands(leg) + turn) % WEEK for leg in home}
    assert len(legs_by_key(tables)) == len(tables[Legs])
    assert tables[Legs]["ferry"].is_sorted()


def test_a_ferry_costs_its_operation_and_obeys_restrictions(tmp_path):
    bans = "fleet,station,penalty\n359,JFK,\n330,HEL,50\n"
    case = write_files(tmp_path, schedule_csv=NO_WEDNESDAY_RETURN, restrictions_csv=bans)
    tables = ingest(case, FERRIES | {"rules.change_penalty": 999, "rules.cancel_penalty": 5000})
    ferry = ferries(tables, "JFK", "HEL")[0]
    assert (round(ferry["distance_km"]), ferry["block_minutes"], ferry["current_fleet"]) == (6607, 526, None)
    assert tables[LegCosts].filter(leg=ferry["leg"], fleet="330")["cost"].item() == 526 / 60 * 9000.5 + 1500 + 50
    assert tables[OptionalLegs].filter(leg=ferry["leg"])["cost"].item() == 0
    assert tables[Barred].filter(leg=ferry["leg"]).select("fleet", "reason").rows() == [("359", "restriction")]


def test_a_ferry_stops_on_the_way_where_the_range_is_short(tmp_path):
    schedule = SCHEDULE_HEADER + "FERRY1,JFK,HEL,1,18:40,09:50,1,\nZZ2,HEL,BKK,2,20:05,11:00,1,\n"
    fleets = f"{FLEETS_HEADER}\n330,260,2,9000,60,1500,9000\n"
    case = write_files(tmp_path, schedule_csv=schedule, fleets_csv=fleets, maintenance_csv="fleet,station\n330,HEL\n")
    found = ferries(ingest(case, FERRIES))
    assert {(leg["origin"], leg["destination"]) for leg in found} == {("BKK", "HEL"), ("HEL", "JFK")}
    assert "FERRY1" not in {leg["flight"] for leg in found}


def test_a_balanced_week_gets_ferries_only_where_an_aircraft_is_stuck(tmp_path):
    out_and_back = SCHEDULE_HEADER + "ZZ1,HEL,JFK,1,14:10,15:55,0,\nZZ2,JFK,HEL,{},18:40,09:50,1,\n"
    assert not ferries(ingest(write_files(tmp_path, schedule_csv=out_and_back.format(1)), FERRIES))
    found = ferries(ingest(write_files(tmp_path, schedule_csv=out_and_back.format(6)), FERRIES))
    assert {(leg["origin"], leg["day"]) for leg in found} == {("JFK", 1), ("HEL", 6)}


def test_a_leg_just_beyond_a_range_is_not_shown_as_equal_to_it(tmp_path):
    distance = legs_by_key(ingest(write_files(tmp_path)))["ZZ1", "HEL", 1]["distance_km"]
    fleets = FILES["fleets.csv"].replace("1500,9000", f"1500,{distance - 0.01}")
    detail = ingest(write_files(tmp_path, fleets_csv=fleets))[Barred]["detail"][0]
    flown, allowed = detail.removesuffix(" km").split(" km is beyond the range of ")
    assert flown > allowed
