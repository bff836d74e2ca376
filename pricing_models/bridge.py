"""The bridge from last year's total annual revenue to this year's."""

from pricing_models.proposal import Proposal
from pricing_models.results import Results


def has_bridge(p: Proposal) -> bool:
    return "scs" in p.accounts and p.year - 1 in p.years("scs")


def revenue_bridge(p: Proposal, r: Results) -> None:
    last = p.year - 1
    prior_balancing = p.amount("scs", "approved_balancing", last)
    r["bridge/prior_tar"] = r[p.key("scs", last, "allowed")] + prior_balancing
    for term in p.determination.account("scs").terms:
        r[f"bridge/{term.key}"] = r[p.key("scs", p.year, term.key)] - r[p.key("scs", last, term.key)]
    r["bridge/balancing"] = r["scs/balancing"] - prior_balancing
    r["bridge/change"] = r["scs/tar"] - r["bridge/prior_tar"]
