"""The reports show WACC only as interest ÷ opening balance."""

from collections.abc import Callable
from typing import NamedTuple

from generator.aer_reports.proposal_report import ProposalReport
from generator.aer_reports.sheets import ABSENT, Figure
from pricing_models.missing import ratio

# In $m. A balance under a dollar is what rounding left of one that was cleared.
_DUST = 1e-6


class Wacc(NamedTuple):
    """Interest, and the amount that earned it."""

    interest: Figure
    principal: Figure
    rule: Callable[[float, float], float] = ratio

    @property
    def rate(self) -> float:
        return self.rule(self.interest.value, self.principal.value)


def _from_six_months(interest: float, recovery: float) -> float:
    return (1 + ratio(interest, recovery)) ** 2 - 1


def wacc_of(report: ProposalReport, account: str, year: int) -> Wacc:
    """An account that opens at nil shows its rate only in the six months' interest, or borrows another's."""
    for id in (account, *report.accounts):
        lines = report.accounts[id].of(year)
        if abs(lines["opening"].value) > _DUST:
            return Wacc(lines["interest_on_opening"], lines["opening"])
        if abs(lines["posted"].value) > _DUST:
            return Wacc(lines["interest_on_recovery"], lines["posted"], _from_six_months)
    return Wacc(ABSENT, ABSENT)
