"""Layout 1's Bill lines, each of which looks up all that it needs."""

from generator.workbook.formula import (
    COUNTA,
    IF,
    IFERROR,
    INDEX,
    ISNUMBER,
    ISTEXT,
    MATCH,
    MISSING_TEXT,
    NOT,
    TRIM,
    Expr,
    N,
    cases,
    col,
    provided,
)
from generator.workbook.keys import group_columns, pair_formula
from generator.workbook.kit import Grid, Page
from generator.workbook.layout import Layout
from generator.workbook.sheets.bills import bill_years
from generator.workbook.sheets.inputs import substance
from generator.workbook.sheets.revenue import PRICE_TITLES
from pricing_models.missing import MISSING
from pricing_models.rows import PRICE_COLUMNS, trim
from pricing_models.units import Measure


def bill_lines(layout: Layout) -> None:
    p, lines = layout.proposal, layout.proposal.bills
    grid = Grid(
        Page(
            layout,
            "Bill lines",
            "calculation",
            "Price × quantity × periods for each line of a typical bill, in dollars",
        ),
        "calc/bills",
        layout.row_names["bills"],
        freeze=2,
    )
    grid.numbered()
    name = TRIM(col("bills/customer") & " " & col("bills/component"))
    grid.column(
        "subject", "Line", name, [trim(f"{line.customer} {line.component}") for line in lines], width=30
    )
    row, unused, quantity = grid["tariff_row"], grid["group_key"].equals(""), col("bills/quantity")

    def looked_up(key: str) -> Expr:
        return INDEX(col(key).all, row)

    for prefix, year in bill_years(layout):
        for account in p.priced_accounts("tariffs"):
            name_ = prefix + PRICE_COLUMNS[account]
            price, factor = looked_up(f"tariffs/{name_}"), looked_up(f"calc/tariffs/{prefix}factor")
            priced = NOT(ISTEXT(price)) if prefix else ISNUMBER(looked_up(f"calc/tariffs/revenue_{account}"))
            charge = provided(N(price) * quantity * factor, quantity >= 0, ISNUMBER(factor), priced)
            formula = cases((unused, ""), (ISTEXT(row), MISSING_TEXT), otherwise=charge)
            grid.column(
                name_,
                f"{PRICE_TITLES[account]}\n{year}",
                formula,
                layout.results.columns[f"bills/{name_}"],
                Measure.CENTS,
                width=13,
            )

    found = MATCH(pair_formula(col("bills/code"), col("bills/component")), col("calc/tariffs/row_key").all, 0)
    rows = [
        None if line.unused else MISSING if at is None else at + 1
        for line, at in zip(lines, layout.results.columns["bills/tariff_row"], strict=True)
    ]
    grid.column(
        "tariff_row",
        "Row on Tariffs",
        IF(unused, "", IFERROR(found, MISSING_TEXT)),
        rows,
        Measure.COUNT,
        look="helper",
        width=9,
    )
    empty = COUNTA(substance(layout, "bills")).equals(0)
    customers = [None if line.unused else line.customer for line in lines]
    group_columns(grid, col("bills/customer"), empty, customers, "customer")
