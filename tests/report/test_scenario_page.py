from datetime import date

import polars as pl
import pytest
from longhaul.report.scenarios import scenario_page
from longhaul.schemas.scenarios import Comparison


def scenarios(*changes):
    rows = [
        {"scenario": f"</script><b>x {place}", "status": "optimal", "cost": 900 - legs, "real_cost": 900 - legs}
        | {"current_cost": 900, "lower_bound": 900 - legs, "saving": legs, "changed_legs": legs}
        for place, legs in enumerate(changes)
    ]
    return Comparison.frame([*rows, {"scenario": "=1+1", "status": "infeasible", "message": "Too few <b>aircraft"}])


def test_scenarios_that_differ_in_changes_draw_saving_against_them(open_page):
    page = open_page(scenario_page(scenarios(0, 10, 40), "EUR"))
    points = page.locator("#changes-chart .scenario circle")
    assert points.count() == 3
    points.last.hover()
    assert page.inner_text("#tooltip") == "</script><b>x 2\n40 legs changed\nSaving 40 EUR"
    assert page.inner_text("#scenarios .message") == "Too few <b>aircraft"
    assert page.locator("main b").count() == 0


@pytest.mark.parametrize("comparison", [scenarios(10, 10), scenarios()])
def test_other_scenarios_do_not(open_page, comparison):
    page = open_page(scenario_page(comparison, ""))
    assert page.locator("#changes-chart").count() == 0
    assert page.locator("#scenarios tbody th").all_inner_texts() == comparison["scenario"].to_list()


def test_scenarios_that_differ_in_consistency_draw_saving_against_it(open_page):
    comparison = scenarios(0, 10, 40).with_columns(
        mixed_legs=pl.Series([0, 1, 7, None]), fleet_stations=12, cancelled_legs=pl.Series([0, 0, 3, None])
    )
    page = open_page(scenario_page(comparison, "EUR"))
    page.locator("#mixed-chart .scenario circle").last.hover()
    assert page.inner_text("#tooltip") == "</script><b>x 2\n7 mixed legs\nSaving 40 EUR"
    assert page.locator("#stations-chart").count() == 0
    cells = (page.locator(f"#scenarios {row} > *").all_inner_texts() for row in ("thead tr", "tr:nth-child(3)"))
    row = dict(zip(*cells, strict=True))
    assert [row[name] for name in row if name.lower().startswith(("cancelled", "mixed", "fleet"))] == ["3", "7", "12"]


def test_a_season_is_drawn_week_by_week_and_totalled_only_if_whole(open_page):
    weeks = [date(2027, 1, day) for day in (4, 11, 18)]
    rows = [
        {"scenario": name, "week": week, "solved_week": solved, "status": "optimal" if cost else "infeasible"}
        | {"cost": cost, "real_cost": cost, "lower_bound": cost, "saving": cost and 1000 - cost}
        for name, costs in {"<b>Whole": (900, 900, 700), "Short": (None, None, 800)}.items()
        for week, solved, cost in zip(weeks, [weeks[0], weeks[0], weeks[2]], costs, strict=True)
    ]
    page = open_page(scenario_page(Comparison.frame(rows), "EUR"))
    whole, short = (row.locator("> *").all_inner_texts()[:6] for row in page.locator("#season tbody tr").all())
    assert whole == ["<b>Whole", "3", "2", "0", "2,500", "500"]
    assert short[3] == "2" and not any(map(str.isdigit, short[4:]))
    assert page.locator("#scenarios tbody tr").nth(1).inner_text().endswith("as 2027-01-04")
    page.locator("#season-saving .week circle").nth(2).hover()
    assert page.inner_text("#tooltip") == "<b>Whole\nWeek of 2027-01-18\n300 EUR"
    assert page.locator("#cost-chart, main b").count() == 0
