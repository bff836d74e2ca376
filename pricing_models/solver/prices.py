"""Solves every account and price cap of a proposal."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from pricing_models.evaluate import evaluate
from pricing_models.missing import is_missing, nil
from pricing_models.price_cap import daily_rate
from pricing_models.proposal import Proposal
from pricing_models.results import Results
from pricing_models.rounding import CENTS, nearest
from pricing_models.rows import ALL_PRICES, PRICE_COLUMNS, Component, Service, fixed_prices, fold
from pricing_models.solver.billing import Billed
from pricing_models.solver.limits import Limits, limits_of
from pricing_models.solver.search import reshaped, scaled

# Less than this share of an account's target counts as recovered in full.
CLOSE_ENOUGH = 1e-5


@dataclass
class Solved:
    proposal: Proposal
    # By account: revenue short of the target, and the side constraints that strand it.
    unrecovered: dict[str, float] = field(default_factory=dict)
    binding: dict[str, list[str]] = field(default_factory=dict)


def is_fixed(row: Component | Service, column: str) -> bool:
    return bool(row.fixed and fixed_prices(row) & {ALL_PRICES, column})


def _within(cap: float) -> float:
    """The highest price in whole cents under a cap that may not be rounded."""
    return cap if is_missing(cap) or nearest(cap, CENTS) == cap else math.floor(cap * 100) / 100


def _last_years(p: Proposal, row: Component, column: str) -> Any:
    """A charge for schemes that have ceased does not go on (B.1)."""
    price = getattr(row, f"prior_{column}")
    return 0.0 if price and column == "jsa" and p.says_yes("jsa_ceased") else price


def starting_point(p: Proposal) -> Proposal:
    """The proposed prices, or where there are none, last year's. A service starts from its cap."""
    rows: dict[str, Any] = {}
    for table in ("tariffs", "metering"):
        columns = [PRICE_COLUMNS[account] for account in p.priced_accounts(table)]
        rows[table] = [
            replace(row, **{c: _last_years(p, row, c) for c in columns if getattr(row, c) is None})
            for row in p.rows(table)
        ]
    r = evaluate(p)
    for table in ("fees", "labour"):
        pairs = zip(p.rows(table), r.columns.get(f"{table}/cap", ()), strict=True)
        rows[table] = [
            replace(s, price=_within(cap)) if s.price is None and not is_missing(cap) else s
            for s, cap in pairs
        ]
    return replace(p, **rows)


def _billed(
    exact: Sequence[float], free: set[int], limits: Limits, decimals: int, *, fill: bool
) -> list[float]:
    billed = Billed(exact, free, limits, decimals)
    billed.repair()
    billed.round_up()
    if fill:
        billed.top_up(0.01)
        if billed.unrecovered > CLOSE_ENOUGH * abs(limits.target.bound):
            billed.top_up(0.05)
    return billed.prices()


def solve_account(
    start: list[float], free: set[int], limits: Limits, decimals: int, *, settle: bool
) -> list[float]:
    """With `settle`, prices that already comply and are close enough stay as they are."""
    enough = CLOSE_ENOUGH * abs(limits.target.bound)

    def is_tight(prices: Sequence[float]) -> bool:
        return any(
            limit.slack(prices) <= CLOSE_ENOUGH * abs(limit.bound)
            for limit in (limits.target, *limits.others)
        )

    if (
        limits.hold(start)
        and is_tight(start)
        and all(nearest(start[row], decimals) == start[row] for row in free)
    ):
        return (
            start
            if settle or limits.target.slack(start) > enough
            else _billed(start, free, limits, decimals, fill=True)
        )
    exact = scaled(start, free, limits)
    prices = _billed(exact, free, limits, decimals, fill=is_tight(exact))
    if free and not limits.hold(prices) and (other := reshaped(start, free, limits, 10**-decimals)):
        return _billed(other, free, limits, decimals, fill=True)
    return prices


def _network(solved: Solved, r: Results, table: str, decimals: int) -> list[Component]:
    p = solved.proposal
    rows: list[Component] = list(p.rows(table))
    for account in p.priced_accounts(table):
        column, limits = PRICE_COLUMNS[account], limits_of(p, r, account)
        start = [nil(getattr(row, column)) for row in rows]
        free = {at for at, row in enumerate(rows) if start[at] and not is_fixed(row, column)}
        prices = solve_account(start, free, limits, decimals, settle=account == "scs")
        for at in free:
            change: dict[str, Any] = {column: prices[at]}
            rows[at] = replace(rows[at], **change)
        left = limits.target.bound - sum(
            price * volume for price, volume in zip(prices, limits.volumes, strict=True)
        )
        solved.unrecovered[account] = nearest(left, CENTS)
        if left > CLOSE_ENOUGH * abs(limits.target.bound):
            step = 10**-decimals
            solved.binding[account] = [
                side.name
                for side in limits.sides
                if side.limit.slack(prices)
                <= step * max((w for row, w in side.limit.weights.items() if row in free), default=0)
                + 1e-6 * abs(side.limit.bound)
            ]
    return rows


def _service(p: Proposal, service: Service, cap: float) -> Service:
    price = nil(service.price)
    if price > cap and not is_fixed(service, "price"):
        price = _within(cap)
    days = p.determination.calendar.days(p.year)
    daily = None if service.daily_price is None else daily_rate(price, days, service.daily_decimals)
    return replace(service, price=price, daily_price=daily)


def solve_prices(p: Proposal, r: Results, decimals: Mapping[str, int]) -> Solved:
    """`p` is a complete starting point, and `r` its results. The answer still has to be checked."""
    solved = Solved(p)
    rows: dict[str, Any] = {
        table: _network(solved, r, table, decimals[table]) for table in ("tariffs", "metering")
    }
    for table in ("fees", "labour"):
        rows[table] = [
            _service(p, s, cap)
            for s, cap in zip(p.rows(table), r.columns.get(f"{table}/cap", ()), strict=True)
        ]
    caps = {
        fold(c.subject.removeprefix("quotes/")): nil(c.limit)
        for c in r.checks
        if c.subject.startswith("quotes/")
    }
    rows["quotes"] = [
        replace(line, amount=min(nil(line.amount), caps[fold(line.quote)]))
        if fold(line.kind) == "price"
        else line
        for line in p.quotes
    ]
    solved.proposal = replace(p, **rows)
    return solved
