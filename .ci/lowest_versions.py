"""Prints pip constraints that hold each dependency at the lowest version that pyproject.toml declares."""

import tomllib
from pathlib import Path

project = tomllib.loads((Path(__file__).parents[1] / "pyproject.toml").read_text(encoding="utf-8"))["project"]
for dependency in project["dependencies"]:
    name, lowest = dependency.partition(",")[0].split(">=")
    print(f"{name}=={lowest}")
