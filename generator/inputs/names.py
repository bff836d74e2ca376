"""Matches the names of tables, columns and items however they are spelled, and suggests the nearest."""

import difflib
import re
from collections.abc import Iterable

_YES, _NO = ("yes", "y", "true", "1", "x"), ("no", "n", "false", "0")


def squash(name: str) -> str:
    """Case, spaces and punctuation do not matter. A unit such as $'000 or % does, so its marks stay."""
    return (
        re.sub(r"[^\w%$]|_", "", name.lower().replace("(aer)", ""))
        .replace("previous", "prior")
        .replace("labor", "labour")
        .replace("license", "licence")
    )


def lookup(name: str, known: Iterable[str]) -> str | None:
    """The known name that this is a spelling of, singular or plural."""
    wanted = squash(name).removesuffix("s")
    return next((option for option in known if squash(option).removesuffix("s") == wanted), None)


def unknown(what: str, name: str, known: Iterable[str], owner: str = "") -> str:
    options = {squash(option): option for option in known}
    nearest = difflib.get_close_matches(squash(name), options, 1, 0.5)
    hint = f" Did you mean {options[nearest[0]]!r}?" if nearest else ""
    listed = ", ".join(list(options.values())[:40]) or "none"
    return f"{name!r} is not a known {what}.{hint} {owner or 'The choices are'}: {listed}."


def choice(text: str, choices: Iterable[str], what: str) -> str:
    choices = tuple(choices)
    if "yes" in choices and text.lower() in _YES + _NO:
        return "yes" if text.lower() in _YES else "no"
    found = lookup(text, choices)
    if found is None:
        raise ValueError(unknown(what, text, choices))
    return found
