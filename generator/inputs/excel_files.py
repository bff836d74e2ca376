"""The sheets of an .xlsx, .xlsm, .xls or .xlsb workbook, as raw tables."""

import io
import re
import struct
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
from datetime import date, datetime, timedelta
from functools import partial
from typing import TYPE_CHECKING, Any

from generator.errors import refusal
from generator.files.limits import MOST_COLUMNS
from generator.files.package import OLE_SIGNATURE, is_encrypted, open_package, unless_damaged
from generator.inputs.parse import Merged, Percent, Raw, Unreadable, day_of, error_reason, is_blank
from generator.inputs.raw import MOST_RAW_ROWS, RawTable, too_many_rows
from generator.workbook.layout import letters

if TYPE_CHECKING:
    from generator.files.book import Book

# Each sheet's name, with a function that reads it.
Sheets = dict[str, Callable[[], RawTable]]
Cells = dict[tuple[int, int], Raw]
NO_STORED_VALUE = (
    "The cell holds a formula with no stored value. Open the workbook in Excel and save it, or type the"
    " value."
)
_XLSB_ROW, _XLSB_ERRORS, _XLSB_CELLS = 0, (3, 11), range(2, 12)
_LARGEST_XLSB_AREA = 2_000_000


def formatted(number: float, number_format: str, date_offset: int = 0) -> Raw:
    """A number as its format presents it: a date, a percentage, or a code with leading zeros."""
    code = re.sub(r'"[^"]*"|\[[^]]*]|[\\_*].', "", number_format).lower().replace("general", "")
    if re.search("[dmy]", code) and (day := day_of(number)):
        return day + timedelta(date_offset)
    if re.fullmatch("00+", code) and number.is_integer() and number >= 0:
        return f"{number:0{len(code)}.0f}"
    return Percent(number) if "%" in code else number


def _table(origin: str, cells: Cells, merges: Iterable[tuple[range, range]]) -> RawTable:
    """`merges` gives the rows and columns of each merged block."""
    for down, across in merges:
        value = cells.get((down[0], across[0]))
        for row in down[1:MOST_RAW_ROWS] if value is not None else ():
            cells[row, across[0]] = Merged(value) if isinstance(value, float) else value
        if isinstance(value, float) and across[1:]:
            cells[down[0], across[1]] = Merged(value)
    rows: dict[int, list[Raw]] = defaultdict(list)
    for (row, column), value in sorted(cells.items()):
        if is_blank(value):
            continue
        if column >= MOST_COLUMNS:
            raise refusal(
                f"{origin}, row {row + 1}, column {letters(column)}",
                "This cell is far from the table. Delete it.",
            )
        rows[row] += [None] * (column - len(rows[row])) + [value]
    return RawTable.of(origin, ((row + 1, values) for row, values in rows.items()))


def _modern_sheet(book: "Book", name: str) -> RawTable:
    from openpyxl.utils import range_boundaries

    from generator.files.worksheet import ErrorValue, TooManyRows

    origin = f"{book.name}, sheet {name}"
    try:
        sheet = book.sheet(name, MOST_RAW_ROWS)
    except TooManyRows:
        raise too_many_rows(origin) from None
    cells: Cells = {}
    for row, column, (value, formula, style) in sheet.filled():
        if isinstance(value, ErrorValue):
            cells[row, column] = Unreadable(error_reason(value))
        elif isinstance(value, float) and style:
            cells[row, column] = formatted(value, book.style(style).number_format, book.date_offset)
        else:
            cells[row, column] = Unreadable(NO_STORED_VALUE) if formula and value is None else value
    with unless_damaged(book.name):
        blocks: list[Any] = [range_boundaries(merge.get("ref", "")) for merge in sheet.find("mergeCell")]
        return _table(
            origin,
            cells,
            [(range(top - 1, bottom), range(left - 1, right)) for left, top, right, bottom in blocks],
        )


def book_sheets(book: "Book") -> Sheets:
    return {name: partial(_modern_sheet, book, name) for name in book.sheet_names}


def _xls_sheets(data: bytes, name: str) -> Sheets:
    """xlrd, because it tells an error from a blank."""
    import xlrd

    try:
        book = xlrd.open_workbook(
            file_contents=data, formatting_info=True, ragged_rows=True, logfile=io.StringIO()
        )
    except Exception as error:
        raise refusal(
            name,
            "The workbook is encrypted or damaged. Open it in Excel and save it as .xlsx, with no password.",
        ) from error

    def read(sheet: Any) -> RawTable:
        cells: Cells = {}
        for row in range(sheet.nrows):
            for column, cell in enumerate(sheet.row(row)):
                if cell.ctype == xlrd.XL_CELL_ERROR:
                    cells[row, column] = Unreadable(
                        error_reason(xlrd.error_text_from_code.get(cell.value, "#N/A"))
                    )
                elif cell.ctype in (xlrd.XL_CELL_NUMBER, xlrd.XL_CELL_DATE):
                    code = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
                    cells[row, column] = formatted(cell.value, code, 1462 * book.datemode)
                elif cell.value != "":
                    cells[row, column] = (
                        bool(cell.value) if cell.ctype == xlrd.XL_CELL_BOOLEAN else cell.value
                    )
        merges = [(range(top, bottom), range(left, right)) for top, bottom, left, right in sheet.merged_cells]
        return _table(f"{name}, sheet {sheet.name}", cells, merges)

    return {sheet.name: partial(read, sheet) for sheet in book.sheets()}


def _xlsb_cells(part: bytes) -> Iterator[tuple[int, int, bool]]:
    """The row and column of each cell record, and whether it is an error ([MS-XLSB] 2.1.4)."""
    at = row = 0
    while at < len(part):
        header = []
        for _ in range(2):
            number = shift = 0
            while True:
                number, shift, at = number | (part[at] & 0x7F) << shift, shift + 7, at + 1
                if part[at - 1] < 0x80:
                    break
            header.append(number)
        kind, size = header
        if kind == _XLSB_ROW:
            (row,) = struct.unpack_from("<I", part, at)
        elif kind in _XLSB_CELLS:
            yield row, struct.unpack_from("<I", part, at)[0], kind in _XLSB_ERRORS
        at += size


def _xlsb_sheets(data: bytes, name: str) -> Sheets:
    """calamine reads an error as a blank, and fills the whole used range, so check the records first."""
    from python_calamine import CalamineWorkbook

    archive = open_package(data, name)
    with unless_damaged(name):
        for part in archive.namelist():
            for row, column, is_error in (
                _xlsb_cells(archive.read(part)) if re.fullmatch(r"xl/worksheets/[^/]+\.bin", part) else ()
            ):
                place = (
                    f"{name}, {part.rpartition('/')[2].removesuffix('.bin')}, row {row + 1}, column"
                    f" {letters(column)}"
                )
                if is_error:
                    raise refusal(place, error_reason("#REF!, #N/A or the like"))
                if (
                    row >= 2 * MOST_RAW_ROWS
                    or column >= MOST_COLUMNS
                    or (row + 1) * (column + 1) > _LARGEST_XLSB_AREA
                ):
                    raise refusal(place, "This cell is past the limits of a table. Delete it.")
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(data))
        sheets = {title: book.get_sheet_by_name(title) for title in book.sheet_names}
        grids = {title: sheet.to_python(skip_empty_area=False) for title, sheet in sheets.items()}
    except Exception as error:
        raise refusal(name, "The workbook is damaged. Open it in Excel and save it as .xlsx.") from error

    def read(title: str) -> RawTable:
        cells = {
            (r, c): plain(value)
            for r, row in enumerate(grids[title])
            for c, value in enumerate(row)
            if value != ""
        }
        return _table(f"{name}, sheet {title}", cells, ())

    return {title: partial(read, title) for title in grids}


def plain(value: object) -> Raw:
    """A value from another library, as one of the few types that a raw cell has."""
    if isinstance(value, datetime):
        return value.date()
    if value is None or isinstance(value, str | bool | date):
        return value
    return float(value) if isinstance(value, int | float) else str(value)


def is_workbook(data: bytes) -> bool:
    return data.startswith((b"PK\x03\x04", OLE_SIGNATURE))


def open_workbook(data: bytes, name: str) -> "tuple[Sheets, Book | None]":
    """The sheets, and the workbook itself if it is of the kind that a model can be."""
    if data.startswith(OLE_SIGNATURE) and not is_encrypted(data):
        return _xls_sheets(data, name), None
    if b"xl/workbook.bin" in data:
        return _xlsb_sheets(data, name), None
    from generator.files.book import Book

    book = Book(data, name)
    return book_sheets(book), book
