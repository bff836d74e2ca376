"""What a tariff row of layout 1 still needs."""

from typing import Any

from generator.workbook.formula import COUNT, IF, Expr, col
from generator.workbook.layout import Layout
from generator.workbook.sheets.needs import Found, Test, first_blank, first_lacking, if_missing
from pricing_models.missing import is_missing
from pricing_models.revenue import OTHER_CLASS, UNKNOWN_UNIT
from pricing_models.rows import PRICE_COLUMNS


def _tariff_tests(layout: Layout, table: str) -> list[Test]:
    columns, accounts = layout.results.columns, layout.proposal.priced_accounts(table)
    revenues = [col(f"calc/{table}/revenue_{account}") for account in accounts]

    def lacks_price(at: int, row: Any) -> str | None:
        return next(
            (PRICE_COLUMNS[a] for a in accounts if is_missing(columns[f"{table}/revenue_{a}"][at])), None
        )

    return [
        if_missing("quantity", f"calc/{table}/volume", columns[f"{table}/volume"], lambda row: "quantity"),
        Test("price", COUNT(revenues[0].to(revenues[-1])) < len(accounts), lacks_price),
        if_missing(
            "prior quantity",
            f"calc/{table}/prior_volume",
            columns[f"{table}/prior_volume"],
            lambda row: "prior_quantity",
        ),
    ]


def tariff_needs(layout: Layout, table: str) -> tuple[Expr, list[Found]]:
    rows, fault = layout.proposal.rows(table), col(f"calc/{table}/fault")
    formula, found = first_lacking(_tariff_tests(layout, table), rows)
    names = ("class", "component", "code") if table == "tariffs" else ("code",)
    for at, what in enumerate(layout.results.columns[f"{table}/fault"]):
        if what:
            found[at] = (
                what,
                {UNKNOWN_UNIT: "unit", OTHER_CLASS: "class"}.get(what) or first_blank(rows[at], *names),
            )
    return IF(fault.differs(""), fault, formula), found
