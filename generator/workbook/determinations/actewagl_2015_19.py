"""ActewAGL's 2015-19 draft decision, as Excel formulas reconstructed from the definitions of its terms."""

from generator.workbook.checks import check_lines
from generator.workbook.formula import (
    ABS,
    IF,
    MAX,
    MEDIAN,
    MIN,
    ROUND,
    Expr,
    Ref,
    add,
    is_blank,
    ref,
    required,
)
from generator.workbook.shape import Shape
from generator.workbook.sheets.annual import amount, cell
from generator.workbook.sheets.revenue_cap import CPI_CHANGE, CapSheet, half_year
from generator.workbook.sheets.side_constraints import SideSheet
from pricing_models.rounding import RATIO_PLACES
from pricing_models.units import Measure

FIGURE, SIDE = "Figure 14.1 (reconstructed)", "Figure 14.2 (reconstructed)"
TOLERANCE = ref("setting/tolerance_limit")


def s_factor(page: CapSheet) -> Expr:
    return 1 + ref(f"use/scs/s_factor/{page.p.year}")


def average_requirement(page: CapSheet) -> None:
    p, t = page.p, page.p.year
    page.section("Distribution services: average annual revenue requirement", clause=FIGURE)
    given = cell("scs", "cpi_change", t)
    cpi = page.line(
        "scs/cpi_change",
        "Change in CPI for distribution",
        IF(is_blank(given), CPI_CHANGE, required(given)),
        symbol="ΔCPI",
        measure=Measure.RATE,
        clause=FIGURE,
        reading="December on December, as for transmission, unless the AER gives the rate.",
    )
    smoothed = page.smoothed("scs", cpi)
    page.input("scs", "s_factor", label="S factor (nil in 2015-16 and 2016-17)")
    aar = page.line(
        "scs/aar",
        "Average annual smoothed revenue",
        smoothed * s_factor(page),
        symbol="AAR",
        measure=Measure.PER_KWH,
        clause=FIGURE,
        bold=True,
    )
    for year in p.years("scs"):
        energy = page.input("scs", "energy", year)
        average = aar if year == t else amount(p, "scs", "approved_aar", year)
        page.line(
            f"scs/smoothed/{year}",
            f"Smoothed revenue, {p.label(year)}",
            energy * average,
            symbol="AAR × kWh",
            value=page.r[p.key("scs", year, "smoothed")],
        )

    pass_through = page.itemised(
        "scs", "pass_through", "scs/pass_through", "Approved pass throughs", "", FIGURE
    )
    costs = page.itemised(
        "scs", "residual_metering", "use/scs/residual_metering", "Residual metering costs", "", FIGURE
    )
    limit = page.line(
        "scs/metering_limit",
        "Tolerance limit on residual metering costs",
        TOLERANCE * (ref(f"scs/smoothed/{t}") + pass_through),
        clause="Residual metering assets costs",
        reading="2% of AARR in dollars, before these costs.",
    )
    left = page.constant(
        "scs/years_left", "Years left in the period", p.determination.period.stop - t, Measure.COUNT
    )
    share = page.line(
        "scs/metering_share",
        "Recovered this year",
        IF(ABS(costs) - limit > 0, costs / left, costs),
        reading="Costs over the limit are spread over the rest of the period.",
    )
    metering = page.line(
        "scs/residual_metering",
        "Residual metering costs recovered",
        share + page.input("scs", "residual_metering_instalment"),
    )
    annual = page.line(
        "scs/annual_adjustments",
        "Annual adjustments",
        pass_through + metering,
        symbol="B",
        clause=FIGURE,
        bold=True,
    )
    page.line(
        "scs/aarr",
        "Average annual revenue requirement",
        aar + annual / ref(f"use/scs/energy/{t}"),
        symbol="AARR",
        measure=Measure.PER_KWH,
        clause=FIGURE,
        bold=True,
    )


def average_cap(page: CapSheet) -> None:
    p, t, appendix = page.p, page.p.year, "Appendix A"
    page.section("Distribution services: unders and overs, and the cap", clause=appendix)
    wacc = page.line(
        "scs/wacc",
        "Nominal WACC",
        amount(p, "scs", "nominal_wacc"),
        symbol="WACC",
        measure=Measure.RATE,
        clause=appendix,
    )
    clearing = page.line(
        "scs/clearing",
        "Adjustment that would clear the account",
        -page.opening("scs") * half_year(wacc),
        clause=appendix,
    )
    carried = page.line(
        "scs/carried",
        "Of which deferred from last year",
        -page.input("scs", "approved_deferred", t - 1) * half_year(wacc),
        clause=appendix,
        reading="It clears beyond the limit, as far as the account still holds it.",
    )
    smoothed = ref(f"scs/smoothed/{t}")
    limit = page.line("scs/adjustment_limit", "Tolerance limit", TOLERANCE * smoothed, clause=appendix)
    balancing = page.line(
        "scs/balancing",
        "Unders and overs adjustment",
        MEDIAN(clearing, MIN(carried, 0) - limit, MAX(carried, 0) + limit),
        clause=appendix,
        bold=True,
    )
    page.line(
        "scs/deferred",
        "Balance left in the account",
        (balancing - clearing) * half_year(wacc),
        clause=appendix,
        reading="The closing balance may be anywhere from zero to this.",
    )
    page.line(
        "scs/tar", "Allowed revenue on forecast energy", smoothed + ref("scs/annual_adjustments") + balancing
    )

    cap = page.line(
        "scs/average_cap",
        "Average revenue cap",
        ref("scs/aarr") + balancing / ref(f"use/scs/energy/{t}"),
        measure=Measure.PER_KWH,
        clause=FIGURE,
        bold=True,
    )
    revenue = page.line(
        "scs/audited_revenue",
        "This year's prices on the quantities of t-2",
        ref("calc/scs/audited_revenue"),
        symbol="Σ p × q(t-2)",
        clause=FIGURE,
    )
    average = page.line(
        "scs/average_revenue",
        "Average revenue",
        revenue / ref(f"use/scs/energy/{t - 2}"),
        measure=Measure.PER_KWH,
        clause=FIGURE,
    )
    check_lines(page, "revenue-cap", "scs", average, cap, "Average revenue is within the cap")
    page.line(
        "scs/at_cap", "Average revenue is at the cap (1 if so)",
        IF(ROUND(average - cap * (1 - ref("setting/closing_tolerance")), RATIO_PLACES) >= 0, 1, 0),
        measure=Measure.COUNT,
        reading="Within the closing tolerance of it. The cap then forces any shortfall.",
    )  # fmt: skip


def transmission_cap(page: CapSheet) -> None:
    clause = page.p.determination.clause("revenue-cap", "transmission")
    page.section("Prescribed (transmission) services", clause=clause)
    allowed = page.line(
        "transmission/aar",
        "Allowable revenue",
        page.smoothed("transmission"),
        symbol="AR",
        clause=clause,
        bold=True,
    )
    pass_through = page.itemised(
        "transmission", "pass_through", "transmission/pass_through", "Approved pass throughs", "", clause
    )
    mar = page.line(
        "transmission/tar",
        "Maximum allowable revenue",
        allowed + pass_through,
        symbol="MAR",
        clause=clause,
        bold=True,
    )
    revenue = page.line("transmission/revenue", "Forecast revenue", amount(page.p, "transmission", "revenue"))
    check_lines(page, "revenue-cap", "transmission", revenue, mar, "Revenue is within the cap")


def side_limit(page: SideSheet) -> Ref:
    p = page.p
    page.section("The limit")
    scr, permissible = (
        page.prior_scr(SIDE),
        page.with_s_factor(page.permissible(SIDE, ref("scs/cpi_change")), SIDE),
    )

    def prime(symbol: str, label: str, account: str, figure: str) -> Ref:
        now = add(ref(f"{account}/{figure}") if account in p.accounts else 0)
        return page.ratio(
            symbol.lower(),
            label,
            f"{symbol}′",
            (now - amount(p, account, f"approved_{figure}", p.year - 1)) / scr,
            SIDE,
        )

    primes = (
        prime("PT", "Change in pass throughs", "scs", "pass_through"),
        prime("DUoS", "Change in the DUoS adjustment", "scs", "balancing"),
        prime("TUoS", "Change in the TUoS adjustment", "dppc", "balancing"),
    )
    return page.ratio("base_limit", "Limit on each class", "", add(permissible, *primes), SIDE)


def lay_out(page: CapSheet, shape: Shape) -> list[SideSheet]:
    sides = []
    if "scs" in shape.accounts:
        average_requirement(page)
        average_cap(page)
        side = SideSheet(page.layout, shape, "scs")
        side.test(None if page.p.is_first_year else side_limit(side))
        sides.append(side)
    if "transmission" in shape.accounts:
        transmission_cap(page)
    return sides
