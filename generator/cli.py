"""The `aer-pricing` command. Each subcommand is one call of the public API."""

import gc
import io
import os
import sys
from collections.abc import Callable
from typing import Any

import click

import generator
from generator import terminal
from generator.errors import InputError, PricingError
from generator.terminal import progress, say

MOST_PROBLEMS = 200
Decorator = Callable[[Callable[..., Any]], Any]

as_json = click.option("--json", "as_json", is_flag=True, help="Print the result as JSON.")
force = click.option("--force", is_flag=True, help="Replace tables that are already in the folder.")
cpi = click.option("--cpi", metavar="FILE", help="Take the CPI from this ABS workbook, CSV or TSV file.")
issued = click.option(
    "--issued",
    metavar="MODEL",
    help="Your own copy of the pre-filled model, to check the AER's inputs against.",
)
template = click.option("--template", metavar="FILE", help="A Jinja2 template of your own.")


def output(metavar: str, help: str) -> Decorator:
    return click.option("-o", "--output", required=True, metavar=metavar, help=help)


def command(*examples: str) -> Decorator:
    lines = "\n".join(f"  aer-pricing {example}" for example in examples)
    return cli.command(epilog=f"\b\nExample{'s' * (len(examples) > 1)}:\n{lines}")


def print_json(document: object) -> None:
    import json

    click.echo(json.dumps(document, allow_nan=False))


@click.group(
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
    epilog=(
        "\b\nExample:\n  aer-pricing init my-inputs\n  aer-pricing generate my-inputs -o model.xlsx\n "
        " aer-pricing verify model.xlsx"
    ),
)
@click.version_option(generator.__version__, prog_name="aer-pricing")
def cli() -> None:
    """Generate and verify Excel pricing models for Australian electricity distributors.

    Exit status: 0 done; 1 not compliant (verify) or no compliant prices (solve); 2 unusable input.
    """


@command("init my-inputs", "init my-inputs --determination vic-2016-20 --xlsx")
@click.argument("folder", metavar="DIR")
@click.option(
    "--determination",
    default="vic-2026-31",
    metavar="ID",
    help="vic-2026-31 (the default), vic-2016-20, actewagl-2015-19 or united-energy-2016-20.",
)
@click.option("--xlsx", is_flag=True, help="Write one workbook, not CSV files.")
@force
def init(folder: str, **options: Any) -> None:
    """Write a sample's input tables to edit."""
    files = generator.init(folder, **options)
    say(
        f"Wrote {', '.join(file.name for file in files)} to {files[0].parent}. The sample is partly invented."
    )


@command(
    "generate my-inputs -o model.xlsx",
    "generate jemena powercor --prefill -o issued",
    "generate model.xlsx --spare-rows 100 -o larger.xlsx",
)
@click.argument("inputs", nargs=-1, required=True)
@output("OUT.xlsx", "The model to write, or a folder in which to name each one.")
@click.option("--prefill", is_flag=True, help="Keep only the AER's inputs, for the distributor to complete.")
@click.option(
    "--spare-rows", default=20, show_default=True, metavar="N", help="Empty rows for new tariffs and quotes."
)
@cpi
@click.option("--repair", is_flag=True, help="Rebuild a model from its inputs even if it has been altered.")
@as_json
def generate(inputs: tuple[str, ...], output: str, as_json: bool, **options: Any) -> None:
    """Write a model in which every figure is a live formula.

    INPUTS is a folder with a CSV or Excel file for each table, a workbook with a sheet for each, or a model.
    """
    with progress("Generating", len(inputs) if inputs[1:] else None) as advance:
        reports = (
            generator.generate_many(inputs, output, progress=advance, **options)
            if inputs[1:]
            else [generator.generate(inputs[0], output, **options)]
        )
    if as_json:
        print_json([report.to_dict() for report in reports] if inputs[1:] else reports[0].to_dict())
    elif inputs[1:]:
        terminal.show_summary(reports)
    else:
        terminal.show_report(
            reports[0],
            f"Wrote {reports[0].path}. All {reports[0].formula_cells:,} formulas agree with Python.",
        )


@command(
    "verify model.xlsx",
    "verify returned.xlsx --issued issued.xlsx --report report.html",
    "verify returned --issued issued",
)
@click.argument("models", nargs=-1, required=True, metavar="MODEL...")
@issued
@click.option("--report", metavar="OUT.html", help="Write a printable report.")
@click.option(
    "--engine",
    type=click.Choice(["embedded", "libreoffice"]),
    default="embedded",
    help="What recalculates the formulas.",
)
@click.option(
    "--jobs",
    type=click.IntRange(1, 61),
    metavar="N",
    help="Models to verify at once. The default is one for each core.",
)
@as_json
def verify(models: tuple[str, ...], jobs: int | None, as_json: bool, **options: Any) -> None:
    """Recompute a model from its inputs, and compare every formula cell.

    Give several files or a folder for a summary by distributor. --issued may then be a folder too.
    """
    if several := bool(models[1:]) or os.path.isdir(models[0]):  # noqa: PTH112 (pathlib would slow --help)
        from generator.commands.verify import all_cores, models_in

        with progress("Verifying", len(models_in(models))) as advance:
            reports = generator.verify_many(models, jobs=jobs or all_cores(), progress=advance, **options)
    else:
        with progress("Verifying"):
            reports = [generator.verify(models[0], **options)]
    first = reports[0]
    if as_json:
        print_json([report.to_dict() for report in reports] if several else first.to_dict())
    elif several:
        terminal.show_summary(reports)
        if not options["issued"]:
            say("The AER's inputs were not checked. To check them, add --issued.", err=True)
    else:
        terminal.show_report(
            first, f"Compared {first.compared_cells:,} of {first.formula_cells:,} formula cells."
        )
    if options["report"]:
        say(f"Wrote {options['report']}", err=True)
    verdicts = {report.verdict for report in reports}
    sys.exit(2 if "unreadable" in verdicts else 0 if verdicts == {"compliant"} else 1)


@command("extract model.xlsx -o tables")
@click.argument("model")
@output("DIR", "The folder to write the tables in.")
@force
def extract(model: str, output: str, force: bool) -> None:
    """Write a model's inputs as CSV tables, without loss."""
    with progress("Extracting"):
        files = generator.extract(model, output, force=force)
    say(f"Wrote {', '.join(file.name for file in files)} to {output}")


@command("diff model-v1.xlsx model-v2.xlsx")
@click.argument("old")
@click.argument("new")
@as_json
def diff(old: str, new: str, as_json: bool) -> None:
    """Show which inputs changed between two versions, and what that did."""
    with progress("Comparing"):
        result = generator.diff(old, new)
    print_json(result.to_dict()) if as_json else terminal.show_diff(result)


@command("explain model.xlsx scs/tar --depth 2", 'explain model.xlsx "Revenue cap!D9"')
@click.argument("model")
@click.argument("figure", metavar="KEY-OR-CELL")
@click.option(
    "--depth", type=click.IntRange(0, 100), default=40, metavar="N", help="Stop after this many steps."
)
@click.option(
    "--rows",
    type=click.IntRange(1),
    default=3,
    show_default=True,
    metavar="N",
    help="Of a long range, follow this many of the largest cells.",
)
@as_json
def explain(model: str, figure: str, as_json: bool, **options: Any) -> None:
    """Trace a figure to its inputs and clauses."""
    with progress("Tracing"):
        tree = generator.explain(model, figure, **options)
    print_json(tree.to_dict()) if as_json else terminal.show_explanation(tree)


@command("solve my-inputs -o solved", "solve my-inputs -o solved --decimals 3")
@click.argument("inputs")
@output("DIR", "The folder to write the tables in.")
@click.option(
    "--decimals", default=4, show_default=True, metavar="N", help="Decimals billed in network prices."
)
@click.option(
    "--metering-decimals",
    default=2,
    show_default=True,
    metavar="N",
    help="Decimals billed in metering prices.",
)
@cpi
@as_json
def solve(inputs: str, output: str, as_json: bool, **options: Any) -> None:
    """Find the compliant prices nearest to those proposed."""
    with progress("Solving"):
        solution = generator.solve(inputs, output, **options)
    print_json(solution.to_dict()) if as_json else terminal.show_solution(solution, output)
    sys.exit(0 if solution.solved else 1)


@command("roll-forward model.xlsx -o next-year")
@click.argument("model")
@output("DIR", "The folder to write next year's tables in.")
@click.option("--approved", is_flag=True, help="The model breaches, but the AER approved it.")
@force
@as_json
def roll_forward(model: str, output: str, as_json: bool, **options: Any) -> None:
    """Write next year's input tables from an approved model."""
    with progress("Rolling forward"):
        rolled = generator.roll_forward(model, output, **options)
    print_json(rolled.to_dict()) if as_json else terminal.show_rolled(rolled, output)


@command("publish model.xlsx -o public.xlsx")
@click.argument("model")
@output("OUT.xlsx", "The public model to write.")
@click.option(
    "--withheld", metavar="OUT.csv", help="Where to list what was withheld. The default is beside the output."
)
def publish(model: str, output: str, withheld: str | None) -> None:
    """Build the public version, without what is confidential."""
    with progress("Publishing"):
        result = generator.publish(model, output, withheld=withheld)
    terminal.show_findings(
        [
            finding
            for finding in result.report.findings
            if finding.code in ("single-customer", "possible-leak")
        ],
        err=True,
    )
    say(f"Wrote {output}, whose verdict is still {result.report.verdict}.")
    say(
        f"Listed the {len(result.withheld)} things withheld in {result.withheld_path}. That list is"
        " confidential."
    )


@command("statement model.xlsx -o statement.html")
@click.argument("model")
@output("OUT.html", "The page to write.")
@issued
@template
def statement(model: str, output: str, **options: Any) -> None:
    """Write a draft statement of compliance from a verified model."""
    with progress("Verifying"):
        report = generator.statement(model, output, **options)
    say(
        f"Wrote {output}"
        + (
            ""
            if report.verdict == "compliant"
            else ". The model breaches, so the page says that, and has no declaration."
        )
    )


@command("quote model.xlsx Q-1001 -o quote.html")
@click.argument("model")
@click.argument("reference", metavar="REF")
@output("OUT.html", "The page to write.")
@template
def quote(model: str, reference: str, output: str, template: str | None) -> None:
    """Write the itemised quote for a quoted service."""
    with progress("Verifying"):
        page = generator.quote(model, reference, output, template=template)
    say(f"Wrote {page}")


@command("notices model.xlsx -o notices")
@click.argument("model")
@output("DIR", "The folder to write the notices in.")
@template
def notices(model: str, output: str, template: str | None) -> None:
    """Write a notice for each assignment to a tariff class."""
    with progress("Verifying"):
        pages = generator.notices(model, output, template=template)
    say(f"Wrote {len(pages)} notices to {output}")


def report_failure(error: BaseException) -> None:
    if isinstance(error, InputError):
        lines = [str(problem) for problem in error.problems[:MOST_PROBLEMS]]
        lines += (
            [f"and {len(error.problems) - MOST_PROBLEMS:,} more"] if error.problems[MOST_PROBLEMS:] else []
        )
    elif isinstance(error, PricingError):
        lines = str(error).splitlines()
    elif isinstance(error, OSError | MemoryError):
        lines = [str(error) or "There is not enough memory. Close other programs, or use a smaller file."]
    else:
        lines = [f"aer-pricing failed ({error!r}). Please report this, with the inputs."]
    for line in lines:
        say(f"error: {line}", err=True)


def main() -> None:
    for stream in (sys.stdout, sys.stderr):
        # A Windows code page lacks Δ and many names. That must not stop a command.
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    # A command that ends with its process has no need of the collector: see generator/speed.py.
    gc.disable()
    try:
        cli(prog_name="aer-pricing")
    except Exception as error:
        if os.environ.get("AER_PRICING_TRACEBACK"):
            raise
        # Exit 1 means "not compliant", so no failure may end that way.
        report_failure(error)
        sys.exit(2)
    finally:
        gc.freeze()
