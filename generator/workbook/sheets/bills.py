"""Bill impacts: each line's charges, then each typical customer's bill, last year and this year."""

from collections.abc import Callable, Sequence
from typing import Any

from generator.workbook.formula import (
    IF,
    IFERROR,
    INDEX,
    ISNUMBER,
    ISTEXT,
    MATCH,
    MISSING_TEXT,
    NOT_APPLICABLE_TEXT,
    SUM,
    TRIM,
    Expr,
    Ref,
    T,
    add,
    all_blank,
    col,
    known,
    provided,
)
from generator.workbook.keys import (
    Grouping,
    Groups,
    component_formula,
    component_value,
    group_columns,
)
from generator.workbook.kit import Grid, Page
from generator.workbook.layout import Layout
from generator.workbook.shape import Size
from generator.workbook.sheets.inputs import substance
from generator.workbook.sheets.revenue import PRICE_TITLES, billed_volume
from pricing_models.bills import NO_NAME
from pricing_models.missing import MISSING, non_negative
from pricing_models.rows import PRICE_COLUMNS, trim
from pricing_models.units import Measure


def bill_years(layout: Layout) -> tuple[tuple[str, str], ...]:
    """The prefix of each year's columns, and its label."""
    p = layout.proposal
    return ("prior_", p.label(p.year - 1)), ("", p.label())


def _customers(layout: Layout) -> list[str | None]:
    return [None if line.unused else line.customer for line in layout.proposal.bills]


def _charges(grid: Grid, prefix: str, year: str) -> None:
    p, columns, row = grid.page.p, grid.page.r.columns, grid["tariff_row"]
    volume = grid[f"{prefix}volume"]
    for account in p.priced_accounts("tariffs"):
        name = prefix + PRICE_COLUMNS[account]
        price, earned = (
            INDEX(col(key).all, row) for key in (f"tariffs/{name}", f"calc/tariffs/revenue_{account}")
        )
        # Where this year's revenue is missing, a blank price is not a nil one.
        charge = provided(SUM(price) * known(volume), T(price).equals("") if prefix else ISNUMBER(earned))
        grid.column(
            name, f"{PRICE_TITLES[account]}\n{year}", IF(ISTEXT(volume), volume, charge),
            columns[f"bills/{name}"], Measure.CENTS, width=13,
        )  # fmt: skip


def _look_ups(grid: Grid) -> None:
    layout, lines = grid.page.layout, grid.page.p.bills
    row, quantity, found = (
        grid["tariff_row"],
        col("bills/quantity"),
        layout.results.columns["bills/tariff_row"],
    )

    def helper(name: str, title: str, formula: Expr, of: Sequence[Any], measure: Measure) -> Ref:
        """`of` has a value for each row of the tariffs."""
        values = [
            None if line.unused else MISSING if at is None else of[at]
            for line, at in zip(lines, found, strict=True)
        ]
        return grid.column(name, title, formula, values, measure, look="helper", width=11)

    def carried(name: str, title: str) -> Ref:
        source = f"calc/tariffs/{name}"
        formula = IF(ISTEXT(row), row, INDEX(col(source).all, row))
        return helper(name, title, formula, layout.values(source), Measure.FACTOR)

    match = IFERROR(MATCH(grid["component"], col("calc/tariffs/subject").all, 0), MISSING_TEXT)
    numbers = range(1, len(layout.proposal.tariffs) + 1)
    helper(
        "tariff_row", "Row on Tariffs", IF(grid["group_key"].equals(""), "", match), numbers, Measure.COUNT
    )
    unit = carried("unit_line", "Line on Units")
    for prefix, year in bill_years(layout):
        periods, factors = (
            carried(f"{prefix}periods", f"Periods\n{year}"),
            layout.results.columns[f"tariffs/{prefix}factor"],
        )
        volumes = [
            None if line.unused else MISSING if at is None else non_negative(line.quantity) * factors[at]
            for line, at in zip(lines, found, strict=True)
        ]
        formula = IF(row.equals(""), "", billed_volume(quantity, periods, unit))
        grid.column(
            f"{prefix}volume",
            f"Billed volume\n{year}",
            formula,
            volumes,
            Measure.FACTOR,
            look="helper",
            width=11,
        )


def bill_lines(layout: Layout) -> None:
    about = "Price × quantity × periods for each line of a typical bill, in dollars"
    grid = Grid(
        Page(layout, "Bill lines", "calculation", about), "calc/bills", layout.row_names["bills"], freeze=2
    )
    grid.numbered()
    lines, name = layout.proposal.bills, TRIM(col("bills/customer") & " " & col("bills/component"))
    grid.column(
        "subject", "Line", name, [trim(f"{line.customer} {line.component}") for line in lines], width=30
    )
    for prefix, year in bill_years(layout):
        _charges(grid, prefix, year)
    _look_ups(grid)
    formula = component_formula(col("bills/code"), col("bills/component"))
    grid.column(
        "component",
        "Component",
        formula,
        [component_value(x.code, x.component) for x in lines],
        look="helper",
    )
    group_columns(
        grid, col("bills/customer"), all_blank(substance(layout, "bills")), _customers(layout), "customer"
    )


def bill_sheets(layout: Layout, size: Size, lines: Callable[[Layout], None] = bill_lines) -> None:
    p, customers = layout.proposal, _customers(layout)
    lines(layout)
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
