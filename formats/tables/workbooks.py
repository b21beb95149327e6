"""The sheets of a workbook as rows: .xlsx by openpyxl, .xls by xlrd, and .xlsb and .ods by calamine.

The libraries are imported where they are used: they are slow to import, and most cases have no workbook.
"""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import date, datetime, time
from functools import cached_property
from typing import Any

from ...schemas.errors import InputError
from .cells import NumberedRows, Spread, Uncalculated
from .findings import refusal
from .limits import MAX_ROWS, MAX_SHEET_CELLS, MAX_UNPACKED_BYTES, MEGABYTE, too_many_rows
from .sheet_marks import ERROR_VALUES, Marks, ods_marks, xlsb_marks, xlsx_comments, xlsx_marks

_XLS_START = b"\xd0\xcf\x11\xe0"
_STRICT_NAMES = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/relationships": (
        b"http://schemas.openxmlformats.org/officeDocument/2006/relationships"
    ),
}


class Workbook:
    """Its content says which format it has, whatever the file's ending."""

    def __init__(self, file: str, data: bytes) -> None:
        self._file = file
        with self._reading():
            self._reader = _Xls(data) if data.startswith(_XLS_START) else _zipped(file, data)
            self.sheet_names: list[str] = self._reader.sheet_names()
        self._marks: dict[str, Marks] = {}

    def height(self, name: str) -> int:
        if name not in self._marks:
            with self._reading():
                self._marks[name] = self._reader.marks(name)
        return self._marks[name].height

    def rows(self, name: str) -> NumberedRows:
        """Formulas give their stored results, and each cell of a merged range the range's value."""
        if self.height(name) > MAX_ROWS + 1:
            raise too_many_rows(self._file)
        with self._reading():
            yield from _unmerged(self._reader.rows(name, self._marks[name]), self._marks[name])

    def comments(self, name: str) -> list[tuple[int, str]]:
        with self._reading():
            return self._reader.comments(name) if isinstance(self._reader, _Xlsx) else []

    @contextmanager
    def _reading(self) -> Iterator[None]:
        try:
            yield
        except (InputError, KeyboardInterrupt, SystemExit, GeneratorExit):
            raise
        except BaseException as error:  # a damaged workbook raises whatever its reader meets first, even a panic
            remedy = "Save it as .xlsx or .csv, without a password"
            raise refusal(self._file, f"this is not a readable workbook: {error}", remedy) from error


def _zipped(file: str, data: bytes) -> "_Xlsx | _Calamine":
    archive = zipfile.ZipFile(io.BytesIO(data))
    if sum(part.file_size for part in archive.infolist()) > MAX_UNPACKED_BYTES:
        message = f"the workbook unpacks to more than {MAX_UNPACKED_BYTES // MEGABYTE} MB"
        raise refusal(file, message, "Keep only the sheets and rows of the week to plan")
    if {"content.xml", "xl/workbook.bin"}.intersection(archive.namelist()):
        return _Calamine(file, data, archive)
    return _Xlsx(_transitional(archive) if b"purl.oclc.org/ooxml" in archive.read("_rels/.rels") else data)


def _transitional(strict: zipfile.ZipFile) -> bytes:
    """Strict Open XML holds the same cells under other namespaces, which openpyxl does not know."""
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for name in strict.namelist():
            part = strict.read(name)
            for old, new in _STRICT_NAMES.items():
                part = part.replace(old, new)
            archive.writestr(name, part)
    return data.getvalue()


class _Xlsx:
    def __init__(self, data: bytes) -> None:
        self._data = data
        self._formulas = self._open(results=False)
        # Programs that write formulas without working them out store 0, and mostly ask for a calculation on opening.
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            book = next((name for name in archive.namelist() if name.endswith("/workbook.xml")), None)
            self._awaits_calculation = bool(book and re.search(rb"fullCalcOnLoad=.(1|true)", archive.read(book)))
            self._was_calculated = "xl/calcChain.xml" in archive.namelist()

    def _open(self, results: bool) -> Any:
        import openpyxl

        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
            return openpyxl.load_workbook(io.BytesIO(self._data), read_only=True, data_only=results)

    def sheet_names(self) -> list[str]:
        return [sheet.title for sheet in self._formulas.worksheets]

    def marks(self, name: str) -> Marks:
        with self._formulas[name]._get_source() as sheet:  # read-only sheets do not list their merged cells
            return xlsx_marks(sheet)

    def comments(self, name: str) -> list[tuple[int, str]]:
        with zipfile.ZipFile(io.BytesIO(self._data)) as archive:  # read-only sheets do not have them either
            return xlsx_comments(archive, self._formulas[name]._worksheet_path)

    def rows(self, name: str, marks: Marks) -> Iterator[list[Any]]:
        """Stored results are read in a second pass, which starts at the first formula."""
        results = None
        doubts_zeros = self._awaits_calculation or (marks.only_zero_results and not self._was_calculated)
        for number, cells in self._cells(self._formulas[name]):
            values = [cell.value for cell in cells]
            if formulas := [place for place, cell in enumerate(cells) if cell.data_type == "f"]:
                results = results or self._cells(self._open(results=True)[name])
                stored = next(row for at, row in results if at == number)
                for place in formulas:
                    result = stored[place].value
                    is_zero = result in (0, time())  # as a cell in the format of a time shows it
                    is_missing = (result is None and stored[place].data_type == "n") or (is_zero and doubts_zeros)
                    formula = str(getattr(values[place], "text", values[place]))
                    values[place] = Uncalculated(formula) if is_missing else result
            yield values

    @staticmethod
    def _cells(sheet: Any) -> NumberedRows:
        sheet.reset_dimensions()  # some programs store a wrong size, which would cut the table short
        return enumerate(sheet.iter_rows())


class _Xls:
    def __init__(self, data: bytes) -> None:
        import xlrd

        # Merged cells come only with the formats.
        self._book = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        )

    def sheet_names(self) -> list[str]:
        return self._book.sheet_names()

    def marks(self, name: str) -> Marks:
        sheet = self._book.sheet_by_name(name)
        merges = [(top, left, below - 1, beyond - 1) for top, below, left, beyond in sheet.merged_cells]
        return Marks(merges, height=sheet.nrows)

    def rows(self, name: str, marks: Marks) -> Iterator[list[Any]]:
        import xlrd

        readers = {
            xlrd.XL_CELL_DATE: lambda days: xlrd.xldate_as_datetime(days, self._book.datemode if days >= 3 else 0),
            xlrd.XL_CELL_ERROR: lambda code: ERROR_VALUES.get(code, "#VALUE!"),
            xlrd.XL_CELL_BOOLEAN: bool,
        }
        for row in self._book.sheet_by_name(name).get_rows():
            yield [readers.get(cell.ctype, _as_typed)(cell.value) for cell in row]


class _Calamine:
    def __init__(self, file: str, data: bytes, archive: zipfile.ZipFile) -> None:
        self._file, self._data, self._archive = file, data, archive
        self._ods = ods_marks(archive) if "content.xml" in archive.namelist() else None

    @cached_property
    def _book(self) -> Any:
        from python_calamine import CalamineWorkbook

        for marks in (self._ods or {}).values():  # opening an .ods reads every sheet
            self._check_extent(marks)
        return CalamineWorkbook.from_filelike(io.BytesIO(self._data))

    def _check_extent(self, marks: Marks) -> None:
        """Calamine keeps a whole rectangle in memory, so one stray cell far from the table could exhaust it."""
        if marks.height * marks.width > MAX_SHEET_CELLS:
            message = f"a sheet spans more than the limit of {MAX_SHEET_CELLS:,} cells"
            raise refusal(self._file, message, "Delete what lies far from the table, or save it as .csv")

    def sheet_names(self) -> list[str]:
        if self._ods is not None:
            return list(self._ods)
        return [sheet.name for sheet in self._book.sheets_metadata if "WorkSheet" in str(sheet.typ)]

    def marks(self, name: str) -> Marks:
        return xlsb_marks(self._archive, name) if self._ods is None else self._ods[name]

    def rows(self, name: str, marks: Marks) -> Iterator[list[Any]]:
        self._check_extent(marks)
        rows = self._book.get_sheet_by_name(name).to_python(skip_empty_area=False)
        for number in range(max(len(rows), marks.height)):
            values = [_as_typed(cell) for cell in rows[number]] if number < len(rows) else []
            values += [None] * (marks.width - len(values))
            for place, error in marks.errors.get(number, {}).items():
                values[place] = error
            for place, formula in marks.uncalculated.get(number, {}).items():
                values[place] = Uncalculated(formula)
            yield values


def _as_typed(cell: Any) -> Any:
    """As openpyxl would give it."""
    if isinstance(cell, float) and cell.is_integer():
        return int(cell)
    if type(cell) is date:
        return datetime.combine(cell, time())
    return None if cell == "" else cell


def _unmerged(rows: Iterator[list[Any]], marks: Marks) -> NumberedRows:
    """A row that holds nothing of its own stays empty: it is only the lower half of the one above."""
    waiting = sorted(marks.merges, reverse=True)
    open_ranges: list[tuple[int, int, int, Any]] = []
    for number, values in enumerate(rows):
        is_empty = bool(open_ranges) and all(value is None for value in values)
        while waiting and waiting[-1][0] <= number:
            _, left, bottom, right = waiting.pop()
            if left < len(values) and values[left] is not None:
                open_ranges.append((bottom, left, right, values[left]))
        for _, left, right, value in () if is_empty else open_ranges:
            values += [None] * (right + 1 - len(values))
            values[left : right + 1] = [value, *[Spread(value)] * (right - left)]
        open_ranges = [each for each in open_ranges if each[0] > number]
        yield number + 1, values
