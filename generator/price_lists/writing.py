"""Writes a price list as a workbook of values, set up for printing."""

import io
import textwrap
from collections.abc import Mapping, Sequence
from datetime import datetime
from functools import cache
from typing import Any

import xlsxwriter

from generator.inputs.prices.totals import decimals
from generator.price_lists.schedule import Block, Page
from generator.workbook.theme import theme
from generator.workbook.writer import Exact

_A4 = 9
_FIRST_TABLE = 3
_WIDEST_TEXT, _WIDEST_FIGURE, _MOST_DECIMALS = 38, 28, 8
_LINE = 13.5


def _lines(text: str, width: float) -> int:
    return len(textwrap.wrap(text, max(1, int(width) - 2))) or 1


def _number_format(page: Page) -> str:
    """One number of decimals for the page: as many as its finest price has."""
    figures = [cell for block in page.blocks for row in block.rows for cell in row if isinstance(cell, float)]
    places = min(max([page.least_decimals, *map(decimals, figures)]), _MOST_DECIMALS)
    digits = f"#,##0.{'0' * places}" if places else "#,##0"
    return f"{digits}_);({digits})"


def _widths(page: Page, number_format: str) -> list[float]:
    places = len(number_format.partition("_")[0].partition(".")[2])
    widths = [0.0] * max(len(block.headings) for block in page.blocks)
    for block in page.blocks:
        for at, heading in enumerate(block.headings):
            cells = [row[at] for row in block.rows if row[at] is not None]
            shown = [cell if isinstance(cell, str) else f"({abs(cell or 0):,.{places}f})" for cell in cells]
            longest = max(map(len, [*heading.split(), *block.units[at : at + 1], *shown]))
            widest = _WIDEST_TEXT if at < block.texts else _WIDEST_FIGURE
            widths[at] = max(widths[at], min(longest + 2, widest), 9)
    return widths


class _Writer:
    def __init__(self, book: Any, distributor: str) -> None:
        self.book, self.distributor = book, distributor
        self.look = cache(self._look)

    def _look(self, name: str, **more: Any) -> Any:
        return self.book.add_format({**theme()["font"], **theme()["base"], **theme()["looks"][name], **more})

    def _sheet(self, name: str, title: str) -> Any:
        sheet = self.book.add_worksheet(name)
        sheet.hide_gridlines(2)
        sheet.set_paper(_A4)
        sheet.fit_to_pages(1, 0)
        sheet.set_margins(0.4, 0.4, 0.6, 0.7)
        sheet.set_footer(f"&L&9 {self.distributor[:80].replace('&', '&&')}&C&9&A&R&9Page &P of &N")
        sheet.set_row(0, 24)
        sheet.write_string(0, 0, self.distributor, self.look("title"))
        sheet.write_string(1, 0, title, self.look("subtitle"))
        return sheet

    def _block(self, sheet: Any, top: int, block: Block, widths: Sequence[float], number_format: str) -> int:
        """Gives the row after the block."""
        for texts, more in ((block.headings, {"valign": "bottom"}), (block.units, {"bold": False})):
            for at, text in enumerate(texts):
                look = self.look("heading" if at < block.texts else "heading_right", **more)
                sheet.write_string(top, at, text, look) if text else sheet.write_blank(top, at, None, look)
            if texts:
                sheet.set_row(top, 4 + _LINE * max(map(_lines, texts, widths)))
                top += 1
        for number, row in enumerate(block.rows):
            # A firmer rule parts one class from the next.
            last = block.units and (number + 1 == len(block.rows) or block.rows[number + 1][0] != row[0])
            rule = {"bottom": 1, "bottom_color": theme()["looks"]["total"]["top_color"]} if last else {}
            for at, cell in enumerate(row):
                if isinstance(cell, float):
                    sheet.write_number(
                        top, at, Exact(cell), self.look("cell", num_format=number_format, **rule)
                    )
                elif cell:
                    sheet.write_string(top, at, cell, self.look("cell", text_wrap=True, **rule))
                else:
                    sheet.write_blank(top, at, None, self.look("cell", **rule))
            sheet.set_row(
                top,
                3
                + _LINE
                * max(_lines(str(c or ""), w + 1) for c, w in zip(row[: block.texts], widths, strict=False)),
            )
            top += 1
        return top

    def page(self, page: Page) -> None:
        sheet, number_format = self._sheet(page.name, page.title), _number_format(page)
        widths, top, starts = _widths(page, number_format), _FIRST_TABLE, []
        sheet.set_landscape()
        sheet.ignore_errors({"number_stored_as_text": "A1:C1048576"})
        for at, width in enumerate(widths):
            sheet.set_column(at, at, width)
        for block in page.blocks:
            starts.append(top)
            top = self._block(sheet, top, block, widths, number_format) + 1
        for row, note in enumerate(page.notes, top):
            sheet.write_string(row, 0, f"Note: {note}", self.look("note"))
        first = page.blocks[0]
        headed = 2 if starts[1:] else _FIRST_TABLE + 1 + bool(first.units)
        sheet.repeat_rows(0, headed - 1)
        sheet.freeze_panes(headed, 0)
        sheet.set_h_pagebreaks(starts[1:])

    def about(self, facts: Mapping[str, str]) -> None:
        sheet = self._sheet("About", "About this price list")
        sheet.set_column(0, 0, 16)
        sheet.set_column(1, 1, 80)
        for row, (name, text) in enumerate(facts.items(), _FIRST_TABLE):
            sheet.write_string(row, 0, name, self.look("cell_bold"))
            sheet.write_string(row, 1, text, self.look("cell", text_wrap=True))


def write_price_list(pages: Sequence[Page], facts: Mapping[str, str]) -> bytes:
    """`facts` go on the last sheet, and name at least the Distributor."""
    stream = io.BytesIO()
    with xlsxwriter.Workbook(stream, {"in_memory": True}) as book:
        # A fixed date, so that the same model gives the same bytes.
        book.set_properties({"title": "Network price list", "created": datetime(2000, 1, 1)})
        writer = _Writer(book, facts["Distributor"])
        for page in pages:
            writer.page(page)
        writer.about(facts)
    return stream.getvalue()
