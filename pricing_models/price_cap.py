"""Price caps on fees, public lighting, meter exit fees and labour (Figure 12-3 and D.3)."""

from collections.abc import Sequence

from pricing_models.missing import MISSING, nil, required
from pricing_models.proposal import Proposal
from pricing_models.results import Check, Results
from pricing_models.revenue_cap import escalate
from pricing_models.rounding import nearest
from pricing_models.rows import Service, trim
from pricing_models.units import Measure

DAILY_DECIMALS = 4
MOST_DECIMALS = 10


def price_cap(prior_cap: float, cpi_change: float, x_factor: float, adjustment: float = 0.0) -> float:
    """Formula 2, before rounding."""
    return escalate(prior_cap, cpi_change, x_factor) * (1 + adjustment)


def daily_rate(annual_price: float, days: int, decimals: float | None) -> float:
    decimals = DAILY_DECIMALS if decimals is None else decimals
    return nearest(annual_price / days, int(decimals)) if 0 <= decimals <= MOST_DECIMALS else MISSING


def rounded(p: Proposal, cap: float) -> float:
    places = p.determination.cap_places
    return cap if places is None else nearest(cap, places)


def unrounded_cap(p: Proposal, service: Service, cpi_change: float) -> float:
    """An initial cap for year 1 or a new service; otherwise last year's rounded cap, escalated."""
    if service.prior_cap is None:
        return required(service.initial_cap)
    if service.initial_cap is not None or p.is_first_year:
        return MISSING
    prior = rounded(p, service.prior_cap)
    return price_cap(prior, cpi_change, required(service.x_factor), nil(service.adjustment))


def check_services(p: Proposal, r: Results, table: str) -> None:
    services: Sequence[Service] = p.rows(table)
    unrounded = [unrounded_cap(p, service, r["cpi_change"]) for service in services]
    caps = [rounded(p, cap) for cap in unrounded]
    checks: list[Check] = []
    daily_checks: list[Check | None] = []
    for service, cap in zip(services, caps, strict=True):
        subject = f"{table}/{trim(service.code)}"
        r[f"{subject}/cap"] = cap
        checks.append(r.check(Check("price-cap", subject, required(service.price), cap, Measure.PRICE)))
        daily_checks.append(None)
        if service.daily_price is not None:
            days = p.determination.calendar.days(p.year)
            rate = r[f"{subject}/daily_rate"] = daily_rate(
                required(service.price), days, service.daily_decimals
            )
            daily = Check("daily-rate", subject, service.daily_price, rate, Measure.PRICE, exact=True)
            daily_checks[-1] = r.check(daily)
    r.columns[f"{table}/unrounded_cap"], r.columns[f"{table}/cap"] = unrounded, caps
    r.columns[f"{table}/check"], r.columns[f"{table}/daily_check"] = checks, daily_checks
