"""What the commands print for people. Users' text is shown as text: never as markup or control codes."""

import re
import sys
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

import click

if TYPE_CHECKING:
    from generator import Diff, Explanation, Finding, Report, RolledForward, Solution

MOST_ROWS = 30
_CONTROL = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_COLOURS = {"pass": "green", "compliant": "green", "incomplete": "yellow", "warning": "yellow"}
_COLOURS |= dict.fromkeys(("breach", "non-compliant", "altered", "unreadable", "error"), "red")


def plain(text: object) -> str:
    return _CONTROL.sub(" ", "" if text is None else str(text))


def say(text: object = "", *, err: bool = False) -> None:
    click.echo(plain(text), err=err)


def _coloured(text: str) -> str:
    return click.style(text, fg=_COLOURS[text.strip()]) if text.strip() in _COLOURS else text


def table(headings: Sequence[str], rows: Sequence[Sequence[object]], right: Sequence[int] = ()) -> None:
    lines = [list(headings), *([plain(cell) for cell in row] for row in rows[:MOST_ROWS])]
    widths = [max(map(len, column)) for column in zip(*lines, strict=True)]
    for line in lines:
        cells = (
            cell.rjust(width) if at in right else cell.ljust(width)
            for at, (cell, width) in enumerate(zip(line, widths, strict=True))
        )
        click.echo(("  " + "  ".join(map(_coloured, cells))).rstrip())
    if len(rows) > MOST_ROWS:
        say(f"  and {len(rows) - MOST_ROWS:,} more; --json lists them all")
    say()


def number(value: object) -> str:
    return (
        f"{value:,.12g}"
        if isinstance(value, int | float)
        else "(blank)"
        if value in (None, "")
        else str(value)
    )


@contextmanager
def progress(label: str, total: int | None = None) -> Iterator[Callable[[], object]]:
    """A spinner or a bar, on a terminal only. Gives the function that counts one more done."""
    if not sys.stderr.isatty():
        yield lambda: None
        return
    from rich.console import Console
    from rich.progress import BarColumn, MofNCompleteColumn, Progress, SpinnerColumn, TimeElapsedColumn

    columns: tuple[Any, ...] = (
        SpinnerColumn("line"),
        label,
        *((BarColumn(), MofNCompleteColumn()) if total else ()),
        TimeElapsedColumn(),
    )
    with Progress(*columns, console=Console(stderr=True), transient=True) as display:
        task = display.add_task(label, total=total)
        yield lambda: display.advance(task)


def show_findings(findings: "Sequence[Finding]", *, err: bool = False) -> None:
    missing = [finding for finding in findings if finding.code == "missing-input"]
    passed_over = set(missing[5:])
    shown = [finding for finding in findings if finding not in passed_over]
    for finding in shown[:MOST_ROWS]:
        where = f" at {finding.cell}" if finding.cell else ""
        click.echo(_coloured(finding.severity) + plain(f" {finding.code}{where}: {finding.message}"), err=err)
        effects = (
            []
            if finding.effect_dollars is None
            else [f"Effect: ${finding.effect_dollars:,.2f}.".replace("$-", "-$")]
        )
        effects += (
            [f"Effect on the verdict: {finding.effect_on_verdict}."] if finding.effect_on_verdict else []
        )
        effects += (
            [f"{finding.consequences:,} more cells differ in consequence."] if finding.consequences else []
        )
        if effects:
            say("    " + " ".join(effects), err=err)
    if left := len(findings) - len(shown[:MOST_ROWS]):
        say(f"and {left:,} more findings; --json lists them all", err=err)


def show_report(report: "Report", done: str) -> None:
    from generator.report import format_figure

    say(f"{report.distributor}, {report.year} ({report.determination})" if report.year else report.path)
    say()
    checks = report.checks
    if len(checks) > MOST_ROWS:
        checks = sorted(checks, key=lambda check: (check.status != "breach", check.status != "incomplete"))
    if checks:
        table(
            ("Check", "Subject", "Status", "Headroom"),
            [(c.code, c.subject, c.status, format_figure(c.headroom, c.unit)) for c in checks],
            [3],
        )
    show_findings(report.findings, err=True)
    say(done)
    breaches = sum(check.status == "breach" for check in checks)
    click.echo(
        f"Verdict: {_coloured(report.verdict)}"
        + (f" (it breaches {breaches} of its checks)" if breaches else "")
    )


def show_summary(reports: "Iterable[Report]") -> None:
    """A line for each model, by distributor."""
    from generator.report import by_distributor

    ordered = sorted(reports, key=by_distributor)
    rows = [
        (
            r.distributor,
            r.year,
            r.verdict,
            sum(c.status == "breach" for c in r.checks),
            sum(f.severity == "error" for f in r.findings),
            r.path,
        )
        for r in ordered
    ]
    for start in range(0, len(rows), MOST_ROWS):
        table(
            ("Distributor", "Year", "Verdict", "Breaches", "Errors", "File"),
            rows[start : start + MOST_ROWS],
            [3, 4],
        )
    for report in ordered:
        if errors := [finding for finding in report.findings if finding.severity == "error"]:
            say(f"{report.path}:", err=True)
            show_findings(errors[:3], err=True)


def show_diff(result: "Diff") -> None:
    if not result.inputs:
        say("No input has changed.")
    else:
        table(
            ("Input", "Old", "New", "Owner"),
            [(c.key, number(c.old), number(c.new), c.owner) for c in result.inputs],
            [1, 2],
        )
    if result.checks:
        checks = sorted(result.checks, key=lambda check: check.old_status == check.new_status)
        rows = [
            (c.code, c.subject, c.old_status, c.new_status, number(c.old_headroom), number(c.new_headroom))
            for c in checks
        ]
        table(("Check", "Subject", "Was", "Is", "Old headroom", "New headroom"), rows, [4, 5])
    if result.values:
        table(
            ("Figure", "Old", "New", "Change"),
            [(c.key, number(c.old), number(c.new), number(c.change)) for c in result.values],
            [1, 2, 3],
        )
    say(f"Verdict: was {result.old_verdict}, is {result.new_verdict}")


def show_explanation(node: "Explanation", lead: str = "", indent: str = "") -> None:
    name = node.key if node.owner else node.label + (f" ({node.symbol})" if node.symbol else "")
    owner = {"aer": "AER input", "distributor": "distributor input"}.get(node.owner or "")
    details = "; ".join(filter(None, [node.cell, owner, node.clause, node.note]))
    value = f" = {number(node.value)}" if node.value is not None or node.owner else ""
    say(f"{lead}{name}{value}  [{details}]")
    if node.formula and node.note != "traced above":
        say(f"{indent}{'|' if node.parts else ' '}   {node.formula}")
    for at, part in enumerate(node.parts, 1):
        show_explanation(part, f"{indent}+- ", indent + ("   " if at == len(node.parts) else "|  "))


def show_solution(solution: "Solution", folder: str) -> None:
    show_findings(solution.findings, err=True)
    if not solution.solved:
        say("No compliant prices exist, so nothing was written.", err=True)
        for reason in solution.reasons:
            say(f"  {reason}", err=True)
        return
    moves = sorted(solution.moves, key=lambda move: -abs(move.price / move.start - 1) if move.start else 0)
    if moves:
        rows = [
            (m.key, number(m.start), number(m.price), f"{m.price / m.start - 1:+.3%}" if m.start else "")
            for m in moves
        ]
        table(("Price that moved", "From", "To", "Change"), rows, [1, 2, 3])
    for account, dollars in solution.unrecovered.items():
        binding = solution.binding.get(account)
        stranded = (
            f" It is stranded by the side constraints that bind: {', '.join(binding)}." if binding else ""
        )
        say(
            f"{account}: ${dollars:,.2f} is left unrecovered.{stranded}"
            if dollars >= 0
            else f"{account}: ${-dollars:,.2f} over, within the tolerance."
        )
    say(
        f"{len(moves):,} prices moved, and every check is met. Wrote {len(solution.files)} tables to {folder}"
    )


def show_rolled(rolled: "RolledForward", folder: str) -> None:
    say(f"Wrote the inputs for {rolled.year} to {folder}. The AER must still supply:")
    for key in rolled.to_supply[: 2 * MOST_ROWS]:
        say(f"  {key}")
    if rolled.to_supply[2 * MOST_ROWS :]:
        say(f"  and more; see {rolled.files[-1]}")
    say("To check:")
    for note in rolled.to_check:
        say(f"  {note}")
