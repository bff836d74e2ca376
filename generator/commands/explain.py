"""`explain`: one figure's formula, clause and inputs, as a tree."""

import difflib
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from generator.commands.loading import refuse_for
from generator.errors import refusal
from generator.inputs.sources import PathLike
from generator.speed import without_collection
from generator.verification.formulas import Area, areas
from generator.verification.verifier import verify_file
from generator.workbook.layout import Cell, Layout, Role, Strip, Value


@dataclass
class Explanation:
    cell: str
    label: str
    value: Value = None
    symbol: str = ""
    formula: str | None = None
    clause: str = ""
    # An input's or a figure's key, and for an input, whose it is.
    key: str | None = None
    owner: str | None = None
    note: str = ""
    parts: "list[Explanation]" = field(default_factory=list)
    # What the value counts, and the formula in the decision's symbols.
    unit: str = ""
    rule: str = ""

    def to_dict(self) -> dict[str, Any]:
        return asdict(self)


class _Tracer:
    def __init__(self, layout: Layout, rows: int) -> None:
        self.layout, self.rows, self.seen = layout, rows, set[Cell]()
        self.keys = {
            layout.places[key].cell(): key for key in reversed(layout.results.figures) if key in layout.places
        }

    def node(self, cell: Cell, strip: Strip, at: int, depth: int) -> Explanation:
        value, name = (
            strip.values[at],
            strip.names[at] if strip.names and strip.role is not Role.INPUT else "",
        )
        label = f"{strip.label}: {name}" if name else strip.label or "Line"
        node = Explanation(
            str(cell),
            label,
            value if value == value else "(not a number)",
            strip.symbol,
            clause=strip.clause,
            key=self.keys.get(cell),
            unit=strip.measure.value,
            rule=strip.rule,
        )
        if strip.role is Role.INPUT:
            node.key, node.owner = strip.key(at), strip.owner
        elif strip.role is Role.FORMULA:
            node.formula = strip.formulas[at]
            if cell in self.seen:
                node.note = "traced above"
            elif depth:
                self.seen.add(cell)
                parts = {part.cell: part for part in self._parts(strip, at, depth - 1, set())}
                node.parts = list(parts.values())
        return node

    def _parts(self, strip: Strip, at: int, depth: int, passed: set[Cell]) -> Iterator[Explanation]:
        for area in areas(strip.formulas[at], strip.sheet):
            found = [(cell, *place) for cell in self._members(area) if (place := self.layout.find(cell))]
            for cell, source, position in found:
                if source.look != "helper":
                    yield self.node(cell, source, position, depth)
                elif area.size == 1 and cell not in passed:
                    # A look-up column is plumbing, so what it draws on is shown in its place.
                    passed.add(cell)
                    parts = self._parts(source, position, depth, passed)
                    yield from (part for part in parts if part.value not in (None, "") or part.owner is None)
            if len(area.rows) > self.rows and found and found[0][1].look != "helper":
                yield Explanation(
                    f"{found[0][0]} and below",
                    f"{len(area.rows):,} rows in all, of which {len(found)} are shown",
                )

    def _members(self, area: Area) -> list[Cell]:
        """Of a long column, the rows that weigh most."""
        if area.sheet == "Units" or (
            len(area.columns) > 1 and len(area.rows) == 1 and area.sheet != "Annual"
        ):
            return []
        place = self.layout.find(Cell(area.sheet, area.rows.start, area.columns.start))
        if len(area.rows) <= self.rows or place is None:
            return list(area.cells())
        values = place[0].values[place[1] :][: len(area.rows)]
        sizes = [abs(v) if isinstance(v, int | float) else 1e300 * (v == "missing") for v in values]
        largest = sorted(range(len(sizes)), key=lambda at: -sizes[at])[: self.rows]
        return [Cell(area.sheet, area.rows[at], area.columns.start) for at in sorted(largest)]


def _find(layout: Layout, name: str, figure: str) -> tuple[Cell, Strip, int]:
    sheet, _, address = figure.rpartition("!")
    title = next((title for title in layout.sheets if title.lower() == sheet.strip("'").lower()), None)
    cell = layout.cells_of({figure}).get(figure)
    if title and len(found := areas(address, title)) == 1:
        cell = next(found[0].cells(), None)
    place = cell and layout.find(cell)
    if cell is None or place is None:
        nearest = difflib.get_close_matches(
            figure, [key for key in layout.results.figures if key in layout.places], 3, 0.5
        )
        hint = f" Did you mean {' or '.join(nearest)}?" if nearest else ""
        raise refusal(
            name,
            f"{figure!r} is not a figure of this model. Give a key such as cpi_change, or a cell such as"
            f" Compliance!A7.{hint}",
        )
    return cell, *place


@without_collection
def explain(model: PathLike, figure: str, *, depth: int = 40, rows: int = 3) -> Explanation:
    """Traces a key or a cell back to its inputs. Of a long range, it follows the largest `rows` cells."""
    report, found, _ = verify_file(Path(model))
    if found is None:
        raise refuse_for(report, "The model's inputs cannot be read.", report.findings)
    tree = _Tracer(found.layout, rows).node(*_find(found.layout, report.path, figure), depth)
    if report.verdict == "altered":
        tree.note = (
            "This model has been altered. These are the formulas and values that it should have; `verify`"
            " says where it differs."
        )
    return tree
