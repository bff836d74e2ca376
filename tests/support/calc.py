"""Editing a model in LibreOffice itself, which moves formulas and references as a spreadsheet does."""

import json
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

DRIVER = Path(__file__).with_name("calc_driver.py")


def python_with_uno(program):
    """LibreOffice brings its own Python on Windows and macOS, and uses the system's on Linux."""
    folder = Path(program).resolve().parent
    pythons = (
        folder / "python.exe",
        folder / "python",
        folder.parent / "Resources/python",
        "/usr/bin/python3",
    )
    for python in (*pythons, sys.executable):
        if (
            Path(python).exists()
            and not subprocess.run([python, "-c", "import uno"], capture_output=True).returncode
        ):
            return str(python)
    return None


@contextmanager
def open_calc(python, program, profile):
    """Gives a function that runs statements on a workbook and saves it. calc_driver.py lists their names."""
    command = [python, "-I", str(DRIVER), program, str(profile)]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, text=True) as driver:

        def edit(source, target, *statements):
            job = [str(Path(source).resolve()), str(target.resolve()), "\n".join(statements)]
            print(json.dumps(job), file=driver.stdin, flush=True)
            failure = json.loads(driver.stdout.readline())
            assert not failure, failure
            return target

        yield edit
