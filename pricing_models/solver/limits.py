"""An account's checks, restated as linear limits on its prices.

Nothing that sets a cap depends on year t's prices, so each account can be solved alone.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from pricing_models.account import interest
from pricing_models.proposal import Proposal
from pricing_models.results import Results
from pricing_models.side_constraint import groups, table_of
from pricing_models.units import Measure


class Limit(NamedTuple):
    """Σ weight × price may not exceed the bound. Weights are by row."""

    weights: Mapping[int, float]
    bound: float

    def slack(self, prices: Sequence[float]) -> float:
        # The allowance is for floating-point noise, and is well inside the rounding of any check.
        noise = min(1e-3, 1e-12 * abs(self.bound))
        return self.bound + noise - sum(weight * prices[row] for row, weight in self.weights.items())


class SideLimit(NamedTuple):
    name: str
    # All the rows of the class, with the new tariffs that N takes out of the limit.
    rows: Sequence[int]
    limit: Limit


class Limits(NamedTuple):
    volumes: Sequence[float]
    # The revenue to aim for: the most that keeps within the cap and does not over-recover.
    target: Limit
    # An average revenue cap, which weighs prices by other quantities.
    others: list[Limit]
    sides: list[SideLimit]
    # The least revenue that a two-sided closing balance allows.
    floor: Limit | None

    @property
    def ceilings(self) -> list[Limit]:
        return [*(side.limit for side in self.sides), *self.others, self.target]

    def hold(self, prices: Sequence[float]) -> bool:
        return all(limit.slack(prices) >= 0 for limit in [*self.ceilings, *filter(None, [self.floor])])


def _sides(p: Proposal, r: Results, account: str) -> list[SideLimit]:
    table, sides = table_of(account), []
    volumes, new = r.columns[f"{table}/volume"], r.columns[f"{table}/new"]
    for group in groups(p, account):
        key = f"side/{account}/{group.name}"
        if f"{key}/limit" in r.figures:
            # N allows a new tariff all its revenue, so it drops out of both sides.
            tested = [row for row in group.rows if not (new[row] and p.says_yes("n_applies"))]
            sign = 1 if r[f"{key}/prior_scr"] > 0 else -1
            bound = sign * r[f"side/{account}/base_limit"] * r[f"{key}/prior_scr"]
            sides.append(
                SideLimit(group.name, group.rows, Limit({row: sign * volumes[row] for row in tested}, bound))
            )
    return sides


def limits_of(p: Proposal, r: Results, account: str) -> Limits:
    table, revenue = table_of(account), r[f"{account}/revenue"]
    volumes = r.columns[f"{table}/volume"]
    checks = {check.code: check for check in r.checks if check.subject == account}
    most, others, floor = [], [], None

    if cap := checks.get("revenue-cap"):
        if cap.measure is Measure.DOLLARS:
            most.append(r[f"{account}/tar"])
        else:
            bound = r[f"{account}/average_cap"] * p.amount(account, "energy", p.year - 2)
            others.append(Limit(dict(enumerate(r.columns[f"{table}/audited_volume"])), bound))

    # Revenue that is given with a note takes the closing balance out of the prices' hands.
    if p.given(account, "revenue", p.year) is None:
        rule = p.determination.account(account).interest
        per_dollar = 1 + interest(rule, 0, 1, r[f"{account}/wacc"], final=True)[1]
        closing = r[p.key(account, p.year, "closing")] - r.figures.get(f"{account}/deferred", 0.0)
        balancing = revenue - closing / per_dollar
        most.append(balancing)
        if p.determination.has_setting("closing_tolerance"):
            least = balancing - (checks["closing-balance"].limit or 0) / per_dollar
            floor = Limit({row: -volume for row, volume in enumerate(volumes)}, -least)
    target = Limit(dict(enumerate(volumes)), min(most, default=revenue))
    return Limits(volumes, target, others, _sides(p, r, account), floor)
