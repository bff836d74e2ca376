"""Victoria 2021-26 as Excel formulas, derived from published figures. Its caps are those of 2026-31."""

from generator.workbook.determinations import vic_2026_31
from generator.workbook.formula import Ref
from generator.workbook.shape import Shape
from generator.workbook.sheets.revenue_cap import CapSheet
from generator.workbook.sheets.side_constraints import SideSheet


def side_limit(page: SideSheet) -> Ref:
    clause = page.clause
    page.section("The limit", clause=clause)
    scr, permissible = page.prior_scr(clause), page.permissible(clause)
    now, before = vic_2026_31.adjustments(page)
    change = page.ratio("aa", "Change in annual adjustments", "AA", (now - before) / scr, clause)
    return page.ratio("base_limit", "Limit", "", permissible + change, clause, "There is no D, Q or N.")


def lay_out(page: CapSheet, shape: Shape) -> list[SideSheet]:
    return vic_2026_31.caps(page, shape, side_limit)
