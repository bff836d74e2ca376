"""Quantities of t and t-1. The less that is sold, the higher the prices that recover an allowance."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from functools import cached_property
from typing import NamedTuple

from pricing_models.missing import nil, ratio
from pricing_models.queries.billing import Billing, basis_of
from pricing_models.queries.move import Cells, Move, Shift
from pricing_models.queries.ranges import SHARP_MOVE, VOLUME_DRIFT, VOLUME_FALL, VOLUME_RISE
from pricing_models.queries.words import row_name, some
from pricing_models.rows import Component

Weights = Mapping[str, Sequence[float]]


class Fall(NamedTuple):
    """Rows whose quantities are, together, below their anchors."""

    anchors: Mapping[int, float]
    effects: Mapping[str, float]
    # Blank within the honest range.
    departure: str = ""

    @property
    def worth(self) -> float:
        return sum(self.effects.values())


def history(row: Component) -> float | None:
    """The latest quantity that the AER holds."""
    return row.audited_quantity if row.approved_quantity is None else row.approved_quantity


def last_year(row: Component) -> float:
    given = row.prior_quantity
    return given if given is not None and given >= 0 else nil(row.quantity) if row.has_prior_price else 0.0


def has_history(row: Component) -> bool:
    return bool(row.has_prior_price or last_year(row) or history(row))


class Comparison:
    """One year's quantities, to be set against anchors at one or more sets of prices."""

    def __init__(self, b: Billing, stated: Sequence[float], weights: Sequence[Weights]) -> None:
        self.b, self.stated, self.weights = b, stated, weights

    def _short(self, anchors: Mapping[int, float], weights: Sequence[float]) -> float:
        stated = self.stated
        return sum([(anchor - stated[at]) * weights[at] for at, anchor in anchors.items()])

    def effects(self, anchors: Mapping[int, float]) -> dict[str, float]:
        """At whichever prices make it larger, so that neither loading nor dropping a price hides it."""
        return {a: max(self._short(anchors, weights[a]) for weights in self.weights) for a in self.b.priced}

    def fall(self, name: str, anchors: Mapping[int, float], honest: float, against: str) -> Fall:
        effects = self.effects(anchors)
        for place, account in enumerate(self.b.priced):
            if effects[account] > 0:
                whole = effects[account] + sum(
                    [self.stated[at] * self.weights[0][account][at] for at in anchors]
                )
                # DPPC and JSA fall mostly on energy, which moves more than a whole class does.
                if effects[account] > honest * (2 if place else 1) * abs(whole):
                    share = f"{effects[account] / whole:.1%}" if whole >= effects[account] else "far"
                    return Fall(anchors, effects, f"{name} is {share} below {against}")
        return Fall(anchors, effects)

    def sharp_fall(self, anchors: Mapping[int, float], against: str) -> Fall:
        """Single components that drop, less those of their class to which the volume may have gone."""
        stated, prices = self.stated, self.weights[0][self.b.priced[0]]
        sharp = [
            at
            for at, anchor in anchors.items()
            if (stated[at] - anchor if prices[at] < 0 else anchor - stated[at]) > SHARP_MOVE * anchor
        ]
        if not sharp:
            return Fall({}, {})
        risen = [at for at, anchor in anchors.items() if stated[at] > anchor * (1 + VOLUME_RISE)]
        moved = {at: anchors[at] for at in (*sharp, *risen)}
        at = max(sharp, key=lambda at: sum(self.effects({at: anchors[at]}).values()))
        departure = f"{row_name(self.b.rows[at])} is {stated[at]:,.0f} where {against} is {anchors[at]:,.0f}"
        effects, weights = self.effects(moved), self.weights[0]
        unmatched = any(
            effect > VOLUME_DRIFT * sum(abs(anchors[at] * weights[account][at]) for at in sharp)
            for account, effect in effects.items()
        )
        return Fall(moved, effects, departure if unmatched else "")


def _worst(falls: Sequence[Fall]) -> Fall:
    return max(falls, key=lambda fall: (bool(fall.departure), fall.worth))


def _together(falls: Sequence[Fall], departure: str) -> Fall:
    effects = defaultdict[str, float](float)
    for fall in falls:
        for account, effect in fall.effects.items():
            effects[account] += effect
    return Fall({at: x for fall in falls for at, x in fall.anchors.items()}, effects, departure)


class Quantities:
    def __init__(self, b: Billing) -> None:
        self.b, self.p, rows = b, b.p, b.rows
        self.last = [last_year(row) for row in rows]
        self.held = [history(row) for row in rows]
        self.old = {name: [at for at in ats if has_history(rows[at])] for name, ats in b.classes.items()}

    def _weights(self, prices: Weights, factors: Sequence[float]) -> dict[str, list[float]]:
        return {a: [x * factor for x, factor in zip(prices[a], factors, strict=True)] for a in self.b.priced}

    @cached_property
    def _prior_weights(self) -> Weights:
        return self._weights(self.b.prior_prices, self.b.prior_factors)

    def prior_revenue(self, account: str) -> float:
        """Price × quantity in t-1, with the anchors for periods."""
        return sum(
            [q * weight for q, weight in zip(self.last, self._prior_weights[account], strict=True) if q]
        )

    def _held(self, rows: Sequence[int]) -> dict[int, float]:
        return {at: held for at in rows if (held := self.held[at]) is not None}

    def _source(self, rows: Sequence[int]) -> str:
        approved = any(self.b.rows[at].approved_quantity is not None for at in rows)
        year = self.p.label(self.p.year - (1 if approved else 2))
        return f"the quantity {'approved' if approved else 'audited'} for {year}"

    def _largest_first(self, fall: Fall, comparison: Comparison) -> list[int]:
        weights = [by_row for weights in comparison.weights for by_row in weights.values()]
        return sorted(
            fall.anchors,
            key=lambda at: (comparison.stated[at] - fall.anchors[at]) * sum(w[at] for w in weights),
        )

    def _departure(self, what: str, falls: Sequence[Fall]) -> str:
        found = [fall.departure for fall in sorted(falls, key=lambda fall: -fall.worth)]
        return f"In the {what}, {some(found, '; ')}."

    def prior_moves(self) -> Iterator[Move]:
        """Estimates for t-1 against the AER's own quantities, where it gave them."""
        b, last = self.b, self.p.year - 1
        comparison, falls = Comparison(b, self.last, [self._prior_weights]), []
        for name, rows in self.old.items():
            if held := self._held(rows):
                against = self._source(rows)
                worst = _worst(
                    [comparison.fall(name, held, VOLUME_DRIFT, against), comparison.sharp_fall(held, against)]
                )
                falls += [worst] if worst.departure else []
        accounts = [account for account in b.priced if b.accounts.has_past(account)]
        if falls and accounts:
            fall = _together(falls, self._departure(f"quantities estimated for {self.p.label(last)}", falls))
            rows = self._largest_first(fall, comparison)
            yield Move(
                "prior-quantities",
                b.key(rows[0], "prior_quantity"),
                f"quantities of {self.p.label(last)}",
                {account: fall.effects[account] * b.accounts.carried(account) for account in accounts},
                fall.departure,
                shifts=[Shift(account, "revenue", last, fall.effects[account]) for account in accounts],
                comments=b.comments(rows),
                warnings=b.warnings("quantity-move", rows),
            )

    def _forecast(self) -> Comparison:
        b = self.b
        now, before = self._weights(b.prices, b.factors), self._weights(b.prior_prices, b.factors)
        stated = [nil(row.quantity) for row in b.rows]
        priced = [row.has_prior_price for row in b.rows]
        old = [at for at in b.counted if priced[at]]
        for account in b.priced:
            earned, prior = (
                sum([stated[at] * weights[account][at] for at in old]) for weights in (now, before)
            )
            # Last year's prices, moved as the whole account's have.
            movement = earned / prior if prior > 0 and earned > 0 else 1.0
            before[account] = [
                weight * movement if had_price else current
                for weight, current, had_price in zip(before[account], now[account], priced, strict=True)
            ]
        return Comparison(b, stated, [now, before])

    def _successors(self, rows: Sequence[int], stated: Sequence[float]) -> dict[int, float]:
        """Anchors for rows with no history. Volume that they take from the rest of a class is no fall."""
        b = self.b
        fresh = [at for at in rows if stated[at] and not has_history(b.rows[at])]
        if not fresh:
            return {}
        lost, gained = defaultdict[str, float](float), defaultdict[str, float](float)
        for at in rows:
            kind, size = basis_of(b.rows[at].unit)
            if has_history(b.rows[at]):
                lost[kind] += (self.last[at] - stated[at]) * size
            elif b.prices[b.priced[0]][at] >= 0:
                gained[kind] += stated[at] * size
        return {
            at: stated[at] * (1 - min(1.0, lost[kind] / gained[kind]))
            for at in fresh
            if lost[kind := basis_of(b.rows[at].unit).kind] > 0 and b.prices[b.priced[0]][at] >= 0
        }

    def _implied(self, shortfall: float) -> dict[int, float]:
        """Where the AER gave no quantity: the estimate for t-1, raised until it would earn the allowance."""
        weights, last = self._prior_weights[self.b.priced[0]], self.last
        rows = [at for rows in self.old.values() for at in rows]
        bare = [at for at in rows if self.held[at] is None]
        explained = sum((held - last[at]) * weights[at] for at, held in self._held(rows).items())
        # Year t's allowance is too rough a stand-in to load what it shows onto a few rows.
        among = bare if self.b.accounts.has_past(self.b.priced[0]) else rows
        raised = ratio(shortfall - max(explained, 0.0), sum([last[at] * weights[at] for at in among]))
        return {at: last[at] * (1 + raised) for at in bare} if raised > 0 else {}

    def forecast_moves(self, shortfall: float, allowance: str) -> Iterator[Move]:
        """`shortfall` is how far last year's quantities fall short of earning this `allowance`."""
        b, p, comparison = self.b, self.p, self._forecast()
        estimate, implied = f"the estimate for {p.label(p.year - 1)}", self._implied(shortfall)
        queried, steps, drifts = list[Fall](), list[Fall](), list[Fall]()
        for name, rows in self.old.items():
            successors = self._successors(b.classes[name], comparison.stated)
            step, held = {at: self.last[at] for at in rows} | successors, self._held(rows)
            falls = [
                comparison.fall(name, step, VOLUME_FALL, estimate),
                comparison.sharp_fall(step, estimate),
            ]
            if held:
                against = self._source(rows)
                falls += [
                    comparison.fall(name, step | held, VOLUME_DRIFT, against),
                    comparison.sharp_fall(step | held, against),
                ]
            drift = falls[2] if held else falls[0]
            if raised := {at: implied[at] for at in rows if at in implied}:
                drift = Fall(anchors := {**drift.anchors, **raised}, comparison.effects(anchors))
            if (worst := _worst(falls)).departure:
                queried.append(worst)
            steps.append(falls[0])
            drifts.append(drift)
        moves = self._split(comparison, queried, steps, drifts, allowance if implied else "")
        for fall in moves:
            if fall.anchors and any(effect > 0 for effect in fall.effects.values()):
                rows = self._largest_first(fall, comparison)
                yield Move(
                    "forecast-quantities",
                    b.key(rows[0], "quantity"),
                    "forecast quantities",
                    fall.effects,
                    fall.departure,
                    [Cells(b.table, "quantity", fall.anchors)],
                    comments=b.comments(rows),
                    warnings=b.warnings("quantity-move", rows if fall.departure else []),
                )

    def _split(
        self,
        comparison: Comparison,
        queried: list[Fall],
        steps: list[Fall],
        drifts: list[Fall],
        allowance: str,
    ) -> Iterator[Fall]:
        """What is outside the honest range, and then the rest, which still counts in the combined move."""
        what = f"{'metering ' if self.b.table == 'metering' else ''}forecast for {self.p.label()}"
        beyond = _together(queried, self._departure(what, queried) if queried else "")
        whole = _worst([_together(steps, ""), _together(drifts, "")])
        if allowance:
            total = comparison.fall("volume", whole.anchors, VOLUME_DRIFT, f"what would earn {allowance}")
            if total.departure and total.worth > beyond.worth * (1 + VOLUME_FALL):
                yield total._replace(departure=self._departure(what, [total, *queried]))
                return
        if not any(self.b.accounts.is_material(*effect) for effect in beyond.effects.items()):
            yield whole
            return
        yield beyond
        rest = {at: anchor for at, anchor in whole.anchors.items() if at not in beyond.anchors}
        yield Fall(rest, {a: effect - beyond.effects[a] for a, effect in whole.effects.items()})
