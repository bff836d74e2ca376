import pytest

from generator.commands.loading import load
from pricing_models.confidential import quotes_confidential
from tests.support.tables import SAMPLE


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("The quantity of ss01 demand fell", True),
        ("Agreed with Example Smelter", True),
        ("example_smelter_standby", True),
        ("Example\u00a0Data\u200b Centre", True),
        ("SS01_backup", True),
        ("A price of 3.5029", True),
        ("SS011, at $1,042,173 or 13.5029", False),
        ("Site-specific tariffs", False),
        ("From 42,173 kVA", True),
        ("quotes/Q-1001", True),
        ("A100 anytime, in Residential, is 7.3902", False),
    ],
)
def test_text_that_quotes_something_confidential(text, expected):
    assert quotes_confidential(load(SAMPLE).proposal, ["Compliant", text]) is expected
