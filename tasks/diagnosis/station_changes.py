"""Changes at stations that may give a case a plan: shorter turns, more bases, more room in the hangars."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from ...formats.tables.findings import counted
from ...solver import UNLIMITED, WEEK, Flags, Ints, Lever, Problem, short_stops
from .changes import Advice, Change
from .wording import MOST_NAMED, Finding, Names, joined


def station_changes(problem: Problem, names: Names) -> Iterator[Change]:
    if len((turns := ShorterTurns(problem, names)).fleet):
        yield Change("turns", "shorter turns", turns.lever, turns.advice)
    if not problem.maintained:
        return
    if (bases := _more_bases(problem, names)).lever.most.any():
        yield bases
    if (problem.slots < UNLIMITED).any():
        yield _more_slots(problem, names)


def _fleet_stations(problem: Problem, among: Flags) -> tuple[Ints, Ints]:
    """The fleets and stations at which they may land, those that a planner would least like to change first."""
    landings = np.zeros((2, *among.shape), np.int64)
    fleet, leg = np.nonzero(problem.permitted & (problem.aircraft > 0)[:, None])
    np.add.at(landings, ((problem.current_fleet[leg] == fleet).astype(int), fleet, problem.destination[leg]), 1)
    fleet, station = np.nonzero(among & landings.any(axis=0))
    order = np.lexsort((landings[1, fleet, station], station, landings.sum(axis=(0, 1))[station]))
    return fleet[order], station[order]


class ShorterTurns:
    """A place is a fleet at a station, and a step is a minute off its turn there."""

    def __init__(self, problem: Problem, names: Names) -> None:
        self.problem, self.names = problem, names
        self.fleet, self.station = _fleet_stations(problem, problem.turn > 0)
        self.now = problem.turn[self.fleet, self.station]
        self.lever = Lever(self.now, self._eased, (self._for_short_stops(),))

    def _eased(self, problem: Problem, steps: Ints) -> Problem:
        turn = problem.turn.copy()
        turn[self.fleet, self.station] -= steps
        return replace(problem, turn=turn)

    def _for_short_stops(self) -> Ints:
        """Away from its bases, a stop that is too short leaves the aircraft waiting for a later flight."""
        problem, cut = self.problem, np.zeros_like(self.problem.turn)
        for first, onward, minutes in zip(*short_stops(problem), strict=True):
            station = problem.destination[first]
            is_meant = ~problem.maintains[:, station] | (problem.through_leg[first] == onward)
            wanted = is_meant & problem.permitted[:, first] & problem.permitted[:, onward]
            cut[:, station] = np.maximum(cut[:, station], wanted * (problem.turn[:, station] - minutes))
        return cut[self.fleet, self.station]

    def stops(self, steps: Ints, *, proven: bool) -> list[Finding]:
        """The stops that these steps just make long enough, where it is plain which they are."""
        problem, names, found = self.problem, self.names, {}
        for place in np.flatnonzero(steps):
            fleet, station, minutes = self.fleet[place], self.station[place], int(self.now[place] - steps[place])
            arriving = np.flatnonzero(problem.permitted[fleet] & (problem.destination == station))
            leaving = np.flatnonzero(problem.permitted[fleet] & (problem.origin == station))
            stop = (problem.departure[leaving] - (problem.departure + problem.block)[arriving, None]) % WEEK
            pairs = [(int(arriving[a]), int(leaving[b])) for a, b in np.argwhere(stop == minutes)]
            if len({(names.flights[first], names.flights[onward]) for first, onward in pairs}) == 1:
                (first, onward), at = pairs[0], names.stations[station]
                message = (
                    f"The stop at {at} is shorter than the turn: {names.legs(leg for leg, _ in pairs)} lands "
                    f"{counted(minutes, 'minute')} before {names.flights[onward]} leaves, and {names.fleets[fleet]} "
                    f"needs {self.now[place]}."
                )
                found[first, onward] = Finding("short_stop", proven, message, names.fleets[fleet], at, first, minutes)
        return list(found.values())[:MOST_NAMED]

    def advice(self, steps: Ints) -> Advice:
        places, cut, names = np.flatnonzero(steps).tolist(), int(steps.max()), self.names
        less = f"a cut of {counted(cut - 1, 'minute')}" if cut > 1 else None
        if len(places) > MOST_NAMED:
            how = f"take {cut} off every turn_minutes, in fleets.csv and in any turns.csv"
            return Advice(f"cutting every turn by {counted(cut, 'minute')}", how, less, cut)
        fleets = defaultdict(list)
        for place in places:
            fleets[names.stations[self.station[place]], self.now[place] - steps[place]].append(self.fleet[place])
        edits = (
            f"{joined(names.fleets[fleet] for fleet in sorted(own))} a turn of {minutes} at {station}"
            for (station, minutes), own in sorted(fleets.items())
        )
        stations = sorted({station for station, _ in fleets})
        by = f"{'up to ' if len(set(steps[places])) > 1 else ''}{counted(cut, 'minute')}"
        change = f"cutting the turn at {joined(stations)} by {by}"
        where = _the_one(names.fleets, self.fleet[places]), _the_one(names.stations, self.station[places])
        return Advice(change, f"give {joined(edits)} in turns.csv", less, cut, *where)


def _the_one(names: list[str], indices: Ints) -> str | None:
    return names[indices[0]] if len(set(indices)) == 1 else None


def _more_bases(problem: Problem, names: Names) -> Change:
    fleet, station = _fleet_stations(problem, ~problem.maintains)

    def eased(p: Problem, steps: Ints) -> Problem:
        maintains = p.maintains.copy()
        maintains[fleet, station] = steps > 0
        return replace(p, maintains=maintains)

    def advice(steps: Ints) -> Advice:
        own, added = fleet[steps > 0], station[steps > 0]
        stations = sorted({names.stations[each] for each in added})
        if len(own) > MOST_NAMED:
            change = f"checks at {counted(len(stations), 'more station')}"
            how = f"add {joined(stations)} for every fleet to maintenance.csv"
            return Advice(change, how, None, len(stations), is_sweeping=len(stations) > MOST_NAMED)
        rows = sorted(f"{names.fleets[a]} at {names.stations[b]}" for a, b in zip(own, added, strict=True))
        where = _the_one(names.fleets, own), _the_one(names.stations, added)
        return Advice(
            f"checks at {joined(stations)}", f"add {joined(rows)} to maintenance.csv", None, len(stations), *where
        )

    def near(legs: Flags) -> Ints:
        is_away = ~problem.maintains[:, station].any(axis=0)
        return (np.isin(station, problem.destination[legs]) & is_away).astype(np.int64)

    return Change("bases", "more maintenance stations", Lever(np.ones_like(fleet), eased, near=near), advice, True)


def _more_slots(problem: Problem, names: Names) -> Change:
    station = np.flatnonzero(problem.slots < UNLIMITED)

    def eased(p: Problem, steps: Ints) -> Problem:
        slots = p.slots.copy()
        slots[station] += steps
        return replace(p, slots=slots)

    def advice(steps: Ints) -> Advice:
        slots, added = eased(problem, steps).slots, station[steps > 0]
        edits = joined(f"{slots[each]} at {names.stations[each]}" for each in added)
        total, how = int(steps.sum()), f"set maintenance_slots to {edits} in stations.csv"
        less = f"{total - 1}" if len(added) == 1 < total else None
        return Advice(counted(total, "more hangar slot"), how, less, total, None, names.stations[added[0]])

    # No more checks can be under way at a station than legs land there.
    most = np.bincount(problem.destination, minlength=problem.station_count)[station]
    return Change("maintenance_slots", "more hangar slots", Lever(most, eased), advice, True)
