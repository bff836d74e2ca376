"""The cells of a returned file, as its own formulas find them."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass
from functools import cached_property

from generator.files.worksheet import Worksheet
from generator.verification.formulas import Area
from generator.verification.workings.references import cells_in

_MOST_IN_ARRAYS = 200_000
# A formula, and the cell's place in the block that it fills.
Written = tuple[str, tuple[int, int]]


@dataclass
class Cells:
    sheet: Worksheet

    @cached_property
    def in_arrays(self) -> dict[tuple[int, int], Written]:
        """Only the first cell of an array formula holds it. The rest look as if they had been typed."""
        found: dict[tuple[int, int], Written] = {}
        left = _MOST_IN_ARRAYS
        for address, reference in self.sheet.arrays.items():
            first, block = cells_in(address, ""), cells_in(reference, "")
            if first and block:
                left -= block.size
                if left < 0:
                    raise ValueError("array formulas fill too many cells")
                formula = self.sheet.at(first.rows[0], first.columns[0])[1] or "{=}"
                for _, row, column in block.cells():
                    found[row, column] = formula, (row - block.rows[0], column - block.columns[0])
        return found

    def formula(self, row: int, column: int) -> Written | None:
        own = self.sheet.at(row, column)[1]
        return self.in_arrays.get((row, column)) or ((own, (0, 0)) if own else None)

    @cached_property
    def _rows(self) -> dict[int, list[int]]:
        rows: dict[int, set[int]] = {}
        for row, column in (*(cell[:2] for cell in self.sheet.filled()), *self.in_arrays):
            rows.setdefault(column, set()).add(row)
        return {column: sorted(rows[column]) for column in sorted(rows)}

    @cached_property
    def extent(self) -> tuple[int, int]:
        return max((rows[-1] + 1 for rows in self._rows.values()), default=0), max(self._rows, default=-1) + 1

    def filled(self, area: Area) -> Iterator[tuple[int, list[int]]]:
        """Each column of the area that holds anything, and the rows in which it does."""
        for column in area.columns[: self.extent[1]]:
            rows = self._rows.get(column, [])
            if within := rows[bisect_left(rows, area.rows.start) : bisect_left(rows, area.rows.stop)]:
                yield column, within
