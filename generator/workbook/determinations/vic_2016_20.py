"""Figures 14.1 and 14.2 of the Jemena and Powercor 2016-20 decisions, as Excel formulas."""

from generator.workbook.formula import Operand, Ref, add, ref
from generator.workbook.shape import Shape
from generator.workbook.sheets.annual import amount
from generator.workbook.sheets.revenue_cap import CapSheet, half_year
from generator.workbook.sheets.side_constraints import SideSheet

FIGURE, SIDE = "Figure 14.1", "Figure 14.2"


def revenue_cap(page: CapSheet) -> None:
    p, last = page.p, page.p.year - 1
    page.section("Standard control services", clause=FIGURE)
    formula = page.smoothed("scs") * (1 + page.input("scs", "s_factor"))
    aar = page.line(
        "scs/aar",
        "Adjusted annual smoothed revenue",
        formula,
        symbol="AAR",
        clause=f"{FIGURE}, formula {3 if p.is_first_year else 4}",
        bold=True,
    )
    incentives = page.itemised("scs", "incentive", "scs/incentives", "f-factor scheme amount", "I", FIGURE)
    carryover = page.line(
        "scs/transitional",
        "DMIS carryover, in 2017 only",
        amount(p, "scs", "dmis_carryover"),
        symbol="T",
        clause=FIGURE,
        bold=True,
    )
    wacc = page.wacc("scs")
    balancing = page.balancing(
        "scs", "Appendix A", "True-ups start in 2017. They cover t-2 and t-1, for Powercor as for Jemena."
    )
    fees = (
        page.input("scs", "licence_fee", last)
        * (1 + wacc)
        * half_year(page.input("scs", "approved_wacc", last))
    )
    if p.takes("scs", "licence_fee_correction", p.year):
        fees += page.input("scs", "licence_fee_correction", clause="14.4.1")
    licence = page.line(
        "scs/licence_fees", "Licence fees, with a year and a half of interest", fees, clause=FIGURE
    )
    pass_through = page.itemised(
        "scs", "pass_through", "scs/pass_through", "Approved pass throughs", "", FIGURE
    )
    annual = page.line(
        "scs/annual_adjustments",
        "Annual adjustments",
        licence + balancing + pass_through,
        symbol="B",
        clause=FIGURE,
        bold=True,
    )
    page.cap(
        "scs", "Total annual revenue", "TAR", aar + incentives + carryover + annual, f"{FIGURE}, formula 2"
    )


def side_limit(page: SideSheet) -> Ref:
    p = page.p
    page.section("The limit")
    scr, permissible = page.prior_scr(SIDE), page.with_s_factor(page.permissible(SIDE), SIDE)

    def approved(name: str) -> Operand:
        return amount(p, "scs", f"approved_{name}", p.year - 1)

    def prime(symbol: str, label: str, figure: str, before: Operand) -> Ref:
        reading = "This year's amount less last year's as approved, over SCR(t-1)."
        return page.ratio(
            symbol.lower(), label, f"{symbol}′", (ref(f"scs/{figure}") - before) / scr, SIDE, reading
        )

    i = prime("I", "Change in the f-factor amount", "incentives", approved("incentives"))
    t = prime("T", "Change in the DMIS carryover", "transitional", approved("transitional"))
    parts = ("licence_fees", "balancing", "pass_through")
    before = page.working(
        "use/side/scs/prior_b", "Annual adjustments last year, as approved", add(*map(approved, parts)),
        sum(p.amount("scs", f"approved_{name}", p.year - 1) for name in parts), symbol="B(t-1)", clause=SIDE,
    )  # fmt: skip
    b = prime("B", "Change in annual adjustments", "annual_adjustments", before)
    return page.ratio("base_limit", "Limit on each class", "", permissible + i + t + b, SIDE)


def lay_out(page: CapSheet, shape: Shape) -> list[SideSheet]:
    sides = []
    if "scs" in shape.accounts:
        revenue_cap(page)
        side = SideSheet(page.layout, shape, "scs")
        side.test(None if page.p.is_first_year else side_limit(side))
        sides.append(side)
    return sides
