"""Tables and cases out, in files that a spreadsheet shows as written."""

import os
from collections.abc import Iterable, Mapping
from pathlib import Path

import polars as pl
import tomli_w

from ...schemas.settings import Settings
from ..case.locate import SETTINGS_FILE
from ..tables.columns import USER_TABLES

_FORMULA_START = r"^(\s*[=+\-@']|[\t\r])"
_CONTROL_CODES = [*range(0x09), 0x0B, 0x0C, *range(0x0E, 0x20), *range(0x7F, 0xA0)]  # but tab and the line ends
_DIRECTION_CODES = [*range(0x202A, 0x202F), *range(0x2066, 0x206A)]
_SPELLED_OUT = {chr(code): ascii(chr(code))[1:-1] for code in _CONTROL_CODES + _DIRECTION_CODES}


def csv_bytes(frame: pl.DataFrame) -> bytes:
    """Text that a spreadsheet would run as a formula gets a leading apostrophe, which reading a case takes off.

    Control codes, which would drive the terminal that the file is printed on, are spelled out.
    """

    def defused(text: pl.Expr) -> pl.Expr:
        return text.cast(pl.String).str.replace_many(_SPELLED_OUT).str.replace(_FORMULA_START, "'${1}")

    texts = [name for name, dtype in frame.schema.items() if dtype in (pl.String, pl.Categorical, pl.Enum)]
    titles = pl.select(defused(pl.lit(pl.Series(frame.columns, dtype=pl.String)))).to_series()
    safe = frame.with_columns(defused(pl.nth(frame.columns.index(name))) for name in texts)
    text = safe.rename(dict(zip(frame.columns, titles, strict=True))).write_csv()
    return text.encode("utf-8" if text.isascii() else "utf-8-sig")  # without the mark, Excel assumes a code page


def write_csv(frame: pl.DataFrame, path: Path) -> None:
    replace_file(path, [csv_bytes(frame)])


def scratch_path(path: Path) -> Path:
    """A hidden neighbour in which to build `path`, so that it appears whole or not at all."""
    path = path.resolve()
    path.parent.mkdir(parents=True, exist_ok=True)
    return path.with_name(f".{path.name}.{os.getpid()}.part")


def replace_file(path: Path, chunks: Iterable[bytes]) -> None:
    scratch = scratch_path(path)
    try:
        with scratch.open("wb") as file:
            file.writelines(chunks)
        scratch.replace(path.resolve())
    finally:
        scratch.unlink(missing_ok=True)


def write_case(folder: Path, tables: Mapping[str, pl.DataFrame], settings: Settings) -> None:
    """Write user tables, named as `schedule` or `fleets`, and the settings that differ from the defaults."""
    if unknown := tables.keys() - USER_TABLES.keys():
        raise ValueError(f"not tables of a case: {sorted(unknown)}")
    folder.mkdir(parents=True, exist_ok=True)
    for name, frame in tables.items():
        write_csv(without_empty_columns(name, frame), folder / f"{name}.csv")
    values = {"week": settings.week, "times": settings.times}
    values |= settings.model_dump(
        exclude_defaults=True, exclude={"tables", "columns"}
    )  # these files need no such hints
    (folder / SETTINGS_FILE).write_text(tomli_w.dumps(values), encoding="utf-8")


def without_empty_columns(name: str, frame: pl.DataFrame) -> pl.DataFrame:
    optional = {column.name for column in USER_TABLES[name] if not column.required}
    return frame.drop(column for column in frame.columns if column in optional and frame[column].is_null().all())
