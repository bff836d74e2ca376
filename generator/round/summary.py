"""A round in words, for the terminal and the page."""

from generator.round.standing import Return, RoundStatus, Standing
from generator.wording import count, listed, round_dollars, verdict_words

HEADINGS = ("Distributor", "Year", "Model to issue", "Returned", "Latest verdict", "At stake")


def issue_words(standing: Standing) -> str:
    if standing.issued is None:
        return "not issued"
    if standing.ready_to_issue:
        return "ready to issue"
    return f"AER owes {count(len(standing.owed), 'input')}" if standing.owed else "not fit to issue"


def caveat(latest: Return) -> str:
    if latest.superseded:
        return "made from a superseded issue"
    return "" if latest.issued_checked else "not checked against an issued model"


def _row(standing: Standing) -> tuple[str, ...]:
    start, latest = (standing.distributor, standing.year, issue_words(standing)), standing.latest
    if latest is None:
        return *start, "nothing", "", ""
    verdict = "; ".join(filter(None, [verdict_words(latest.verdict, latest.queries), caveat(latest)]))
    stake = round_dollars(latest.dollars_at_stake) if latest.dollars_at_stake else ""
    return *start, ", ".join(f"v{each.version}" for each in standing.returns), verdict, stake


def rows(status: RoundStatus) -> list[tuple[str, ...]]:
    return [_row(standing) for standing in status.distributors]


def summed_up(status: RoundStatus) -> str:
    if not status.distributors:
        return "The round has no models yet. They go in its folders issued, returned and approved."
    waiting, total = status.not_returned, len(status.distributors)
    if not waiting:
        return "Every distributor has returned a model."
    return f"{total - len(waiting)} of {total} returned. Nothing yet from {listed(waiting, total)}."
