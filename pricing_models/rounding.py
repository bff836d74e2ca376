"""Rounding, as Appendix D of the 2026-31 decision sets it."""

import math
from decimal import ROUND_HALF_UP, Context, Decimal

CENTS = 2
RATIO_PLACES = 10

_WIDE = Context(prec=400, rounding=ROUND_HALF_UP)


def nearest(value: float, places: int) -> float:
    """To the nearest, halves away from zero, on 15 significant digits as Excel does (D.1, D.2)."""
    if not math.isfinite(value):
        return value
    return float(_WIDE.quantize(Decimal(f"{value:.15g}"), Decimal(1).scaleb(-places))) + 0.0
