"""Prices within the limits, before rounding."""

import math
from collections.abc import Collection, Sequence
from typing import Any

from pricing_models.solver.limits import Limits

# No price is scaled further than this, up or down.
SMALLEST_SCALE, LARGEST_SCALE = 1e-6, 1e6
_WIDEST_RESHAPE = 10.0


def scaled(start: Sequence[float], free: Collection[int], limits: Limits) -> list[float]:
    """One factor for every free price, except that a class stops at its side constraint.

    A new tariff stops with its class. N would let it go on, but only by loading other customers'
    revenue onto it.
    """
    classes = [[row for row in side.rows if row in free] for side in limits.sides]
    classed = {row for rows in classes for row in rows}
    classes.append([row for row in free if row not in classed])
    caps = dict.fromkeys(range(len(classes)), math.inf)
    for at, side in enumerate([*limits.sides, None]):
        weights = side.limit.weights if side else limits.target.weights
        # Where rewards outweigh charges, scaling both would move revenue the wrong way.
        if sum(start[row] * weights.get(row, 0) for row in classes[at]) < 0:
            classes[at] = [row for row in classes[at] if start[row] > 0]
        moving = sum(start[row] * weights.get(row, 0) for row in classes[at])
        if side and moving > 0:
            caps[at] = 1 + side.limit.slack(start) / moving
    loosest = max((cap for cap in caps.values() if cap < math.inf), default=LARGEST_SCALE)

    def at_scale(scale: float) -> list[float]:
        prices = list(start)
        for at, rows in enumerate(classes):
            factor = max(min(scale, caps[at], max(loosest, 1)), SMALLEST_SCALE)
            for row in rows:
                prices[row] *= factor
        return prices

    if not any(start[row] * limits.volumes[row] for rows in classes for row in rows):
        return list(start)
    low, high = SMALLEST_SCALE, LARGEST_SCALE
    for _ in range(56):
        middle = math.sqrt(low * high)
        prices = at_scale(middle)
        fits = all(limit.slack(prices) >= 0 for limit in (limits.target, *limits.others))
        low, high = (middle, high) if fits else (low, middle)
    return at_scale(low)


def reshaped(
    start: Sequence[float], free: Collection[int], limits: Limits, step: float
) -> list[float] | None:
    """The least revenue-weighted squared change, for when scaling is not enough. None if there is none."""
    import highspy

    rows = sorted(free)
    size = max(sum(abs(price * volume) for price, volume in zip(start, limits.volumes, strict=True)), 1.0)
    shares = [max(abs(start[row] * limits.volumes[row]) / size, 1e-6) for row in rows]
    solver: Any = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("time_limit", 120.0)
    # Each variable is a price's relative change.
    solver.addVars(
        len(rows), [min(step / abs(start[row]), 1) - 1 for row in rows], [_WIDEST_RESHAPE] * len(rows)
    )
    for limit in [*limits.ceilings, *filter(None, [limits.floor])]:
        terms = {
            at: limit.weights[row] * start[row] / size
            for at, row in enumerate(rows)
            if limit.weights.get(row)
        }
        # Rounding down must not take revenue back under the floor.
        room = step * sum(limits.volumes[row] for row in rows) if limit is limits.floor else 0
        room = min(room, (limits.target.bound + limit.bound) / 2) if room else 0
        solver.addRow(
            -highspy.kHighsInf,
            (limit.slack(start) - room) / size,
            len(terms),
            list(terms),
            list(terms.values()),
        )
    columns = list(range(len(rows)))
    solver.passHessian(len(rows), len(rows), highspy.HessianFormat.kTriangular, columns, columns, shares)
    solver.run()
    if solver.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        return None
    prices = list(start)
    for row, change in zip(rows, solver.getSolution().col_value, strict=True):
        prices[row] *= 1 + change
    return prices
