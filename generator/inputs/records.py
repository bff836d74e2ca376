"""Reads the rows under a header into values, passing over totals and filling in groups."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import Any, NamedTuple

from generator.inputs.header import Headed, warn_of_thousands
from generator.inputs.names import choice
from generator.inputs.parse import Raw, is_blank, is_dash, parse_date, parse_number, parse_text
from generator.inputs.raw import Log, RawRow
from generator.tables import Column
from pricing_models.missing import MISSING
from pricing_models.rows import fold
from pricing_models.units import Measure

_ONLY_TOTAL = re.compile(r"((grand|sub)[- ]?)?totals?:?|sum:?", re.IGNORECASE)
_SOME_TOTAL = re.compile(r"((grand|sub)[- ]?)?totals?\b.*|.*\b(sub-?)?totals?:?", re.IGNORECASE)
# A dash is nil, but in these columns nil and "none" are different things, and a dash means none.
_DASH_IS_BLANK = (
    "periods",
    "prior_periods",
    "initial_cap",
    "prior_cap",
    "daily_price",
    "daily_decimals",
    "hours",
    "amount",
    "contractor",
    "materials",
    "taxable_capital",
)


class Record(NamedTuple):
    row: RawRow
    values: dict[str, Any]


def is_total(text: str) -> bool:
    return bool(_ONLY_TOTAL.fullmatch(text))


def mentions_total(text: str) -> bool:
    lower = text.lower().strip()
    return ("total" in lower or "sum" in lower) and (is_total(lower) or bool(_SOME_TOTAL.fullmatch(lower)))


def read_cell(cell: Raw, column: Column, mark: str) -> str | float | None:
    if column.is_text:
        # Remarks keep their line breaks. In a name, a break is only how the cell was wrapped.
        lines = cell.splitlines() if column.remark and isinstance(cell, str) and "\n" in cell else [cell]
        text = "\n".join(map(parse_text, lines)).strip()
        if not column.essential and len(text) < 3 and is_dash(text):
            return ""
        return choice(text, column.choices, column.name) if text and column.choices else text
    if column.measure is Measure.DATE:
        return parse_date(cell)
    value = parse_number(cell, rate=column.measure is Measure.RATE, mark=mark)
    return None if value == 0 and column.name in _DASH_IS_BLANK and is_dash(cell) else value


def _is_totals_row(table: Headed, row: RawRow, labels: Sequence[str], own: Sequence[str], log: Log) -> bool:
    """A total has a label that says so, and lacks what every real row has of its own."""
    said = {
        name: cell
        for name in labels
        if isinstance(cell := table.cell(row, name), str) and mentions_total(cell)
    }
    if not said:
        return False
    exact = {name for name, text in said.items() if is_total(text.strip())}
    if any(is_blank(table.cell(row, name)) for name in (own if exact else own[:1])):
        log.note(table.raw.place(row.number), "This totals row was passed over.")
        return True
    # A name or component may well have the word in it. A code or class should not.
    naming = {"component", "customer", *(["name"] if "code" in labels else [])}
    for name in sorted(said.keys() & {"class", "code"} | exact & naming):
        log.error(
            table.place(row, name),
            "This looks like a totals row. Delete it, or give it another name if it is not one.",
        )
        return True
    return False


def _written_on_every_row(table: Headed, name: str) -> bool:
    """Where a column repeats itself within a group, a blank in it is a slip and not a ditto."""
    names = [name, "code"] if name == "class" and "code" in table.positions else [name]
    keys = [tuple(table.cell(row, n) for n in names) for row in table.rows]
    return any(a == b and not any(map(is_blank, a)) for a, b in pairwise(keys))


def _fill_groups(
    values: dict[str, Any], above: dict[str, Any], grouped: Sequence[str], once: set[str]
) -> None:
    """Takes what is blank from the row above, for as long as this row is in the same group."""

    def same(name: str) -> bool:
        return fold(values.get(name, "")) == fold(above.get(name, ""))

    same_code = bool(values.get("code")) and same("code")
    for name in grouped:
        renamed = name == "code" and values.get("name") and not same("name")
        if (
            not values[name]
            and not renamed
            and (name in once or name == "name" or (same_code and name == "class"))
        ):
            values[name] = above.get(name, "")
        if not same(name):
            return


def read_records(
    table: Headed, columns: Sequence[Column], log: Log, *, own: Sequence[str] = ()
) -> Iterator[Record]:
    """`own` names the columns that a totals row would leave blank. A faulty row is still given."""
    present = [(column, table.positions[column.name]) for column in columns if column.name in table.positions]
    mark = table.raw.decimal_mark(table.cells([c.name for c, _ in present if not c.is_text]))
    labels = [c.name for c, _ in present if c.is_text and not c.remark]
    grouped = [c.name for c, _ in present if c.carries_down]
    once = {name for name in grouped if not _written_on_every_row(table, name)}
    essential = [c.name for c, _ in present if c.essential]
    above: dict[str, Any] = {}
    for row in table.rows:
        if _is_totals_row(table, row, labels, own, log):
            above = {name: above.get(name, "") for name in grouped[:1]}
            continue
        values: dict[str, Any] = {}
        failed = set()
        for column, position in present:
            try:
                values[column.name] = read_cell(row.at(position), column, mark)
            except ValueError as error:
                log.error(table.place(row, column.name), str(error))
                values[column.name] = "" if column.is_text else MISSING
                failed.add(column.name)
        first = next((name for name, value in values.items() if value not in ("", None)), None)
        if first in grouped and sum(not is_blank(cell) for cell in row.cells) == 1:
            warn_of_thousands(table.raw, row, log)
            log.note(
                table.place(row, first),
                "This row holds one name and nothing else, so it was read as a heading.",
            )
            above = {name: above.get(name, "") for name in grouped[: grouped.index(first)]} | {
                first: values[first]
            }
            continue
        _fill_groups(values, above, grouped, once)
        above = values
        lacking = [name for name in essential if not values[name]]
        for name in lacking:
            if name not in failed:
                log.error(table.place(row, name), f"The row has no {name}. Fill it in, or delete the row.")
        table.lost_rows |= bool(lacking)
        if not lacking:
            yield Record(row, dict(values))
