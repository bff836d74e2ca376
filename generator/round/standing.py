"""Where each distributor in a round stands."""

from collections.abc import Iterable
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from generator.errors import Problem
from generator.findings import ERROR
from generator.report import Report
from generator.round.stakes import dollars_at_stake
from pricing_models.results import BREACH
from pricing_models.rows import fold


class Approved(NamedTuple):
    path: str
    distributor: str
    # The year that follows it.
    next_year: str


@dataclass(frozen=True)
class Return:
    path: str
    version: int
    verdict: str
    breaches: int
    queries: int
    decisive_queries: int
    dollars_at_stake: float
    issued_checked: bool
    # It was made from an issue that has since been replaced.
    superseded: bool

    @classmethod
    def of(cls, report: Report) -> "Return":
        return cls(
            report.path,
            report.version or 1,
            report.verdict,
            sum(check.status == BREACH for check in report.checks),
            len(report.queries),
            sum(query.decisive for query in report.queries),
            dollars_at_stake(report),
            report.issued_checked,
            any(finding.code == "superseded-issue" for finding in report.findings),
        )


@dataclass
class Standing:
    distributor: str
    year: str
    approved: str | None = None
    issued: str | None = None
    ready_to_issue: bool = False
    # The inputs that the AER still owes, by key, and anything else that is wrong with the issued model.
    owed: list[str] = field(default_factory=list)
    faults: list[str] = field(default_factory=list)
    # The latest is last.
    returns: list[Return] = field(default_factory=list)

    @property
    def latest(self) -> Return | None:
        return self.returns[-1] if self.returns else None

    def to_dict(self) -> dict[str, Any]:
        latest = {
            name: getattr(self.latest, name, None) for name in ("verdict", "queries", "dollars_at_stake")
        }
        return asdict(self) | {"versions": [each.version for each in self.returns]} | latest


@dataclass(frozen=True)
class RoundStatus:
    folder: str
    distributors: list[Standing]
    # Files that count for no distributor, and why.
    problems: list[Problem]

    @property
    def not_returned(self) -> list[str]:
        return [each.distributor for each in self.distributors if not each.returns]

    def to_dict(self) -> dict[str, Any]:
        return {
            "folder": self.folder,
            "distributors": [each.to_dict() for each in self.distributors],
            "not_returned": self.not_returned,
            "problems": [problem._asdict() for problem in self.problems],
        }


def _errors(report: Report) -> list[str]:
    return [finding.message for finding in report.findings if finding.severity == ERROR]


def _age(report: Report) -> tuple[int, int, str]:
    """A distributor may forget to raise the version, so the time of saving settles a tie."""
    return report.version or 1, Path(report.path).stat().st_mtime_ns, report.path


def standings(
    approved: Iterable[Approved], issued: list[Report], returned: list[Report]
) -> tuple[list[Standing], list[Problem]]:
    found: dict[tuple[str, str], Standing] = {}

    def of(distributor: str | None, year: str | None) -> Standing:
        name = distributor or "(no name)"
        return found.setdefault((fold(name), year or ""), Standing(name, year or ""))

    for report in sorted((report for report in issued if report.year), key=_age):
        standing = of(report.distributor, report.year)
        standing.faults = _errors(report)
        if standing.issued:
            names = f"{Path(standing.issued).name} and {Path(report.path).name}"
            standing.faults.append(f"{names} are both in issued. Move the earlier to issued/superseded.")
        standing.issued, standing.owed = report.path, [owed.key for owed in report.owed]
        standing.ready_to_issue = report.ready_to_issue and not standing.faults
    for model in approved:
        of(model.distributor, model.next_year).approved = model.path
    for report in sorted((report for report in returned if report.year), key=_age):
        of(report.distributor, report.year).returns.append(Return.of(report))
    problems = [
        Problem(report.path, " ".join(_errors(report)[:3]).removeprefix(f"{report.path}: "))
        for report in (*issued, *returned)
        if not report.year
    ]
    return [found[key] for key in sorted(found)], problems
