"""Each determination's own formulas, written from its text and not from its Python rules."""

from collections.abc import Callable

from generator.workbook.determinations import (
    actewagl_2015_19,
    united_energy_2016_20,
    vic_2016_20,
    vic_2021_26,
    vic_2026_31,
)
from generator.workbook.shape import Shape
from generator.workbook.sheets.revenue_cap import CapSheet
from generator.workbook.sheets.side_constraints import SideSheet

# Each adds its lines to the Revenue cap sheet, and gives any side constraint sheets that it starts.
FORMULAS: dict[str, Callable[[CapSheet, Shape], list[SideSheet]]] = {
    "vic-2026-31": vic_2026_31.lay_out,
    "vic-2021-26": vic_2021_26.lay_out,
    "vic-2016-20": vic_2016_20.lay_out,
    "actewagl-2015-19": actewagl_2015_19.lay_out,
    "united-energy-2016-20": united_energy_2016_20.lay_out,
}
