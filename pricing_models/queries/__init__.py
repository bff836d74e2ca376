"""Queries: the distributor's own inputs on which a pass rests. docs/queries.md describes them."""

from pricing_models.proposal import Proposal
from pricing_models.queries.query import Query
from pricing_models.results import Results

__all__ = ["Query", "raise_queries"]


def raise_queries(p: Proposal, r: Results) -> list[Query]:
    """The queries on a proposal, largest first. `r` is `evaluate(p)`."""
    return []
