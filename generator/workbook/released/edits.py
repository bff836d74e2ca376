"""Steps that take a laid-out sheet back to how a released layout has it. They precede the spelling."""

from generator.workbook.formula import Expr
from generator.workbook.layout import Layout, Strip


def strip_of(layout: Layout, key: str) -> Strip:
    found = layout.find(layout.places[key].cell())
    assert found is not None
    return found[0]


def restate(layout: Layout, key: str, formula: Expr) -> None:
    strip_of(layout, key).expr = formula


def remove(layout: Layout, key: str) -> None:
    """Deletes a line, or a table's column, and closes the gap."""
    gone = strip_of(layout, key)
    sheet, cell = layout.sheets[gone.sheet], gone.cell()
    # A column takes its heading with it, and moves only its own table.
    rows = range(gone.row - 1, gone.row + len(gone.values))

    def moved(row: int, column: int) -> tuple[int, int] | None:
        if not gone.names:
            return None if row == cell.row else (row - (row > cell.row), column)
        if row not in rows:
            return row, column
        return None if column == cell.column else (row, column - (column > cell.column))

    kept = [(strip, place) for strip in sheet.strips if (place := moved(strip.row, strip.column))]
    for strip, place in kept:
        strip.row, strip.column = place
    sheet.strips, sheet.row = [strip for strip, _ in kept], sheet.row - (not gone.names)
    for name, old in list(layout.places.items()):
        if old.sheet == sheet.name:
            if new := moved(old.row, old.column):
                layout.places[name] = old._replace(row=new[0], column=new[1])
            else:
                del layout.places[name]


def inline(layout: Layout, key: str, formula: Expr | None = None) -> None:
    """Removes a working, and writes its formula, or another, wherever it was referred to."""
    formula = formula or strip_of(layout, key).expr
    assert formula is not None
    layout.inlined[key] = formula
    remove(layout, key)


def reword(layout: Layout, key: str, reading: str) -> None:
    """Gives a line back the words that stand last on its row."""
    line = layout.places[key]
    beside = [strip for strip in layout.sheets[line.sheet].strips if strip.row == line.row]
    max(beside, key=lambda strip: strip.column).values = [reading]
