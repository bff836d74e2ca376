"""Warnings about tariffs that comply on their face but deserve a second look."""

from collections import defaultdict
from collections.abc import Sequence

from pricing_models.proposal import Proposal
from pricing_models.results import Results
from pricing_models.rounding import nearest
from pricing_models.rows import AGGREGATE, PRICE_COLUMNS, Component, fold, trim
from pricing_models.units import Measure, unit_key

BILLED_DECIMALS = {"tariffs": 4, "metering": 2}
LARGE_MOVE = 0.25
# A smaller fall in a quantity is ordinary forecasting.
REAL_FALL = 0.05
# The share of a new tariff's quantity that old tariffs must lose for it to look like a transfer.
TAKEN_OVER = 0.5
# An amount this many times smaller than revenue from tariffs looks like $'000.
THOUSANDS = 200


def row_key(table: str, row: Component) -> str:
    return f"{table}/{trim(row.code)}" + (f"/{trim(row.component)}" if table == "tariffs" else "")


def quantity_moves(p: Proposal, r: Results, table: str) -> None:
    rows: Sequence[Component] = p.rows(table)
    for row in rows:
        if row.quantity is not None and row.prior_quantity and row.has_prior_price:
            move = row.quantity / row.prior_quantity - 1
            # A public version's aggregate lines hold dollars, not quantities.
            if abs(move) > LARGE_MOVE and fold(row.confidential) != AGGREGATE:
                r.warn(
                    "quantity-move",
                    f"{row_key(table, row)}/quantity",
                    f"The quantity of {f'{row.code} {row.component}'.strip()} moves by {move:+.0%}, from"
                    f" {row.prior_quantity:,.0f} to {row.quantity:,.0f}. Appendix C asks for support for"
                    " forecasts.",
                )


def extra_decimals(p: Proposal, r: Results, table: str) -> None:
    places = BILLED_DECIMALS[table]
    rows: Sequence[Component] = p.rows(table)
    keys = [
        f"{row_key(table, row)}/{column}"
        for column in (PRICE_COLUMNS[account] for account in p.priced_accounts(table))
        for row in rows
        if (price := getattr(row, column))
        and round(price, places) != price
        and abs(nearest(price, places) - price) > 1e-12 * max(1, abs(price))
        and fold(row.confidential) != AGGREGATE
    ]
    if keys:
        r.warn(
            "extra-decimals", keys[0],
            f"{len(keys)} of the {table} prices have more than {places} decimals, starting with {keys[0]}. "
            "Prices are to be entered as they are billed (D.2).",
        )  # fmt: skip


def taken_over_volume(p: Proposal, r: Results) -> None:
    """Moving customers to a new code lowers SCR of t-1 and raises N, which loosens the constraint."""
    lost: dict[tuple[str, str], float] = defaultdict(float)
    gained: dict[tuple[str, str], list[Component]] = defaultdict(list)
    for row, new in zip(p.tariffs, r.columns["tariffs/new"], strict=True):
        if row.quantity is None or fold(row.confidential) == AGGREGATE:
            continue
        basis = (fold(row.tariff_class), unit_key(row.unit))
        if new and row.quantity > 0:
            gained[basis].append(row)
        elif row.prior_quantity and row.quantity < row.prior_quantity * (1 - REAL_FALL):
            lost[basis] += row.prior_quantity - row.quantity
    warned = set()
    for basis, rows in gained.items():
        row, volume = rows[0], sum(row.quantity or 0 for row in rows)
        if lost[basis] >= TAKEN_OVER * volume and row.code not in warned:
            warned.add(row.code)
            r.warn(
                "new-tariff-takeover",
                f"{row_key('tariffs', row)}/quantity",
                f"New tariff {row.code} gains {volume:,.0f} ({row.unit}) while old tariffs in"
                f" {row.tariff_class} lose {lost[basis]:,.0f}. Volume moved to a new tariff inflates N and"
                " escapes the side constraint.",
            )


def thousands(p: Proposal, r: Results) -> None:
    """The decisions' tables are in $'000, and figures get copied from them as they stand."""
    for account in p.accounts:
        earned = r.figures.get(f"{account}/revenue", 0.0)
        for item in ("smoothed_revenue", "approved_aar", "revenue", "expenditure"):
            known = p.determination.item(account, item)
            small = [
                year
                for year in p.years(account)
                if 0 < (p.given(account, item, year) or 0) * THOUSANDS < earned
            ]
            if small and known and known.measure is Measure.DOLLARS:
                name = f"/{p.lines(account, item)[0].name}" if known.itemised else ""
                r.warn(
                    "thousands",
                    f"annual/{account}/{item}{name}/{p.label(small[0])}",
                    f"{account} {item} for {p.label(small[0])} is {p.given(account, item, small[0]):,.0f},"
                    f" beside ${earned:,.0f} from tariffs. If it is in $'000, enter it in dollars.",
                )


def blank_actuals(p: Proposal, r: Results) -> None:
    """Blank is nil on these lines, so an actual that was never entered would raise prices unnoticed."""
    audited = p.year - 2
    for account in p.accounts:
        for item in p.determination.items_of(account):
            takes = item.audited and item.revenue_sign > 0 and p.takes(account, item.name, audited)
            if (
                takes
                and p.given(account, item.name, audited) is None
                and p.given(account, item.name, audited + 1)
            ):
                r.warn(
                    "blank-actual", f"annual/{account}/{item.name}/{p.label(audited)}",
                    f"{account} {item.name} has an estimate for {p.label(audited + 1)} but no actual for "
                    f"{p.label(audited)}, so that is taken as nil. Enter the audited amount, or 0.",
                )  # fmt: skip


def advise(p: Proposal, r: Results) -> None:
    for table in BILLED_DECIMALS:
        if table in p.tables:
            quantity_moves(p, r, table)
            extra_decimals(p, r, table)
    if "tariffs" in p.tables and p.says_yes("n_applies") and not p.is_first_year:
        taken_over_volume(p, r)
    thousands(p, r)
    blank_actuals(p, r)
