"""Price caps on fees and labour rates, daily rates, and the cost build-up of a new service."""

from collections.abc import Iterable, Sequence
from typing import Any

from generator.workbook.checks import check_columns
from generator.workbook.formula import (
    IF,
    IFERROR,
    INDEX,
    MATCH,
    MISSING_TEXT,
    OR,
    ROUND,
    TRIM,
    Expr,
    Operand,
    Ref,
    all_blank,
    cases,
    col,
    count_given,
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
from generator.workbook.sheets.inputs import substance
from generator.workbook.sheets.revenue_cap import CPI_CHANGE
from pricing_models import missing
from pricing_models.missing import nil
from pricing_models.price_cap import DAILY_DECIMALS, MOST_DECIMALS, daily_rate, price_cap, rounded
from pricing_models.proposal import Proposal
from pricing_models.rows import Service, trim
from pricing_models.units import Measure

MARGIN_RATE, TAX_RATE = ref("setting/margin_rate"), ref("setting/tax_rate")


def capped_rate(p: Proposal, code: Ref, key: Expr | None = None) -> Expr:
    """The cap on the labour rate with this code. `key` is a cell that holds the code's key."""
    if "labour" not in p.tables:
        return expr(MISSING_TEXT)
    row = MATCH(key or key_formula(code), col("calc/labour/key").all, 0)
    return IFERROR(INDEX(col("calc/labour/cap").all, row), MISSING_TEXT)


def labour_key(grid: Grid, table: str) -> Ref:
    keys = [key_value(row.labour_code) for row in grid.page.p.rows(table)]
    return grid.working("labour_key", "Labour key", key_formula(col(f"{table}/labour_code")), keys)


def _unrounded(grid: Grid, table: str, unused: Expr | None) -> Expr:
    p, r, places = grid.page.p, grid.page.r, grid.page.p.determination.cap_places
    initial, prior, services = col(f"{table}/initial_cap"), col(f"{table}/prior_cap"), p.rows(table)
    caps = r.columns[f"{table}/unrounded_cap"]

    first = required(initial)
    if f"{table}/similar_to" in p.determination.columns:
        # With no cap from the AER, a new service's is its cost build-up.
        formula = IF(is_blank(initial), required(grid["build_up"]), first)
        values = [cap if s.prior_cap is None else None for s, cap in zip(services, caps, strict=True)]
        unless = OR(prior.differs(""), unused) if unused else prior.differs("")
        first = grid.working("first_cap", "Initial cap, or build-up", formula, values, Measure.PRICE, unless)
    if p.is_first_year:
        return IF(is_blank(prior), first, MISSING_TEXT)

    def step(name: str, title: str, formula: Expr, values: Iterable[float]) -> Ref:
        shown = [None if s.prior_cap is None else x for s, x in zip(services, values, strict=True)]
        return grid.working(name, title, formula, shown, Measure.PRICE, is_blank(prior))

    formula = (
        (prior if places is None else ROUND(prior, places))
        * (1 + CPI_CHANGE)
        * (1 - col(f"{table}/x_factor"))
    )
    escalated = (
        price_cap(rounded(p, nil(s.prior_cap)), r["cpi_change"], missing.required(s.x_factor))
        for s in services
    )
    grown: Expr = step("grown", "Prior cap, by CPI − X", formula, escalated)
    if f"{table}/adjustment" in p.determination.columns:
        grown *= 1 + optional(col(f"{table}/adjustment"))
    return IF(is_blank(prior), first, provided(grown, is_blank(initial)))


def _caps(grid: Grid, table: str) -> None:
    layout, p, r = grid.page.layout, grid.page.p, grid.page.r
    clause, places = p.determination.clause("price-cap", table), p.determination.cap_places
    size, checks = layout.shape.tables[table], r.columns[f"{table}/check"]
    unused = None
    if size.spare:
        flags = [int(not s.unused) for s in p.rows(table)]
        # An issued service has its check even if its row is cleared.
        spare = IF(all_blank(substance(layout, table)), 0, 1)
        blocks = [(range(size.filled), None), (range(size.filled, size.total), spare)]
        unused = grid.blocks(
            "used", "Row is used", blocks, flags, Measure.COUNT, look="helper", width=7
        ).equals(0)
    cap = _unrounded(grid, table, unused)

    def column(name: str, title: str, formula: Expr, values: Sequence[object], **details: Any) -> Ref:
        formula = IF(unused, "", formula) if unused else formula
        return grid.column(name, title, formula, values, Measure.PRICE, clause=clause, **details)

    if places is not None:
        cap = ROUND(
            column(
                "unrounded_cap", "Cap before rounding", cap, r.columns[f"{table}/unrounded_cap"], width=18
            ),
            places,
        )
    limit = column("cap", "Price cap", cap, r.columns[f"{table}/cap"], look="cell_bold")
    grid.publish("cap", [f"{name}/cap" for name in grid.names])
    price = column(
        "price", "Proposed price", required(col(f"{table}/price")), [c and c.figure for c in checks]
    )
    check_columns(
        grid, "price-cap", table, checks, Measure.PRICE, subject=grid["subject"], figure=price, limit=limit,
        spare_from=size.filled, optional=bool(size.spare),
    )  # fmt: skip


def _daily_rates(grid: Grid) -> None:
    p, checks = grid.page.p, grid.page.r.columns["fees/daily_check"]
    billed, decimals = col("fees/daily_price"), col("fees/daily_decimals")
    exact = grid["price"] / ref(f"days/{p.year}")
    chosen = provided(ROUND(exact, decimals), decimals >= 0, expr(MOST_DECIMALS) >= decimals)
    days = p.determination.calendar.days(p.year)
    values = [
        None if s.daily_decimals is None else daily_rate(missing.required(s.price), days, s.daily_decimals)
        for s in p.fees
    ]
    chosen = grid.working(
        "chosen", "To the decimals given", chosen, values, Measure.PRICE, is_blank(decimals)
    )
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
        spare_from=grid.page.layout.shape.tables["fees"].filled,
        exact=True,
        title="Daily",
    )


def _build_up(grid: Grid, services: Sequence[Service]) -> None:
    p, costs = grid.page.p, grid.page.r.columns["fees/build_up"]
    hours, capital = col("fees/hours"), col("fees/taxable_capital")
    given = [
        sum(x is not None for x in (s.hours, s.contractor, s.materials, s.taxable_capital)) for s in services
    ]
    none = grid.working("costs", "Costs given", count_given(hours.to(capital)), given, Measure.COUNT).equals(
        0
    )
    key = labour_key(grid, "fees")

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
        IF(is_blank(hours), 0, capped_rate(p, col("fees/labour_code"), key)),
        [c and x for c, x in zip(costs, rates, strict=True)],
    )
    labour = column("labour", "Labour", optional(hours) * rate, [c and c.labour for c in costs])
    direct = labour + optional(col("fees/contractor")) + optional(col("fees/materials"))
    sums = [c and c.labour + c.contractor + c.materials for c in costs]
    direct = grid.working("direct", "Direct costs", direct, sums, Measure.CENTS, none)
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
