"""The parts of a revenue cap that the determinations share. Clauses are those of Figure 12-1."""

from pricing_models.missing import MISSING, required
from pricing_models.proposal import Proposal
from pricing_models.results import Check, Results
from pricing_models.units import Measure


def cpi_change(earlier: float, later: float) -> float:
    """ΔCPI from index values, unrounded (Table D-1)."""
    return later / earlier - 1 if earlier > 0 and later > 0 else MISSING


def nominal_wacc(real_wacc: float, cpi_change: float) -> float:
    """Formula 8."""
    return (1 + real_wacc) * (1 + cpi_change) - 1


def half_year(wacc: float) -> float:
    """What a dollar grows to in six months."""
    return float((1 + wacc) ** 0.5) if wacc >= -1 else MISSING


def balancing_adjustment(opening_balance: float, wacc: float) -> float:
    """The amount that clears an account by year end (formula 6)."""
    return -opening_balance * half_year(wacc)


def escalate(prior: float, cpi_change: float, x_factor: float) -> float:
    """CPI − X (formula 4)."""
    return prior * (1 + cpi_change) * (1 - x_factor)


def inflation(p: Proposal) -> float:
    index = {row.quarter: row.index for row in p.cpi}
    earlier, later = p.determination.cpi_quarters(p.year)
    return cpi_change(required(index.get(earlier)), required(index.get(later)))


def smoothed(p: Proposal, account: str, cpi_change: float) -> float:
    """AAR before any S factor (formulae 3 and 4)."""
    if p.is_first_year:
        return p.amount(account, "smoothed_revenue")
    return escalate(p.amount(account, "approved_aar", p.year - 1), cpi_change, p.amount(account, "x_factor"))


def check_cap(r: Results, account: str) -> None:
    """Formula 1. It always tests price × quantity, whatever the statement shows."""
    r.check(Check("revenue-cap", account, r[f"{account}/revenue"], r[f"{account}/tar"], Measure.DOLLARS))
