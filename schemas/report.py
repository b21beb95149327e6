"""The tables of the report stage: every figure of the page and the workbook.

A saving is the current fleeting's real cost less the plan's, for one week. Penalties never count in one.
"""

from datetime import date

from pandera.polars import Field

from .ingest import UtcTime
from .ip import STATUSES, STOP_REASONS
from .table import WEEK_MINUTES, Table
from .units import MONEY

WEEKS_PER_YEAR = 52
ANSWERS = ["yes", "no", "unknown"]
PASSENGERS = {"unit": "passengers"}
REAL_COSTS = ["operating", "spill", "supplied", "aircraft", "cancelled", "ferries"]
PENALTIES = ["station_penalty", "change_penalty", "cancel_penalty", "mixed_fleet_penalty", "fleet_station_penalty"]
CANCELLATION_CAUSES = ["aircraft_short", "no_fleet", "unbalanced", "rules_or_search", "loses_money", "better_use"]


class ReportTable(Table):
    __stage__ = "report"


class Headline(ReportTable):
    """One row: the answer. A figure that does not exist is null."""

    __table__ = "headline"

    status: str = Field(isin=STATUSES, description="What is known about the plan.")
    stop_reason: str = Field(isin=STOP_REASONS, description="Why the search stopped.")
    verified: bool = Field(description="There is a plan, and the verifier passed it.")
    week: date = Field(description="The Monday of the week.")
    currency: str = Field(description="Label for money.")
    legs: int = Field(ge=0, description="Legs in the week's schedule.")
    cost: float = Field(nullable=True, description="The plan's whole objective, penalties included.")
    real_cost: float = Field(nullable=True, description="The same without penalties.")
    lower_bound: float = Field(nullable=True, description="No plan has a lower `cost`.")
    gap: float = Field(ge=0, nullable=True, description="(`cost` - `lower_bound`) / `lower_bound`.")
    gap_cost: float = Field(ge=0, nullable=True, description="`cost` - `lower_bound`.")
    lp_value: float = Field(nullable=True, description="The plain root LP, if it converged and was not restricted.")
    c_min: float = Field(nullable=True, description="Sum over legs of the cheapest permitted fleet's cost.")
    ip_lp_gap: float = Field(nullable=True, description="(`cost` - `lp_value`) / `lp_value`.")
    optimality_gap: float = Field(
        nullable=True, description="The thesis's ratio, and no gap: (`cost` - `lp_value`) / (`lp_value` - `c_min`)."
    )
    current_cost: float = Field(nullable=True, description="The current fleeting's objective, penalties included.")
    current_real_cost: float = Field(nullable=True, description="The same without penalties.")
    current_flyable: str = Field(isin=ANSWERS, nullable=True, description="Whether the current fleeting can be flown.")
    saving: float = Field(nullable=True, description="`current_real_cost` - `real_cost`.")
    saving_per_year: float = Field(nullable=True, description="52 weeks of `saving`.")
    saving_share: float = Field(nullable=True, description="`saving` / `current_real_cost`.")
    changed_legs: int = Field(ge=0, nullable=True, description="Legs that leave their current fleet.")
    maintenance_enabled: bool = Field(description="Checks were planned.")
    maintainable: str = Field(isin=ANSWERS, nullable=True, description="If not: whether they could be.")
    nodes: int = Field(ge=0, description="Branch-and-bound nodes solved.")
    name: str = Field(default="", description="What the case is called.")
    generated: bool = Field(default=False, description="Its data is generated or modelled.")
    balanced: bool = Field(default=True, description="As many of the schedule's legs reach each station as leave it.")
    cancelled_legs: int = Field(ge=0, nullable=True, description="Legs of the schedule that the plan does not fly.")
    ferry_legs: int = Field(ge=0, nullable=True, description="Empty legs that the plan adds.")
    ferry_candidates: int = Field(ge=0, default=0, description="Ferries on offer. The bound holds for these.")
    refleeting_saving: float = Field(nullable=True, description="`saving` without the cancelled legs and the ferries.")
    cancellation_saving: float = Field(nullable=True, description="Their cost today, less `cancellation_cost`.")
    ferry_cost: float = Field(nullable=True, description="Real cost of the ferries.")
    lowest_saving: float = Field(nullable=True, description="The least `saving` in `demand_range`.")
    highest_saving: float = Field(nullable=True, description="The greatest.")
    extra_aircraft: int = Field(ge=0, nullable=True, description="Used beyond today's need, summed over such fleets.")
    flights: int = Field(ge=0, nullable=True, description="Flight numbers, each counted once for each origin.")
    mixed_flights: int = Field(ge=0, nullable=True, description="Flights that have more than one fleet in the week.")
    mixed_legs: int = Field(ge=0, nullable=True, description="Legs not flown by their flight's most used fleet.")
    fleet_stations: int = Field(ge=0, nullable=True, description="Pairs of a fleet and a station that it serves.")
    tight_turns: int = Field(ge=0, nullable=True, description="Connections with less slack than the buffer.")
    broken_through_flights: int = Field(ge=0, nullable=True, description="Stops at which a flight changes aircraft.")
    long_stays: int = Field(ge=0, nullable=True, description="Stays of over 24 hours away from the fleet's bases.")
    current_mixed_flights: int = Field(ge=0, nullable=True, description="`mixed_flights`, today.")
    current_mixed_legs: int = Field(ge=0, nullable=True, description="`mixed_legs`, today.")
    current_fleet_stations: int = Field(ge=0, nullable=True, description="`fleet_stations`, today.")
    current_tight_turns: int = Field(ge=0, nullable=True, description="`tight_turns`, in rotations found for today.")
    current_broken_through_flights: int = Field(ge=0, nullable=True, description="Likewise.")
    current_long_stays: int = Field(ge=0, nullable=True, description="Likewise.")
    check_overruns: int = Field(
        ge=0, nullable=True, description="Checks that end more than the elapsed limit before a later landing."
    )
    penalties: float = Field(nullable=True, description="`cost` - `real_cost`.")
    penalties_in_use: bool = Field(
        nullable=True, description="The case has penalties, whether or not the plan pays any."
    )
    real_gap: float = Field(ge=0, nullable=True, description="`gap_cost` / `real_cost`, which no penalty can shrink.")
    far_from_bound: bool = Field(nullable=True, description="The gap is over 5%, so the report claims no saving.")
    ferries_allowed: bool = Field(nullable=True, description="The plan could add ferries, of those on offer.")
    cancellation_cost: float = Field(nullable=True, description="Lost fares and charges of the cancelled legs.")
    legs_without_demand: int = Field(ge=0, nullable=True, description="Legs with no fares to lose, and no own costs.")
    saving_without_demand: float = Field(
        nullable=True, metadata={"unit": MONEY}, description="The part of `saving` that is on those legs."
    )


class Savings(ReportTable):
    """The week's cost by kind, before and after. The kinds above `real_cost` add up to it."""

    __table__ = "savings"

    item: str = Field(
        isin=[*REAL_COSTS, "real_cost", *PENALTIES],
        unique=True,
        description="Kind of cost; `spill` is after recapture. The legs that the plan cancels count under `cancelled` "
        "alone, before and after. The penalties are no part of `real_cost`.",
    )
    current_cost: float = Field(nullable=True, description="Under the current fleeting.")
    planned_cost: float = Field(description="Under the plan.")
    saving: float = Field(nullable=True, description="Their difference; null for a penalty.")
    saving_per_year: float = Field(nullable=True, description="52 weeks of `saving`.")


class FleetFigures(ReportTable):
    """One row per fleet, before (`current_`) and after."""

    __table__ = "fleets"

    fleet: str = Field(unique=True, description="Fleet.")
    seats: int = Field(ge=0, description="Seats per aircraft.")
    aircraft_available: int = Field(ge=0, description="Aircraft available.")
    current_aircraft: int = Field(ge=0, nullable=True, description="Fewest found to fly the current fleeting.")
    aircraft_used: int = Field(ge=0, description="Aircraft that the plan needs.")
    aircraft_to_park: int = Field(ge=0, description="Available and not needed.")
    current_legs: int = Field(ge=0, nullable=True, description="Legs a week, before.")
    legs: int = Field(ge=0, description="Legs a week, ferries included.")
    current_hours_per_day: float = Field(
        ge=0,
        nullable=True,
        description="Block hours per aircraft-day, over `current_aircraft` or else those available.",
    )
    hours_per_day: float = Field(ge=0, nullable=True, description="Block hours per day of each aircraft used.")
    current_load_factor: float = Field(ge=0, nullable=True, description="Load factor, before.")
    load_factor: float = Field(ge=0, nullable=True, description="Passenger-km over seat-km, on legs with a demand.")
    current_spilled_passengers: float = Field(ge=0, nullable=True, description="Spill, before.")
    spilled_passengers: float = Field(ge=0, description="Passengers a week without a seat, before recapture.")
    real_cost: float = Field(description="Of its legs and its aircraft in the plan.")
    operating_saving: float = Field(nullable=True, description="On the scheduled legs that it flies in the plan.")
    spill_saving: float = Field(nullable=True, description="On those legs, after recapture.")
    saving: float = Field(nullable=True, description="On those legs, and on its aircraft.")
    saving_per_year: float = Field(nullable=True, description="52 weeks of `saving`.")
    extra_aircraft_worth: float = Field(
        ge=0, nullable=True, description="Estimate of what one more aircraft saves a week, penalties included."
    )
    current_operating_cost: float = Field(nullable=True, description="Operating cost of the legs that it flies today.")
    operating_cost: float = Field(nullable=True, description="Of the legs that it flies in the plan.")
    current_spill_cost: float = Field(nullable=True, description="Spill, after recapture, on the legs it flies today.")
    spill_cost: float = Field(nullable=True, description="On the legs that it flies in the plan.")
    current_real_cost: float = Field(nullable=True, description="Of its legs and its aircraft today.")


class LegFigures(ReportTable):
    """One row per leg flown, in flying order: its fleet, its saving and its place in the week of an aircraft."""

    __table__ = "legs"

    leg: int = Field(ge=0, unique=True, description="Leg.")
    flight: str = Field(description="Flight number.")
    origin: str = Field(description="Station of departure.")
    destination: str = Field(description="Station of arrival.")
    day: int = Field(ge=1, le=7, description="Day of departure as the schedule gives it.")
    departure_utc: UtcTime = Field(description="Departure.")
    arrival_utc: UtcTime = Field(description="Arrival.")
    current_fleet: str = Field(nullable=True, description="The fleet that flies it today.")
    fleet: str = Field(description="The fleet that flies it in the plan.")
    changed: bool = Field(description="It has a current fleet, and the plan gives it another.")
    demand: float = Field(ge=0, nullable=True, description="Mean passengers who want it.")
    real_cost: float = Field(description="Its cost in the plan, without penalties.")
    operating_saving: float = Field(nullable=True, description="Saving in operating cost.")
    spill_saving: float = Field(nullable=True, description="Saving in spill cost, after recapture.")
    saving: float = Field(nullable=True, description="Whole saving; null without a current fleet that may fly it.")
    rotation: int = Field(ge=0, description="Rotation, numbered within the fleet.")
    string: int = Field(ge=0, description="String.")
    line: int = Field(ge=1, description="Aircraft line, numbered within the fleet: one week of a rotation.")
    departure_minute: int = Field(ge=0, lt=WEEK_MINUTES, description="Minutes after Monday 00:00 UTC.")
    block_minutes: int = Field(gt=0, description="Departure to arrival.")
    ground_minutes: int = Field(ge=0, description="From its arrival to the aircraft's next departure.")
    check_minutes: int = Field(ge=0, nullable=True, description="Length of the check that follows; null if none.")
    check_wait_minutes: int = Field(ge=0, nullable=True, description="From its arrival to the start of that check.")
    ferry: bool = Field(default=False, description="An empty leg that the plan adds.")
    departure_local: str = Field(nullable=True, description="Time of day at the origin; in UTC if it has no zone.")
    arrival_local: str = Field(nullable=True, description="Likewise, with `+1` for the next day.")
    local_day: int = Field(ge=1, le=7, nullable=True, description="Day of `departure_local`; 1 is Monday.")
    passengers: float = Field(ge=0, nullable=True, description="Passengers on board.")
    slack_minutes: int = Field(ge=0, nullable=True, description="`ground_minutes` beyond the turn and any check.")


class Cancellations(ReportTable):
    """One row per leg of the schedule that the plan does not fly."""

    __table__ = "cancellations"
    __since_format__ = 2

    leg: int = Field(ge=0, unique=True, description="Leg.")
    flight: str = Field(description="Flight number.")
    origin: str = Field(description="Station of departure.")
    destination: str = Field(description="Station of arrival.")
    day: int = Field(ge=1, le=7, description="Day of departure as the schedule gives it.")
    departure_local: str = Field(description="Time of day at the origin; in UTC if it has no zone.")
    arrival_local: str = Field(description="Likewise, with `+1` for the next day.")
    local_day: int = Field(ge=1, le=7, description="Day of `departure_local`; 1 is Monday.")
    current_fleet: str = Field(nullable=True, description="The fleet that flies it today.")
    demand: float = Field(ge=0, nullable=True, description="Mean passengers who want it.")
    spill_cost: float = Field(description="Their fares, after recapture.")
    cancel_cost: float = Field(description="Real money, from the `optional` table.")
    real_cost: float = Field(description="The sum of those two.")
    cancel_penalty: float = Field(ge=0, description="The penalty, which is no part of it.")
    current_real_cost: float = Field(nullable=True, description="What flying it costs today.")
    saving: float = Field(nullable=True, description="`current_real_cost` - `real_cost`.")
    cause: str = Field(isin=CANCELLATION_CAUSES, nullable=True, description="Why its round trip is not flown.")


class FleetChanges(ReportTable):
    """The from/to matrix: one row per pair of current and planned fleet that has a leg."""

    __table__ = "changes"

    current_fleet: str = Field(description="From.")
    fleet: str = Field(description="To.")
    legs: int = Field(ge=1, description="Legs a week.")
    saving: float = Field(nullable=True, description="Saving on them.")


class RouteSavings(ReportTable):
    """One row per pair of stations with a changed leg or a saving, both directions together. The best comes first."""

    __table__ = "routes"

    route: str = Field(description="The two stations, the busier first.")
    legs: int = Field(ge=1, description="Legs a week.")
    changed_legs: int = Field(ge=0, description="Those that change fleet.")
    main_change: str = Field(nullable=True, description="The commonest change of fleet, if any.")
    operating_saving: float = Field(nullable=True, description="Saving in operating cost.")
    spill_saving: float = Field(nullable=True, description="Saving in spill cost, after recapture.")
    saving: float = Field(nullable=True, description="Whole saving.")


class FleetStations(ReportTable):
    """One row per fleet and station that the plan or today's fleeting pairs."""

    __table__ = "fleet_stations"
    __since_format__ = 2

    fleet: str = Field(description="Fleet.")
    station: str = Field(description="Station.")
    current_movements: int = Field(ge=0, nullable=True, description="Departures and landings a week, today.")
    movements: int = Field(ge=0, description="The same in the plan.")


class DemandRange(ReportTable):
    """Both fleetings, unchanged, under other demand than the forecast. Empty without a saving or a demand."""

    __table__ = "demand_range"
    __since_format__ = 2

    demand: str = Field(isin=["forecast", "lower", "higher", "uncertain"], unique=True, description="Which demand.")
    detail: str = Field(description="The same in words.")
    current_real_cost: float = Field(description="Of the current fleeting.")
    real_cost: float = Field(description="Of the plan.")
    saving: float = Field(description="Their difference.")


class PassengerMix(ReportTable):
    """One row per trip: who travels under the plan, in the mix that spills least. Empty without itineraries."""

    __table__ = "passenger_mix"
    __since_format__ = 2

    trip: int = Field(ge=0, unique=True, description="Trip.")
    itinerary: str = Field(nullable=True, description="As the forecast names it; null for a row of `demand`.")
    day: int = Field(ge=1, le=7, description="Day of its first leg.")
    origin: str = Field(description="Where it begins.")
    destination: str = Field(description="Where it ends.")
    flights: str = Field(description="Its flight numbers, in order.")
    demand: float = Field(ge=0, description="Passengers who want it.")
    fare: float = Field(ge=0, description="Fare for the whole trip.")
    carried: float = Field(ge=0, metadata=PASSENGERS, description="Those who fly as they wished.")
    spilled: float = Field(ge=0, metadata=PASSENGERS, description="The others.")
    redirected: float = Field(
        ge=0, metadata=PASSENGERS, description="Those of the spilled who are offered another trip."
    )
    recaptured: float = Field(ge=0, metadata=PASSENGERS, description="Those who take the offer.")
    received: float = Field(
        ge=0, metadata=PASSENGERS, description="Passengers who wanted another trip and take this one."
    )
    spill_cost: float = Field(description="Fares lost, after all recapture.")


class BidPrices(ReportTable):
    """One row per leg of the schedule: its load in the plan's passenger mix. Empty without itineraries."""

    __table__ = "bid_prices"
    __since_format__ = 2

    leg: int = Field(ge=0, unique=True, description="Leg.")
    flight: str = Field(description="Flight number.")
    origin: str = Field(description="Station of departure.")
    destination: str = Field(description="Station of arrival.")
    day: int = Field(ge=1, le=7, description="Day of departure as the schedule gives it.")
    fleet: str = Field(nullable=True, description="Its fleet; null if it is cancelled.")
    seats: int = Field(ge=0, description="Seats.")
    local_passengers: float = Field(ge=0, description="On board, whose whole trip it is.")
    connecting_passengers: float = Field(ge=0, description="On board, whose trip has other legs.")
    bid_price: float = Field(ge=0, metadata={"unit": MONEY}, description="Spill cost that one more seat would save.")


class Markets(ReportTable):
    """One row per origin and destination of a trip, the greatest spill cost first. Empty without itineraries."""

    __table__ = "markets"
    __since_format__ = 2

    origin: str = Field(description="Where its trips begin.")
    destination: str = Field(description="Where they end.")
    demand: float = Field(ge=0, description="Passengers a week who want to travel.")
    local_passengers: float = Field(ge=0, description="Carried as they wished, on one leg.")
    connecting_passengers: float = Field(ge=0, description="Carried as they wished, on several.")
    current_spilled: float = Field(ge=0, nullable=True, metadata=PASSENGERS, description="`spilled`, today.")
    spilled: float = Field(ge=0, metadata=PASSENGERS, description="Not carried as they wished.")
    current_recaptured: float = Field(ge=0, nullable=True, metadata=PASSENGERS, description="`recaptured`, today.")
    recaptured: float = Field(
        ge=0, metadata=PASSENGERS, description="Those of the spilled who take a trip that they are offered."
    )
    current_spill_cost: float = Field(nullable=True, description="`spill_cost`, today.")
    spill_cost: float = Field(description="Fares lost, after all recapture.")


class Places(ReportTable):
    """One row per station, for the map."""

    __table__ = "stations"
    __since_format__ = 2

    station: str = Field(unique=True, description="Station.")
    latitude: float = Field(nullable=True, description="Degrees north.")
    longitude: float = Field(nullable=True, description="Degrees east.")


class Strings(ReportTable):
    """One row per string, with the check that ends it. Empty with maintenance off."""

    __table__ = "strings"

    string: int = Field(ge=0, description="String.")
    fleet: str = Field(description="Fleet.")
    rotation: int = Field(ge=0, description="Rotation, numbered within the fleet.")
    first_leg: str = Field(description="The leg that begins it.")
    station: str = Field(description="Station of its check.")
    check_utc: UtcTime = Field(description="Start of the check, wrapped into the week.")
    elapsed_hours: float = Field(gt=0, description="First departure to last arrival.")
    max_elapsed_hours: float = Field(gt=0, description="Its limit.")
    flying_hours: float = Field(gt=0, description="Block time.")
    max_flying_hours: float = Field(gt=0, nullable=True, description="Its limit.")
    cycles: int = Field(ge=1, description="Legs.")
    max_cycles: int = Field(ge=1, nullable=True, description="Their limit.")
    limit_share: float = Field(gt=0, description="How much it uses of the limit that it comes closest to.")
    check_end_utc: UtcTime = Field(nullable=True, description="End of the check.")
    interval_hours: float = Field(nullable=True, description="From that end to the next string's last arrival.")
    overruns: bool = Field(default=False, description="That interval is longer than `max_elapsed_hours`.")


class StationChecks(ReportTable):
    """One row per station that has a check or a number of slots."""

    __table__ = "checks"

    station: str = Field(unique=True, description="Station.")
    checks: int = Field(ge=0, description="Checks a week.")
    peak_checks: int = Field(ge=0, description="Most checks under way at once.")
    maintenance_slots: int = Field(ge=0, nullable=True, description="Most allowed; null for any.")


class HangarUse(ReportTable):
    """Checks under way at each station: a row at Monday 00:00 UTC, and whenever the number moves."""

    __table__ = "hangar_use"

    station: str = Field(description="Station.")
    minute: int = Field(ge=0, lt=WEEK_MINUTES, description="Minutes after Monday 00:00 UTC.")
    time_utc: UtcTime = Field(description="The same as a time.")
    checks: int = Field(ge=0, description="Checks under way from then on.")


class RulesInUse(ReportTable):
    """One row per planners' rule that the case uses."""

    __table__ = "rules"

    rule: str = Field(description="The rule.")
    amount: float = Field(nullable=True, description="What the plan uses or pays; null without a plan.")
    limit: float = Field(nullable=True, description="The most allowed, where the rule is a cap.")
    detail: str = Field(description="The same in words.")


class Notices(ReportTable):
    """What a reader should know before trusting the figures, or why there are none."""

    __table__ = "notices"

    kind: str = Field(isin=["diagnosis", "plan", "current_fleeting", "warning"], description="Where it comes from.")
    subject: str = Field(nullable=True, description="The file and row, or the fleet, concerned.")
    message: str = Field(description="The notice.")


class Readings(ReportTable):
    """How each of the user's files was understood, as the ingest stage recorded it."""

    __table__ = "readings"
    __since_format__ = 2

    file: str = Field(description="The user's file, with its sheet if it has one.")
    kind: str = Field(description="Rows `read`, a `column` that was used or `ignored`, or rows `left_out`.")
    header: str = Field(nullable=True, description="The column's header as the user wrote it.")
    meaning: str = Field(description="What it became, or why it was not used.")
    rows: int = Field(ge=0, nullable=True, description="How many rows were read or left out.")


class SolveProgress(ReportTable):
    """The proven bound and the best plan over the lp and ip stages."""

    __table__ = "progress"

    stage: str = Field(isin=["lp", "ip"], description="Stage.")
    seconds: float = Field(ge=0, description="Since the lp stage began.")
    bound: float = Field(description="Proven bound.")
    incumbent: float = Field(nullable=True, description="Cost of the best plan; null before the first.")


class ModelSizes(ReportTable):
    """The size of the model before and after node aggregation."""

    __table__ = "model_sizes"

    item: str = Field(unique=True, description="What is counted.")
    before: int = Field(ge=0, nullable=True, description="Before aggregation.")
    after: int = Field(ge=0, nullable=True, description="After it.")


class StageTimes(ReportTable):
    """How long each stage before the report took."""

    __table__ = "stage_times"

    stage: str = Field(unique=True, description="Stage.")
    seconds: float = Field(ge=0, description="Wall time.")


class Provenance(ReportTable):
    """What the run was made from."""

    __table__ = "provenance"

    kind: str = Field(isin=["input", "setting", "version"], description="Kind of entry.")
    name: str = Field(description="The file, the dotted setting or the package.")
    value: str = Field(nullable=True, description="Its SHA-256 digest, value or version.")
