"""report.html: one file that holds its data, its styles and its chart library."""

import json
from collections.abc import Sequence
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import jinja2
import polars as pl
from jinja2 import Environment, FileSystemBytecodeCache, FileSystemLoader, StrictUndefined
from jinja2.bccache import Bucket
from markupsafe import Markup

from ..schemas.report import Headline
from . import claims, wording
from .figures.cancellations import legs_by_cause
from .gap import Gap
from .grid import FLEET_COLOURS, fleet_colours, flight_grid
from .routing import Tables
from .shown import as_shown

WEB = Path(__file__).parent / "web"
LIBRARIES = (("d3-7.9.2.min.js", "d3-LICENSE.txt"), ("plot-0.6.19.min.js", "plot-LICENSE.txt"))
SCRIPTS = ("charts.js", "search.js", "grid.js", "map.js", "lists.js", "gantt.js", "report.js")
CHARTED = (
    "savings",
    "legs",
    "cancellations",
    "stations",
    "routes",
    "markets",
    "strings",
    "checks",
    "hangar_use",
    "progress",
)


def report_page(report: Tables) -> str:
    """The page, from the report stage's tables and nothing else."""
    report = as_shown(report)
    tables = {table.__table__: frame for table, frame in report.items()}
    headline, colours = report[Headline].row(0, named=True), fleet_colours(report)
    lacks_demand = claims.lacks_demand(headline)
    data = {"currency": headline["currency"], "colours": list(colours.items()), "lacks_demand": lacks_demand}
    data["tables"] = {name: _columns(tables[name]) for name in CHARTED}
    if headline["verified"]:
        data |= {"land": json.loads(_text("vendor/land-110m.json")), "land_licence": _text("vendor/land-LICENSE.txt")}
    return render(
        "report.html",
        scripts=SCRIPTS,
        data=data,
        headline=headline,
        tables=tables,
        setting=dict(tables["provenance"].filter(kind="setting").select("name", "value").rows()),
        grid=flight_grid(report),
        colours=colours,
        shades={fleet: f"f{FLEET_COLOURS.index(colour)}" for fleet, colour in colours.items()},
        title=wording.title(headline),
        gap=Gap.of(headline),
        leads=claims.leads(headline),
        lacks_demand=lacks_demand,
        has_range=claims.has_range(headline),
        proof=claims.proof(headline),
        caveats=claims.caveats(headline),
        about_cancellations=claims.cancellations(headline, legs_by_cause(tables["cancellations"])),
        cause_names={cause: name for cause, (name, _) in wording.CANCELLATION_CAUSES.items()},
        generated=wording.GENERATED,
        cost_names=wording.COST_NAMES,
        operability=wording.OPERABILITY,
    )


def render(template: str, scripts: Sequence[str], **context: Any) -> str:
    """A whole page. Everything in `context` is escaped; only the package's own files go in as they are."""
    libraries = [f"/*\n{_text(f'vendor/{licence}')}*/\n{_text(f'vendor/{name}')}" for name, licence in LIBRARIES]
    own = "\n".join(['"use strict";', *map(_text, scripts)])
    page = _environment().get_template(template)
    shades = "".join(f".f{place} {{ --fleet: {colour}; }}\n" for place, colour in enumerate(FLEET_COLOURS))
    return page.render(style=Markup(_text("page.css") + shades), scripts=map(Markup, [*libraries, own]), **context)


def _columns(frame: pl.DataFrame) -> dict[str, list[Any]]:
    return frame.select(pl.exclude(pl.Datetime)).to_dict(as_series=False)


def _text(name: str) -> str:
    return (WEB / name).read_text(encoding="utf-8")


class _CompiledTemplates(FileSystemBytecodeCache):
    """Compiling the templates takes longer than filling them. Like Python's own cache, this does without if it must."""

    def load_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError, EOFError):
            super().load_bytecode(bucket)

    def dump_bytecode(self, bucket: Bucket) -> None:
        with suppress(OSError):
            Path(self.directory).mkdir(exist_ok=True)
            super().dump_bytecode(bucket)


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(WEB), autoescape=True, undefined=StrictUndefined, trim_blocks=True, lstrip_blocks=True
    )
    environment.bytecode_cache = _CompiledTemplates(str(WEB / "__pycache__"), f"jinja-{jinja2.__version__}-%s")
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    environment.filters |= {
        "number": wording.number,
        "short": wording.short,
        "money": wording.money,
        "percent": wording.percent,
        "gap": wording.gap_percent,
        "counted": wording.counted,
        "rows": pl.DataFrame.to_dicts,
    }
    return environment
