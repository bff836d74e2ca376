"""Times whole commands side by side. Run: python -m tests.benchmarks.run [--sizes 500 5000] [--repeats 5]"""

import argparse
import os
import pickle
import platform
import shutil
import statistics
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

from generator.commands.verify import all_cores
from generator.verification import libreoffice
from tests.benchmarks.large_inputs import large_tables
from tests.support.tables import SAMPLE

COMMAND = [shutil.which("aer-pricing", path=Path(sys.executable).parent) or "aer-pricing"]
# In a process of its own, so that this one stays small: a child's peak memory starts from its parent's.
DUMP_CELLS = "from tests.benchmarks.run import dump_cells; import sys; dump_cells(*sys.argv[1:])"


def dump_cells(inputs, target):
    from generator.commands.loading import load
    from generator.workbook.model import lay_out
    from generator.workbook.shape import arrange

    layout = lay_out(*arrange(load(inputs).proposal))
    sheets = {
        name: [
            (strip.row + at, strip.column, strip.formulas[at] if strip.formulas else None, value)
            for strip in sheet.strips
            for at, value in enumerate(strip.values)
        ]
        for name, sheet in layout.sheets.items()
    }
    Path(target).write_bytes(pickle.dumps(sheets))


def run(*command):
    """Runs a command, and gives its peak memory in MB where the system reports that."""
    process = subprocess.Popen(list(map(str, command)), stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    if not hasattr(os, "wait4"):
        status, megabytes = process.wait(), float("nan")
    else:
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode, megabytes = (
            status,
            usage.ru_maxrss / (1e6 if sys.platform == "darwin" else 1e6 / 1024),
        )
    if status:
        sys.exit(f"{command} failed")
    return megabytes


def side_by_side(repeats, **jobs):
    """The median seconds of each job, taken in turns so that a busy machine slows them alike."""
    times, memory = {name: [] for name in jobs}, {}
    for _ in range(repeats):
        for name, job in jobs.items():
            start = time.perf_counter()
            memory[name] = job()
            times[name].append(time.perf_counter() - start)
    return {name: statistics.median(found) for name, found in times.items()}, memory


def measure(size, repeats, scratch):
    inputs, model, cells = (
        large_tables(size).write(scratch / f"inputs-{size}"),
        scratch / f"{size}.xlsx",
        scratch / "cells",
    )
    run(sys.executable, "-c", DUMP_CELLS, inputs, cells)
    jobs = {
        "generate": lambda: run(*COMMAND, "generate", inputs, "-o", model),
        "bare": lambda: run(
            sys.executable, Path(__file__).with_name("bare_write.py"), cells, scratch / "bare.xlsx"
        ),
        "verify": lambda: run(*COMMAND, "verify", model),
    }
    if libreoffice.find_program():
        jobs["office"] = lambda: libreoffice.convert([model], scratch / "saved", profile=scratch / "profile")
        # The first start makes LibreOffice's profile, which is no part of recalculating.
        jobs["generate"](), jobs["office"]()
    seconds, memory = side_by_side(repeats, **jobs)
    office = seconds.get("office", float("nan"))
    print(
        f"| {size:,} | {seconds['generate']:.2f} s | {seconds['bare']:.2f} s |"
        f" {seconds['generate'] / seconds['bare']:.2f} | {seconds['verify']:.2f} s | {office:.2f} s |"
        f" {office / seconds['verify']:.2f} | {memory['generate']:.0f} MB | {memory['verify']:.0f} MB |",
        flush=True,
    )
    return model


def recalculation(models, repeats, scratch):
    """Opening and recalculating in LibreOffice, beyond what the sample takes."""
    small = scratch / "sample.xlsx"
    run(*COMMAND, "generate", SAMPLE, "-o", small)
    jobs = {
        str(size): partial(libreoffice.convert, [model], scratch / "saved", "csv", scratch / "profile")
        for size, model in {0: small, **models}.items()
    }
    seconds, _ = side_by_side(repeats, **jobs)
    print(f"\nLibreOffice opens and recalculates the sample in {seconds['0']:.2f} s. Beyond that:")
    for size in models:
        extra = seconds[str(size)] - seconds["0"]
        print(f"  {size:,} components: {extra:.2f} s, or {1000 * extra / size:.2f} s for each 1,000")


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--sizes", type=int, nargs="+", default=[500, 5_000, 20_000])
    parser.add_argument("--repeats", type=int, default=5)
    options = parser.parse_args()
    print(
        f"Python {platform.python_version()}, {platform.system()}, {all_cores()} cores; median of"
        f" {options.repeats}\n"
    )
    print(
        "| Components | `generate` | Bare write | Ratio | `verify` | LibreOffice | Times faster | `generate`"
        " peak | `verify` peak |"
    )
    print("| ---: " * 9 + "|")
    with tempfile.TemporaryDirectory() as folder:
        scratch = Path(folder)
        models = [measure(size, options.repeats, scratch) for size in options.sizes]
        if libreoffice.find_program():
            recalculation(dict(zip(options.sizes, models, strict=True)), options.repeats, scratch)
        seconds, _ = side_by_side(
            4 * options.repeats,
            help=lambda: run(*COMMAND, "--help"),
            bare=lambda: run(sys.executable, "-c", "import click"),
        )
        print(
            f"\n`--help`: {seconds['help']:.3f} s; Python with Click: {seconds['bare']:.3f} s; ratio"
            f" {seconds['help'] / seconds['bare']:.2f}"
        )
        batch = scratch / "batch"
        batch.mkdir()
        for n in range(14):
            shutil.copy(models[0], batch / f"{n}.xlsx")
        seconds, _ = side_by_side(
            options.repeats,
            every=lambda: run(*COMMAND, "verify", batch),
            one=lambda: run(*COMMAND, "verify", batch, "--jobs", 1),
        )
        print(
            f"Fourteen models of {options.sizes[0]:,}: {seconds['every']:.2f} s on all cores;"
            f" {seconds['one']:.2f} s on one"
        )


if __name__ == "__main__":
    main()
