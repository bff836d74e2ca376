"""Keeps reading within given folders. A table can name a settings file, and a file can be a link."""

import os
from collections.abc import Iterable
from pathlib import Path

from generator.errors import refusal

# In the environment, so that it holds in the processes that this one starts.
_VARIABLE = "AER_PRICING_CONFINED_TO"


def is_within(path: Path, folders: Iterable[Path]) -> bool:
    """`folders` are resolved. The name is judged first: on Windows, resolving can reach another computer."""
    named = Path(os.path.abspath(path))  # noqa: PTH100
    return any(named.is_relative_to(folder) and path.resolve().is_relative_to(folder) for folder in folders)


def confine(folders: Iterable[Path]) -> None:
    """For the rest of this process's life."""
    os.environ[_VARIABLE] = "\n".join(map(str, folders))


def check_within(path: Path) -> None:
    if _VARIABLE in os.environ and not is_within(path, map(Path, os.environ[_VARIABLE].split("\n"))):
        raise refusal(
            path,
            "This file is outside the round's folder, and was not dropped on the page, so it is not read."
            " Drop it with the others, and refer to it by its name alone.",
        )
