"""The dollars at stake in a returned model."""

from collections import defaultdict

from generator.report import CheckResult, Report
from pricing_models.results import BREACH
from pricing_models.units import Measure


def _excess(check: CheckResult, report: Report) -> float:
    """A price cap has no quantity, so its breach has no dollars."""
    over = -(check.headroom or 0)
    if check.code == "side-constraint":
        return over * (report.values.get(f"side/{check.subject}/prior_scr") or 0)
    return over if check.unit == Measure.DOLLARS.value else 0


def breach_dollars(report: Report) -> float:
    """One excess can breach a cap, an account and a side constraint, so an account counts its largest."""
    accounts: dict[str, dict[str, float]] = defaultdict(lambda: defaultdict(float))
    for check in report.checks:
        if check.status == BREACH:
            accounts[check.subject.partition("/")[0]][check.code] += _excess(check, report)
    return sum(max(kinds.values()) for kinds in accounts.values())


def dollars_at_stake(report: Report) -> float:
    """The queries, plus the breaches or, since it may be hiding them, the largest alteration if more."""
    altered = [abs(finding.effect_dollars or 0) for finding in report.findings if finding.alters]
    queried = sum(query.effect_dollars for query in report.queries)
    return round(max([breach_dollars(report), *altered]) + queried, 2)
