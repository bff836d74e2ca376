"""Folders that ship beside this package, in a checkout and in the wheel alike."""

from pathlib import Path

_ROOT = Path(__file__).resolve().parents[1]
TEMPLATES = _ROOT / "templates"
SAMPLES = _ROOT / "sample_inputs"
