"""Figures 12-1, 12-2, A-1 and A-2 of the Victorian 2026-31 decision, as Excel formulas."""

from collections.abc import Callable

from generator.workbook.formula import ABS, Ref, add, optional, ref
from generator.workbook.shape import Shape
from generator.workbook.sheets.annual import amount, cell
from generator.workbook.sheets.revenue_cap import CapSheet
from generator.workbook.sheets.side_constraints import SideSheet
from pricing_models.units import Measure


def bespoke_adjustments(page: CapSheet, account: str, clause: str) -> Ref:
    p, t, wacc = page.p, page.p.year, ref(f"{account}/wacc")
    older, last, now = (
        page.input(account, "bespoke", year, label=f"Bespoke adjustments relating to {p.label(year)}")
        for year in (t - 2, t - 1, t)
    )
    prior_wacc = page.input(account, "approved_wacc", t - 1)
    formula = now + last * (1 + wacc) + older * (1 + prior_wacc) * (1 + wacc)
    if account == "scs" and "jsa" in p.accounts:
        label = "Residual of ceased jurisdictional schemes"
        formula += page.line(
            "use/jsa/transfer",
            label,
            ref("jsa/transfer"),
            value=page.r["jsa/transfer"],
            clause="Appendix B.1",
        )
    return page.line(
        f"{account}/bespoke", "Bespoke adjustments, with interest", formula, symbol="A", clause=clause
    )


def revenue_cap(page: CapSheet, account: str) -> None:
    distribution = account == "scs"
    figure = "Figure 12-1" if distribution else "Figure 12-2"
    page.section("Standard control services" if distribution else "Metering services", clause=figure)
    smoothed = page.smoothed(account)
    if page.p.determination.item(account, "s_factor"):
        smoothed *= 1 + page.input(account, "s_factor")
    aar = page.line(
        f"{account}/aar", "Adjusted annual smoothed revenue", smoothed, symbol="AAR",
        clause=f"{figure}, formula {3 if page.p.is_first_year else 4}", bold=True,
    )  # fmt: skip
    incentives = (
        page.itemised("scs", "incentive", "scs/incentives", "Incentive scheme adjustments", "I", figure)
        if distribution
        else 0
    )
    page.wacc(account, "Formula 8 prints CPI. It is read as ΔCPI, unrounded.", f"{figure}, formula 8")
    balancing = page.balancing(account, f"{figure}, formula 6")
    bespoke = bespoke_adjustments(page, account, f"{figure}, formula 7")
    annual = page.line(
        f"{account}/annual_adjustments",
        "Annual adjustments",
        balancing + bespoke,
        symbol="B",
        clause=f"{figure}, formula 5",
        bold=True,
    )
    pass_through = page.itemised(
        account, "pass_through", f"{account}/pass_through", "Approved pass throughs", "C", figure
    )
    page.cap(
        account,
        "Total annual revenue",
        "TAR" if distribution else "TARM",
        add(aar, incentives, annual, pass_through),
        f"{figure}, formula 2",
        "The cap tests price × quantity. The closing balance is a separate check.",
    )


def materiality(page: CapSheet) -> None:
    p, aar = page.p, ref("metering/aar")
    page.section("Metering pass throughs as a share of AAR", clause="12.6.1.2")
    for position, line in enumerate(p.lines("metering", "pass_through")):
        page.line_name("metering", "pass_through", position, line.name)
        share = ABS(optional(cell("metering", "pass_through", p.year, position))) / aar
        page.line(
            f"metering/materiality {position}",
            "",
            share,
            measure=Measure.RATE,
            value=page.r.columns["metering/materiality"][position],
        )
    page.line(
        "metering/materiality",
        "All metering pass throughs",
        ABS(ref("metering/pass_through")) / aar,
        measure=Measure.RATE,
        clause="12.6.1.2",
        bold=True,
    )
    page.line(
        "use/materiality_threshold", "A pass through is material above", ref("setting/materiality_threshold"),
        measure=Measure.RATE, clause="12.6.1.2", value=p.number("materiality_threshold"),
    )  # fmt: skip


def adjustments(page: SideSheet) -> tuple[Ref, Ref]:
    account, last = page.account, page.p.year - 1
    terms = (
        ("incentives", "pass_through", "annual_adjustments")
        if account == "scs"
        else ("pass_through", "annual_adjustments")
    )
    symbols = "I + C + B" if account == "scs" else "C + B"
    now = page.line(
        f"{page.key}/adjustments",
        "Adjustments this year",
        add(*(ref(f"{account}/{term}") for term in terms)),
        symbol=symbols,
    )
    approved = (
        amount(page.p, account, f"approved_{term}", last)
        for term in ("incentives", "pass_through", "balancing", "bespoke")
    )
    before = page.line(
        f"{page.key}/prior_adjustments", "Adjustments last year", add(*approved), symbol=f"{symbols} (t-1)",
        reading="As approved for t-1, and never recomputed.",
    )  # fmt: skip
    return now, before


def side_limit(page: SideSheet) -> Ref:
    account, last = page.account, page.p.year - 1
    figure = "Figure A-1" if account == "scs" else "Figure A-2"
    page.section("The limit", clause=figure)
    scr, permissible = page.prior_scr(f"{figure}, formula 6"), page.permissible(f"{figure}, formula 7")
    now, before = adjustments(page)
    prior_aar = page.line(
        f"use/{page.key}/prior_aar",
        "Adjusted annual smoothed revenue last year",
        amount(page.p, account, "approved_aar", last),
        symbol="AAR(t-1)",
        value=page.p.amount(account, "approved_aar", last),
    )
    prior_tar = page.line(
        f"{page.key}/prior_tar", "Total annual revenue last year", prior_aar + before, symbol="TAR(t-1)"
    )
    d = page.ratio("d", "Common revenue base", "D", prior_aar / scr, f"{figure}, formula 8")
    aa = page.ratio("aa", "Change in annual adjustments", "AA", (now - before) / scr, f"{figure}, formula 9")
    q = page.ratio("q", "Change in quantities", "Q", prior_tar / scr - 1, f"{figure}, formula 10")
    label = "Maximum allowed price movement" + (", before N" if account == "scs" else "")
    reading = "N counts tariffs none of whose components has a prior price." if account == "scs" else ""
    return page.ratio(
        "base_limit", label, "MAPM", (permissible - 1) * d + aa + q + 1, f"{figure}, formula 3", reading
    )


def caps(page: CapSheet, shape: Shape, limit: Callable[[SideSheet], Ref]) -> list[SideSheet]:
    sides = []
    for account in ("scs", "metering"):
        if account in shape.accounts:
            revenue_cap(page, account)
            side = SideSheet(page.layout, shape, account)
            side.test(None if page.p.is_first_year else limit(side))
            sides.append(side)
    return sides


def lay_out(page: CapSheet, shape: Shape) -> list[SideSheet]:
    sides = caps(page, shape, side_limit)
    if "metering" in shape.accounts:
        materiality(page)
    return sides
