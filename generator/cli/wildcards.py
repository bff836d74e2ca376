"""Wildcards in arguments, which a Windows shell leaves to the program."""

# pathlib would slow --help.
# ruff: noqa: PTH111, PTH119, PTH207

import glob
import os
from collections.abc import Iterator, Sequence

_OUTPUTS = ("-o", "--output", "--report", "--withheld")


def _matches(argument: str, is_output: bool) -> list[str]:
    if argument.startswith("-") or os.path.lexists(argument):
        return [argument]
    if os.name == "nt":
        argument = os.path.expandvars(os.path.expanduser(argument))
    if is_output or not {"*", "?"} & set(argument):
        return [argument]
    # Square brackets are part of a name: a browser saves a second download as model[1].xlsx.
    found = glob.glob(argument.replace("[", "[[]"), recursive=True)
    return sorted(path for path in found if not os.path.basename(path).startswith("~$")) or [argument]


def _each(arguments: Sequence[str]) -> Iterator[str]:
    for before, argument in zip(["", *arguments], arguments, strict=False):
        yield from _matches(argument, before in _OUTPUTS)


def expanded(arguments: Sequence[str]) -> list[str]:
    """`*` and `?` are expanded, but only where no file has the name as it was typed."""
    return list(_each(arguments))
