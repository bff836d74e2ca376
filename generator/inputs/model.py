"""Reads the inputs out of a model, exactly as its formulas see them. Nothing else in the file is trusted."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from generator.errors import InputError, Problem, refusal
from generator.files.book import Book
from generator.files.worksheet import Content, ErrorValue, Worksheet
from generator.inputs.excel_files import NO_STORED_VALUE
from generator.inputs.parse import LARGEST_NUMBER, error_reason
from generator.inputs.sources import is_model
from generator.inputs.validate import Fault, validate
from generator.tables import COMMENT, SOURCE, TABLES, columns_of
from generator.workbook.kit import HEADER_ROW
from generator.workbook.layout import END, Cell
from generator.workbook.shape import LAYOUT_VERSION, Shape
from generator.workbook.sheets import annual, record
from generator.workbook.sheets.inputs import FIRST_COLUMN
from pricing_models.missing import MISSING
from pricing_models.proposal import Proposal, known_fields
from pricing_models.units import Measure


class DamagedModel(InputError):
    """A model whose Layout sheet no longer says what shape it has."""


@dataclass
class Reading:
    proposal: Proposal
    shape: Shape
    # Input cells that hold what cannot be used. They count as missing.
    unreadable: dict[Cell, str] = field(default_factory=dict)
    # Rows and sheets that could not be read into their places.
    lost: dict[Cell, str] = field(default_factory=dict)
    # Rows that were inserted into a table, by its name.
    inserted: dict[str, list[Any]] = field(default_factory=dict)
    sheets: dict[str, "_Table"] = field(default_factory=dict)

    def cell_of(self, fault: Fault) -> Cell:
        table = self.sheets[fault.table]
        return Cell(table.name, HEADER_ROW + 1 + fault.position, table.columns[fault.column])

    def faults(self) -> dict[Cell, str]:
        """Inputs that were read, but that break a rule."""
        return {self.cell_of(fault): fault.message for fault in validate(self.proposal)}

    def whole(self, name: str) -> Proposal:
        """The proposal, with any inserted rows. Refuses if that would leave out anything typed."""
        if problems := {**self.lost, **self.unreadable}:
            raise InputError(Problem(f"{name}, {cell}", message) for cell, message in problems.items())
        rows: dict[str, Any] = {
            table: [*self.proposal.rows(table), *more] for table, more in self.inserted.items()
        }
        return replace(self.proposal, **rows)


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


class _Table:
    """An input sheet. Rows are found by their numbers, so an inserted row does not misplace the rest."""

    def __init__(
        self,
        reading: Reading,
        book: Book,
        table: str,
        name: str,
        columns: Sequence[str],
        count: int,
        last: str = COMMENT.title,
    ) -> None:
        self.reading, self.name, self.book = reading, name, book
        reading.sheets[table] = self
        self.columns = {column: at for at, column in enumerate(columns, FIRST_COLUMN)}
        self.sheet, edge = find_sheet(book, name), FIRST_COLUMN + len(columns) - 1
        moved = (
            any(self.sheet.at(HEADER_ROW, at)[0] == last for at in self.sheet.columns if at != edge)
            and self.sheet.at(HEADER_ROW, edge)[0] != last
        )
        if moved or not self.sheet.columns:
            what = "Columns were inserted or deleted" if moved else "The sheet has been removed"
            reading.lost[Cell(name, HEADER_ROW, 0)] = (
                f"{what}, so its inputs cannot be read. Undo that, or start again from the issued model."
            )
            self.sheet = Worksheet(name)
        self.rows: Sequence[int | None] = range(HEADER_ROW + 1, HEADER_ROW + 1 + count)
        numbers = {c[0]: row for row, c in self.sheet.columns.get(0, {}).items() if isinstance(c[0], float)}
        if any(
            numbers.get(n, row) != row and self.sheet.at(row, 0)[0] != n
            for n, row in enumerate(range(HEADER_ROW + 1, HEADER_ROW + 1 + count), 1)
        ):
            self.rows = [numbers.get(n) for n in range(1, count + 1)]
        placed = set(self.rows)
        top, end = (
            min(numbers.values(), default=0),
            max((r for r, c in self.sheet.columns.get(0, {}).items() if c[0] == END), default=0),
        )
        header = max((r for r, c in self.sheet.columns.get(0, {}).items() if c[0] == "Row"), default=top)
        self.extra_rows = [
            row
            for row in range(header + 1, min(end, header + 2 * count + 1000))
            if row not in placed and any(self._content(row, c)[0] is not None for c in self.columns)
        ]

    def _content(self, row: int | None, column: str) -> Content:
        return self.sheet.at(-1 if row is None else row, self.columns[column])

    def is_empty(self, row: int | None, columns: Sequence[str]) -> bool:
        return all(self._content(row, column)[:2] == (None, None) for column in columns)

    def refuse(self, row: int | None, column: str, message: str) -> None:
        self.reading.unreadable[Cell(self.name, row or 0, self.columns[column])] = message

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


def read_shape(book: Book) -> Shape:
    if not is_model(book):
        raise refusal(
            book.name,
            "This workbook is not a pricing model made by aer-pricing. To make one from input tables, use"
            " `aer-pricing generate`.",
        )
    sheet = find_sheet(book, record.SHEET)
    entries = {
        as_text(name[0]): as_text(sheet.at(row, 1)[0]) for row, name in sheet.columns.get(0, {}).items()
    }
    version = entries.get(record.VERSION, "")
    if version.isdecimal() and int(version) > LAYOUT_VERSION:
        raise refusal(
            book.name,
            f"The model has layout version {version}, which is newer than this program's ({LAYOUT_VERSION})."
            " Upgrade aer-pricing.",
        )
    try:
        shape = record.read_shape(entries)
        shape.blank()
    except (KeyError, TypeError, ValueError) as error:
        what = "changed" if sheet.columns else "removed"
        problem = Problem(
            f"{book.name}, {record.SHEET}!A1",
            f"The Layout sheet has been {what}, so the model cannot be read. Start again from the issued"
            " model.",
        )
        raise DamagedModel([problem]) from error
    return shape


def _annual(reading: Reading, book: Book) -> Iterator[Any]:
    p, years = reading.proposal, reading.shape.years
    columns = ["account", "item", "symbol", "unit", "name", *map(p.label, years), "source", "note"]
    table = _Table(reading, book, "annual", annual.SHEET, columns, len(p.annual), annual.NOTE.title)
    for row in table.extra_rows:
        reading.lost[Cell(table.name, row, 0)] = (
            "This row was inserted, and cannot be read. Move what it holds to a spare line."
        )
    for line, at in zip(p.annual, table.rows, strict=True):
        item = p.determination.item(line.account, line.item)
        assert item is not None
        taken = [year for year in item.years(p.span(line.account)) if year in years]
        for column in [p.label(year) for year in years if year not in taken] + ["name"] * (not item.itemised):
            if not table.is_empty(at, [column]):
                table.refuse(
                    at,
                    column,
                    f"This cell is not an input: {line.account} {line.item} does not use it. Clear it.",
                )
        amounts = {
            year: value
            for year in taken
            if (value := table.value(at, p.label(year), item.measure)) is not None
        }
        unused = line.added and table.is_empty(at, ["name", *map(p.label, taken)])
        name = table.value(at, "name") if item.itemised else ""
        yield replace(
            line,
            name=name,
            amounts=amounts,
            note=table.value(at, "note"),
            source=table.value(at, "source"),
            unused=unused,
        )


def _rows(reading: Reading, book: Book, name: str) -> list[Any]:
    p, spec = reading.proposal, TABLES[name]
    columns, blanks = columns_of(spec, p.determination, p.accounts), p.rows(name)
    table = _Table(reading, book, name, spec.sheet, [column.name for column in columns], len(blanks))
    substance = [column.name for column in columns if not column.remark]
    fields = [(column.attribute, column.name, column.measure) for column in columns]

    def read(at: int | None, added: bool) -> Any:
        values = {attribute: table.value(at, column, measure) for attribute, column, measure in fields}
        # Every fee and labour rate has a check, even one whose row has been cleared.
        return spec.row(
            **values, added=added, unused=name not in ("fees", "labour") and table.is_empty(at, substance)
        )

    if table.extra_rows:
        reading.inserted[name] = [read(row, True) for row in table.extra_rows]
    return [read(at, blank.added) for at, blank in zip(table.rows, blanks, strict=True)]


def read_model(book: Book) -> Reading:
    shape = read_shape(book)
    reading = Reading(shape.blank(), shape)
    p, settings = reading.proposal, known_fields(shape.determination)

    table = _Table(
        reading, book, "proposal", "Proposal", ["label", "value", "source", "comment"], len(p.fields)
    )
    fields = [
        replace(f, value=table.value(at, "value", settings[f.name].measure), **table.remarks(at))
        for f, at in zip(p.fields, table.rows, strict=True)
    ]
    table = _Table(reading, book, "cpi", "CPI", ["quarter", "index", "source", "comment"], len(p.cpi))
    cpi = [
        replace(row, index=table.value(at, "index", Measure.INDEX), **table.remarks(at))
        for row, at in zip(p.cpi, table.rows, strict=True)
    ]
    rows: dict[str, Any] = {name: _rows(reading, book, name) for name in p.tables}
    reading.proposal = replace(
        p, fields=fields, cpi=cpi, annual=list(_annual(reading, book)) if p.annual else [], **rows
    )
    return reading
