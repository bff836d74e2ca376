"""The limits on a file, and reading one within them."""

from pathlib import Path

from generator.errors import refusal
from generator.files.confinement import check_within

MEGABYTE = 1_000_000
LARGEST_FILE = 50 * MEGABYTE
LARGEST_UNPACKED = 500 * MEGABYTE
MOST_FORMULAS = 1_000_000
MOST_ELEMENTS = 6_000_000
MOST_PARTS = 5_000
MOST_COLUMNS = 500


def read_file(path: Path) -> bytes:
    check_within(path)
    try:
        if not path.is_file():
            raise refusal(
                path,
                "This is a folder, not a file."
                if path.is_dir()
                else "There is no such file. Check the path.",
            )
        if path.stat().st_size > LARGEST_FILE:
            raise refusal(
                path, "The file is over the limit of 50 MB. Remove what is not an input, and save it again."
            )
        return path.read_bytes()
    except OSError as error:
        raise refusal(
            path, f"The file cannot be read ({error.strerror}). Close it in other programs and try again."
        ) from error
