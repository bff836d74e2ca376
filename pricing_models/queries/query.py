"""A question for the AER about an input on which a pass rests."""

from dataclasses import dataclass

from pricing_models.results import Advisory


@dataclass(frozen=True)
class Query:
    code: str
    # The input or figure that moved most, as `Layout.cells_of` knows it.
    key: str
    # What moved, against what, and what that is worth.
    message: str
    # What the move lets the distributor collect in year t. Never negative.
    effect_dollars: float
    # A check would breach with the anchor in the input's place.
    decisive: bool
    # The distributor's own comments on these inputs. Blank where it gave none.
    explanation: str
    # The warnings that this query says again, and that a person therefore need not also read.
    covers: tuple[Advisory, ...] = ()
