"""The pages on a screen 390 px wide."""

from datetime import date

import pytest
from longhaul.report.page import report_page
from longhaul.report.scenarios import scenario_page
from longhaul.schemas.ingest import FileReadings, InputWarnings
from longhaul.schemas.scenarios import Comparison
from report_case import planned_case, reported, with_ferries, with_itineraries, with_rows, without_plan

WIDTH = 390
LONG = "Unbroken" * 12
# What scrolls sideways without being one of the long lists, and charts' labels that are cut off or lie on each other.
FAULTS = """() => {
    const name = (element) => `${element.closest("[id]")?.id}: ${element.textContent.trim().slice(0, 30)}`;
    const shared = (a, b, from, to) => Math.min(a[to], b[to]) - Math.max(a[from], b[from]);
    const overlap = (a, b) => shared(a, b, "left", "right") > 1 && shared(a, b, "top", "bottom") > 3;
    const boxes = [...document.querySelectorAll("html, main :is(div, p, ul, table):not(.sideways, .sideways *)")];
    const faults = boxes.filter((box) => box.scrollWidth > box.clientWidth + 1).map(name);
    for (const chart of document.querySelectorAll("[id$=-chart] svg, [id^=season-] > svg")) {
        const frame = chart.getBoundingClientRect();
        const labels = [...chart.querySelectorAll("text")].map((text) => [text, text.getBoundingClientRect()]);
        for (const [text, box] of labels) {
            const isCut = box.left < frame.left - 1 || box.right > frame.right + 1;
            if (isCut || labels.some(([other, its]) => other !== text && overlap(box, its))) faults.push(name(text));
        }
    }
    return faults;
}"""


def awkward():
    tables = with_ferries(planned_case(big="A350-1000 refit", small="B787-8"))
    tables = with_rows(tables, InputWarnings, {"file": LONG, "message": LONG})
    return with_rows(tables, FileReadings, {"file": LONG, "kind": "ignored", "header": LONG, "meaning": "not known"})


@pytest.mark.parametrize("tables", [awkward(), with_itineraries(planned_case()), without_plan(awkward(), "no_plan")])
def test_every_tab_of_the_report_fits(open_page, tables):
    page = open_page(report_page(reported(tables, name=LONG, currency="EUR", rules={"max_changes": 9})), WIDTH)
    for link in page.locator("nav a").all():
        link.click()
        assert page.locator(link.get_attribute("href")).bounding_box()["width"] <= WIDTH
    assert page.evaluate(FAULTS) == []


def test_a_flights_fleets_today_stand_above_those_of_the_plan_and_the_search_still_hides_it(open_page):
    page = open_page(report_page(reported(planned_case())), WIDTH)
    today, plan = (cell.bounding_box() for cell in page.locator("#grid td[data-leg='0']").all())
    tuesday = page.locator("#grid .day:visible", has_text="Tue").bounding_box()
    assert today["x"] == plan["x"] == tuesday["x"] and today["y"] < plan["y"]
    page.fill("#leg-search", "X1")
    assert page.locator("#grid tbody tr:visible").count() == 1


@pytest.mark.parametrize("is_season", [False, True])
def test_the_scenario_page_fits(open_page, is_season):
    rows = [
        {"scenario": "Growth, with one more aircraft and a long name" + "!" * (0 if is_season else place)}
        | dict.fromkeys(["cost", "real_cost", "lower_bound"], 140e6 - place * 1e6)
        | {"status": "optimal", "saving": place * 1e6, "changed_legs": 100 * place, "message": LONG}
        | dict.fromkeys(["week", "solved_week"], date(2027, 3, 1 + 7 * place) if is_season else None)
        for place in range(5)
    ]
    assert open_page(scenario_page(Comparison.frame(rows), "EUR"), WIDTH).evaluate(FAULTS) == []
