"""Bill impacts: each line's charges, then each typical customer's bill, last year and this year."""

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
    NOT_APPLICABLE_TEXT,
    TRIM,
    Expr,
    N,
    add,
    cases,
    col,
    provided,
)
from generator.workbook.keys import Grouping, Groups, group_columns, pair_formula
from generator.workbook.kit import Grid, Page
from generator.workbook.layout import Layout
from generator.workbook.shape import Size
from generator.workbook.sheets.inputs import substance
from generator.workbook.sheets.revenue import PRICE_TITLES
from pricing_models.bills import NO_NAME
from pricing_models.missing import MISSING
from pricing_models.rows import PRICE_COLUMNS, trim
from pricing_models.units import Measure


def bill_years(layout: Layout) -> tuple[tuple[str, str], ...]:
    """The prefix of each year's columns, and its label."""
    p = layout.proposal
    return ("prior_", p.label(p.year - 1)), ("", p.label())


def _lines(layout: Layout, customers: list[str | None]) -> None:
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
    group_columns(grid, col("bills/customer"), empty, customers, "customer")


def bill_sheets(layout: Layout, size: Size) -> None:
    p = layout.proposal
    customers = [None if line.unused else line.customer for line in p.bills]
    _lines(layout, customers)
    page = Page(
        layout,
        "Bill impacts",
        "output",
        "A year's network bill for each typical customer, in dollars excluding GST",
    )
    grid = Groups(
        page,
        "bills",
        Grouping("bills", "customer", customers, NO_NAME),
        size,
        "Customer",
        "calc/bill",
    )
    totals = []
    for prefix, year in bill_years(layout):
        parts = [
            grid.figure(
                name := prefix + PRICE_COLUMNS[account],
                f"{PRICE_TITLES[account]}\n{year}",
                grid.sum(col(f"calc/bills/{name}")),
                Measure.CENTS,
                width=12,
            )
            for account in p.priced_accounts("tariffs")
        ]
        totals.append(
            grid.figure(f"{prefix}total", f"Network bill\n{year}", add(*parts), Measure.CENTS, width=13)
        )
    before, now = totals
    change = grid.figure("change", "Change\n$", now - before, Measure.CENTS, width=12)
    grid.figure(
        "change_rate",
        "Change\n%",
        IF(before.equals(0), NOT_APPLICABLE_TEXT, change / before),
        Measure.RATE,
        width=12,
    )
    grid.finish()
