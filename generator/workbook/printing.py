"""Page set-up, so that no sheet prints below about 60% of its size."""

import math
from collections.abc import Mapping
from typing import Any

from generator.workbook.layout import Sheet

_A4 = 9
# At that scale: the characters across a page and the rows down it, upright and on its side.
_ACROSS = {True: 160, False: 235}
_DOWN = {True: 80, False: 52}


def _last_printed(sheet: Sheet) -> int:
    """Look-up columns at the right of a table are left off the page."""
    return max(strip.column for strip in sheet.strips if "helper" not in strip.look)


def set_up_printing(page: Any, sheet: Sheet, widths: Mapping[int, float]) -> None:
    page.set_paper(_A4)
    if not sheet.portrait:
        page.set_landscape()
    page.set_margins(0.5, 0.5, 0.6, 0.7)
    page.set_footer("&L&A&RPage &P of &N")
    last, (rows, columns) = _last_printed(sheet), sheet.freeze
    if last < sheet.width - 1 and not sheet.charts:
        page.print_area(0, 0, sheet.row, last)

    # Only a table can run on to another page, because its frozen columns say whose each row is.
    width, frozen = (sum(widths.get(column, 9) for column in range(end)) for end in (last + 1, columns))
    across = max(1, math.ceil((width - frozen) / max(_ACROSS[sheet.portrait] - frozen, 60))) if columns else 1
    long = sheet.row > _DOWN[sheet.portrait]
    page.fit_to_pages(across, 0 if long else 1)
    # Only where needed: each set of repeated rows slows the opening of a model in LibreOffice.
    if long and sheet.kind != "reference":
        page.repeat_rows(0, rows - 1)
    if across > 1:
        page.repeat_columns(0, columns - 1)
    if sheet.charts[2:]:
        page.set_h_pagebreaks([sheet.charts[2].row])
