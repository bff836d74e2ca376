"""Turns an approved proposal into the inputs for the year after."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import Any

from pricing_models.items import Item
from pricing_models.proposal import Proposal
from pricing_models.results import Results
from pricing_models.rows import PRICE_COLUMNS, Component, Field, IndexNumber, Line, Service, fold


def _known_amounts(
    p: Proposal, r: Results, following: Proposal, account: str, item: Item
) -> dict[int, float]:
    """What this year's results settle for next year."""
    start = following.accounts[account]
    if item.name == "opening_balance":
        # The closing balance of this model's t-2, as Table B-2, note a, has it.
        return {start: r[p.key(account, start, "opening")]}
    own_wacc = item.name == "approved_wacc" and any(
        p.given(account, name, p.year) is not None for name in ("real_wacc", "nominal_wacc")
    )
    if item.approves or own_wacc:
        return {p.year: r[f"{account}/{item.approves or 'wacc'}"]}
    return dict(p.determination.carries(p, r).get((account, item.name), {}))


def _lines(p: Proposal, r: Results, following: Proposal, account: str, item: Item) -> Iterator[Line]:
    known = _known_amounts(p, r, following, account, item)
    # X factors and WACCs may be listed for years to come. Those for years gone have done their work.
    looks_ahead = p.takes(account, item.name, following.year)
    for line in [line for line in p.lines(account, item.name) if not line.unused] or [Line()]:
        kept = {
            year: amount
            for year, amount in line.amounts.items()
            if not item.once
            and not (item.audited and year <= following.year - 2)
            and not (looks_ahead and year <= p.year)
        }
        amounts = {year: x for year, x in (kept | known).items() if following.takes(account, item.name, year)}
        if amounts or item.required(following.span(account)) or (line.amounts and item.audited):
            source = f"Approved model for {p.label()}" if known.keys() & amounts.keys() else ""
            yield Line(account=account, item=item.name, name=line.name, amounts=amounts, source=source)


def _components(rows: Sequence[Component]) -> list[Component]:
    """A component that had no price in year t has been retired."""
    following = []
    for row in rows:
        if not row.unused and (
            row.quantity or any(getattr(row, column) for column in PRICE_COLUMNS.values())
        ):
            prior: dict[str, Any] = {
                f"prior_{column}": getattr(row, column) for column in PRICE_COLUMNS.values()
            }
            following.append(
                Component(
                    tariff_class=row.tariff_class,
                    code=row.code,
                    name=row.name,
                    component=row.component,
                    unit=row.unit,
                    periods=row.periods,
                    prior_periods=row.periods,
                    prior_quantity=row.quantity,
                    confidential=row.confidential,
                    **prior,
                )
            )
    return following


def _services(services: Sequence[Service], caps: Sequence[float]) -> list[Service]:
    return [
        Service(
            code=s.code,
            name=s.name,
            category=s.category,
            unit=s.unit,
            prior_cap=cap,
            daily_decimals=s.daily_decimals,
        )
        for s, cap in zip(services, caps, strict=True)
    ]


def next_year(p: Proposal, r: Results) -> Proposal:
    t, determination = p.year + 1, p.determination
    starts = {
        account.id: max(t - 2, account.opens or 0) if account.trued_up else t
        for account in determination.accounts
        if account.id in p.accounts
    }
    following = Proposal(determination, t, starts, p.tables)
    annual = [
        line
        for account in starts
        for item in determination.items_of(account)
        if item.years(following.span(account))
        for line in _lines(p, r, following, account, item)
    ]
    cpi = {quarter: IndexNumber(quarter=quarter) for quarter in determination.cpi_quarters(t)}
    cpi |= {row.quarter: replace(row, comment="") for row in p.cpi}
    tariffs = _components(p.tariffs)
    kept = {(fold(row.code), fold(row.component)) for row in tariffs}
    return replace(
        following,
        fields=[
            Field(name=f.name, value=1.0 if f.name == "version" else f.value, source=f.source)
            for f in p.fields
        ],
        cpi=[cpi[quarter] for quarter in sorted(cpi)],
        annual=annual,
        tariffs=tariffs,
        metering=_components(p.metering),
        fees=_services(p.fees, r.columns.get("fees/cap", ())),
        labour=_services(p.labour, r.columns.get("labour/cap", ())),
        bills=[
            replace(line, added=False) for line in p.bills if (fold(line.code), fold(line.component)) in kept
        ],
    )
