"""Runs the command as a user does."""

import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).parents[2]


def run(*arguments, cwd=None, before="", env=None, timeout=120):
    """`before` is Python to run in the process first."""
    code = f"{before}\nif __name__ == '__main__':\n    from generator.cli import main\n    main()"
    environment = {
        **os.environ,
        "PYTHONPATH": str(ROOT),
        "PYTHONIOENCODING": "utf-8",
        "AER_PRICING_TRACEBACK": "1",
        **(env or {}),
    }
    return subprocess.run(
        [sys.executable, "-c", code, *map(str, arguments)], cwd=cwd, env=environment, capture_output=True,
        encoding="utf-8", errors="replace", timeout=timeout,
    )  # fmt: skip
