"""Formulas that someone has put in input cells."""

from collections.abc import Iterator
from typing import Any

from generator.files.book import Book
from generator.findings import ERROR, WARNING, Finding
from generator.verification.engine import Engine, Run, describe
from generator.verification.formulas import Gate, is_external
from generator.verification.structure import contents
from generator.verification.tolerance import agree
from generator.workbook.layout import Cell, Layout, Role

# No check depends on these.
_DESCRIPTIVE = ("/comment", "/source", "/name", "/description", "/category", "/reason")


def for_engine(value: Any) -> Any:
    """TRUE and #N/A count as text, as they do when the inputs are read."""
    return str(value).upper() if isinstance(value, bool) else str(value) if isinstance(value, str) else value


def _recalculate(book: Book, layout: Layout, cells: list[Cell]) -> dict[Cell, Any]:
    """What each formula comes to, where it and all the workings behind it may be run."""
    gate, runs, refused = Gate(book.sheet_names), [], []
    waiting, users = list(cells), {cell: list[Cell]() for cell in cells}
    while waiting:
        cell = waiting.pop()
        value, formula, _ = book.sheet(cell.sheet).at(cell.row, cell.column)
        own = layout.find(cell) if formula else None
        if own and own[0].role is Role.FORMULA:
            # The model's own figure may have no stored value, but Python knows it.
            runs.append(Run(cell, [own[0].values[own[1]]]))
        elif not formula:
            runs += [] if value is None else [Run(cell, [for_engine(value)])]
        elif (sources := gate.admit(formula, cell.sheet)) is None:
            refused.append(cell)
        else:
            runs.append(Run(cell, [formula], are_formulas=True))
            for source in (source for area in sources for source in area.cells()):
                waiting += [] if source in users else [source]
                users.setdefault(source, []).append(cell)
    while refused:
        refused += users.pop(refused.pop(), ())
    engine = Engine.of_runs(runs, {run.first.sheet for run in runs} | {cell.sheet for cell in users})
    engine.book.evaluate_all()
    results = {cell: engine.value(cell) for cell in cells if cell in users}
    return {cell: result for cell, result in results.items() if not isinstance(result, dict | list)}


def check_input_formulas(book: Book, layout: Layout) -> Iterator[Finding]:
    found = {
        strip.cell(at): (content, strip)
        for strip in layout.strips(Role.INPUT)
        for at, content in enumerate(contents(book.sheet(strip.sheet), strip))
        if content[1]
    }
    results = _recalculate(book, layout, list(found)) if found else {}
    for cell, ((stored, formula, _), strip) in found.items():
        place, shown = str(cell), describe(formula)
        whose = "One of the AER's inputs" if strip.owner == "aer" else "This input"
        yield Finding(
            "formula-in-input", WARNING, place, f"{whose} is a formula, {shown}. Paste it as a value."
        )
        if is_external(formula or ""):
            yield Finding(
                "external-link",
                WARNING,
                place,
                "This input links to another file. The link was not followed.",
            )
        if stored is None or strip.suffix in _DESCRIPTIVE:
            continue
        if cell not in results:
            message = (
                "This input's formula cannot be recalculated here, so Excel may give something other than"
                f" the stored {describe(stored)}. Paste it as a value, or rebuild the model with `aer-pricing"
                " generate`."
            )
            yield Finding("bad-input", ERROR, place, message)
        elif not agree(for_engine(stored), "" if results[cell] is None else for_engine(results[cell]), 1e-9):
            message = (
                f"This input's formula gives {describe(results[cell])}, but the file stores"
                f" {describe(stored)}. Recalculate and save it, or type the value."
            )
            yield Finding("stale-value", ERROR, place, message)
