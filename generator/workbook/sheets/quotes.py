"""Quoted services: the cost of each line, then each quote against its cap (Figure 12-4)."""

from dataclasses import replace

from generator.workbook.checks import check_columns, checks_of
from generator.workbook.formula import (
    COUNTIFS,
    IF,
    LOWER,
    MISSING_TEXT,
    NOT,
    OR,
    ROUND,
    SUMIFS,
    TRIM,
    Expr,
    all_blank,
    cases,
    col,
    is_blank,
    provided,
)
from generator.workbook.keys import PREFIX, Grouping, Groups, group_columns
from generator.workbook.kit import Grid, Page
from generator.workbook.layout import Layout
from generator.workbook.shape import Size
from generator.workbook.sheets.inputs import substance
from generator.workbook.sheets.price_caps import MARGIN_RATE, TAX_RATE, capped_rate, labour_key
from pricing_models.missing import MISSING
from pricing_models.quoted_services import NO_REFERENCE, capped_rates, line_amount
from pricing_models.rows import QUOTE_KINDS, fold, trim
from pricing_models.units import Measure

CLAUSE = "Figure 12-4"


def _lines(layout: Layout, references: list[str | None]) -> None:
    p, lines = layout.proposal, layout.proposal.quotes
    page = Page(
        layout,
        "Quote lines",
        "calculation",
        "Labour is hours at the capped rate; every other line is its amount",
    )
    grid = Grid(page, "calc/quotes", layout.row_names["quotes"], freeze=2)
    grid.numbered()
    grid.column("quote", "Quote", TRIM(col("quotes/quote")), [trim(line.quote) for line in lines])
    kind = grid.column(
        "kind", "Kind", LOWER(TRIM(col("quotes/kind"))), [fold(line.kind) for line in lines], width=16
    )
    rates, labour = capped_rates(p, layout.results), labour_key(grid, "quotes")
    rate = grid.column(
        "rate",
        "Capped labour rate",
        IF(kind.equals("labour"), capped_rate(p, col("quotes/labour_code"), labour), ""),
        [
            rates.get(fold(line.labour_code), MISSING) if fold(line.kind) == "labour" else None
            for line in lines
        ],
        Measure.CENTS,
    )
    hours, amount, key = col("quotes/hours"), col("quotes/amount"), grid["group_key"]
    is_labour, amounts = (
        kind.equals("labour"),
        [line_amount(replace(line, quote="any"), rates) for line in lines],
    )
    kinds = [fold(line.kind) == "labour" for line in lines]
    formula = provided(hours * rate, hours >= 0, is_blank(amount))
    values = [x if labour_ else None for x, labour_ in zip(amounts, kinds, strict=True)]
    of_labour = grid.working("labour", "Hours × rate", formula, values, Measure.CENTS, NOT(is_labour))
    is_amount = OR(*(kind.equals(other) for other in QUOTE_KINDS[1:]))
    flags = [int(fold(line.kind) in QUOTE_KINDS[1:]) for line in lines]
    formula = provided(
        amount,
        is_blank(hours),
        grid.working("known", "Its kind is an amount", is_amount * 1, flags, Measure.COUNT),
    )
    values = [None if labour_ else x for x, labour_ in zip(amounts, kinds, strict=True)]
    other = grid.working("other", "Amount of a known kind", formula, values, Measure.CENTS, is_labour)
    cost = cases(
        (key.equals(""), ""), (key.equals(PREFIX), MISSING_TEXT), (is_labour, of_labour), otherwise=other
    )
    grid.column(
        "amount", "Amount\n$", cost, layout.results.columns["quotes/amount"], Measure.CENTS, clause=CLAUSE
    )
    empty = all_blank(substance(layout, "quotes"))
    group_columns(grid, col("quotes/quote"), empty, references, "quote")


def quote_sheets(layout: Layout, size: Size) -> None:
    references = [None if line.unused else line.quote for line in layout.proposal.quotes]
    _lines(layout, references)
    page = Page(
        layout,
        "Quote caps",
        "calculation",
        "Each quote's price against its cap, in dollars. Only the total is rounded",
    )
    grid = Groups(
        page,
        "quotes",
        Grouping("quotes", "quote", references, NO_REFERENCE),
        size,
        "Quote",
        "calc/quote",
    )
    amounts, keys, kinds = (col(f"calc/quotes/{name}") for name in ("amount", "group_key", "kind"))

    def of_kind(kind: str) -> Expr:
        return grid.sum(amounts, SUMIFS(amounts.all, keys.all, grid["key"], kinds.all, kind))

    titles = ("Labour", "Contractor services", "Materials", "Taxable capital")
    labour, contractor, materials, capital = (
        grid.figure(kind, title, of_kind(kind), Measure.CENTS, CLAUSE, 13)
        for kind, title in zip(QUOTE_KINDS, titles, strict=False)
    )
    direct = labour + contractor + materials
    margin = grid.figure("margin", "Margin", MARGIN_RATE * direct, Measure.CENTS, f"{CLAUSE}, formula 3", 13)
    tax = grid.figure("tax", "Tax", TAX_RATE * capital, Measure.CENTS, CLAUSE, 13)
    cap = grid.figure(
        "cap", "Price cap", ROUND(direct + margin + tax, 2), Measure.CENTS, f"{CLAUSE}, formula 1", 13
    )
    count = COUNTIFS(keys.all, grid["key"], kinds.all, "price")
    flags = [fold(line.kind) == "price" for line in layout.proposal.quotes]
    one_price = grid.helper("prices", "Lines for its price", count, flags, Measure.COUNT).equals(1)
    price = grid.figure(
        "price", "Quoted price", provided(of_kind("price"), one_price), Measure.PRICE, width=13
    )
    checks = grid.padded(checks_of(layout, "price-cap", "quotes"))
    check_columns(
        grid,
        "price-cap",
        "quotes",
        checks,
        Measure.PRICE,
        subject=grid["subject"],
        figure=price,
        limit=cap,
        spare_from=size.filled,
    )
    grid.finish()
