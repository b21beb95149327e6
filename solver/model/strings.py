"""A set of strings, stored flat."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..runtime.compiled import compiled
from .problem import NONE, Flags, Floats, Ints


@dataclass(frozen=True)
class Strings:
    """String `s` is flown by `fleet[s]` over `legs[start[s] : start[s + 1]]`, and a check follows."""

    fleet: Ints
    start: Ints
    legs: Ints

    @classmethod
    def of(cls, strings: Iterable[tuple[int, Sequence[int]]] = ()) -> "Strings":
        pairs = list(strings)
        return cls.from_lengths(
            np.array([fleet for fleet, _ in pairs], np.int64),
            np.array([len(legs) for _, legs in pairs], np.int64),
            np.array([leg for _, legs in pairs for leg in legs], np.int64),
        )

    @classmethod
    def from_lengths(cls, fleet: Ints, lengths: Ints, legs: Ints) -> "Strings":
        start = np.zeros(len(fleet) + 1, np.int64)
        np.cumsum(lengths, out=start[1:])
        return cls(fleet, start, legs)

    def __len__(self) -> int:
        return len(self.fleet)

    def __iter__(self) -> Iterator[tuple[int, list[int]]]:
        legs, start = self.legs.tolist(), self.start.tolist()
        return ((fleet, legs[start[s] : start[s + 1]]) for s, fleet in enumerate(self.fleet.tolist()))

    def __add__(self, other: "Strings") -> "Strings":
        return Strings(
            np.concatenate((self.fleet, other.fleet)),
            np.concatenate((self.start, other.start[1:] + self.start[-1])),
            np.concatenate((self.legs, other.legs)),
        )

    def __getitem__(self, which: Ints | Flags) -> "Strings":
        chosen = np.flatnonzero(which) if which.dtype == np.bool_ else np.asarray(which, np.int64)
        return Strings(self.fleet[chosen], *_take(chosen, self.start, self.legs))

    @cached_property
    def lengths(self) -> Ints:
        return self.start[1:] - self.start[:-1]

    @property
    def mean_length(self) -> float:
        return len(self.legs) / max(1, len(self))

    @cached_property
    def first(self) -> Ints:
        return self.legs[self.start[:-1]]

    @cached_property
    def last(self) -> Ints:
        return self.legs[self.start[1:] - 1]

    @cached_property
    def leg_fleet(self) -> Ints:
        """The fleet of each entry of `legs`."""
        return np.repeat(self.fleet, self.lengths)

    @cached_property
    def following(self) -> Ints:
        """The leg after each entry of `legs` in its string; NONE before a check."""
        following = np.roll(self.legs, -1)
        following[self.start[1:] - 1] = NONE
        return following

    def fleeting(self, leg_count: int) -> Ints:
        """[leg]: its fleet, or NONE if no string has it."""
        fleeting = np.full(leg_count, NONE)
        fleeting[self.legs] = self.leg_fleet
        return fleeting

    def total(self, per_entry: Floats | Ints) -> Floats:
        """Sum, for each string, a figure given for each entry of `legs`."""
        return np.add.reduceat(per_entry, self.start[:-1], dtype=np.float64)

    def all(self, per_entry: Flags) -> Flags:
        return np.logical_and.reduceat(per_entry, self.start[:-1])

    def places_in(self, other: "Strings") -> Ints:
        """Where each string stands in another set, or NONE."""
        return _places(self.fleet, self.start, self.legs, other.fleet, other.start, other.legs)

    def among(self, other: "Strings") -> Flags:
        return self.places_in(other) != NONE

    def spread(self, order: Ints, leg_count: int, most_uses: int) -> Ints:
        """Those of `order`, taken in turn, that put no leg in more than `most_uses` strings."""
        return order[_spread(order, self.start, self.legs, leg_count, most_uses)]


@compiled
def _take(chosen: Ints, start: Ints, legs: Ints) -> tuple[Ints, Ints]:
    new_start = np.zeros(len(chosen) + 1, np.int64)
    for place, string in enumerate(chosen):
        new_start[place + 1] = new_start[place] + start[string + 1] - start[string]
    new_legs = np.empty(new_start[-1], np.int64)
    for place, string in enumerate(chosen):
        for step in range(start[string + 1] - start[string]):
            new_legs[new_start[place] + step] = legs[start[string] + step]
    return new_start, new_legs


@compiled
def _places(fleet: Ints, start: Ints, legs: Ints, other_fleet: Ints, other_start: Ints, other_legs: Ints) -> Ints:
    # The other set's strings, chained by a hash of their fleet and their two end legs.
    buckets = 2 * len(other_fleet) + 1
    latest, earlier = np.full(buckets, NONE), np.empty(len(other_fleet), np.int64)
    for other in range(len(other_fleet)):
        first, last = other_legs[other_start[other]], other_legs[other_start[other + 1] - 1]
        bucket = (other_fleet[other] + 101 * first + 1_000_003 * last) % buckets
        earlier[other], latest[bucket] = latest[bucket], other
    places = np.full(len(fleet), NONE)
    for string in range(len(fleet)):
        begin, length = start[string], start[string + 1] - start[string]
        other = latest[(fleet[string] + 101 * legs[begin] + 1_000_003 * legs[begin + length - 1]) % buckets]
        while other != NONE and places[string] == NONE:
            if other_fleet[other] == fleet[string] and other_start[other + 1] - other_start[other] == length:
                step = 0
                while step < length and legs[begin + step] == other_legs[other_start[other] + step]:
                    step += 1
                if step == length:
                    places[string] = other
            other = earlier[other]
    return places


@compiled
def _spread(order: Ints, start: Ints, legs: Ints, leg_count: int, most_uses: int) -> Flags:
    uses, taken = np.zeros(leg_count, np.int64), np.ones(len(order), np.bool_)
    for place, string in enumerate(order):
        for entry in range(start[string], start[string + 1]):
            taken[place] &= uses[legs[entry]] < most_uses
        if taken[place]:
            for entry in range(start[string], start[string + 1]):
                uses[legs[entry]] += 1
    return taken
