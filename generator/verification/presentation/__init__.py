"""Ways in which a workbook can mislead a reader without changing a formula."""

from collections.abc import Iterator
from itertools import islice

from generator.files.book import Book
from generator.files.drawings import Grid, drawings
from generator.findings import Finding
from generator.verification.presentation.charts import Charts
from generator.verification.presentation.copies import check_copied_cells, check_copied_sheets
from generator.verification.presentation.covers import MOST_DRAWINGS, check_covers
from generator.verification.presentation.hidden import check_hidden
from generator.verification.presentation.number_formats import Formats
from generator.verification.presentation.reader import misleads
from generator.verification.presentation.settings import check_workbook
from generator.workbook.layout import Layout

__all__ = ["check_presentation", "check_workbook", "misleads"]


def check_presentation(book: Book, layout: Layout) -> Iterator[Finding]:
    formats = Formats(book, layout)
    for name, sheet in layout.sheets.items():
        found = book.sheet(name)
        yield from formats.own(sheet)
        yield from check_hidden(sheet, found)
        yield from check_copied_cells(book, sheet)
        yield from formats.conditional(sheet)
        grid = Grid(found)
        floating = list(islice(drawings(book, found, grid), MOST_DRAWINGS + 1))
        charts = Charts(book, layout, sheet, floating)
        yield from charts.findings()
        yield from check_covers(book, sheet, grid, floating, charts.own)
    yield from check_copied_sheets(book, layout)
