"""Amounts and lists as a query words them."""

from collections.abc import Sequence

from pricing_models.proposal import Proposal
from pricing_models.rows import Component, trim

MOST_NAMED = 3


def money(amount: float) -> str:
    size = abs(amount)
    text = f"{size / 1e6:,.1f}m" if size >= 1e6 else f"{size:,.0f}" if size >= 1e3 else f"{size:,.2f}"
    return f"-${text}" if amount < 0 else f"${text}" if size else "nil"


def some(names: Sequence[str], separator: str = ", ") -> str:
    """The first few, and a count of the rest."""
    shown = [*names[:MOST_NAMED], *([f"{len(names) - MOST_NAMED:,} more"] if names[MOST_NAMED:] else [])]
    return (" and " if separator == ", " else f"{separator}and ").join(
        filter(None, (separator.join(shown[:-1]), shown[-1]))
    )


def title(p: Proposal, account: str) -> str:
    """An account's name within a sentence."""
    name = p.determination.account(account).title
    return name if name[1:] != name[1:].lower() else name.lower()


def row_name(row: Component) -> str:
    return trim(f"{row.code} {row.component}")
