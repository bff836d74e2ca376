"""Writes outputs so that a failure, or a kill, leaves any earlier output whole."""

import os
import secrets
from collections.abc import Iterable, Mapping
from contextlib import suppress
from pathlib import Path

from generator.errors import refusal

_OPEN_IN_EXCEL = "The file is open in Excel, or is read-only. Close it, or choose another name."


def same_file(a: Path, b: Path) -> bool:
    try:
        return a.samefile(b)
    except OSError:
        return False


def check_output(path: Path, inputs: Iterable[Path] = (), suffix: str = "") -> None:
    if suffix and path.suffix.lower() not in (suffix, ".htm" if suffix == ".html" else suffix):
        raise refusal(path, f"The output's name must end in {suffix}.")
    if path.is_dir():
        raise refusal(path, "This is a folder. Give the name of a file.")
    if any(same_file(path, source) for source in inputs):
        raise refusal(path, "The output is one of the inputs, and would overwrite it. Choose another name.")
    lock = path.with_name(f"~${path.name}")
    if path.exists() and lock.exists():
        raise refusal(path, f"The file is open in Excel. Close it, or if it is not open, delete {lock.name}.")


def write_files(files: Mapping[Path, bytes]) -> None:
    """Every file is written in full beside its place before any is moved into it."""
    drafts: dict[Path, Path] = {}
    path = Path()
    try:
        for path, content in files.items():
            check_output(path)
            path.parent.mkdir(parents=True, exist_ok=True)
            drafts[path] = path.with_name(f".{secrets.token_hex(6)}.part")
            with drafts[path].open("xb") as stream:
                stream.write(content)
                stream.flush()
                os.fsync(stream.fileno())
        for path, draft in drafts.items():
            draft.replace(path)
    except OSError as error:
        in_use = isinstance(error, PermissionError) and path.exists()
        problem = (
            f"The file cannot be written ({error.strerror or error}). Free some space, or choose another"
            " place."
        )
        raise refusal(path, _OPEN_IN_EXCEL if in_use else problem) from error
    finally:
        for draft in drafts.values():
            with suppress(OSError):
                draft.unlink(missing_ok=True)
