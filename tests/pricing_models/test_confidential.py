import pytest

from generator.commands.loading import load
from pricing_models.queries.confidential import quotes_confidential
from tests.support.tables import SAMPLE


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The quantity of ss01 demand fell", True),
        ("Agreed with Example Smelter", True),
        ("From 42,173 kVA", True),
        ("quotes/Q-1001", True),
        ("A100 anytime, in Residential, is 7.3902", False),
    ],
)
def test_text_that_quotes_something_confidential(text, expected):
    assert quotes_confidential(load(SAMPLE).proposal, ["Compliant", text]) is expected
