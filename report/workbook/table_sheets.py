"""A sheet for each table. XlsxWriter lays it out; its rows are put in as XML, a column at a time.

Written cell by cell, the rows took longer than all the rest of the report stage.
"""

import io
import re
import zipfile
from collections.abc import Mapping

import polars as pl
from xlsxwriter import Workbook
from xlsxwriter.utility import xl_col_to_name

from ...schemas.table import DAY_MINUTES

SHARES = ("gap", "share", "load_factor")
MONEY = ("cost", "saving", "saving_per_year", "bound", "incumbent", "worth", "penalties", "without_demand")
HEADER = {"bold": True, "font_color": "#FFFFFF", "bg_color": "#14304F"}
EXCEL_DAYS_AT_1970 = 25_569
MOST_CHARACTERS = 32_767
# XML cannot hold a control character; a workbook spells it _xHHHH_.
ESCAPES = {"&": "&amp;", "<": "&lt;", ">": "&gt;"} | {
    chr(code): f"_x{code:04X}_" for code in (*range(32), 0xFFFE, 0xFFFF) if chr(code) not in "\t\n"
}


def add_empty_table(book: Workbook, name: str, frame: pl.DataFrame) -> None:
    """The sheet with its header, widths and number formats, ready for `with_rows`."""
    sheet, header = book.add_worksheet(name), book.add_format(HEADER)
    for place, column in enumerate(frame.iter_columns()):
        number_format, width = _appearance(column)
        style = book.add_format({"num_format": number_format}) if number_format else None
        sheet.set_column(place, place, max(width, len(column.name) + 4), style)
        sheet.write_string(0, place, column.name, header)
    sheet.freeze_panes(1, 0)
    sheet.autofilter(0, 0, frame.height, frame.width - 1)


def _appearance(column: pl.Series) -> tuple[str | None, int]:
    if column.dtype == pl.String:
        return None, min(max(column.str.len_chars().drop_nulls().unique(), default=0) + 2, 100)
    if column.dtype.is_temporal():
        return "yyyy-mm-dd" if column.dtype == pl.Date else "yyyy-mm-dd hh:mm", 18
    if not column.dtype.is_float():
        return None, 8
    if column.name.endswith(SHARES):
        return "0.000%" if column.name.endswith("gap") else "0.0%", 10
    if column.name == "value":  # money and small ratios together
        return "#,##0.0#####", 22
    return "#,##0" if column.name.endswith(MONEY) else "#,##0.0#", 15


def with_rows(book: bytes, frames: Mapping[int, pl.DataFrame]) -> bytes:
    """The workbook, with each frame under the header of the sheet of that number, counted from 1."""
    parts = {f"xl/worksheets/sheet{number}.xml": frame for number, frame in frames.items() if frame.height}
    stream = io.BytesIO()
    with zipfile.ZipFile(io.BytesIO(book)) as source, zipfile.ZipFile(stream, "w") as filled:
        for entry in source.infolist():
            content = source.read(entry)
            if entry.filename in parts:
                content = _filled(content.decode(), parts[entry.filename]).encode()
            filled.writestr(entry, content, zipfile.ZIP_DEFLATED, compresslevel=1)
    return stream.getvalue()


def _filled(sheet: str, frame: pl.DataFrame) -> str:
    styles = {
        place: f' s="{style}"'
        for first, last, style in re.findall(r'<col min="(\d+)" max="(\d+)"[^>]* style="(\d+)"', sheet)
        for place in range(int(first) - 1, int(last))
    }
    row = pl.col("row number")
    cells = [
        pl.concat_str(
            pl.lit(f'<c r="{xl_col_to_name(place)}'), row, pl.lit(f'"{styles.get(place, "")}'), *_value(*column)
        )
        for place, column in enumerate(frame.schema.items())
    ]
    xml = pl.concat_str(pl.lit('<row r="'), row, pl.lit('">'), *cells, pl.lit("</row>"), ignore_nulls=True)
    rows = frame.with_row_index("row number", 2).with_columns(row.cast(pl.String)).select(xml.str.join()).item()
    extent = f'<dimension ref="A1:{xl_col_to_name(frame.width - 1)}{frame.height + 1}"/>'
    return re.sub("<dimension [^>]*>", extent, sheet).replace("</sheetData>", f"{rows}</sheetData>")


def _value(name: str, dtype: pl.DataType) -> tuple[pl.Expr, pl.Expr, pl.Expr]:
    """The rest of a cell's XML, with a null in it for an empty cell. Text is typed as text, so is never a formula."""
    value = pl.col(name)
    if dtype == pl.String:
        text = (
            value.str.head(MOST_CHARACTERS)
            .str.replace_all("_(x[0-9A-Fa-f]{4}_)", "_x005F_${1}")
            .str.replace_many(ESCAPES)
        )
        return pl.lit(' t="inlineStr"><is><t xml:space="preserve">'), text, pl.lit("</t></is></c>")
    if dtype == pl.Boolean:
        return pl.lit(' t="b"><v>'), value.cast(pl.Int8), pl.lit("</v></c>")
    if dtype.is_temporal():
        value = value.dt.epoch("s") / (60 * DAY_MINUTES) + EXCEL_DAYS_AT_1970
    return pl.lit("><v>"), pl.when(value.is_finite()).then(value), pl.lit("</v></c>")
