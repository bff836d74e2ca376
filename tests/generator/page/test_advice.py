"""A message that names a command names, on the page, a button that is there."""

import re

import pytest

from generator.page.advice import for_the_page
from generator.resources import TEMPLATES


@pytest.mark.parametrize(
    ("message", "button"),
    [
        ("Use `aer-pricing generate MODEL --onto ISSUED`.", "Carry onto a reissue"),
        ("Rebuild it: `aer-pricing generate MODEL --spare-rows N`.", "Make a larger model"),
        ("To restore everything else, use `generate` with --repair.", "Repair the model"),
        ("Move it to a spare row; `aer-pricing generate` can do that.", "Repair the model"),
        ("If the AER approved it all the same, add --approved.", "The AER approved it despite a breach"),
        ("It is needed: add --determination with vic-2026-31.", "Determination for the next year"),
        ("Give more with --decimals", "Decimals billed"),
    ],
)
def test_a_command_becomes_a_button(message, button):
    said = for_the_page(message)
    assert re.findall("“(.*?)”", said) == [button]
    assert not re.search("`|--", said)
    assert any(button in path.read_text(encoding="utf-8") for path in (TEMPLATES / "app").glob("*.html"))
