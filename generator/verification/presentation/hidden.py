"""Rows, columns and cells of the model that have been put out of sight."""

import re
from collections.abc import Iterator
from itertools import groupby

from openpyxl.utils import range_boundaries

from generator.files.worksheet import NS, Worksheet
from generator.findings import NOTE, WARNING, Finding
from generator.workbook.layout import Cell, Sheet, letters


def _first_cell(sheet: str, reference: str) -> str:
    return f"{sheet}!{re.split('[: ]', reference)[0] or 'A1'}"


def hidden_by_hand(sheet: Sheet, found: Worksheet) -> list[int]:
    """The model's rows that are hidden, other than by a filter."""
    filtered = [f.get("ref", "") for f in found.find("autoFilter") if f.find(f"{NS}filterColumn") is not None]
    spans = [[int(n) for n in re.findall(r"\d+", reference)[:2]] for reference in filtered]
    return sorted(
        row
        for row in set(found.hidden_rows)
        if row <= sheet.row and not any(len(span) == 2 and span[0] <= row < span[1] for span in spans)
    )


def hidden_columns(sheet: Sheet, found: Worksheet) -> list[int]:
    width = sheet.width
    return sorted(
        {
            at
            for column in found.find("col")
            if column.get("hidden") in ("1", "true") or float(column.get("width", 9)) < 0.5
            for at in range(max(int(column.get("min", 1)), 1) - 1, min(int(column.get("max", width)), width))
        }
    )


def check_hidden(sheet: Sheet, found: Worksheet) -> Iterator[Finding]:
    def hidden(cell: str, message: str, severity: str = WARNING) -> Finding:
        return Finding("hidden-content", severity, cell, message)

    by_hand = hidden_by_hand(sheet, found)
    by_filter = sorted({row for row in found.hidden_rows if row <= sheet.row} - set(by_hand))
    if by_filter:
        yield hidden(
            str(Cell(sheet.name, by_filter[0], 0)),
            f"A filter hides {len(by_filter)} rows. They were verified like the rest.",
            NOTE,
        )
    for _, run in groupby(enumerate(by_hand), lambda pair: pair[1] - pair[0]):
        first, *rest = (row + 1 for _, row in run)
        what = f"Rows {first} to {rest[-1]} are" if rest else f"Row {first} is"
        yield hidden(f"{sheet.name}!A{first}", f"{what} hidden. What is hidden was verified like the rest.")
    for _, run in groupby(enumerate(hidden_columns(sheet, found)), lambda pair: pair[1] - pair[0]):
        start, *others = (letters(column) for _, column in run)
        what = f"Columns {start} to {others[-1]} are" if others else f"Column {start} is"
        yield hidden(f"{sheet.name}!{start}1", f"{what} hidden. What is hidden was verified like the rest.")
    for merge in found.find("mergeCell")[:100]:
        covered = any(
            strip.column == column and strip.row <= row < strip.row + len(strip.values)
            for row, column in _covered(merge.get("ref", ""))
            for strip in sheet.strips
        )
        if covered:
            yield hidden(
                _first_cell(sheet.name, merge.get("ref", "")), "Merged cells cover part of the model."
            )


def _covered(reference: str) -> list[tuple[int, int]]:
    """The cells just below and to the right of a merged block's first, if the block takes them in."""
    left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference))
    return [(top, left - 1)] * (bottom > top) + [(top - 1, left)] * (right > left)
