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


def for_engine(value: Any) -> Any:
    """TRUE and #N/A count as text, as they do when the inputs are read."""
    return str(value).upper() if isinstance(value, bool) else str(value) if isinstance(value, str) else value


def _recalculate(book: Book, layout: Layout, cells: list[Cell]) -> dict[Cell, Any]:
    """What the formulas that may be run come to, following them back through any added workings."""
    gate, runs, ran = Gate(book.sheet_names), [], []
    waiting, seen = list(cells), set(cells)
    own = {strip.cell(at) for strip in layout.strips(Role.FORMULA) for at in range(len(strip.values))}
    while waiting:
        cell = waiting.pop()
        value, formula, _ = book.sheet(cell.sheet).at(cell.row, cell.column)
        sources = gate.admit(formula, cell.sheet) if formula and cell not in own else None
        if sources is None:
            # The model's own figure may have no stored value, but Python knows it.
            found = layout.find(cell) if cell in own else None
            if found or value is not None:
                runs.append(Run(cell, [found[0].values[found[1]] if found else for_engine(value)]))
            continue
        runs.append(Run(cell, [formula], are_formulas=True))
        ran.append(cell)
        fresh = {source for area in sources for source in area.cells()} - seen
        seen |= fresh
        waiting += fresh
    try:
        engine = Engine.of_runs(runs, {cell.sheet for cell in seen})
        engine.book.evaluate_all()
        return {cell: engine.value(cell) for cell in set(ran) & set(cells)}
    except Exception:
        # The engine raises several types for a formula that it cannot read.
        return {}


def check_input_formulas(book: Book, layout: Layout) -> Iterator[Finding]:
    found = {
        strip.cell(at): (content, strip.owner)
        for strip in layout.strips(Role.INPUT)
        for at, content in enumerate(contents(book.sheet(strip.sheet), strip))
        if content[1]
    }
    results = _recalculate(book, layout, list(found)) if found else {}
    for cell, ((stored, formula, _), owner) in found.items():
        shown = describe(formula)
        if is_external(formula or ""):
            yield Finding(
                "external-link",
                WARNING,
                str(cell),
                f"This input is a link to another file, {shown}. The link was not followed.",
            )
        if (
            cell in results
            and stored is not None
            and not agree(for_engine(stored), for_engine(results[cell]), 1e-9)
        ):
            message = (
                f"This input's formula gives {describe(results[cell])}, but the file stores"
                f" {describe(stored)}. Recalculate and save it, or type the value."
            )
            yield Finding("stale-value", ERROR, str(cell), message)
        whose = "One of the AER's inputs" if owner == "aer" else "This input"
        used = "Its stored value was used" + (
            "" if cell in results else ", and could not be recalculated here"
        )
        message = (
            f"{whose} is a formula, {shown}. {'It has no value' if stored is None else used}. Paste it as a"
            " value."
        )
        yield Finding("formula-in-input", WARNING, str(cell), message)
