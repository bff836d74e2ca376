"""Headroom and status, as lines or as columns. Every check in a model is laid out by one of these."""

from collections.abc import Sequence

from generator.workbook.formula import (
    ABS,
    IF,
    ISNUMBER,
    NOT_APPLICABLE_TEXT,
    ROUND,
    Expr,
    Operand,
    Ref,
    cases,
    known,
)
from generator.workbook.kit import Grid, Lines
from generator.workbook.layout import CheckRows, Layout, shown
from pricing_models.results import BREACH, INCOMPLETE, NOT_APPLICABLE, PASS, Check, places
from pricing_models.units import Measure

# Headroom is shown to the places at which it decides the check.
HEADROOM = {Measure.DOLLARS: Measure.CENTS, Measure.DATE: Measure.COUNT}


def checks_of(layout: Layout, code: str, scope: str) -> list[Check]:
    return [c for c in layout.results.checks if c.code == code and c.subject.partition("/")[0] == scope]


def status_formula(headroom: Ref, measure: Measure) -> Expr:
    decided = IF(ROUND(known(headroom), places(measure)) >= 0, PASS, BREACH)
    return IF(ISNUMBER(headroom), decided, INCOMPLETE)


def check_lines(
    page: Lines, code: str, scope: str, figure: Ref, limit: Ref, label: str, reading: str = ""
) -> None:
    (check,) = checks_of(page.layout, code, scope)
    key, clause = f"check/{code}/{scope}", page.p.determination.clause(code, scope)
    measure = HEADROOM.get(check.measure, check.measure)
    headroom = page.line(
        f"{key}/headroom", "Headroom", limit - figure, measure=measure, value=check.margin, clause=clause
    )
    page.line(
        f"{key}/status",
        label,
        status_formula(headroom, check.measure),
        measure=Measure.TEXT,
        value=check.status,
        clause=clause,
        reading=reading,
        bold=True,
    )
    page.layout.aliases[f"{key}/figure"], page.layout.aliases[f"{key}/limit"] = figure.key, limit.key
    page.layout.checks.append(CheckRows(code, scope, key, check.measure, [check], 1))


def check_columns(
    grid: Grid, code: str, scope: str, checks: Sequence[Check | None], measure: Measure, *, subject: Ref,
    figure: Ref, limit: Ref, spare_from: int | None = None, exact: bool = False, title: str = "",
) -> None:  # fmt: skip
    """A figure that is empty has no check, and one that is "n/a" has nothing to test."""
    layout, name = grid.page.layout, f"{code}/{scope}"
    clause = layout.proposal.determination.clause(code, scope)
    margin: Operand = -ABS(limit - figure) if exact else limit - figure
    headroom = grid.column(
        f"{name}/headroom", f"{title} headroom".strip().capitalize(),
        cases((figure.equals(""), ""), (figure.equals(NOT_APPLICABLE_TEXT), figure), otherwise=margin),
        [check and shown(check.margin) for check in checks], HEADROOM.get(measure, measure), clause=clause,
    )  # fmt: skip
    status = cases(
        (headroom.equals(""), ""),
        (headroom.equals(NOT_APPLICABLE_TEXT), NOT_APPLICABLE),
        otherwise=status_formula(headroom, measure),
    )
    statuses = [check and check.status for check in checks]
    grid.column(f"{name}/status", f"{title} status".strip().capitalize(), status, statuses, clause=clause)
    key = f"{grid.key}/{name}"
    layout.aliases |= {f"{key}/subject": subject.key, f"{key}/figure": figure.key, f"{key}/limit": limit.key}
    layout.checks.append(
        CheckRows(code, scope, key, measure, checks, len(checks) if spare_from is None else spare_from)
    )
