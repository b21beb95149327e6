"""Spill by itinerary, as a side cost. Its variables are each trip's lost passengers, then those offered another."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..runtime.highs import LinearProgram, least_cost
from .measures import LimitRows, Measures
from .problem import NONE, Floats, Forecast, Ints, Problem
from .side_costs import SideCost


def network_spill(problem: Problem, measures: Measures) -> SideCost | None:
    if problem.forecast is None:
        return None
    mix = PassengerMix(problem, problem.forecast)
    limits = mix.seat_limits(measures), mix.demand_limits(measures.count)
    most = float(problem.forecast.lost_fare @ problem.forecast.demand)
    return SideCost(mix.cost * mix.party, mix.upper / mix.party, limits, mix.least_spill, most)


@dataclass(frozen=True)
class PassengerMix:
    problem: Problem
    forecast: Forecast

    @cached_property
    def party(self) -> float:
        """Passengers are counted in parties of about the seats between fleets, so that a price is of a leg's size."""
        return max(float(self.forecast.seats.std()), 0.05 * float(self.forecast.seats.max()), 1.0)

    @cached_property
    def wanted(self) -> Ints:
        """[variable]: the trip whose passengers it turns away."""
        return np.concatenate((np.arange(len(self.forecast.demand)), self.forecast.from_trip))

    @cached_property
    def upper(self) -> Floats:
        return self.forecast.demand[self.wanted]

    @cached_property
    def cost(self) -> Floats:
        forecast = self.forecast
        offered = forecast.fare[forecast.from_trip] - forecast.rate * forecast.fare[forecast.to_trip]
        return np.concatenate((forecast.lost_fare, offered))

    @cached_property
    def seat_entries(self) -> tuple[Ints, Ints, Floats]:
        """The leg, the variable, and the seats that one of its passengers takes there; negative if freed."""
        forecast, variables = self.forecast, len(self.wanted)
        trip = np.concatenate((self.wanted, forecast.to_trip))
        variable = np.concatenate((np.arange(variables), np.arange(len(forecast.demand), variables)))
        seats = np.concatenate((np.full(variables, -1.0), forecast.rate))
        leg, place = self.legs_of(trip)
        pairs, pair = np.unique(leg * variables + variable[place], return_inverse=True)
        return pairs // variables, pairs % variables, np.bincount(pair, seats[place]).astype(np.float64)

    def legs_of(self, trips: Ints) -> tuple[Ints, Ints]:
        """Every leg of these trips, and its trip's place among them."""
        start, lengths = self.forecast.start[trips], np.diff(self.forecast.start)[trips]
        entry = np.arange(lengths.sum()) + np.repeat(start - np.cumsum(lengths) + lengths, lengths)
        return self.forecast.legs[entry], np.arange(len(trips)).repeat(lengths)

    @cached_property
    def leg_demand(self) -> Floats:
        forecast = self.forecast
        on_board = forecast.demand.repeat(np.diff(forecast.start))
        return np.bincount(forecast.legs, on_board, self.problem.leg_count).astype(np.float64)

    @cached_property
    def most_on_board(self) -> Floats:
        """[leg]: with everyone who could be recaptured onto it."""
        leg, variable, seats = self.seat_entries
        return self.leg_demand + np.bincount(leg, seats.clip(min=0) * self.upper[variable], self.problem.leg_count)

    def seat_limits(self, measures: Measures) -> LimitRows:
        """A fleet's seats count only as far as the leg could fill them, which makes the LP much tighter."""
        leg, variable, seats = self.seat_entries
        legs = np.arange(self.problem.leg_count)
        names = [f"seats of leg {each}" for each in legs.tolist()]
        entries = leg, measures.count + variable, seats
        return self.limits_on_legs(measures, names, legs, self.leg_demand, self.most_on_board, entries)

    def limits_on_legs(
        self,
        measures: Measures,
        names: list[str],
        legs: Ints,
        wanting: Floats,
        most: Floats,
        entries: tuple[Ints, Ints, Floats],
    ) -> LimitRows:
        """For each row: those `wanting` the leg, with what the entries add, fit its seats, of which they need `most`.

        The cover row, times a middling fleet's seats, is taken off, or the two rows' prices would chase each other.
        """
        problem = self.problem
        permitted, usable = problem.permitted[:, legs], np.minimum(self.forecast.seats[:, None], most)
        middling = (usable * permitted).sum(axis=0) / permitted.sum(axis=0).clip(min=1)
        fleet, row = np.nonzero(permitted & (np.abs(usable - middling) > 1e-9))
        optional = np.flatnonzero(problem.optional[legs] & (middling > 0))
        unflown = measures.first_side + (np.cumsum(problem.optional) - 1)[legs[optional]]
        own_row, own_measure, own_coefficient = entries
        seats = np.concatenate((middling[row] - usable[fleet, row], middling[optional]), dtype=np.float64)
        return LimitRows(
            names,
            (middling - wanting) / self.party,
            np.concatenate((own_row, row, optional), dtype=np.int64),
            np.concatenate((own_measure, measures.flown[fleet, legs[row]], unflown), dtype=np.int64),
            np.concatenate((own_coefficient, seats / self.party), dtype=np.float64),
        )

    def demand_limits(self, first_measure: int) -> LimitRows:
        """Only a trip with more than one way to be turned away needs a row."""
        trips, row, variable = self._shared_demand
        names = [f"demand of trip {trip}" for trip in trips.tolist()]
        return LimitRows(
            names, self.forecast.demand[trips] / self.party, row, first_measure + variable, np.ones(len(row))
        )

    def least_spill(self, fleeting: Ints) -> float:
        room = np.where(fleeting == NONE, 0, self.forecast.seats[fleeting])
        (leg, variable, seats), (trips, row, shared) = self.seat_entries, self._shared_demand
        may_fill = self.most_on_board[leg] > room[leg]
        column = np.concatenate((variable[may_fill], shared))
        order = np.argsort(column, kind="stable")
        ceiling = np.concatenate((room - self.leg_demand, self.forecast.demand[trips]))
        return least_cost(
            LinearProgram(
                cost=self.cost,
                lower=np.zeros(len(self.cost)),
                upper=self.upper,
                start=np.searchsorted(column[order], np.arange(len(self.cost) + 1)),
                row=np.concatenate((leg[may_fill], len(room) + row))[order],
                coefficient=np.concatenate((seats[may_fill], np.ones(len(row))))[order],
                row_lower=np.full(len(ceiling), -np.inf),
                row_upper=ceiling,
            )
        )

    @cached_property
    def _shared_demand(self) -> tuple[Ints, Ints, Ints]:
        """The trips that have a row, and the row and variable of each entry."""
        variable = np.flatnonzero(np.isin(self.wanted, self.forecast.from_trip))
        trips, row = np.unique(self.wanted[variable], return_inverse=True)
        return trips, row, variable
