"""Victoria 2021-26, derived from the figures in the AER's stakeholder reports on 2024-25 proposals.

Its decision was not to hand. The caps and accounts of 2026-31 reproduce those figures, and so does the side
constraint below. What the reports do not show is taken from the 2026-31 decision.
"""

from dataclasses import replace

from pricing_models import items
from pricing_models.determination import Determination
from pricing_models.determinations import vic_2026_31
from pricing_models.proposal import Proposal
from pricing_models.results import Results
from pricing_models.side_constraint import (
    check_groups,
    exempt_year_one,
    increment,
    permissible_percentage,
    prior_revenue,
)


def side_constraints(p: Proposal, r: Results, account: str) -> None:
    """Derived: PP + (ΔI + ΔC + ΔB) ÷ Σ prior prices × year t's quantities. There is no D, Q or N."""
    if p.is_first_year:
        exempt_year_one(p, r, account)
        return
    permissible = r[f"side/{account}/permissible"] = permissible_percentage(
        r["cpi_change"], p.amount(account, "x_factor"), p.number("side_constraint_threshold")
    )
    now, before = vic_2026_31.adjustments(p, r, account)
    change = r[f"side/{account}/aa"] = increment(now, before, prior_revenue(p, r, account))
    check_groups(p, r, account, permissible + change)


def apply(p: Proposal, r: Results) -> None:
    vic_2026_31.caps_and_accounts(p, r, side_constraints)


_LATER = vic_2026_31.DETERMINATION
DERIVED = "Derived from published figures"
STANDING = (
    "Its formulae are derived from the AER's published figures, and not read from the decision. Clause"
    " numbers are those of the 2026-31 decision."
)
THRESHOLD = vic_2026_31.SETTINGS[0]._replace(clause=DERIVED)
# No report shows the rates of quoted services, so they are the AER's to set.
RATES = tuple(setting for setting in vic_2026_31.SETTINGS if setting.name in ("margin_rate", "tax_rate"))

DETERMINATION = replace(
    _LATER,
    id="vic-2021-26",
    family="vic-2021-26",
    title="Victorian distribution determinations 2021-26 (derived from published figures)",
    standing=STANDING,
    derived=True,
    period=range(2021, 2026),
    items=(
        *_LATER.items,
        replace(items.s_factor(items.never), label="S factor, which must be 0", nil_only=True),
    ),
    fields=(*_LATER.fields, *RATES),
    constants=(THRESHOLD,),
    apply=apply,
    clauses={code: f"Derived, as 2026-31 {clause}" for code, clause in _LATER.clauses.items()}
    | {"side-constraint": DERIVED, "side-constraint metering": "Assumed: as for tariff classes"},
)


def later_period(id: str, title: str, first_year: int, cpi_month: int) -> Determination:
    """A determination with these formulae, whose threshold and rates are the AER's inputs."""
    return replace(
        DETERMINATION,
        id=id,
        title=title,
        standing=f"Defined by a settings file, as vic-2021-26. {STANDING}",
        period=range(first_year, first_year + 5),
        cpi_month=cpi_month,
        fields=(*DETERMINATION.fields, THRESHOLD),
        constants=(),
    )
