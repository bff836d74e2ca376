"""Boxes 1, 2, 4 and 6 of United Energy's 2016-20 proposal, as Excel formulas."""

from generator.workbook.formula import Operand, expr, provided
from generator.workbook.shape import Shape
from generator.workbook.sheets.annual import amount
from generator.workbook.sheets.revenue_cap import CapSheet
from generator.workbook.sheets.side_constraints import SideSheet

BOX_2 = "C(t) = C(t-1) − (R − A) ÷ (1 + i)^t × (1 + i)^5 × (1 + i*)², so that equation 6 is zero."
BOX_6 = "Two years of interest on t-2's amount and one on t-1's, which is −O × (1 + WACC)^0.5."


def dmis_carryover(page: CapSheet) -> Operand:
    p = page.p
    if not p.takes("scs", "dmis_wacc", p.year):
        return 0
    page.section("DMIS carryover from 2011-15", clause="Box 2")
    i, i_next = page.input("scs", "dmis_wacc"), page.input("scs", "dmis_next_wacc")
    carryover: Operand = 0
    for t, year in enumerate(range(2011, 2016), 1):
        unspent = expr(amount(p, "scs", "dmis_allowance", year)) - amount(p, "scs", "dmis_expenditure", year)
        formula = carryover - provided(
            unspent / (1 + i) ** t * (1 + i) ** 5 * (1 + i_next) ** 2, i.differs(-1)
        )
        carryover = page.line(
            f"dmis/{year}/carryover",
            f"Carryover to the end of {year}",
            formula,
            symbol=f"C({t})",
            clause="Box 2, equation 5",
            reading=BOX_2 if t == 1 else "",
        )
    return carryover


def standard_control(page: CapSheet) -> None:
    first, carryover = page.p.is_first_year, dmis_carryover(page)
    page.section("Standard control services", clause="Box 1")
    formula = page.smoothed("scs") * (1 + page.input("scs", "s_factor", label="S‴ factor" if first else ""))
    aar = page.line(
        "scs/aar",
        "Allowed revenue",
        formula,
        symbol="AAR",
        clause=f"Box 1, equation {1 if first else 2}",
        bold=True,
    )
    incentives = page.itemised(
        "scs", "incentive", "scs/incentives", "Incentive scheme adjustments", "I", "Box 1"
    )
    transitional = page.line(
        "scs/transitional", "DMIS carryover, in 2017 only", carryover, symbol="T", clause="Box 2", bold=True
    )
    page.wacc("scs")
    balancing = page.balancing("scs", "Box 6; section 5.1", BOX_6)
    licence = page.line(
        "scs/licence_fees", "Licence fees", amount(page.p, "scs", "licence_fee"), clause="Section 2.1.1"
    )
    pass_through = page.itemised("scs", "pass_through", "scs/pass_through", "Pass throughs", "", "Section 5")
    annual = page.line(
        "scs/annual_adjustments",
        "Annual adjustments",
        licence + pass_through + balancing,
        symbol="B",
        clause="Box 1",
        bold=True,
    )
    page.cap(
        "scs",
        "Maximum allowable revenue",
        "MAR",
        aar + incentives + transitional + annual,
        "Box 1, equation 3",
    )


def metering(page: CapSheet) -> None:
    page.section("Type 5, type 6 and smart metering", clause="Box 4")
    allowed = page.line(
        "metering/aar",
        "Allowed revenue",
        page.smoothed("metering"),
        symbol="AR",
        clause="Box 4, equation 7",
        bold=True,
    )
    transitional = page.line(
        "metering/transitional",
        "CROIC clause 5L adjustment, in 2016 and 2017",
        amount(page.p, "metering", "transitional"),
        symbol="T",
        clause="Section 2.1.2",
        bold=True,
    )
    page.wacc("metering")
    balancing = page.balancing("metering", "Box 6; section 5.2", BOX_6)
    annual = page.line(
        "metering/annual_adjustments", "Annual adjustments", balancing, symbol="B", clause="Box 4", bold=True
    )
    page.cap(
        "metering", "Maximum allowable revenue", "MAR", allowed + transitional + annual, "Box 4, equation 8"
    )


def lay_out(page: CapSheet, shape: Shape) -> list[SideSheet]:
    if "scs" in shape.accounts:
        standard_control(page)
    if "metering" in shape.accounts:
        metering(page)
    return []
