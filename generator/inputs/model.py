"""Reads the inputs out of a model, exactly as its formulas see them. Nothing else in the file is trusted."""

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

from generator.errors import InputError, Problem, refusal
from generator.files.book import Book
from generator.inputs.model_sheet import InputSheet, as_text, find_sheet
from generator.inputs.sources import is_model
from generator.inputs.validate import validate
from generator.tables import TABLES, columns_of
from generator.workbook.kit import HEADER_ROW
from generator.workbook.layout import Cell
from generator.workbook.shape import LAYOUT_VERSION, Shape
from generator.workbook.sheets import annual, record
from pricing_models.proposal import Proposal, known_fields
from pricing_models.units import Measure


class DamagedModel(InputError):
    """A model whose Layout sheet no longer says what shape it has."""


@dataclass
class Reading:
    proposal: Proposal
    shape: Shape
    sheets: dict[str, InputSheet] = field(default_factory=dict)
    # Rows that were inserted into a table or typed under it, by its name.
    inserted: dict[str, list[Any]] = field(default_factory=dict)

    @property
    def unreadable(self) -> dict[Cell, str]:
        return {cell: message for sheet in self.sheets.values() for cell, message in sheet.unreadable.items()}

    @property
    def lost(self) -> dict[Cell, str]:
        """Sheets, and added rows, that cannot be read into their places."""
        lost = {Cell(sheet.name, HEADER_ROW, 0): sheet.lost for sheet in self.sheets.values() if sheet.lost}
        message = "This row was added, and cannot be read. Move what it holds to a spare line, or delete it."
        for table, sheet in self.sheets.items():
            lost |= {
                Cell(sheet.name, row, 0): message for row in sheet.extra_rows if table not in self.inserted
            }
        return lost

    def faults(self) -> dict[Cell, str]:
        """Inputs that were read, but that break a rule."""
        return {self.sheets[f.table].cell(f.position, f.column): f.message for f in validate(self.proposal)}

    def whole(self, name: str) -> Proposal:
        """The proposal, with any inserted rows. Refuses if that would leave out anything typed."""
        if problems := {**self.lost, **self.unreadable}:
            raise InputError(Problem(f"{name}, {cell}", message) for cell, message in problems.items())
        rows: dict[str, Any] = {
            table: [*self.proposal.rows(table), *more] for table, more in self.inserted.items()
        }
        return replace(self.proposal, **rows)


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
    table = reading.sheets["annual"] = InputSheet(
        book, annual.SHEET, columns, len(p.annual), annual.NOTE.title
    )
    for line, at in zip(p.annual, table.rows, strict=True):
        item = p.item_of(line)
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
    table = reading.sheets[name] = InputSheet(
        book, spec.sheet, [column.name for column in columns], len(blanks)
    )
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

    table = reading.sheets["proposal"] = InputSheet(
        book, "Proposal", ["label", "value", "source", "comment"], len(p.fields)
    )
    fields = [
        replace(f, value=table.value(at, "value", settings[f.name].measure), **table.remarks(at))
        for f, at in zip(p.fields, table.rows, strict=True)
    ]
    table = reading.sheets["cpi"] = InputSheet(
        book, "CPI", ["quarter", "index", "source", "comment"], len(p.cpi)
    )
    cpi = [
        replace(row, index=table.value(at, "index", Measure.INDEX), **table.remarks(at))
        for row, at in zip(p.cpi, table.rows, strict=True)
    ]
    rows: dict[str, Any] = {name: _rows(reading, book, name) for name in p.tables}
    reading.proposal = replace(
        p, fields=fields, cpi=cpi, annual=list(_annual(reading, book)) if p.annual else [], **rows
    )
    return reading
