"""Hands a column of formulas, with their stored values, to XlsxWriter."""

import re
from typing import Any

from generator.workbook.layout import Strip, Value

# What XML cannot hold, a return, which it would lose, and text that would read as one of these escaped.
_ESCAPE = re.compile("_(?=x[0-9A-Fa-f]{4}_)|[\x00-\x08\x0b-\x1f\ufffe\uffff]")


def _stored(value: Value) -> Value:
    """XlsxWriter escapes these in text, but not in a formula's stored text."""
    if type(value) is str and ("_x" in value or not value.isprintable()):
        return _ESCAPE.sub(lambda found: f"_x{ord(found[0]):04X}_", value)
    return value


def _held_as(page: Any, row: int, column: int, expected: tuple[Any, ...]) -> Any:
    """The class in which XlsxWriter holds a formula cell, if it holds this one as expected."""
    held = getattr(page, "table", {}).get(row, {}).get(column)
    return type(held) if isinstance(held, tuple) and held == expected else None


def write_formulas(page: Any, strip: Strip, style: Any) -> None:
    """`write_formula` searches every formula for newer functions, which is a quarter of `generate`'s time.

    A column's formulas differ only in their rows. So if the last one is held just as it was given, the rest
    are put in XlsxWriter's table in the same form. Any version that holds it otherwise gets them one by one.
    """
    column, last = strip.column, strip.row + len(strip.values) - 1
    cells = list(zip(range(strip.row, last + 1), strip.formulas, map(_stored, strip.values), strict=True))
    # Both ends go the usual way, so that the sheet's extent is known.
    for row, formula, value in (cells[0], *cells[1:][-1:]):
        page.write_formula(row, column, formula, style, value)
    held = _held_as(page, last, column, (formula[1:], style, value))
    for row, formula, value in cells[1:-1]:
        if held:
            page.table[row][column] = held(formula[1:], style, value)
        else:
            page.write_formula(row, column, formula, style, value)
