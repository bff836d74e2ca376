"""What each row of an input table still needs: a formula for the workbook, and the same in Python."""

from collections.abc import Callable, Sequence
from typing import Any, NamedTuple

from generator.workbook.formula import AND, COUNT, ISNUMBER, ISTEXT, MISSING_TEXT, NOT, Expr, cases, col
from generator.workbook.layout import Layout
from pricing_models.missing import is_missing
from pricing_models.revenue import OTHER_CLASS, UNKNOWN_UNIT
from pricing_models.rows import PRICE_COLUMNS, fold

# What is needed, and the column in which to give it.
Found = tuple[str, str] | None


class Test(NamedTuple):
    what: str
    formula: Expr
    # The column that lacks it in a row, if one does.
    lacks: Callable[[int, Any], str | None]


def _missing(what: str, key: str, values: Sequence[Any], column: Callable[[Any], str]) -> Test:
    return Test(
        what, col(key).equals(MISSING_TEXT), lambda at, row: column(row) if is_missing(values[at]) else None
    )


def _blank(row: Any, *columns: str) -> str:
    """The first of these columns that is empty or unreadable in the row, or else the last."""
    values = (getattr(row, "tariff_class" if name == "class" else name) for name in columns)
    return next(
        (c for c, value in zip(columns, values, strict=True) if value in (None, "") or value != value),
        columns[-1],
    )


def _tariff_tests(layout: Layout, table: str) -> list[Test]:
    columns, accounts = layout.results.columns, layout.proposal.priced_accounts(table)
    revenues = [col(f"calc/{table}/revenue_{account}") for account in accounts]

    def lacks_price(at: int, row: Any) -> str | None:
        return next(
            (PRICE_COLUMNS[a] for a in accounts if is_missing(columns[f"{table}/revenue_{a}"][at])), None
        )

    return [
        _missing("quantity", f"calc/{table}/volume", columns[f"{table}/volume"], lambda row: "quantity"),
        Test("price", COUNT(revenues[0].to(revenues[-1])) < len(accounts), lacks_price),
        _missing(
            "prior quantity",
            f"calc/{table}/prior_volume",
            columns[f"{table}/prior_volume"],
            lambda row: "prior_quantity",
        ),
    ]


def _service_tests(layout: Layout, table: str) -> list[Test]:
    def cap_input(row: Any) -> str:
        return "initial_cap" if row.prior_cap is None else "x_factor"

    return [
        _missing(
            "price",
            f"calc/{table}/price",
            [c.figure for c in layout.results.columns[f"{table}/check"]],
            lambda row: "price",
        ),
        _missing("cap, X or CPI", f"calc/{table}/cap", layout.results.columns[f"{table}/cap"], cap_input),
    ]


def _quote_tests(layout: Layout, table: str) -> list[Test]:
    def culprit(row: Any) -> str:
        return _blank(
            row, "quote", "kind", *(("hours", "labour_code") if fold(row.kind) == "labour" else ("amount",))
        )

    return [_missing("a whole line", "calc/quotes/amount", layout.results.columns["quotes/amount"], culprit)]


def _bill_tests(layout: Layout, table: str) -> list[Test]:
    found, used = layout.results.columns["bills/tariff_row"], col("calc/bills/group_key").differs("")

    def lacks_quantity(at: int, row: Any) -> str | None:
        return None if row.unused or not (row.quantity is None or is_missing(row.quantity)) else "quantity"

    return [
        Test(
            "a known tariff",
            AND(used, ISTEXT(col("calc/bills/tariff_row"))),
            lambda at, row: "code" if found[at] is None and not row.unused else None,
        ),
        Test("quantity", AND(used, NOT(ISNUMBER(col("bills/quantity")))), lacks_quantity),
    ]


def _assignment_tests(layout: Layout, table: str) -> list[Test]:
    notices, treatments = (
        layout.results.columns[f"assignments/{name}_check"] for name in ("notice", "treatment")
    )
    return [
        _missing(
            "dates",
            "calc/assignments/assignment-notice/assignments/headroom",
            [c and c.margin for c in notices],
            lambda row: _blank(row, "notice_date", "assignment_date"),
        ),
        _missing(
            "class and profile",
            "calc/assignments/differs",
            [c and c.figure for c in treatments],
            lambda row: _blank(row, "class", "connection", "usage_profile"),
        ),
    ]


_TESTS = {
    "tariffs": _tariff_tests,
    "classes": lambda layout, table: [],
    "metering": _tariff_tests,
    "fees": _service_tests,
    "labour": _service_tests,
    "quotes": _quote_tests,
    "bills": _bill_tests,
    "assignments": _assignment_tests,
}


def row_needs(layout: Layout, table: str) -> tuple[Expr, list[Found]]:
    tests, rows = _TESTS[table](layout, table), layout.proposal.rows(table)
    faults = layout.results.columns.get(f"{table}/fault")

    def first(at: int, row: Any) -> Found:
        if faults and faults[at]:
            names = ("class", "component", "code") if table == "tariffs" else ("code",)
            return faults[at], {UNKNOWN_UNIT: "unit", OTHER_CLASS: "class"}.get(faults[at]) or _blank(
                row, *names
            )
        for test in tests:
            if column := test.lacks(at, row):
                return test.what, column
        return None

    pairs: list[Any] = [(test.formula, test.what) for test in tests]
    if faults:
        pairs.insert(0, (col(f"calc/{table}/fault").differs(""), col(f"calc/{table}/fault")))
    return cases(*pairs, otherwise=""), [first(at, row) for at, row in enumerate(rows)]
