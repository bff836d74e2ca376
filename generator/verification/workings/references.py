"""What a reference in a returned file's formula stands for: cells, a table's column, or a name's formula."""

import re
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from openpyxl.utils import range_boundaries

from generator.files.book import Book
from generator.verification.formulas import Area
from generator.workbook.layout import Cell

ALL_ROWS, ALL_COLUMNS = 1_048_576, 16_384
_CELLS = re.compile(
    r"\$?[A-Z]{1,3}\$?[1-9]\d*(?::\$?[A-Z]{1,3}\$?[1-9]\d*)?|\$?[A-Z]{1,3}:\$?[A-Z]{1,3}|\$?[1-9]\d*:\$?[1-9]\d*",
    re.IGNORECASE,
)
_TABLE = re.compile(r"([^\[\]!]+)(?:\[(.*)])?", re.DOTALL)


class NotRun(Exception):
    """Why a formula may not be run, to follow "it"."""


class _Table(NamedTuple):
    area: Area
    headings: list[str]
    header_rows: int
    total_rows: int


def cells_in(reference: str, sheet: str) -> Area | None:
    if not _CELLS.fullmatch(reference):
        return None
    left, top, right, bottom = range_boundaries(reference.upper())
    rows, columns = sorted((top or 1, bottom or ALL_ROWS)), sorted((left or 1, right or ALL_COLUMNS))
    if rows[1] > ALL_ROWS or columns[1] > ALL_COLUMNS:
        return None
    return Area(sheet, range(rows[0] - 1, rows[1]), range(columns[0] - 1, columns[1]))


class References:
    def __init__(self, book: Book) -> None:
        self.book = book
        self.sheets = {name.lower(): name for name in book.sheet_names}
        self.names = defaultdict[tuple[str | None, str], set[str]](set)
        for name in book.names:
            self.names[name.sheet, name.name.lower()].add(name.target)

    @cached_property
    def tables(self) -> dict[str, _Table]:
        tables = {}
        for sheet in self.book.sheet_names:
            for link in self.book.related_to_sheet(sheet).values():
                root = self.book.part(link.part) if link.kind == "table" else None
                if root is not None and (area := cells_in(root.get("ref", ""), sheet)):
                    tables[root.get("displayName", "").lower()] = _Table(
                        area,
                        [column.get("name", "").lower() for column in root.iterfind(".//{*}tableColumn")],
                        int(root.get("headerRowCount", 1)),
                        int(root.get("totalsRowCount", 0)),
                    )
        return tables

    def resolve(self, reference: str, cell: Cell, in_a_name: bool) -> Area | str:
        """Cells, or the formula that a name stands for."""
        table = _TABLE.fullmatch(reference)
        if table and table[2] is not None:
            return self._in_table(table[1], table[2], cell)
        prefix, _, rest = reference.rpartition("!")
        if "[" in prefix:
            raise NotRun("links to another file")
        title = prefix[1:-1].replace("''", "'") if prefix.startswith("'") else prefix or cell.sheet
        if (sheet := self.sheets.get(title.lower())) is None:
            raise NotRun(f"refers to {title[:40]!r}, which is not one sheet of this file")
        if area := cells_in(rest, sheet):
            if in_a_name and re.search(r"(?<![$A-Za-z])[A-Za-z]|(?<![$\d])\d", rest):
                raise NotRun("uses a name whose cells move with the cell that uses it")
            return area
        for scope in (sheet, None):
            if targets := self.names.get((scope, rest.lower())):
                if len(targets) > 1:
                    raise NotRun(f"uses the name {rest[:40]!r}, which is defined twice")
                return "=" + next(iter(targets))
        return self._in_table(rest, "", cell)

    def _in_table(self, name: str, inside: str, cell: Cell) -> Area:
        if (table := self.tables.get(name.lower())) is None:
            raise NotRun(f"uses the name {name[:40]!r}, which is not defined in this file")
        parts = re.findall(r"\[((?:'.|[^]'])*)]", inside if "[" in inside else f"[{inside}]")
        parts = ["#This Row", *parts] if inside.startswith("@") else parts
        marks = {part.lower() for part in parts if part.startswith("#")}
        named = [re.sub("^@|'(.)", r"\1", part).lower() for part in parts if not part.startswith("#")]
        sheet, rows, columns = table.area
        data = rows[table.header_rows : len(rows) - table.total_rows]
        spans = {
            "#all": rows,
            "#data": data,
            "#headers": rows[: table.header_rows],
            "#totals": rows[len(rows) - table.total_rows :],
            "#this row": range(cell.row, cell.row + (cell.row in data)),
        }
        chosen = [spans.get(mark) for mark in marks or ["#data"]]
        places = [table.headings.index(n) if n in table.headings else -1 for n in named if n]
        if not all(chosen) or -1 in places or len(table.headings) != len(columns):
            raise NotRun(f"refers to a part that the table {name[:40]!r} does not have")
        ends = [row for span in chosen if span for row in (span.start, span.stop)]
        return Area(
            sheet, range(min(ends), max(ends)), columns[min(places) : max(places) + 1] if places else columns
        )
