"""Text files, Parquet files and workbooks as numbered rows of cells."""

import csv
import io
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import chain
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING

import polars as pl

from .cells import NumberedRows
from .encoding import decoded
from .findings import Findings, refusal
from .limits import MAX_ROWS, MAX_SSIM_BYTES, MAX_TABLE_BYTES, MEGABYTE, too_many_rows
from .packed import check_size, unpacked

if TYPE_CHECKING:
    from .workbooks import Workbook

SSIM_SUFFIX = ".ssim"
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".xlsb", ".ods")
TABLE_SUFFIXES = (".csv", ".tsv", ".txt", ".parquet", *WORKBOOK_SUFFIXES)
DELIMITERS = ",;\t|"
_SSIM_START = b"1AIRLINE STANDARD SCHEDULE"


@dataclass(frozen=True)
class Source:
    """Where one table is kept."""

    path: Path
    sheet: str | None = None
    member: str | None = None  # of a .zip

    @property
    def label(self) -> str:
        return ", ".join(filter(None, [self.path.name, self.member, self.sheet and f"sheet {self.sheet}"]))

    @property
    def name(self) -> PurePosixPath:
        """The file's name once it is unpacked."""
        return PurePosixPath(self.member or (self.path.stem if self.path.suffix.lower() == ".gz" else self.path.name))

    @property
    def suffix(self) -> str:
        return self.name.suffix.lower()

    @property
    def is_ssim(self) -> bool:
        if self.suffix in (SSIM_SUFFIX, *TABLE_SUFFIXES, ".toml") and self.suffix != ".txt":
            return self.suffix == SSIM_SUFFIX
        with unpacked(self.path, self.member) as file:
            return _SSIM_START in file.read(len(_SSIM_START) + 3)

    def check_size(self) -> None:
        check_size(self.path, self.member, MAX_SSIM_BYTES if self.is_ssim else MAX_TABLE_BYTES)

    def read_bytes(self) -> bytes:
        self.check_size()
        with unpacked(self.path, self.member) as file:
            return file.read()

    def workbook(self) -> "Workbook":
        from .workbooks import Workbook

        return Workbook(self.path.name, self.read_bytes())


@dataclass(frozen=True)
class Grid:
    """One way to read a source: with one delimiter, or from one sheet."""

    rows: Callable[[], NumberedRows]
    height: Callable[[], int]  # the rows that hold something, found without reading them
    delimiter: str | None = None
    sheet: str | None = None
    comments: Callable[[], list[tuple[int, str]]] = list  # those attached to cells, with their rows


def grids(source: Source, code_page: str | None, findings: Findings) -> list[Grid]:
    """Every way to read the source. The header tells which is right."""
    if source.suffix in WORKBOOK_SUFFIXES:
        book = source.workbook()
        sheets = [source.sheet] if source.sheet else book.sheet_names
        return [
            Grid(partial(book.rows, each), partial(book.height, each), None, each, partial(book.comments, each))
            for each in sheets
        ]
    if source.suffix == ".parquet":
        frame = _parquet(source)
        return [Grid(partial(_frame_rows, frame), frame.__len__)]
    text = decoded(source.read_bytes(), source.label, code_page, findings)
    lines = partial(_filled_lines, text)
    return [Grid(partial(_text_rows, source.label, text, delimiter), lines, delimiter) for delimiter in DELIMITERS]


def _parquet(source: Source) -> pl.DataFrame:
    try:
        table = pl.scan_parquet(io.BytesIO(source.read_bytes()))
        if table.select(pl.len()).collect().item() > MAX_ROWS:
            raise too_many_rows(source.label)
        frame = table.collect()
    except (pl.exceptions.PolarsError, pl.exceptions.PanicException) as error:
        raise refusal(source.label, f"this is not a readable Parquet file: {error}", "Write it again") from error
    return frame


def _frame_rows(frame: pl.DataFrame) -> NumberedRows:
    """A list, as of days or of flights, is read as text."""
    nested = [place for place, dtype in enumerate(frame.dtypes) if dtype.is_nested()]
    yield 0, frame.columns
    for number, row in enumerate(frame.iter_rows(), start=1):
        cells = list(row)
        for place in nested:
            cells[place] = ",".join(map(str, cells[place] or ()))
        yield number, cells


def _filled_lines(text: str) -> int:
    """A spreadsheet may write a million rows of nothing but delimiters."""
    return text.count("\n") + 1 - len(re.findall(r'\n[\t ,;|"]*(?![^\n])', text))


def _pieces(text: str) -> Iterator[io.StringIO]:
    """A piece at a time, because `StringIO` keeps four bytes for each character."""
    start = 0
    while start < len(text):
        end = text.find("\n", start + MEGABYTE // 10) + 1 or len(text)
        yield io.StringIO(text[start:end])
        start = end


def _text_rows(file: str, text: str, delimiter: str) -> NumberedRows:
    reader = csv.reader(chain.from_iterable(_pieces(text)), delimiter=delimiter, skipinitialspace=True, strict=True)
    number = 1
    try:
        for cells in reader:
            yield number, cells
            number = reader.line_num + 1
    except csv.Error as error:
        remedy = 'Close the quotation mark, and write one inside a value as ""'
        raise refusal(file, f"a quoted value does not end properly: {error}", remedy, number) from error
