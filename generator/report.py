"""What `generate` and `verify` give back."""

import hashlib
from collections.abc import Iterable, Sequence
from dataclasses import asdict, dataclass, field, fields
from functools import cached_property
from typing import TYPE_CHECKING, Any, NamedTuple

from generator.findings import ERROR, SEVERITIES, WARNING, Finding
from generator.tables import TABLES
from generator.workbook.layout import Cell, Layout, Role, letters
from pricing_models.results import INCOMPLETE
from pricing_models.units import Measure

if TYPE_CHECKING:
    import pandas

ALTERED = "altered"
# The verdict, among several files, on one that could not be verified at all.
UNREADABLE = "unreadable"
CHECK_TITLES = {
    "revenue-cap": "Revenue keeps within its cap",
    "closing-balance": "The unders and overs account balances",
    "side-constraint": "Prices move by no more than the side constraint",
    "price-cap": "The price keeps within its cap",
    "daily-rate": "The daily rate is the annual price over the year's days",
    "assignment-notice": "Notice came before the assignment",
    "equal-treatment": "Like customers are in the same class",
    "withheld": "No withheld record breaches",
}


@dataclass(frozen=True)
class CheckResult:
    code: str
    subject: str
    status: str
    headroom: float | None
    figure: float | None
    limit: float | None
    unit: str
    clause: str
    cell: str | None


class _InputRun(NamedTuple):
    names: Sequence[str]
    suffix: str
    first: Cell
    owner: str


@dataclass(frozen=True)
class Report:
    """The JSON of `generate` and `verify`, as an object. A missing value is None."""

    path: str
    verdict: str
    sha256: str | None = None
    distributor: str | None = None
    determination: str | None = None
    year: str | None = None
    version: int | None = None
    values: dict[str, float | None] = field(default_factory=dict)
    checks: list[CheckResult] = field(default_factory=list)
    cells: dict[str, str] = field(default_factory=dict)
    findings: list[Finding] = field(default_factory=list)
    formula_cells: int = 0
    compared_cells: int = 0
    engine: str = "embedded"
    issued_checked: bool = False
    issued_path: str | None = None
    issued_sha256: str | None = None
    _input_runs: Sequence[_InputRun] = field(default=(), repr=False)

    @cached_property
    def inputs(self) -> dict[str, dict[str, str]]:
        found = {}
        for names, suffix, first, owner in self._input_runs:
            column = f"{first.sheet}!{letters(first.column)}"
            for row, name in enumerate(names, first.row + 1):
                found[name + suffix] = {"cell": f"{column}{row}", "owner": owner}
        return found

    def to_dict(self) -> dict[str, Any]:
        plain = {f.name: getattr(self, f.name) for f in fields(self) if not f.name.startswith("_")}
        return plain | {
            "checks": [*map(asdict, self.checks)],
            "findings": [*map(asdict, self.findings)],
            "inputs": self.inputs,
        }

    def values_frame(self) -> "pandas.DataFrame":
        """A row for each figure: its key, value and cell."""
        return _frame(
            [(key, value, self.cells[key]) for key, value in self.values.items()], ["key", "value", "cell"]
        )

    def checks_frame(self) -> "pandas.DataFrame":
        return _frame([*map(asdict, self.checks)], [f.name for f in fields(CheckResult)])

    def findings_frame(self) -> "pandas.DataFrame":
        return _frame([*map(asdict, self.findings)], [f.name for f in fields(Finding)])


def _frame(rows: list[Any], columns: list[str]) -> "pandas.DataFrame":
    # pandas takes longer to import than most commands take to run.
    import pandas

    return pandas.DataFrame(rows, columns=columns)


def by_distributor(report: Report) -> tuple[bool, str, str]:
    """The order of a summary. Files that could not be read come last."""
    return report.distributor is None, report.distributor or "", report.path


def digest(data: bytes) -> str:
    return hashlib.sha256(data).hexdigest()


def number(value: float | None) -> float | None:
    return None if value is None or value != value else value + 0.0


def _checks(layout: Layout) -> list[CheckResult]:
    cells = {
        id(check): str(layout.places[f"{rows.key}/status"].cell(at))
        for rows in layout.checks
        for at, check in enumerate(rows.checks)
    }
    clause, order = (
        layout.proposal.determination.clause,
        ["revenue-cap", "closing-balance", "side-constraint"],
    )
    accounts = [account.id for account in layout.proposal.determination.accounts]

    def place(check: CheckResult) -> tuple[int, int]:
        scope = check.subject.partition("/")[0]
        return (order.index(check.code), accounts.index(scope)) if check.code in order else (len(order), 0)

    checks = (
        CheckResult(
            c.code,
            c.subject,
            c.status,
            c.headroom,
            number(c.figure),
            number(c.limit),
            c.measure.value,
            clause(c.code, c.subject),
            cells.get(id(c)),
        )
        for c in layout.results.checks
    )
    return sorted(checks, key=place)


def _standing_findings(layout: Layout, with_needs: bool) -> Iterable[Finding]:
    """What holds of the inputs, whoever made the file."""
    for table, count in layout.overflow.items():
        if count:
            group = TABLES[table].group
            message = (
                f"The model has no lines for {count} of the {group and group[1]}. Rebuild it: `aer-pricing"
                " generate MODEL --spare-rows N`."
            )
            yield Finding(
                "no-room",
                WARNING if table == "bills" else ERROR,
                str(layout.places[f"overflow/{table}"].cell()),
                message,
            )
    for need in layout.needs if with_needs else ():
        yield Finding("missing-input", WARNING, str(need.cell), f"{need.name} needs: {need.what}.")
    cells = layout.cells_of({advisory.key for advisory in layout.results.advisories})
    for code, message, key in layout.results.advisories:
        yield Finding(code, WARNING, str(cells[key]) if key in cells else None, message)


def build_report(
    layout: Layout,
    findings: Iterable[Finding],
    path: str,
    sha256: str,
    compared: int,
    *,
    with_needs: bool = True,
) -> Report:
    p, results = layout.proposal, layout.results
    found = sorted(
        dict.fromkeys([*findings, *_standing_findings(layout, with_needs)]),
        key=lambda f: (
            SEVERITIES.index(f.severity),
            not f.alters,
            -abs(f.effect_dollars or 0),
            -f.consequences,
        ),
    )
    errors = [finding for finding in found if finding.severity == ERROR]
    keys = [key for key in results.figures if key in layout.places]
    return Report(
        path=path,
        verdict=ALTERED
        if any(error.alters for error in errors)
        else INCOMPLETE
        if errors
        else results.verdict,
        sha256=sha256,
        distributor=p.distributor,
        determination=p.determination.id,
        year=p.label(),
        version=p.version,
        values={key: number(results[key]) for key in keys},
        checks=_checks(layout),
        cells={key: str(layout.places[key].cell()) for key in keys},
        findings=found,
        formula_cells=layout.formula_cells,
        compared_cells=compared,
        _input_runs=[_InputRun(s.names, s.suffix, s.cell(), s.owner) for s in layout.strips(Role.INPUT)],
    )


def format_figure(value: float | None, unit: str) -> str:
    """A check's figure, limit or headroom, for people."""
    if value is None:
        return ""
    patterns = {
        Measure.DOLLARS: "{:,.2f}",
        Measure.RATIO: "{:.6f}",
        Measure.PER_KWH: "{:.8f}",
        Measure.PRICE: "{:,.4f}",
    }
    text = patterns.get(Measure(unit), "{:,.0f}").format(value)
    # A breach smaller than the last place shown must not read as zero.
    return (
        f"{value:.1e}" if value and not text.strip("-0.") and Measure(unit) is not Measure.DOLLARS else text
    )
