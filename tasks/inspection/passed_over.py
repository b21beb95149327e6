"""Why a plan passes over a fleet that is cheaper on one leg, or leaves a leg unflown: in figures."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import polars as pl

from ...report.figures.cancellations import cancellation_causes
from ...report.routing import FlownLeg, Rotation, Tables, check_rules
from ...report.valuation import Valuation, fleeting_penalties, mixed_legs, pairs_of
from ...report.wording import counted, money
from ...schemas.ingest import Barred, Fleets, LegCosts, Legs, MaintenanceStations, Turns
from ...schemas.lp import Duals, LpResult
from ...schemas.network import GroundArcs, Nodes
from ...schemas.settings import Settings
from ...schemas.table import WEEK_MINUTES


@dataclass(frozen=True)
class Plan:
    tables: Tables
    settings: Settings
    rotations: Sequence[Rotation]
    valuation: Valuation

    def money(self, amount: float) -> str:
        return money(amount, self.settings.currency)

    def cheaper(self, saving: float) -> str:
        return f"{self.money(abs(saving))} {'dearer' if saving < 0 else 'cheaper'}"

    @cached_property
    def used(self) -> Counter[str]:
        return Counter(rotation.fleet for rotation in self.rotations for _ in range(rotation.weeks))

    @cached_property
    def causes(self) -> dict[int, str]:
        """Why each cancelled leg is not flown."""
        return cancellation_causes(self.valuation.legs, self.used, self.tables, self.settings)

    def fleet(self, name: str) -> dict[str, Any]:
        return self.tables[Fleets].filter(fleet=name).row(0, named=True)

    def turn(self, fleet: str, station: str) -> int:
        own = self.tables[Turns].filter(fleet=fleet, station=station)["turn_minutes"]
        return own.item() if len(own) else self.fleet(fleet)["turn_minutes"]

    def flown_with(self, legs: Sequence[int], fleet: str | None) -> pl.DataFrame:
        """The legs that are flown once these have moved to that fleet, or to none."""
        moved = pl.when(pl.col("leg").is_in(legs)).then(pl.lit(fleet, pl.String)).otherwise("fleet")
        return self.valuation.legs.with_columns(fleet=moved).drop_nulls("fleet")

    def penalties_of(self, leg: int, fleet: str) -> dict[str, float]:
        """What the leg adds on that fleet to the penalties on the fleeting as a whole, if every other leg stays."""
        flown, unflown = (fleeting_penalties(self.flown_with([leg], each), self.settings) for each in (fleet, None))
        return {name: float(flown[name] - unflown[name]) for name in flown}

    def spill_change(self, legs: Sequence[int], fleet: str) -> float:
        """With itineraries, what the network's spill cost would rise by with these legs on that fleet."""
        model = self.valuation.mix_model
        return model.spill_change(legs, self.fleet(fleet)["seats"]) if model else 0.0


def reasons_against(other: str, saving: float, leg: int, rotation: Rotation, plan: Plan) -> Iterator[str]:
    """`saving` is what `other` would save on that leg alone."""
    bases = plan.tables[MaintenanceStations]
    if plan.settings.maintenance.enabled and bases.filter(fleet=other).is_empty():
        yield f"No station of the schedule can check {other}."
        return
    if not plan.fleet(other)["aircraft"]:
        yield f"{other} has no aircraft."
        return
    trip = _round_trip(leg, rotation, set(bases.filter(fleet=other)["station"]))
    route = "\N{EN DASH}".join([trip[0].origin, *(each.destination for each in trip)])
    if obstacle := next(_obstacles(other, trip, plan), None):
        yield f"Its aircraft flies the round trip {route}, and {obstacle}."
        return

    legs = [each.leg for each in trip]
    costs = plan.tables[LegCosts].filter(pl.col("leg").is_in(legs))
    left = float(costs.filter(fleet=rotation.fleet)["cost"].sum()) - float(costs.filter(fleet=other)["cost"].sum())
    left -= plan.spill_change(legs, other)
    if len(trip) > 1:
        rest = f"{'lose' if left < saving else 'save'} {plan.money(abs(saving - left))} on {other}"
        yield f"The rest of its round trip {route} would {rest}, which leaves the whole trip {plan.cheaper(left)}."
    for words, cost in _penalty_changes(legs, other, plan):
        yield words
        left -= cost
    for words, cost in _further_costs(other, rotation.fleet, trip, plan):
        if left < 0:
            return
        yield words
        left -= cost
    if round(left) > 0:
        yield (
            f"That leaves up to {plan.money(left)}, if a whole {other} were free at those hours. "
            f"That is an estimate: to see the true price, lock this leg to {other} in locks.csv."
        )


def _round_trip(leg: int, rotation: Rotation, bases: set[str]) -> list[FlownLeg]:
    """The fewest consecutive legs of the rotation that hold this one and end where they began, at a base if any do."""
    count = len(rotation.legs)
    place = next(place for place, each in enumerate(rotation.legs) if each.leg == leg) + count
    legs = rotation.legs * 3
    homes = bases & {each.origin for each in legs}
    for length in range(1, count):
        for first in range(place, place - length, -1):
            home = legs[first].origin
            if home == legs[first + length - 1].destination and (home in homes or not homes):
                return list(legs[first : first + length])
    return list(rotation.legs)


def _obstacles(other: str, trip: Sequence[FlownLeg], plan: Plan) -> Iterator[str]:
    for leg in trip:
        for detail in plan.tables[Barred].filter(leg=leg.leg, fleet=other)["detail"]:
            yield f"{other} may not fly {leg.name}: {detail}"
    for leg in trip[:-1]:
        if (stop := leg.next_departure - leg.arrival) < (turn := plan.turn(other, leg.destination)):
            yield f"its stop at {leg.destination} is {stop} minutes, where {other} needs {turn} to turn"
    bases = set(plan.tables[MaintenanceStations].filter(fleet=other)["station"])
    if plan.settings.maintenance.enabled and not any(leg.destination in bases for leg in trip[:-1]):
        rule = check_rules(plan.tables[Fleets], plan.settings)[other]
        uses = (
            (_minutes(trip) / 60, rule.max_elapsed_hours, "elapsed hours"),
            (sum(leg.arrival - leg.departure for leg in trip) / 60, rule.max_flying_hours, "flying hours"),
            (len(trip), rule.max_cycles, "cycles"),
        )
        for used, limit, unit in uses:
            if limit is not None and used > limit:
                yield f"that is {used:.3g} {unit} away from the bases of {other}, whose limit is {limit:g}"


def _minutes(trip: Sequence[FlownLeg]) -> int:
    return sum(leg.next_departure - leg.departure for leg in trip) - (trip[-1].next_departure - trip[-1].arrival)


def _penalty_changes(legs: Sequence[int], other: str, plan: Plan) -> Iterator[tuple[str, float]]:
    """What moving the legs would do to the penalties on the fleeting as a whole, in words and in money."""
    rules, flown, moved = plan.settings.rules, plan.flown_with([], None), plan.flown_with(legs, other)
    if rules.mixed_fleet_penalty and (more := mixed_legs(moved) - mixed_legs(flown)):
        cost, change = more * rules.mixed_fleet_penalty, "add" if more > 0 else "remove"
        amount = f"{plan.money(abs(cost))} of rules.mixed_fleet_penalty"
        yield f"It would {change} {counted(abs(more), 'mixed leg')}: {amount}.", cost
    before, after = pairs_of(flown), pairs_of(moved)
    for pairs, sign, words in ((after - before, 1, "bring {} to {}"), (before - after, -1, "take {} out of {}")):
        if pairs and (cost := len(pairs) * rules.fleet_station_penalty):
            change = words.format(min(pairs)[0], ", ".join(sorted(station for _, station in pairs)))
            yield f"It would {change}: {plan.money(cost)} of rules.fleet_station_penalty.", sign * cost


def _further_costs(other: str, own: str, trip: Sequence[FlownLeg], plan: Plan) -> Iterator[tuple[str, float]]:
    """What else moving the trip would cost, in words and in money."""
    rules, moved = plan.settings.rules, plan.flown_with([leg.leg for leg in trip], other)
    changes = moved.filter(pl.col("fleet") != pl.col("current_fleet")).height
    if rules.max_changes is not None and changes > rules.max_changes:
        yield (
            f"It would make {counted(changes, 'changed leg')}, and rules.max_changes is {rules.max_changes}.",
            float("inf"),
        )
    if not LpResult.has_fair_prices(plan.tables[LpResult]):
        yield f"{_in_use(other, plan)}. The solver did not finish estimating what their time is worth.", 0
        return
    home, start, minutes = trip[0].origin, trip[0].departure, _minutes(trip)
    needed, freed = (_time_price(each, home, start, minutes + _rest(each, home, plan), plan) for each in (other, own))
    after = "the check after them" if plan.settings.maintenance.enabled else "a turn"
    words = (
        f"{_in_use(other, plan)}. By the solver's estimate, these {minutes / 60:.0f} hours of one and {after} "
        f"are worth {plan.money(needed)} elsewhere, and those of the {own} set free {plan.money(freed)}."
    )
    yield words, needed - freed


def _rest(fleet: str, station: str, plan: Plan) -> int:
    """The LP prices aircraft that are fresh from a check, so a trip holds one until it is that again."""
    check = check_rules(plan.tables[Fleets], plan.settings)[fleet].duration_minutes
    return plan.turn(fleet, station) + (check if plan.settings.maintenance.enabled else 0)


def _in_use(fleet: str, plan: Plan) -> str:
    return f"{fleet} has {plan.used[fleet]} of its {plan.fleet(fleet)['aircraft']} aircraft in use"


def _time_price(fleet: str, station: str, start: int, minutes: int, plan: Plan) -> float:
    """The worth of one aircraft from `start` for so long.

    Along a base's time-line the nodes' prices move one way, by a week's worth of an aircraft in all, and most where
    aircraft are scarcest. Away from the bases the week's worth is spread evenly.
    """
    duals = plan.tables[Duals]
    week = (
        max(0.0, -float(duals.filter(kind="aircraft", name=fleet)["dual"].sum()))
        + plan.fleet(fleet)["cost_per_aircraft"]
    )
    nodes = plan.tables[Nodes].filter(fleet=fleet, station=station)
    if nodes.is_empty():
        return week * minutes / WEEK_MINUTES
    price = dict(duals.filter(kind="balance").select("index", "dual").rows())
    arcs = (
        plan.tables[GroundArcs]
        .join(nodes, left_on="tail", right_on="node")["tail", "head", "wraps", "last_minute"]
        .rows()
    )
    steps = {minute: abs(price[tail] - price[head]) for tail, head, wraps, minute in arcs if not wraps}
    steps |= {minute: max(0.0, week - sum(steps.values())) for _, _, wraps, minute in arcs if wraps}
    weeks, rest = divmod(minutes, WEEK_MINUTES)
    return weeks * week + sum(step for minute, step in steps.items() if (minute - start) % WEEK_MINUTES < rest)


def reasons_unflown(leg: dict[str, Any], cheapest: str, plan: Plan) -> Iterator[str]:
    """Why a leg is cancelled although flying it would be cheaper."""
    schedule = plan.tables[Legs].filter(ferry=False)
    unbalanced = False
    for end, opposite, verb, other in (
        ("origin", "destination", "leave", "reach"),
        ("destination", "origin", "reach", "leave"),
    ):
        station = leg[end]
        if (surplus := int((schedule[end] == station).sum() - (schedule[opposite] == station).sum())) > 0:
            unbalanced = True
            yield f"The schedule does not balance: {surplus:,} more of its legs {verb} {station} than {other} it."
    if not unbalanced:
        yield f"Its aircraft would also have to get there and back, within its checks. {_in_use(cheapest, plan)}."
    price = plan.tables[Duals].filter(kind="aircraft", name=cheapest)["dual"]
    if not unbalanced and LpResult.has_fair_prices(plan.tables[LpResult]) and round(-price.item()) > 0:
        yield f"By the solver's estimate, one of them is worth {plan.money(-price.item())} a week elsewhere."
