"""Messages name the command that mends a fault. On the page they name its button."""

import re

_REPAIR = "“Repair the model”"
_SAYINGS = (
    (r"Give --(onto|previous)", "Drop"),
    (r"`[^`]*--onto[^`]*`|--onto", "“Carry onto a reissue”"),
    (r"`[^`]*--spare-rows[^`]*`", "“Make a larger model”"),
    (r"`[^`]*--repair[^`]*`|`generate` with --repair|--repair", _REPAIR),
    (r"(?<=input tables, use )`aer-pricing generate`", "the Issue screen"),
    (r"`generate --cpi`", "the ABS's CPI download, under Input tables"),
    (r"`aer-pricing generate[^`]*`", _REPAIR),
    (r"`aer-pricing init` writes a sample", "the Issue screen offers a sample"),
    (r"`aer-pricing extract` writes its input tables", "Drop it as an approved model, or as input tables"),
    (r"`verify`", "the Verify screen"),
    (r"add --issued", "drop the issued model too"),
    (r"with --issued", "in the box for the issued model"),
    (r"with --previous", "in the box for last year's approved model"),
    (r"add --approved", "tick “The AER approved it despite a breach”"),
    (r"add --determination with", "fill in “Determination for the next year”, under More options, with"),
    (r"--determination", "Determination for the next year"),
    (r"with --decimals", "under “Decimals billed”"),
)


def for_the_page(message: str) -> str:
    for pattern, words in _SAYINGS:
        message = re.sub(pattern, words, message)
    return message
