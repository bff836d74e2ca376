"""Lays out a whole model, in the layout that its shape records."""

from generator.workbook.assembly import Assembly
from generator.workbook.layout import Layout
from generator.workbook.released.layout_1.model import Layout1
from generator.workbook.shape import LAYOUT_VERSION, Shape
from pricing_models.proposal import Proposal

LAYOUTS: dict[int, type[Assembly]] = {1: Layout1, LAYOUT_VERSION: Assembly}


def lay_out(p: Proposal, shape: Shape) -> Layout:
    """Every cell of the model, each formula with the value that Python's rules give it."""
    return LAYOUTS[shape.version](p, shape).lay_out()
