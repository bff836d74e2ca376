"""Each tariff class's distribution revenue (NER 6.18.2(b)(4)), and its bounds (6.18.5(e))."""

from pricing_models.missing import MISSING, nil, non_negative
from pricing_models.proposal import Proposal
from pricing_models.results import Check, Results
from pricing_models.rounding import CENTS, nearest
from pricing_models.rows import fold, trim
from pricing_models.side_constraint import NO_CLASS, groups
from pricing_models.units import Measure


def class_revenue(p: Proposal, r: Results) -> None:
    """For t-1 and t, and the change, also with year t's quantities held."""
    earned = r.columns["tariffs/revenue_scs"]
    for group in groups(p, "scs"):
        key = f"class/{group.name}"
        revenue = r[f"{key}/revenue"] = sum(earned[at] for at in group.rows)
        for name, volume, rate in (
            ("prior_revenue", "prior_volume", "change_rate"),
            ("prior_scr", "volume", "price_change_rate"),
        ):
            volumes = r.columns[f"tariffs/{volume}"]
            before = r[f"{key}/{name}"] = sum(
                nil(p.tariffs[at].prior_duos) * volumes[at] for at in group.rows
            )
            # A new class has nothing to compare with.
            if nearest(before, CENTS) != 0:
                r[f"{key}/{rate}"] = revenue / before - 1
        r[f"{key}/change"] = revenue - r[f"{key}/prior_revenue"]


def check_cost_bounds(p: Proposal, r: Results) -> None:
    """Revenue lies on or between the avoidable and the stand-alone cost, where they are given."""
    members = groups(p, "scs")
    revenues = {
        fold(p.tariffs[group.rows[0]].tariff_class): r[f"class/{group.name}/revenue"] for group in members
    }
    floors: list[Check | None] = []
    ceilings: list[Check | None] = []
    for row in p.classes:
        floor = ceiling = None
        if row.avoidable_cost is not None or row.standalone_cost is not None:
            subject = f"scs/{trim(row.tariff_class) or NO_CLASS}"
            revenue = revenues.get(fold(row.tariff_class), MISSING)
            least, most = non_negative(row.avoidable_cost), non_negative(row.standalone_cost)
            floor = r.check(Check("avoidable-cost", subject, least, revenue, Measure.DOLLARS))
            ceiling = r.check(Check("standalone-cost", subject, revenue, most, Measure.DOLLARS))
        floors.append(floor)
        ceilings.append(ceiling)
    r.columns["classes/avoidable_check"], r.columns["classes/standalone_check"] = floors, ceilings

    bounded = {fold(check.subject) for check in floors if check}
    for group in members if bounded else ():
        if fold(f"scs/{group.name}") not in bounded:
            r.warn(
                "no-cost-bounds", f"class/{group.name}/revenue",
                f"Other classes have an avoidable and a stand-alone cost, but {group.name} has none, so "
                "NER 6.18.5(e) was not tested for it. Add it to the classes table.",
            )  # fmt: skip
