import pytest
from longhaul.report.grid import FLEET_COLOURS
from longhaul.report.page import report_page
from longhaul.report.summary import build_summary
from longhaul.report.workbook.book import workbook
from longhaul.schemas.ingest import FileReadings, Fleets, InputWarnings, LegCosts, Legs, OptionalLegs, Stations
from longhaul.schemas.ip import CurrentFleeting, IpResult, Rotations
from report_case import (
    HOSTILE,
    costing,
    edit,
    planned_case,
    reported,
    with_ferries,
    with_itineraries,
    with_rows,
    without_plan,
)

CASE = planned_case()
# Each bar of a kind as [line, first hour, last hour], read back from where it is drawn.
DRAWN_BARS = """(kind) => [...document.querySelectorAll(`#gantt .${kind} rect`)].map((bar) => {
    const svg = bar.ownerSVGElement, x = svg.scale("x"), y = svg.scale("y"), box = bar.getBBox();
    const hour = (pixel) => Math.round(x.invert(pixel) / 6) / 10;
    return [y.domain[Math.floor((box.y - y.range[0]) / y.step)], hour(box.x), hour(box.x + box.width)];
})"""


@pytest.fixture
def show(open_page):
    return lambda tables, **sections: open_page(report_page(reported(tables, **sections)))


def column(page, table, place):
    return page.locator(f"{table} tbody tr > :nth-child({place})").all_inner_texts()


def grid(page):
    """The rows of the flights by day that show, without their empty cells."""
    return [
        [cell for cell in row.split("\t") if cell] for row in page.locator("#grid tbody tr:visible").all_inner_texts()
    ]


def test_the_totals_are_the_summarys_and_the_sections_are_in_order(show):
    page, summary = show(CASE, currency="EUR"), build_summary(reported(CASE), {})
    for name in ("saving", "saving_per_year", "cost", "lower_bound", "lp_value", "c_min"):
        assert page.inner_text(f"#{name.replace('_', '-')}") == f"{summary[name]:,.0f}"
    totals = [f"{summary[name]:,.0f}" for name in ("current_cost", "real_cost", "saving", "saving_per_year")]
    assert page.locator("#savings .real_cost td").all_inner_texts() == totals
    assert page.locator("#fleet-table tfoot td:last-child").all_inner_texts() == totals[:2]
    assert "more than 500 EUR a week (0.70%)" in page.inner_text("#proof")
    sections = page.eval_on_selector_all("section", "sections => sections.map((section) => section.id)")
    assert " ".join(sections) == "answer flights map fleets changes consistency rotations maintenance worth solve"
    for chart in ("#savings-chart", "#routes-chart", ".hangar-chart", "#limits-chart", "#progress-chart"):
        assert page.locator(f"{chart} svg").count() == 1
    assert page.locator("#matrix td").all_inner_texts() == ["3\nstay", "2\nsaves 8,000", "2\nsaves 92,000", ""]
    assert "an estimate" in page.inner_text("#worth h2")
    assert "like for like" not in page.inner_text("#answer")
    assert "Optimality gap" not in page.inner_text("main")


def test_changed_legs_can_be_searched_and_sorted(show):
    page = show(CASE)
    assert column(page, "#changed-legs", 10) == ["46,000", "46,000", "4,000", "4,000"]
    page.click("#changed-legs th:has-text('Flight') button")
    page.click("#changed-legs th:has-text('Flight') button")
    assert column(page, "#changed-legs", 1) == ["X4", "X3", "X2", "X1"]
    page.fill("#leg-search", "tue quiet")
    assert column(page, "#changed-legs", 1) == ["X4", "X3"]
    page.fill("#leg-search", "FAR")
    assert page.inner_text("#leg-count") == "No changed leg matches"


def test_one_search_drives_the_grid_the_maps_and_the_rotations(show):
    tables = edit(edit(CASE, Legs, {"leg": 4}, flight="X11"), Rotations, {"leg": 4}, flight="X11")
    page = show(edit(tables, Stations, {"station": "HUB"}, latitude=50, longitude=170))
    assert [row[0] for row in grid(page)] == ["X1", "X2", "X3", "X4", "X5", "X5", "X11"]
    for typed, flights in {
        "x 001": ["X1"],
        "11": ["X11"],
        "HUB-BUSY": ["X1", "X2"],
        "busy\N{EN DASH}hub tuesday": ["X1", "X2"],
        "MID sun": ["X5"],
        "small": ["X1", "X2", "X3", "X4"],
        "nowhere": [],
    }.items():
        page.fill("#leg-search", typed)
        assert [row[0] for row in grid(page)] == flights, typed
    assert page.inner_text("#found") == "No leg matches"
    page.fill("#leg-search", "HUB-BUSY")
    assert page.locator("#gantt .flight text").all_text_contents() == ["X1\u203aBUSY", "X2\u203aHUB"]
    assert column(page, "#changed-routes", 1) == ["HUB\N{EN DASH}BUSY"]
    colours = [page.locator(f"#map-{side} .route path").last.get_attribute("stroke") for side in ("today", "plan")]
    assert (colours, page.locator(".route").count()) == ([FLEET_COLOURS[1], FLEET_COLOURS[0]], 2)
    page.click("#grid th:text-is('X2')")
    assert page.inner_text("#found") == "1 leg found"


def test_short_legs_carry_their_numbers_too(show):
    tables = edit(edit(CASE, Legs, block_minutes=80), Legs, {"leg": 0}, flight="XX1234")
    page = show(edit(tables, Rotations, {"leg": 0}, flight="XX1234"))
    assert sorted(page.locator("#gantt .flight text").all_text_contents())[-2:] == ["X6", "XX1234"]


def test_routes_that_lose_are_shown_with_those_that_gain(show):
    page = show(edit(CASE, LegCosts, {"leg": 5, "fleet": "Big"}, real_cost=0))
    assert "92,000 is gained on 1 route, and 2,000 is lost on 1" in page.inner_text("#routes-chart")
    assert column(page, "#changed-routes", 7) == ["92,000", "-2,000"]


def test_cancellations_and_ferries_stand_apart_from_the_saving(show):
    page = show(with_ferries(CASE), generated=True)
    cards = [
        page.inner_text(f"#{name}") for name in ("refleeting-saving", "cancellation-saving", "ferry-cost", "saving")
    ]
    assert cards == ["96,000", "40,000", "6,000", "50,000"]
    assert (column(page, "#cancellations", 1), column(page, "#ferries", 1)) == (["X4"], ["FERRY1"])
    assert "The bound holds for those" in page.inner_text("#unflown")
    assert [row[4:] for row in grid(page) if row[0] in ("X4", "FERRY1")] == [["Big", "cancelled"], ["Small"]]
    assert "no real airline" in page.inner_text("#generated")


def test_a_plan_may_cancel_every_leg(show):
    free = [dict.fromkeys(OptionalLegs.polars_schema(), 0) | {"leg": leg} for leg in range(7)]
    tables = costing(with_rows(with_rows(CASE, OptionalLegs, *free), Rotations), 0)
    assert len(column(show(tables), "#cancellations", 1)) == 7
    assert workbook(reported(tables))


def test_stations_without_a_position_leave_out_only_the_map(show):
    page = show(edit(edit(CASE, Stations, latitude=None, longitude=None), Legs, distance_km=None))
    assert (page.locator("#map").count(), len(grid(page))) == (0, 7)
    assert "90.0%" in page.inner_text("#fleet-table")


def test_itineraries_show_passengers_by_market(show):
    page = show(with_itineraries(CASE))
    assert [page.inner_text(f"#{kind}-passengers") for kind in ("local", "connecting", "spilled")] == [
        "410",
        "50",
        "50",
    ]
    page.fill("#leg-search", "QUIET-BUSY")
    assert column(page, "#markets", 11) == ["60,000"]
    assert " to " in page.inner_text("#saving-range")


def test_a_check_is_drawn_at_its_stored_time(show):
    page = show(edit(CASE, Rotations, {"leg": 6}, check_start_minute=165 * 60, check_end_minute=330))
    page.fill("#leg-search", "Small")
    assert sorted(page.evaluate(DRAWN_BARS, "check")) == [[1, 0, 5.5], [1, 165, 168]]


def test_the_gantt_filters_zooms_and_gives_details(show):
    page = show(CASE)
    legs = page.locator("#gantt .leg rect")
    assert legs.count() == 8
    page.fill("#leg-search", "QUIET")
    assert page.locator("#gantt h4").all_inner_texts() == ["Small"]
    page.fill("#leg-search", "QUIET Big")
    assert legs.count() == 0
    page.fill("#leg-search", "Big")
    assert legs.count() == 6
    legs.first.hover()
    assert "Tue 08:00 to Tue 18:00 UTC" in page.inner_text("#tooltip")
    page.click("#zoom-in")
    assert page.evaluate(DRAWN_BARS, "leg") == [[1, 44, 54]]
    page.click("#zoom-reset")
    page.drag_and_drop(*["#gantt-week"] * 2, source_position={"x": 35, "y": 12}, target_position={"x": 130, "y": 12})
    assert [end for _, _, end in page.evaluate(DRAWN_BARS, "leg")] == [6]


def test_what_passes_sunday_goes_on_in_the_next_line_of_the_rotation(show):
    # Checks of 120 hours make Big's rotation three weeks long, with a leg and two checks across the weeks' ends.
    page = show(edit(CASE, Fleets, {"fleet": "Big"}, duration_minutes=120 * 60, aircraft=3))
    page.fill("#leg-search", "Big")
    legs = [[1, 32, 42], [1, 44, 54], [2, 140, 150], [2, 152, 162], [2, 164, 168], [3, 0, 6]]
    assert page.evaluate(DRAWN_BARS, "leg") == legs
    assert page.evaluate(DRAWN_BARS, "check") == [[1, 54, 168], [2, 0, 6], [3, 6, 126]]
    drawn = [bar for kind in ("leg", "check", "ground") for bar in page.evaluate(DRAWN_BARS, kind)]
    assert [sum(end - start for on, start, end in drawn if on == line) for line in (1, 2, 3)] == [168] * 3


def test_users_text_shows_as_typed(show):
    text = "<img src=x onerror=alert(1)>{{7*7}}<!--"
    tables = with_rows(planned_case(**HOSTILE), InputWarnings, {"file": text, "message": text})
    tables = edit(edit(tables, Legs, {"leg": 0}, flight=text), Rotations, {"leg": 0}, flight=text)
    tables = with_rows(tables, FileReadings, {"file": text, "kind": "ignored", "header": text, "meaning": text})
    page, names = show(tables, currency="<s>$", name=text), list(HOSTILE.values())
    assert page.locator("#fleet-table tbody th").all_inner_texts() == names
    assert page.locator("#gantt h4").all_inner_texts() == names
    assert grid(page)[0] == [text, "HUB\N{EN DASH}BUSY", "08:00Z", "18:00Z", *names[::-1]]
    assert (page.title().startswith(text), text in page.inner_text("#readings")) == (True, True)
    assert column(page, "#changed-legs", 1)[0] == text
    assert page.inner_text("#warnings li") == f"{text}: {text}"
    page.locator("#gantt .leg rect").first.hover()
    assert all(typed in page.inner_text("#tooltip") for typed in (text, "<s>$", *names))
    assert page.locator("img, s").count() == 0


def test_the_saving_carries_its_doubt_and_the_rules_are_shown(show):
    tables = edit(CASE, CurrentFleeting, {"fleet": "Big"}, flyable="no", detail="It needs 9 aircraft.")
    page = show(edit(tables, Stations, {"station": "HUB"}, maintenance_slots=3), rules={"max_changes": 5})
    assert "cannot be flown" in page.locator(".card").first.inner_text()
    assert "Big: It needs 9 aircraft." in page.inner_text("#caveats")
    assert "At most 5 legs may change fleet. The plan changes 4." in page.inner_text("#rules")
    assert page.locator(".hangar-chart .slots line").count() == 1


def test_without_a_current_fleeting_the_cost_leads(show):
    page = show(with_rows(edit(CASE, Legs, current_fleet=None), CurrentFleeting))
    assert (page.inner_text("#real-cost"), page.locator("#saving").count()) == ("72,000", 0)
    assert "nothing to compare" in page.inner_text("#changes")
    assert (grid(page)[0][4:], page.locator(".map").count()) == (["Big"], 1)
    assert "None" not in page.inner_text("main")


def test_with_some_current_fleets_the_changes_are_still_shown(show):
    page = show(edit(edit(CASE, Legs, {"leg": 0}, current_fleet=None), Legs, {"leg": 1}, current_fleet="Old"))
    assert column(page, "#matrix", 1) == ["Big", "Small", "Old"]
    assert column(page, "#changed-legs", 10) == ["4,000", "4,000", "\N{EN DASH}"]


def test_with_maintenance_off_there_are_no_checks(show):
    tables = edit(edit(CASE, Rotations, maintenance_after=False), IpResult, maintainable="no")
    page = show(tables, maintenance={"enabled": False})
    assert "could not be maintained" in page.inner_text("#maintenance")
    assert page.locator("#gantt .check rect").count() == 0


@pytest.mark.parametrize(("status", "verdict"), [("infeasible", "No plan exists"), ("no_plan", "No plan was found")])
def test_a_run_without_a_plan_shows_its_diagnosis(show, status, verdict):
    page = show(without_plan(CASE, status))
    assert (page.inner_text("#verdict"), page.inner_text("#diagnosis li")) == (verdict, "Add one <b>Big</b>.")
    assert page.locator("#gantt").count() == 0


def test_on_paper_the_controls_go_and_nothing_scrolls(show):
    page = show(CASE)
    page.emulate_media(media="print")
    page.set_viewport_size({"width": 1040, "height": 710})
    assert not page.is_visible("#zoom-in")
    heights = page.eval_on_selector_all(
        "#gantt, .scrolls", "boxes => boxes.map((box) => getComputedStyle(box).maxHeight)"
    )
    assert heights == ["none"] * 4
    assert page.evaluate("document.documentElement.scrollWidth") == 1040
