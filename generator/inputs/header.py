"""Finds a table's header under any titles, and matches its columns by name."""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field

from generator.inputs.names import squash, unknown
from generator.inputs.parse import Raw, is_blank
from generator.inputs.raw import Log, RawRow, RawTable, too_many_rows
from generator.tables import MOST_ROWS, Column

# Titles may take up this many rows above the header.
_SEARCHED = 30
_THOUSANDS = re.compile(r"\$ ?['’]?000|\$ ?m\b|\$ ?million|\$ ?thousand", re.IGNORECASE)


@dataclass
class Headed:
    raw: RawTable
    header: RawRow
    # The position of each column that the table has, by its name.
    positions: dict[str, int] = field(default_factory=dict)
    rows: list[RawRow] = field(default_factory=list)
    # Whether any row could not be named, and so was left out.
    lost_rows: bool = False

    def cell(self, row: RawRow, name: str) -> Raw:
        return row.at(self.positions.get(name))

    def place(self, row: RawRow, name: str) -> str:
        return self.raw.place(row.number, self.positions.get(name), name)

    def cells(self, names: Sequence[str]) -> Iterator[Raw]:
        return (self.cell(row, name) for name in names for row in self.rows)


def _spellings(columns: Sequence[Column]) -> dict[str, str]:
    synonyms = {squash(word): c.name for c in columns for word in (*c.synonyms, c.title)}
    prices = {
        squash(f"{word} price"): name
        for word, name in synonyms.items()
        if name.endswith(("duos", "dppc", "jsa"))
    }
    return prices | synonyms | {squash(c.name): c.name for c in columns}


def warn_of_thousands(raw: RawTable, remark: RawRow, log: Log) -> bool:
    said = any(isinstance(cell, str) and _THOUSANDS.search(cell) for cell in remark.cells)
    if said:
        log.warn(
            "thousands",
            raw.place(remark.number),
            "This speaks of $'000 or millions. Amounts are read as dollars.",
        )
    return said


def _is_row_numbers(rows: Sequence[RawRow]) -> bool:
    """The unnamed index that pandas and R write as a first column."""
    texts = [f"{cell:g}" if isinstance(cell := row.at(0), float) else str(cell) for row in rows]
    return any(texts == [str(n) for n in range(start, start + len(rows))] for start in (0, 1))


def _check_widths(table: Headed, named: set[int], log: Log) -> None:
    """A cell under no heading is an error. In a text file it often means a comma in an unquoted number."""
    raw, width = table.raw, len(table.header.cells)
    # A delimiter at the end of every row is harmless; one more on some rows has moved their cells.
    usual = min((len(row.cells) for row in table.rows if len(row.cells) >= width), default=width)
    reported = {0} if 0 not in named and _is_row_numbers(table.rows) else set()
    unnamed = [
        column
        for column in range(max((len(row.cells) for row in table.rows), default=0))
        if column not in named
    ]
    short = (
        [row for row in table.rows if 1 < len(row.cells) <= max(named, default=0)] if raw.delimiter else []
    )
    for row in short if 2 * len(short) <= len(table.rows) else ():
        message = (
            f"The row has {len(row.cells)} cells but the header has {width}. Check that none has slipped"
            " left."
        )
        log.warn("short-row", raw.place(row.number), message)
    for row in table.rows:
        stray = next((c for c in unnamed if c not in reported and not is_blank(row.at(c))), None)
        if raw.delimiter and (len(row.cells) > usual or (stray is not None and stray >= width)):
            log.error(
                raw.place(row.number),
                f"The row has {len(row.cells)} cells but the header has {width}. Put quotation marks around"
                f" any cell that holds {raw.delimiter!r}.",
            )
        elif stray is not None:
            reported.add(stray)
            log.error(
                raw.place(row.number, stray),
                "This cell is under no heading. Give its column a name, or delete it.",
            )


def find_header(
    raw: RawTable,
    columns: Sequence[Column],
    log: Log,
    *,
    owner: str = "",
    extra: Callable[[Raw], str | None] | None = None,
) -> Headed | None:
    """`extra` names any other heading, or raises ValueError. None means that the table is unusable."""
    spellings = _spellings(columns)

    def known(cell: Raw) -> str | None:
        return spellings.get(squash(cell)) if isinstance(cell, str) else None

    head = raw.rows[:_SEARCHED]
    scores = [len({name for cell in row.cells if (name := known(cell))}) for row in head]
    if not any(scores):
        log.error(
            raw.origin,
            "No header row was found. The first row should name the columns:"
            f" {', '.join(c.name for c in columns)}.",
        )
        return None
    at = scores.index(max(scores))
    header = raw.rows[at]
    table = Headed(raw, header, rows=[row for row in raw.rows[at + 1 :] if row.cells != header.cells])
    if len(table.rows) > MOST_ROWS:
        raise too_many_rows(raw.origin)
    for title in raw.rows[:at]:
        if not warn_of_thousands(raw, title, log) and sum(not is_blank(cell) for cell in title.cells) >= max(
            2, scores[at]
        ):
            log.note(raw.place(title.number), "This row is above the header, so it was read as a title.")

    named = set()
    for position, cell in enumerate(header.cells):
        if is_blank(cell) or (isinstance(cell, str) and cell.startswith("Unnamed: ")):
            continue
        named.add(position)
        place, name = raw.place(header.number, position), known(cell)
        try:
            name = name or (extra(cell) if extra else None)
        except ValueError as error:
            log.error(place, str(error))
            continue
        if name is None:
            log.error(place, unknown("column", str(cell).strip(), (c.name for c in columns), owner))
        elif name in table.positions:
            log.error(
                place, f"{str(cell).strip()!r} means {name}, as an earlier column does. Keep one of them."
            )
        else:
            table.positions[name] = position
    _check_widths(table, named, log)
    absent = [c.name for c in columns if c.essential and c.name not in table.positions]
    for name in absent:
        log.error(raw.place(header.number), f"The table has no {name!r} column. Add one.")
    return None if absent else table
