"""Layout 1's list of units, and the sizes that its look-ups use."""

from generator.workbook.kit import Grid, Lines, Page
from generator.workbook.layout import Layout
from generator.workbook.shape import Shape
from pricing_models.units import UNITS, Measure


def sizes(page: Lines, shape: Shape) -> None:
    tables = [table for table in ("tariffs", "metering") if table in shape.tables]
    if tables:
        page.section("Sizes that keep look-ups short", "Rows")
        page.constant(
            "size/reach", "Rows between the components of a tariff, at most", shape.reach, Measure.COUNT
        )
    for table in tables:
        page.constant(
            f"size/{table}",
            f"Rows of {table} before the spare rows",
            shape.tables[table].filled,
            Measure.COUNT,
        )


def units_sheet(layout: Layout) -> None:
    about = (
        "The units that a price may have. Case, spaces and full stops do not matter; ¢ and cents mean c, and"
        " per means /"
    )
    grid = Grid(Page(layout, "Units", "reference", about), "units", list(UNITS), freeze=0)
    grid.page.sheet.portrait = True
    grid.labels("key", "Unit", list(UNITS), Measure.TEXT, 60, "label")
    grid.labels(
        "per_dollar",
        "Units of price in a dollar",
        [unit.per_dollar for unit in UNITS.values()],
        Measure.COUNT,
        20,
        "constant",
    )
    grid.labels(
        "period",
        "Period, as numbered on Constants",
        [unit.period.value for unit in UNITS.values() if unit.period],
        Measure.COUNT,
        20,
        "constant",
    )
