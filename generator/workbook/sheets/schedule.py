"""The tariff schedule: each price as DUoS, DPPC, JSA and their total."""

from generator.tables import TABLES
from generator.workbook.formula import IF, ISNUMBER, ISTEXT, MISSING_TEXT, TRIM, add, cases, col
from generator.workbook.kit import Grid, Page
from generator.workbook.layout import Layout
from generator.workbook.sheets.revenue import PRICE_TITLES
from pricing_models.missing import MISSING, is_missing
from pricing_models.rows import PRICE_COLUMNS, trim
from pricing_models.units import Measure


def schedule_sheet(layout: Layout) -> None:
    p, rows = layout.proposal, layout.proposal.tariffs
    page = Page(layout, "Tariff schedule", "output", f"Network prices for {p.label()}, excluding GST")
    grid = Grid(page, "schedule", layout.row_names["tariffs"], freeze=0)
    for column in TABLES["tariffs"].columns[:5]:
        texts = [trim(getattr(row, column.attribute)) for row in rows]
        grid.column(column.name, column.title, TRIM(col(f"tariffs/{column.name}")), texts, width=12)

    unused, cells, prices = col("calc/tariffs/code_key").equals(""), [], []
    for account in p.priced_accounts("tariffs"):
        name, earned = PRICE_COLUMNS[account], layout.results.columns[f"tariffs/revenue_{account}"]
        price = col(f"tariffs/{name}")
        formula = cases(
            (ISNUMBER(price), price),
            (unused, ""),
            (ISTEXT(col(f"calc/tariffs/revenue_{account}")), MISSING_TEXT),
            otherwise=0,
        )
        blanks = (
            None if row.unused else MISSING if is_missing(e) else 0.0
            for row, e in zip(rows, earned, strict=True)
        )
        prices.append(
            [
                blank if getattr(row, name) is None else getattr(row, name)
                for row, blank in zip(rows, blanks, strict=True)
            ]
        )
        cells.append(grid.column(name, PRICE_TITLES[account], formula, prices[-1], Measure.PRICE, width=13))
    totals = [None if parts[0] is None else sum(parts) for parts in zip(*prices, strict=True)]
    grid.column(
        "total", "Network price", IF(unused, "", add(*cells)), totals, Measure.PRICE, look="cell_bold"
    )
