"""The auditor's report."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from generator.documents.render import render
from generator.report import Report, by_distributor
from generator.verification.cells import ComparedCell
from generator.verification.verifier import Verification

CHART_WIDTH = 420


@dataclass(frozen=True)
class Verified:
    """What the page needs of one verification. It can pass between processes."""

    report: Report
    determination: str = ""
    cells: list[ComparedCell] = field(default_factory=list)
    every_cell: bool = False


class Bar(NamedTuple):
    name: str
    status: str
    movement: float
    limit: float
    # Along the chart, in its own units.
    zero: float
    movement_at: float
    limit_at: float


def for_page(verification: Verification, *, every_cell: bool) -> Verified:
    report, model, comparison = verification
    determination = model.layout.proposal.determination if model else None
    title = f"{determination.title}. {determination.standing}" if determination else ""
    cells = list(comparison.lines(every_cell)) if comparison else []
    return Verified(report, title, cells, every_cell)


def bars(report: Report) -> list[Bar]:
    tested = [
        (check, check.figure - 1, check.limit - 1)
        for check in report.checks
        if check.code == "side-constraint" and check.figure is not None and check.limit is not None
    ]
    ends = [0.0, *(x for _, *pair in tested for x in pair)]
    low, span = min(ends), max(ends) - min(ends) or 1

    def along(change: float) -> float:
        return round((change - low) / span * CHART_WIDTH, 1)

    return [
        Bar(
            check.subject.replace("scs/", "", 1).replace("metering/", "Metering ", 1),
            check.status,
            movement,
            limit,
            along(0),
            along(movement),
            along(limit),
        )
        for check, movement, limit in tested
    ]


def cell_value(value: Any) -> str:
    if isinstance(value, dict):
        return f"#{value.get('kind')}"
    return "" if value is None else f"{value:,.15g}" if isinstance(value, int | float) else str(value)


def verification_page(models: Sequence[Verified]) -> bytes:
    ordered = sorted(models, key=lambda model: by_distributor(model.report))
    return render(
        "verification.html",
        models=ordered,
        bars=bars,
        cell_value=cell_value,
        file_name=lambda path: Path(path).name,
    )
