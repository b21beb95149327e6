"""A fleeting as one table that the kernels work on. A hop is a leg, or the legs of a through flight that must join."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from ..model.problem import NONE, UNLIMITED, WEEK, Flags, Ints, Problem
from ..model.strings import Strings

Records = Any  # a structured array; compiled code reads its fields as attributes

HOP = np.dtype(
    [
        # The routing.
        ("next", np.int32),
        ("previous", np.int32),
        ("slack", np.int32),  # ground time after the hop, beyond the turn; a spare aircraft adds a whole week
        ("checked", np.int32),
        # The hop's string, and what it has used by the time that the hop lands.
        ("first", np.int32),
        ("last", np.int32),
        ("elapsed_so_far", np.int32),
        ("flying_so_far", np.int32),
        ("cycles_so_far", np.int32),
        ("weight_so_far", np.float32),
        ("penalty", np.float32),  # of the whole string
        ("weight", np.float32),  # grows while the hop's string is illegal
        # The timetable and the rules.
        ("departure", np.int32),
        ("ready", np.int32),  # after the turn, within the week
        ("elapsed", np.int32),
        ("flying", np.int32),
        ("cycles", np.int32),
        ("turn", np.int32),
        ("check", np.int32),  # minutes, or UNLIMITED away from a base
        ("max_elapsed", np.int32),
        ("max_flying", np.int32),
        ("max_cycles", np.int32),
        ("onward", np.int32),  # the hop that had best follow, or NONE
        ("buffer", np.int32),  # the slack that it had best have, beyond any check
        # The fleet's departures from where it lands are `line_size` hops from `line`, in order of time.
        ("line", np.int32),
        ("line_size", np.int32),
        ("soonest", np.int32),  # the first of them that it can make, counted from `line`
        ("reach", np.int32),  # how many of them, from that one on, are worth trying
        # Likewise the moments of a hangar with few slots, and those during which the hop's check would be under way.
        ("hangar", np.int32),
        ("hangar_size", np.int32),
        ("landing", np.int32),
        ("moments", np.int32),
        ("fleet", np.int32),
    ]
)
# A hangar is fullest just as a check starts, so only the moments of landing are watched.
MOMENT = np.dtype([("slots", np.int32), ("free", np.int32), ("weight", np.float32)])


@dataclass(frozen=True)
class Hops:
    """Sorted by fleet, origin and departure."""

    table: Records  # [hop] of HOP
    moments: Records  # [moment] of MOMENT
    members: Strings  # [hop]: its legs
    maintained: bool

    @classmethod
    def of(cls, problem: Problem, members: Strings, longer_turn: Ints | None = None) -> "Hops":
        """Not yet connected. The members must balance. `longer_turn` is [fleet]: minutes to add after each hop."""
        members = members[np.lexsort((problem.departure[members.first], problem.origin[members.first], members.fleet))]
        fleet, legs, station = members.fleet, members.legs, problem.destination[members.last]
        table = np.zeros(len(members), HOP)
        table["fleet"], table["weight"] = fleet, 1
        table["next"] = table["onward"] = NONE
        table["departure"], table["turn"] = problem.departure[members.first], problem.turn[fleet, station]
        if longer_turn is not None:
            table["turn"] += longer_turn[fleet]
        table["elapsed"] = elapsed_minutes(problem, members)
        table["flying"], table["cycles"] = members.total(problem.block[legs]), members.lengths
        table["ready"] = (table["departure"] + table["elapsed"] + table["turn"]) % WEEK
        if problem.maintained:
            table["check"] = np.where(problem.maintains[fleet, station], problem.check_minutes[fleet], UNLIMITED)
            for limit in ("max_elapsed", "max_flying", "max_cycles"):
                table[limit] = getattr(problem, limit)[fleet]
        else:  # a check takes no time, and can be had anywhere
            table["max_elapsed"], table["max_flying"], table["max_cycles"] = WEEK, UNLIMITED, UNLIMITED

        leaves = fleet * problem.station_count + problem.origin[members.first]
        lands = fleet * problem.station_count + station
        table["line"] = np.searchsorted(leaves, lands)
        table["line_size"] = np.searchsorted(leaves, lands, side="right") - table["line"]
        soonest = np.searchsorted(leaves * WEEK + table["departure"], lands * WEEK + table["ready"])
        table["soonest"] = (soonest - table["line"]) % table["line_size"]
        return cls(table, _watch_hangars(problem, table, station), members, problem.maintained)

    def __len__(self) -> int:
        return len(self.table)

    def prefer(self, through_pairs: Ints, buffer_minutes: int) -> None:
        """Say what is tidy. A through flight counts where its onward leg begins a hop of the same fleet."""
        table, begins = self.table, np.full(len(through_pairs) + 1, NONE)
        begins[self.members.first] = np.arange(len(self))
        onward = begins[through_pairs[self.members.last]]
        table["onward"] = np.where(table["fleet"][onward] == table["fleet"], onward, NONE)
        table["buffer"] = buffer_minutes

    def strings(self, wanted: Flags) -> Strings:
        """The routing's strings that end with the wanted hops."""
        table = self.table
        hops = np.flatnonzero(wanted[table["last"]])
        hops = hops[np.lexsort((table["cycles_so_far"][hops], table["last"][hops]))]
        lengths = table["cycles_so_far"][wanted].astype(np.int64)
        return Strings.from_lengths(self.members.fleet[wanted], lengths, self.members[hops].legs)


def elapsed_minutes(problem: Problem, strings: Strings) -> Ints:
    """[string]: from its first departure to its last arrival."""
    legs, following = strings.legs, strings.following
    least = problem.block[legs] + problem.turn[strings.leg_fleet, problem.destination[legs]]
    to_next = least + (problem.departure[following] - problem.departure[legs] - least) % WEEK
    return strings.total(np.where(following == NONE, problem.block[legs], to_next)).astype(np.int64)


def coherent_fleets(problem: Problem, fleeting: Ints) -> Flags:
    """[fleet]: it may fly its legs, they balance, and it has the whole of each through flight that it touches."""
    legs = np.flatnonzero(fleeting != NONE)
    surplus = np.zeros(problem.turn.shape, np.int64)
    np.add.at(surplus, (fleeting[legs], problem.destination[legs]), 1)
    np.add.at(surplus, (fleeting[legs], problem.origin[legs]), -1)
    onward = flown_pairs(problem.through_leg, fleeting)
    tied = np.flatnonzero(onward != NONE)
    split = tied[fleeting[tied] != fleeting[onward[tied]]]
    in_a_ring = np.setdiff1d(tied, joined_legs(problem, fleeting).legs)
    barred = legs[~np.isfinite(problem.cost[fleeting[legs], legs])]
    at_fault = fleeting[np.concatenate((barred, split, onward[split], in_a_ring))]
    return ~surplus.any(axis=1) & ~np.isin(np.arange(problem.fleet_count), at_fault)


def flown_pairs(onward: Ints, fleeting: Ints) -> Ints:
    """[leg]: its onward leg if both are flown, or NONE."""
    return np.where((onward != NONE) & (fleeting != NONE) & (fleeting[onward] != NONE), onward, NONE)


def joined_legs(problem: Problem, fleeting: Ints) -> Strings:
    """The legs of each hop. A ring of through flights has no first leg, and is left out."""
    onward, begins = flown_pairs(problem.through_leg, fleeting), fleeting != NONE
    begins[onward[onward != NONE]] = False
    steps = [np.flatnonzero(begins)]
    while (steps[-1] != NONE).any():
        steps.append(np.where(steps[-1] == NONE, NONE, onward[steps[-1]]))
    legs = np.column_stack(steps)
    return Strings.from_lengths(fleeting[steps[0]], (legs != NONE).sum(axis=1), legs[legs != NONE])


def permitted_hops(problem: Problem, permitted: Flags) -> Strings:
    """Each hop, once for every fleet that may fly the whole of it."""
    hops = joined_legs(problem, np.zeros(problem.leg_count, np.int64))
    if not len(hops):
        return hops
    fleet, hop = np.nonzero(np.logical_and.reduceat(permitted[:, hops.legs], hops.start[:-1], axis=1))
    return replace(hops[hop], fleet=fleet)


def _watch_hangars(problem: Problem, table: Records, station: Ints) -> Records:
    landing = (table["departure"] + table["elapsed"]) % WEEK
    watched = (problem.slots[station] < UNLIMITED) & (table["check"] > 0) & (table["check"] < UNLIMITED)
    slots: list[int] = []
    for hangar in np.unique(station[watched]):
        hops = np.flatnonzero(watched & (station == hangar))
        minutes, place = np.unique(landing[hops], return_inverse=True)
        end = np.searchsorted(np.concatenate((minutes, minutes + WEEK)), landing[hops] + table["check"][hops])
        table["hangar"][hops], table["hangar_size"][hops] = len(slots), len(minutes)
        table["landing"][hops], table["moments"][hops] = place, end - place
        slots += [int(problem.slots[hangar])] * len(minutes)
    moments = np.zeros(len(slots), MOMENT)
    moments["slots"], moments["weight"] = slots, 1
    return moments
