"""Finds the tables in a folder, a workbook or a set of DataFrames."""

import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from generator.errors import refusal
from generator.files.limits import read_file
from generator.files.output import same_file
from generator.inputs.cpi import abs_sheets, series_sheet
from generator.inputs.excel_files import Sheets, is_workbook, open_workbook, plain
from generator.inputs.names import lookup, squash, unknown
from generator.inputs.parse import Raw
from generator.inputs.raw import Log, RawTable
from generator.inputs.text_files import read_text_table
from generator.tables import TABLE_NAMES

if TYPE_CHECKING:
    import pandas

    from generator.files.book import Book

PathLike = str | os.PathLike[str]
WORKBOOKS = (".xlsx", ".xlsm", ".xls", ".xlsb")
TABLE_FILES = (".csv", ".tsv", *WORKBOOKS)
_REMARKS = ("about", "readme", "note", "notes", "working", "workings", "instructions")


@dataclass
class Source:
    """Either tables or a model."""

    name: str
    # Where a settings file that the proposal names is looked for.
    folder: Path
    files: list[Path] = field(default_factory=list)
    # A table that could not be read is here as None, so that it is not also reported as absent.
    tables: dict[str, RawTable | None] = field(default_factory=dict)
    model: "Book | None" = None


def is_scratch(path: Path) -> bool:
    """Excel's and LibreOffice's lock files, and hidden files."""
    return path.name.startswith(("~$", "."))


def is_model(book: "Book | None") -> bool:
    names = set(book.sheet_names) if book else set()
    return len(names & {"Cover", "Compliance", "Constants", "Layout"}) >= 2


def _only_table(sheets: Sheets, table: str, name: str) -> RawTable:
    named = [title for title in sheets if lookup(title, [table])]
    if table == "cpi" and abs_sheets(sheets):
        return series_sheet(sheets, name)
    found = [
        raw for title in named or sheets if squash(title) not in _REMARKS and (raw := sheets[title]()).rows
    ]
    if len(found) > 1:
        raise refusal(name, f"The workbook has several sheets. Name the one that holds the table {table!r}.")
    return found[0] if found else RawTable(name, [])


def read_table(path: Path, table: str) -> RawTable:
    """One table from a file of its own. What the file holds decides how it is read, not its name."""
    data = read_file(path)
    if is_workbook(data) or path.suffix.lower() in WORKBOOKS:
        return _only_table(open_workbook(data, str(path))[0], table, str(path))
    return read_text_table(data, str(path))


def _add(source: Source, table: str, place: str, read: Callable[[], RawTable], log: Log) -> None:
    if table in source.tables:
        log.error(place, f"This is a second {table} table. Keep one, and remove or rename the other.")
    else:
        source.tables[table] = log.attempt(place, read)


def _add_sheets(source: Source, sheets: Sheets, name: str, log: Log) -> None:
    for title, read in sheets.items():
        place = f"{name}, sheet {title}"
        if table := lookup(title, TABLE_NAMES):
            _add(source, table, place, read, log)
        elif squash(title) not in _REMARKS and (raw := log.attempt(place, read)) and raw.rows:
            log.error(
                place,
                unknown("table", title, TABLE_NAMES) + " A sheet named Notes or Workings is passed over.",
            )


def _add_other_file(source: Source, path: Path, log: Log) -> None:
    """A file that is not named for a table. It may be a workbook that holds them all."""
    sheets: Sheets = {}
    if path.suffix.lower() in WORKBOOKS:
        sheets, book = open_workbook(read_file(path), str(path))
        # A model, or the ABS's workbook, may well be kept beside the inputs.
        if is_model(book) or abs_sheets(sheets):
            return
    if sum(bool(lookup(title, TABLE_NAMES)) for title in sheets) < 2:
        raise refusal(path, unknown("table", path.stem, TABLE_NAMES))
    source.files.append(path)
    _add_sheets(source, sheets, str(path), log)


def _from_folder(folder: Path, log: Log, expected: Sequence[Path]) -> Source:
    source = Source(str(folder), folder)
    for path in sorted(folder.iterdir()):
        suffix, table = path.suffix.lower(), lookup(path.stem, TABLE_NAMES)
        if is_scratch(path) or not path.is_file():
            continue
        if table and suffix in (*TABLE_FILES, ".txt"):
            source.files.append(path)
            _add(source, table, str(path), partial(read_table, path, table), log)
        elif table and suffix in (".ods", ".numbers", ".xml", ".json"):
            log.error(str(path), "This kind of file cannot be read. Save the table as .csv or .xlsx.")
        elif suffix in TABLE_FILES and squash(path.stem) not in _REMARKS:
            complaints = Log() if any(same_file(path, other) for other in expected) else log
            complaints.attempt(str(path), partial(_add_other_file, source, path, log))
    return source


def from_frame(frame: "pandas.DataFrame", name: str) -> RawTable:
    import pandas

    if any(level is not None for level in frame.index.names):
        frame = frame.reset_index()

    def cell(value: Any) -> Raw:
        return None if pandas.isna(value) else plain(value.item() if hasattr(value, "item") else value)

    rows = [list(frame.columns), *frame.astype(object).itertuples(index=False, name=None)]
    return RawTable.of(
        f"table {name}", ((number, [cell(value) for value in row]) for number, row in enumerate(rows, 1))
    )


def open_source(
    inputs: "PathLike | Mapping[str, pandas.DataFrame]", log: Log, expected: Sequence[Path] = ()
) -> Source:
    """`expected` are files that may be in the folder without being tables: the output, and the CPI."""
    if isinstance(inputs, Mapping):
        source = Source("the tables", Path())
        for name, frame in inputs.items():
            if table := lookup(name, TABLE_NAMES):
                _add(source, table, f"table {name}", partial(from_frame, frame, name), log)
            else:
                log.error(f"table {name}", unknown("table", name, TABLE_NAMES))
        return source
    path = Path(inputs)
    if path.is_dir():
        return _from_folder(path, log, expected)
    data = read_file(path)
    if not is_workbook(data) and path.suffix.lower() not in WORKBOOKS:
        raise refusal(
            path,
            "This is not a workbook. Give the folder that holds all the tables, or one workbook with a sheet"
            " for each.",
        )
    sheets, book = open_workbook(data, str(path))
    source = Source(str(path), path.parent, [path], model=book if is_model(book) else None)
    if source.model is None:
        if {"Cover", "Layout"} <= set(sheets):
            raise refusal(path, "A model cannot be read from this kind of workbook. Save it as .xlsx.")
        _add_sheets(source, sheets, str(path), log)
    return source
