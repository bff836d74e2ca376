"""Follows formulas back through their workings, runs what may be run, and says why the rest may not."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator
from itertools import groupby
from typing import Any

from generator.files.book import Book
from generator.files.worksheet import ErrorValue
from generator.verification.engine import Engine, Run, error_value
from generator.verification.formulas import Area
from generator.verification.workings.plan import LAST_COLUMN, LAST_ROW, Plan, Probe, plan
from generator.verification.workings.references import NotRun, References
from generator.verification.workings.sheets import Cells
from generator.workbook.layout import Cell, Layout, Role

# The bound for one file, in visits to a cell. docs/verification.md says what it allows.
WORK_ALLOWED = 200_000_000
_FORMULA_COST, _CELL_COST, _CHARACTERS_A_VISIT = 4_000, 40, 4
_LONGEST_TEXT, _LONGEST_NUMBER = 32_767, 24
_TOO_MUCH = "needs more work than is allowed for one file"
_LOOKS_LIKE_A_NUMBER = re.compile(
    r"\s*(?:[-+($]*[\d,.]*\d[.%)]*(?:e[-+]?\d+)?|\d+[/:-]\w+[/:-]\d+|true|false)\s*", re.IGNORECASE
)
_PATTERN = re.compile(r"[*?~]|^[<>=](?![>=]?-?[\d.]*$)")

Source = Cell | Area


class Workings:
    def __init__(self, book: Book, layout: Layout) -> None:
        self.book, self.layout, self.references = book, layout, References(book)
        self.work_left = WORK_ALLOWED
        self._cells: dict[str, Cells] = {}
        self._values: dict[Cell, Any] = {}
        self._plans: dict[Cell, Plan] = {}
        # What each formula or area is worked out from, and the longest text that it could hold.
        self._sources: dict[Source, list[Source]] = {}
        self._longest: dict[Source, int] = {}
        # For what cannot be run: the formula that is the cause, and why.
        self._refused: dict[Source, tuple[Cell | None, str]] = {}
        self._doubts: dict[Source, str | None] = {}
        self._scratch = next(n for n in map(str, range(len(book.states) + 1)) if n not in book.states)

    def cells(self, sheet: str) -> Cells:
        if sheet not in self._cells:
            self._cells[sheet] = Cells(self.book.sheet(sheet))
        return self._cells[sheet]

    def _spend(self, work: int) -> None:
        if work > self.work_left:
            raise NotRun(_TOO_MUCH)
        self.work_left -= work

    def _read_formula(self, cell: Cell) -> list[Source]:
        self._spend(_FORMULA_COST)
        written = self.cells(cell.sheet).formula(cell.row, cell.column)
        assert written is not None
        self._spend(20 * len(written[0]))
        made = plan(self.references, lambda sheet: self.cells(sheet).extent, cell, *written)
        self._spend(made.work + 20 * len(made.formula) + sum(g.work + _FORMULA_COST for g in made.guards))
        self._plans[cell] = made
        self._longest[cell] = max(map(len, made.texts), default=0)
        return list(dict.fromkeys(made.areas))

    def _read_area(self, area: Area) -> list[Source]:
        cells, formulas, longest = self.cells(area.sheet), list[Source](), 0
        self._spend(min(len(area.columns), cells.extent[1]))
        for column, rows in cells.filled(area):
            self._spend(_CELL_COST * len(rows))
            if rows[-1] >= LAST_ROW or column >= LAST_COLUMN:
                raise NotRun(f"reads cells beyond row {LAST_ROW:,} or column {LAST_COLUMN}")
            for cell in (Cell(area.sheet, row, column) for row in rows):
                if cell not in self._values:
                    value = cells.sheet.at(cell.row, column)[0]
                    if cells.formula(cell.row, column):
                        own = self.layout.find(cell)
                        if not own or own[0].role is not Role.FORMULA:
                            formulas.append(cell)
                            continue
                        # The model's own figure may have no stored value, but Python knows it.
                        value = own[0].values[own[1]]
                    self._values[cell] = value
                if isinstance(self._values[cell], str):
                    longest = max(longest, len(self._values[cell]))
        self._longest[area] = longest
        return formulas

    def _gather(self, cells: Iterable[Cell]) -> None:
        waiting: list[Source] = [*reversed(list(cells))]
        while waiting:
            source = waiting.pop()
            if source in self._sources:
                continue
            try:
                found = self._read_formula(source) if isinstance(source, Cell) else self._read_area(source)
            except NotRun as reason:
                found, self._refused[source] = [], (source if isinstance(source, Cell) else None, str(reason))
            self._sources[source] = found
            waiting += found

    def _in_order(self) -> Iterator[Source]:
        """Each after all that it is worked out from. What lies on or after a circle never comes."""
        users, lacking = defaultdict[Source, list[Source]](list), {}
        for user, sources in self._sources.items():
            lacking[user] = len(sources)
            for source in sources:
                users[source].append(user)
        ready = [source for source, count in lacking.items() if not count]
        while ready:
            yield (source := ready.pop())
            for user in users[source]:
                lacking[user] -= 1
                ready += [] if lacking[user] else [user]

    def _inherits_refusal(self, source: Source) -> bool:
        for other in self._sources[source]:
            if other in self._refused:
                self._refused.setdefault(source, self._refused[other])
        return source in self._refused

    def _bound_text(self, source: Source) -> None:
        """Text that is joined to itself down a column doubles on each row."""
        longest = max(_LONGEST_NUMBER, *(self._longest[each] for each in (source, *self._sources[source])))
        self._longest[source] = longest
        if isinstance(source, Cell):
            made = self._plans[source]
            try:
                if made.most_joined * longest > _LONGEST_TEXT:
                    raise NotRun("could join more text than a cell holds")
                self._spend((made.all_joined + made.pieces) * longest // _CHARACTERS_A_VISIT)
            except NotRun as reason:
                self._refused[source] = source, str(reason)
            self._longest[source] = made.pieces * longest

    def _runs(self) -> Iterator[Run]:
        formulas = {cell: made.formula for cell, made in self._plans.items() if cell not in self._refused}
        values = {
            cell: error_value(value)
            if isinstance(value, ErrorValue)
            else str(value)
            if isinstance(value, str)
            else value
            for cell, value in self._values.items()
        }
        for contents in (values, formulas):
            cells = sorted(contents, key=lambda cell: (cell.sheet, cell.column, cell.row))
            for _, run in groupby(enumerate(cells), lambda p: (p[1].sheet, p[1].column, p[1].row - p[0])):
                block = [cell for _, cell in run]
                yield Run(block[0], [contents[cell] for cell in block], contents is formulas)

    def _probe(self, probe: Probe) -> Any:
        cell = Cell(self._scratch, 0, 0)
        self._engine.put(Run(cell, [f"={probe.formula or 0}"], are_formulas=True))
        return self._engine.value(cell)

    def run(self, cells: Iterable[Cell]) -> None:
        self._gather(cells)
        self._order = list(self._in_order())
        for source in self._sources.keys() - set(self._order):
            self._refused[source] = None, "is part of a circle of formulas"
        for source in self._order:
            if not self._inherits_refusal(source):
                self._bound_text(source)
        self._engine = Engine.of_runs(self._runs(), [*self.book.sheet_names, self._scratch])
        self._engine.book.evaluate_all()
        for source in self._order:
            if not self._inherits_refusal(source) and isinstance(source, Cell):
                for guard in self._plans[source].guards:
                    if self._probe(guard) is True:
                        self._refused[source] = source, guard.cause

    def refusal(self, cell: Cell) -> str | None:
        """Why the formula in this cell was not run."""
        if cell not in self._refused:
            return None
        cause, reason = self._refused[cell]
        return f"it {reason}" if cause in (None, cell) else f"the formula in {cause} {reason}"

    def value(self, cell: Cell) -> Any:
        return self._engine.value(cell)

    def _odd_values(self, values: Iterable[tuple[Cell | str, Any]]) -> Iterator[str]:
        for place, value in values:
            if isinstance(value, ErrorValue | dict):
                yield f"{place} holds an error, which the engine passes over in a sum"
            elif isinstance(value, str) and _LOOKS_LIKE_A_NUMBER.fullmatch(value):
                yield f"{place} holds the text {value[:40]!r}, which may be taken for a number"

    def _own_doubts(self, source: Source) -> Iterator[str]:
        if isinstance(source, Area):
            filled = self.cells(source.sheet).filled(source)
            cells = (Cell(source.sheet, row, column) for column, rows in filled for row in rows)
            yield from self._odd_values((c, self._values[c]) for c in cells if c in self._values)
            return
        made = self._plans[source]
        yield from (f"in {source} {doubt}" for doubt in made.doubts)
        yield from self._odd_values((source, value) for value in (*made.texts, self.value(source)))
        for probe in made.probes:
            if probe.work + _FORMULA_COST > self.work_left:
                yield f"finding the cause in {source} {_TOO_MUCH}"
            self.work_left -= probe.work + _FORMULA_COST
            found = self._probe(probe)
            if probe.cause:
                yield from [f"in {source} {probe.cause}"] * (found is True)
            elif isinstance(found, str) and (_PATTERN.search(found) or not found):
                yield f"{source} looks for {found[:40]!r}, which may be read as a pattern"
            else:
                yield from self._odd_values([(source, found)])

    def doubt(self, cell: Cell) -> str | None:
        """Why Excel may give something else for a formula that was run, if it may."""
        path: list[tuple[Source, Iterator[Source]]] = [(cell, iter(self._sources[cell]))]
        while path and cell not in self._doubts:
            source, rest = path[-1]
            if (unseen := next((other for other in rest if other not in self._doubts), None)) is not None:
                path.append((unseen, iter(self._sources[unseen])))
                continue
            earlier = next(filter(None, (self._doubts[other] for other in self._sources[source])), None)
            self._doubts[source] = earlier or next(self._own_doubts(source), None)
            path.pop()
        return self._doubts[cell]
