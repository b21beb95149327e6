"""`longhaul check`."""

from pathlib import Path
from typing import Annotated

import typer

from ..schemas.errors import InfeasibleError
from .options import SetOption, overrides_from
from .terminal import console, plain


def check(
    case: Annotated[Path, typer.Argument(help="The case: a folder, or one workbook.", show_default=False)],
    settings: SetOption = None,
) -> None:
    """Validate a case, say how its files were read, and look briefly for reasons why it has no plan.

    Writes nothing. Exits 2 for bad input, and 3 if it proves that no plan exists.

    \b
    Examples:
      longhaul check my-case
      longhaul check my-case --set maintenance.max_flying_hours=45
    """
    from ..schemas.ingest import FileReadings, Fleets, InputWarnings, Legs, Stations
    from ..tasks.inspection.check import check_case, readings_in_words

    found = check_case(case, overrides_from(settings))
    for line in readings_in_words(found.tables[FileReadings]):
        console.print(plain(line))
    legs, fleets, stations = (found.tables[table] for table in (Legs, Fleets, Stations))
    ferries = int(legs["ferry"].sum())
    size = f"{len(legs) - ferries:,} legs, {len(stations)} stations, {len(fleets)} fleets"
    console.print(plain(f"The files are valid: {size}, {fleets['aircraft'].sum():,} aircraft.", "green"))
    if ferries:
        console.print(plain(f"Candidate ferries, of which a plan flies only those that it needs: {ferries:,}."))
    for file, row, message in found.tables[InputWarnings].select("file", "row", "message").rows():
        console.print(plain(f"Warning: {file}{'' if row is None else f', row {row}'}: {message}", "yellow"))
    for flyable, detail in found.current_fleeting.select("flyable", "detail").rows():
        console.print(plain(f"Current fleeting: {detail}", "" if flyable == "yes" else "yellow"))
    if found.infeasible:
        raise InfeasibleError("\n".join(["No plan exists.", *found.diagnosis["message"]]))
    for message in found.diagnosis["message"]:
        console.print(plain(message, "yellow"))
    if found.diagnosis.is_empty():
        console.print(plain("Nothing was found that rules out a plan."))
