"""One input sheet of a returned model, read as its formulas see it."""

from collections.abc import Sequence
from typing import Any

from generator.files.book import Book
from generator.files.worksheet import Content, ErrorValue, Worksheet
from generator.inputs.excel_files import NO_STORED_VALUE
from generator.inputs.parse import LARGEST_NUMBER, error_reason
from generator.tables import COMMENT, SOURCE
from generator.workbook.kit import HEADER_ROW
from generator.workbook.layout import Cell
from generator.workbook.sheets.inputs import FIRST_COLUMN
from pricing_models.missing import MISSING
from pricing_models.units import Measure

# Under a table, this many typed cells make a row that was meant as an input, and not a remark or a total.
_CELLS_IN_A_ROW = 3


def find_sheet(book: Book, name: str) -> Worksheet:
    """A sheet by its name, or if it has been renamed, by the title in its first cell."""
    if name in book.sheet_names:
        return book.sheet(name)
    return next(
        (sheet for other in book.sheet_names if (sheet := book.sheet(other)).at(0, 0)[0] == name),
        Worksheet(name),
    )


def as_text(value: object) -> str:
    if isinstance(value, bool):
        return str(value).upper()
    return "" if value is None else f"{value:.15g}" if isinstance(value, float) else str(value)


class InputSheet:
    def __init__(
        self, book: Book, name: str, columns: Sequence[str], count: int, last: str = COMMENT.title
    ) -> None:
        self.name, self.sheet = name, find_sheet(book, name)
        self.columns = {column: at for at, column in enumerate(columns, FIRST_COLUMN)}
        # Cells that hold what cannot be used. They count as missing.
        self.unreadable: dict[Cell, str] = {}
        # Why the whole sheet cannot be read, if it cannot.
        self.lost = self._why_lost(last)
        if self.lost:
            self.sheet = Worksheet(name)
        # Where each of the table's rows now is, and any others that hold inputs.
        self.rows = self._find_rows(count)
        self.extra_rows = self._find_extra_rows()

    def _why_lost(self, last: str) -> str:
        places = [at for at in self.sheet.columns if self.sheet.at(HEADER_ROW, at)[0] == last]
        if self.sheet.columns and (not places or max(self.columns.values()) in places):
            return ""
        what = "Columns were inserted or deleted" if places else "The sheet has been removed"
        return f"{what}, so its inputs cannot be read. Undo that, or start again from the issued model."

    def _find_rows(self, count: int) -> Sequence[int | None]:
        """By their numbers if any have moved, so that one inserted row does not misplace the rest."""
        usual = range(HEADER_ROW + 1, HEADER_ROW + 1 + count)
        # Where a row was copied, the upper one is the original.
        labels = sorted(self.sheet.columns.get(0, {}).items(), reverse=True)
        numbers = {content[0]: row for row, content in labels if isinstance(content[0], float)}
        moved = any(
            numbers.get(n, row) != row and self.sheet.at(row, 0)[0] != n for n, row in enumerate(usual, 1)
        )
        return [numbers.get(n) for n in range(1, count + 1)] if moved else usual

    def _find_extra_rows(self) -> list[int]:
        placed = {row for row in self.rows if row is not None}
        first, last = min(placed, default=HEADER_ROW), max(placed, default=HEADER_ROW)
        headings = [row for row in range(first) if self.sheet.at(row, 0)[0] == "Row"]
        others = {
            row for at in self.columns.values() for row in self.sheet.columns.get(at, {}).keys() - placed
        }

        def holds_inputs(row: int) -> bool:
            cells = [self._content(row, column) for column in self.columns]
            return sum(value is not None and not formula for value, formula, _ in cells) >= (
                _CELLS_IN_A_ROW if row > last else 1
            )

        return sorted(row for row in others if row > max(headings, default=first) and holds_inputs(row))

    def cell(self, position: int, column: str) -> Cell:
        return Cell(self.name, HEADER_ROW + 1 + position, self.columns[column])

    def _content(self, row: int | None, column: str) -> Content:
        return self.sheet.at(-1 if row is None else row, self.columns[column])

    def is_empty(self, row: int | None, columns: Sequence[str]) -> bool:
        return all(self._content(row, column)[:2] == (None, None) for column in columns)

    def refuse(self, row: int | None, column: str, message: str) -> None:
        self.unreadable[Cell(self.name, row or 0, self.columns[column])] = message

    def value(self, row: int | None, column: str, measure: Measure = Measure.TEXT) -> Any:
        value, formula, _ = self._content(row, column)
        is_text = measure is Measure.TEXT
        if value is None and not formula:
            return "" if is_text else None
        if value is None or isinstance(value, ErrorValue):
            self.refuse(row, column, NO_STORED_VALUE if value is None else error_reason(value))
        elif is_text:
            return as_text(value)
        elif isinstance(value, float) and abs(value) < LARGEST_NUMBER:
            return value
        else:
            kind = "a date" if measure is Measure.DATE else "a number"
            self.refuse(
                row,
                column,
                f"The cell holds {as_text(value)!r}, which Excel does not take as {kind}. Type {kind}, or"
                " clear the cell with Delete.",
            )
        return as_text(value) if is_text else MISSING

    def remarks(self, row: int | None) -> dict[str, Any]:
        return {column.name: self.value(row, column.name) for column in (SOURCE, COMMENT)}
