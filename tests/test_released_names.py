"""A program that imports from release 1.0.0 keeps working."""

from importlib import import_module
from pathlib import Path

# A line for each module of that release: its name, and then the public names that it defined.
RELEASED = [line.split() for line in Path(__file__).with_name("released_names.txt").read_text().splitlines()]


def test_every_released_name_can_still_be_imported():
    assert len(RELEASED) == 133
    gone = [f"{m}.{name}" for m, *names in RELEASED for name in names if not hasattr(import_module(m), name)]
    assert gone == []
    assert all(import_module(module) for module, *_ in RELEASED)
