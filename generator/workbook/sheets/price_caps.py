"""Price caps on fees and labour rates, daily rates, and the cost build-up of a new service."""

from collections.abc import Sequence

from generator.workbook.checks import check_columns
from generator.workbook.formula import (
    IF,
    IFERROR,
    INDEX,
    MATCH,
    MISSING_TEXT,
    ROUND,
    TRIM,
    Expr,
    Operand,
    Ref,
    all_blank,
    cases,
    col,
    expr,
    is_blank,
    optional,
    provided,
    ref,
    required,
)
from generator.workbook.keys import key_formula, key_value
from generator.workbook.kit import Grid, Page
from generator.workbook.layout import Layout
from generator.workbook.sheets.revenue_cap import CPI_CHANGE
from pricing_models.price_cap import DAILY_DECIMALS, MOST_DECIMALS
from pricing_models.proposal import Proposal
from pricing_models.rows import Service, trim
from pricing_models.units import Measure

MARGIN_RATE, TAX_RATE = ref("setting/margin_rate"), ref("setting/tax_rate")


def capped_rate(p: Proposal, code: Ref) -> Expr:
    """The cap on the labour rate with this code."""
    if "labour" not in p.tables:
        return expr(MISSING_TEXT)
    row = MATCH(key_formula(code), col("calc/labour/key").all, 0)
    return IFERROR(INDEX(col("calc/labour/cap").all, row), MISSING_TEXT)


def _caps(grid: Grid, table: str) -> None:
    p, r = grid.page.p, grid.page.r
    clause, places = p.determination.clause("price-cap", table), p.determination.cap_places
    initial, prior = col(f"{table}/initial_cap"), col(f"{table}/prior_cap")
    escalated: Operand = MISSING_TEXT
    if not p.is_first_year:
        grown = (
            (prior if places is None else ROUND(prior, places))
            * (1 + CPI_CHANGE)
            * (1 - col(f"{table}/x_factor"))
        )
        if f"{table}/adjustment" in p.determination.columns:
            grown *= 1 + optional(col(f"{table}/adjustment"))
        escalated = provided(grown, is_blank(initial))
    cap = IF(is_blank(prior), required(initial), escalated)
    if places is not None:
        unrounded = grid.column(
            "unrounded_cap",
            "Cap before rounding",
            cap,
            r.columns[f"{table}/unrounded_cap"],
            Measure.PRICE,
            clause=clause,
            width=18,
        )
        cap = ROUND(unrounded, places)
    limit = grid.column(
        "cap", "Price cap", cap, r.columns[f"{table}/cap"], Measure.PRICE, clause=clause, look="cell_bold"
    )
    grid.publish("cap", [f"{name}/cap" for name in grid.names])
    checks = r.columns[f"{table}/check"]
    price = grid.column(
        "price", "Proposed price", required(col(f"{table}/price")), [c.figure for c in checks], Measure.PRICE
    )
    check_columns(
        grid, "price-cap", table, checks, Measure.PRICE, subject=grid["subject"], figure=price, limit=limit
    )


def _daily_rates(grid: Grid) -> None:
    p, checks = grid.page.p, grid.page.r.columns["fees/daily_check"]
    billed, decimals = col("fees/daily_price"), col("fees/daily_decimals")
    exact = grid["price"] / ref(f"days/{p.year}")
    chosen = provided(ROUND(exact, decimals), decimals >= 0, expr(MOST_DECIMALS) >= decimals)
    formula = cases(
        (is_blank(billed), ""), (is_blank(decimals), ROUND(exact, DAILY_DECIMALS)), otherwise=chosen
    )
    rate = grid.column(
        "daily_rate",
        "Daily rate",
        formula,
        [c and c.limit for c in checks],
        Measure.PRICE,
        clause="Appendix D.3",
        width=12,
    )
    grid.publish("daily_rate", [f"{name}/daily_rate" for name in grid.names])
    figure = grid.column(
        "daily_price",
        "Daily price billed",
        IF(is_blank(billed), "", required(billed)),
        [c and c.figure for c in checks],
        Measure.PRICE,
        width=12,
    )
    check_columns(
        grid,
        "daily-rate",
        "fees",
        checks,
        Measure.PRICE,
        subject=grid["subject"],
        figure=figure,
        limit=rate,
        exact=True,
        title="Daily",
    )


def _build_up(grid: Grid, services: Sequence[Service]) -> None:
    p, costs = grid.page.p, grid.page.r.columns["fees/build_up"]
    hours, capital = col("fees/hours"), col("fees/taxable_capital")
    none = all_blank(hours.to(capital))

    def column(name: str, title: str, formula: Operand, values: Sequence[object]) -> Ref:
        return grid.column(
            name,
            title,
            IF(none, "", formula),
            values,
            Measure.CENTS,
            clause="12.6.2.2; Figure 12-4",
            width=12,
        )

    grid.column(
        "similar_to",
        "New service: similar to",
        TRIM(col("fees/similar_to")),
        [trim(s.similar_to) for s in services],
        width=12,
    )
    rates = grid.page.r.columns["fees/labour_rate"]
    rate = column(
        "labour_rate",
        "Capped labour rate",
        IF(is_blank(hours), 0, capped_rate(p, col("fees/labour_code"))),
        [c and x for c, x in zip(costs, rates, strict=True)],
    )
    labour = column("labour", "Labour", optional(hours) * rate, [c and c.labour for c in costs])
    direct = labour + optional(col("fees/contractor")) + optional(col("fees/materials"))
    margin = column("margin", "Margin", MARGIN_RATE * direct, [c and c.margin for c in costs])
    tax = column("tax", "Tax", TAX_RATE * optional(capital), [c and c.tax for c in costs])
    column("build_up", "Cost build-up", ROUND(direct + margin + tax, 2), [c and c.cap for c in costs])
    grid.publish("build_up", [f"{name}/build_up" for name in grid.names])


def price_cap_sheet(layout: Layout, table: str) -> None:
    p = layout.proposal
    services: Sequence[Service] = p.rows(table)
    about = "An initial cap, or last year's cap escalated"
    about += (
        ", with no rounding"
        if p.determination.cap_places is None
        else " and rounded to the nearest cent, halves up"
    )
    page = Page(layout, "Price caps" if table == "fees" else "Labour caps", "calculation", about)
    grid = Grid(page, f"calc/{table}", layout.row_names[table], freeze=2)
    grid.numbered()
    name = TRIM(col(f"{table}/code") & " " & col(f"{table}/name"))
    grid.column("subject", "Service", name, [trim(f"{s.code} {s.name}") for s in services], width=30)
    _caps(grid, table)
    if f"{table}/daily_price" in p.determination.columns:
        _daily_rates(grid)
    if f"{table}/similar_to" in p.determination.columns:
        _build_up(grid, services)
    if table == "labour":
        grid.column(
            "key",
            "Look-up key",
            key_formula(col("labour/code")),
            [key_value(s.code) for s in services],
            look="helper",
        )
