"""What the workbook libraries pass over, found in the file: merged cells, errors, comments and a sheet's extent."""

import posixpath
import re
import struct
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import IO
from xml.etree.ElementTree import fromstring, iterparse
from zipfile import ZipFile

from .limits import MEGABYTE

ERROR_VALUES = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!", 42: "#N/A"}
_MERGE = re.compile(rb"mergeCell\s[^>]*?ref=[\"']([A-Z]+)(\d+):([A-Z]+)(\d+)")
_FORMULA_RESULT = re.compile(rb"(?:</(?:x:)?f>|<(?:x:)?f [^<>]*/>)<(?:x:)?v>(0<)?")
_LONGEST_TAG = 200
_ROW_HEADER, _ERROR_CELLS, _LAST_CELL_KIND, _SHEET, _MERGED = 0, (3, 11), 11, 156, 176  # records of .xlsb
_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_OFFICE = "{urn:oasis:names:tc:opendocument:xmlns:office:1.0}"
_CALC = "{urn:org:documentfoundation:names:experimental:calc:xmlns:calcext:1.0}"
_MOST_REPEATS = 1000  # of one error cell; the first is refused in any case


@dataclass
class Marks:
    """Rows and columns count from 0."""

    merges: list[tuple[int, int, int, int]] = field(default_factory=list)  # top, left, bottom and right
    errors: dict[int, dict[int, str]] = field(default_factory=dict)  # by row and column
    uncalculated: dict[int, dict[int, str]] = field(default_factory=dict)
    height: int = 0
    width: int = 0
    only_zero_results: bool = False  # there are several formulas, and each has 0 stored


def xlsx_marks(sheet: IO[bytes]) -> Marks:
    """Merges, and as the height the number of rows that hold a value."""
    marks, found, tail = Marks(), set(), b""
    results: Counter[bool] = Counter()
    while block := sheet.read(MEGABYTE):
        text = tail + block
        for end in (b"</c></row>", b"</x:c></x:row>"):
            marks.height += text.count(end) - tail.count(end)
        if b"mergeCell" in text:
            found.update(match.groups() for match in _MERGE.finditer(text) if match.end() < len(text))
        if b"f>" in text and not results[False]:
            results.update(bool(match[1]) for match in _FORMULA_RESULT.finditer(text) if match.end() < len(text) - 1)
        tail = text[-_LONGEST_TAG:]
    marks.only_zero_results = results[True] > 1 and not results[False]
    marks.merges = [(int(top) - 1, _place(left), int(bottom) - 1, _place(right)) for left, top, right, bottom in found]
    return marks


def xlsx_comments(archive: ZipFile, sheet_part: str) -> list[tuple[int, str]]:
    """The row and the text of each."""
    folder, name = posixpath.split(sheet_part)
    if (links := f"{folder}/_rels/{name}.rels") not in archive.namelist():
        return []
    targets = [
        each.get("Target", "") for each in fromstring(archive.read(links)) if each.get("Type", "").endswith("/comments")
    ]
    return [
        (int(re.sub(r"\D", "", comment.get("ref", "0"))), " ".join("".join(comment.itertext()).split()))
        for target in targets
        for comment in fromstring(
            archive.read(posixpath.normpath(posixpath.join(folder, target)).lstrip("/"))
        ).iterfind(".//{*}comment")
    ]


def _place(letters: bytes) -> int:
    return sum((letter - ord("A") + 1) * 26**power for power, letter in enumerate(reversed(letters))) - 1


def xlsb_marks(archive: ZipFile, name: str) -> Marks:
    targets = {
        link.get("Id"): link.get("Target", "") for link in fromstring(archive.read("xl/_rels/workbook.bin.rels"))
    }
    parts = {}
    for kind, record in _records(archive.read("xl/workbook.bin")):
        if kind == _SHEET:
            link_end = 12 + 2 * struct.unpack_from("<I", record, 8)[0]
            parts[record[link_end + 4 :].decode("utf-16-le")] = targets[record[12:link_end].decode("utf-16-le")]
    marks, row = Marks(), 0
    for kind, record in _records(archive.read("xl/" + parts[name].removeprefix("/xl/"))):
        if kind == _ROW_HEADER:
            row = struct.unpack_from("<I", record)[0]
        elif 1 < kind <= _LAST_CELL_KIND:
            column = struct.unpack_from("<I", record)[0]
            marks.height, marks.width = max(marks.height, row + 1), max(marks.width, column + 1)
            if kind in _ERROR_CELLS:
                marks.errors.setdefault(row, {})[column] = ERROR_VALUES.get(record[8], "#VALUE!")
        elif kind == _MERGED:
            top, bottom, left, right = struct.unpack_from("<4I", record)
            marks.merges.append((top, left, bottom, right))
    return marks


def _records(data: bytes) -> Iterator[tuple[int, bytes]]:
    """Each begins with its kind and its length, in seven bits a byte."""
    at = 0
    while at < len(data):
        numbers = []
        for _ in range(2):
            number, shift = data[at] & 127, 7
            while data[at] > 127:
                at += 1
                number, shift = number | (data[at] & 127) << shift, shift + 7
            at += 1
            numbers.append(number)
        yield numbers[0], data[at : at + numbers[1]]
        at += numbers[1]


def ods_marks(archive: ZipFile) -> dict[str, Marks]:
    """By sheet."""
    sheets, marks, row = {}, Marks(), 0
    with archive.open("content.xml") as content:
        for _, element in iterparse(content):
            if element.tag == f"{_TABLE}table":
                sheets[element.get(f"{_TABLE}name")], marks, row = marks, Marks(), 0
            elif element.tag == f"{_TABLE}table-row":
                rows, column = int(element.get(f"{_TABLE}number-rows-repeated", 1)), 0
                for cell in element:
                    columns = int(cell.get(f"{_TABLE}number-columns-repeated", 1))
                    down, across = (int(cell.get(f"{_TABLE}number-{way}-spanned", 1)) for way in ("rows", "columns"))
                    formula, kind = cell.get(f"{_TABLE}formula"), cell.get(f"{_OFFICE}value-type")
                    if down * across > 1:
                        marks.merges.append((row, column, row + down - 1, column + across - 1))
                    if kind or formula or len(cell):
                        marks.height, marks.width = row + rows, max(marks.width, column + columns)
                    places = range(column, column + min(columns, _MOST_REPEATS))
                    text = "".join(cell.itertext()) if formula or cell.get(f"{_CALC}value-type") == "error" else ""
                    if text.startswith(("#", "Err:")):
                        value = text if text in ERROR_VALUES.values() else "#VALUE!"
                        marks.errors.setdefault(row, {}).update(dict.fromkeys(places, value))
                    elif formula and kind is None and not len(cell):
                        marks.uncalculated.setdefault(row, {}).update(
                            dict.fromkeys(places, formula.removeprefix("of:"))
                        )
                    column += columns
                row += rows
                element.clear()
    return sheets
