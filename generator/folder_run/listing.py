"""The files that a run takes in."""

from collections.abc import Iterable
from pathlib import Path

from generator.errors import refusal
from generator.inputs.sources import WORKBOOKS, PathLike, is_scratch

# Whatever a model could have been saved as. One that cannot be read is reported, never passed over.
SPREADSHEETS = (
    *WORKBOOKS, ".xltx", ".xltm", ".xlt", ".xlam", ".xla", ".xlw", ".ods", ".ots", ".fods", ".sxc", ".uos",
    ".numbers", ".gnumeric", ".gsheet", ".et", ".slk", ".dif",
)  # fmt: skip


def spreadsheets_in(folder: Path) -> list[Path]:
    return sorted(p for p in folder.iterdir() if p.suffix.lower() in SPREADSHEETS and not is_scratch(p))


def models_in(paths: Iterable[PathLike]) -> list[Path]:
    """The files themselves, and the spreadsheets in each folder."""
    found, given = [], list(map(Path, paths))
    # A shell's `*.xlsx` takes in the lock file of any model that is open in Excel.
    for path in [path for path in given if not path.name.startswith("~$")] or given:
        inside = spreadsheets_in(path) if path.is_dir() else [path]
        if not inside:
            raise refusal(
                path,
                "The folder holds no workbooks. To make a model from input tables, use `aer-pricing"
                " generate`.",
            )
        found += inside
    return list(dict.fromkeys(found))
