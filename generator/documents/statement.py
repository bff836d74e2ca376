"""The draft statement of compliance."""

from pathlib import Path

from generator.documents.render import render
from generator.report import Report
from pricing_models.proposal import Proposal
from pricing_models.results import COMPLIANT


def statement_page(report: Report, p: Proposal, own: Path | None) -> bytes:
    complies = report.verdict == COMPLIANT
    # A user's wording may take compliance for granted, so it is used only where that is so.
    return render(
        "statement.html",
        own if complies else None,
        report=report,
        complies=complies,
        file=Path(report.path).name,
        determination=p.determination.title,
        standing=p.determination.standing,
        accounts={account.id: account.title for account in p.determination.accounts},
    )
