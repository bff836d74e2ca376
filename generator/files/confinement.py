"""Keeps a process's reading within given folders. A table can name a settings file, and a file can be a link."""

import os
from collections.abc import Iterable
from pathlib import Path

from generator.errors import refusal

_folders: list[Path] = []


def is_within(path: Path, folders: Iterable[Path]) -> bool:
    """`folders` are resolved. The name is judged first: on Windows, resolving one can reach another computer."""
    named = Path(os.path.abspath(path))  # noqa: PTH100
    return any(named.is_relative_to(folder) and path.resolve().is_relative_to(folder) for folder in folders)


def confine(folders: Iterable[Path]) -> None:
    """For the rest of this process's life."""
    _folders.extend(folders)


def check_within(path: Path) -> None:
    if _folders and not is_within(path, _folders):
        raise refusal(
            path,
            "This file is outside the round's folder, and was not dropped on the page, so it is not read. Drop"
            " it with the others, and refer to it by its name alone.",
        )
