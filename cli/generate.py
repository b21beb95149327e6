"""`longhaul generate` and `longhaul init`: write a case to start from."""

import shlex
from pathlib import Path
from typing import Annotated

import typer

from ..data.sizes import ALL_PRESETS, MAX_FLEETS, MAX_LEGS, Network, Size, usual_fleets
from ..schemas.errors import InputError, InputProblem
from .terminal import console, plain

NewFolder = Annotated[Path, typer.Argument(metavar="DIR", help="A new or empty folder for the case.")]


def generate(
    folder: NewFolder,
    preset: Annotated[
        str | None, typer.Option(help="P1 to P6 (the sizes of the thesis's problems), domestic, mixed or airline.")
    ] = None,
    legs: Annotated[int | None, typer.Option(help=f"Legs a week, up to {MAX_LEGS:,}.")] = None,
    fleets: Annotated[
        int | None, typer.Option(help=f"Fleets, up to {MAX_FLEETS}. By default one per 100 legs, from 2 to 11.")
    ] = None,
    seed: Annotated[int, typer.Option(min=0, help="The same size and seed give the same case.")] = 0,
    network: Annotated[Network | None, typer.Option(help="The kind of airline. By default long-haul.")] = None,
    itineraries: Annotated[bool, typer.Option("--itineraries", help="Forecast by itinerary, with recapture.")] = False,
) -> None:
    """Generate a case: an invented airline on real airports, with a current fleeting that can be flown.

    \b
    Examples:
      longhaul generate p6 --preset P6
      longhaul generate airline --preset airline
      longhaul generate large --legs 2400 --fleets 11 --seed 2
      longhaul generate shuttles --legs 1400 --fleets 4 --network short-haul
    """
    from ..data.generator import generate_case

    size, network = _chosen_case(preset, legs, fleets, network)
    case = generate_case(size.legs, size.fleets, seed, network, itineraries)
    case.write(folder)
    stations, aircraft = case.tables["schedule"]["origin"].n_unique(), case.tables["fleets"]["aircraft"].sum()
    _announce(
        f"a generated case (legs {size.legs:,}, fleets {size.fleets}, aircraft {aircraft}, stations {stations})", folder
    )


def init(folder: NewFolder) -> None:
    """Write the example case, to run as it is or to fill with your own data.

    \b
    Example:
      longhaul init my-case
    """
    from ..data.example import write_example

    write_example(folder)
    _announce("the example case (generated data)", folder)


def _chosen_case(
    preset: str | None, legs: int | None, fleets: int | None, network: Network | None
) -> tuple[Size, Network]:
    remedy = (
        f"Give either --preset (one of {', '.join(ALL_PRESETS)}) or --legs, with --fleets and --network if you like"
    )
    if preset is None:
        if legs is None:
            raise InputError([InputProblem("generate", "no size was given", remedy)])
        return Size(legs, usual_fleets(legs) if fleets is None else fleets), network or Network.LONG_HAUL
    if preset.upper() not in ALL_PRESETS:
        raise InputError([InputProblem("--preset", "there is no such preset", remedy, value=preset)])
    if legs is not None or fleets is not None or network is not None:
        raise InputError([InputProblem("--preset", "a preset fixes the legs, the fleets and the network", remedy)])
    return ALL_PRESETS[preset.upper()]


def _announce(what: str, folder: Path) -> None:
    console.print(plain(f"Wrote {what} to {folder}."))
    console.print(plain(f"Solve it with: longhaul run {shlex.quote(str(folder))} --out runs/first"))
