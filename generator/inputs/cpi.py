"""CPI index numbers, from the cpi table or straight from the ABS."""

import re
from collections.abc import Sequence
from functools import partial

from generator.errors import refusal
from generator.inputs.excel_files import Sheets
from generator.inputs.header import find_header
from generator.inputs.names import squash
from generator.inputs.parse import Raw, is_blank, parse_month, parse_quarter
from generator.inputs.raw import Log, RawRow, RawTable
from generator.inputs.records import read_records
from generator.tables import COMMENT, SOURCE, Column
from pricing_models.rows import IndexNumber
from pricing_models.units import Measure
from pricing_models.years import Quarter

SERIES = "A2325846C"
INDEX = Column(
    "index", "Index", Measure.INDEX, synonyms=("value", "cpi", "index number", SERIES), least=0.001
)
_QUARTER = Column("quarter", "Quarter", synonyms=("date", "period"))
# The API's codes for this series: index numbers, all groups, original, Australia, quarterly.
_API_SERIES = {"measure": "1", "index": "10001", "tsest": "10", "region": "50", "freq": "Q"}
_MONTHLY = (
    f"This is the monthly CPI, which the determinations do not use. Download the quarterly series, {SERIES}."
)
MOST_QUARTERS = 400


def abs_sheets(sheets: Sheets) -> list[str]:
    """The data sheets of an ABS time-series workbook."""
    return [name for name in sheets if re.fullmatch(r"Data\d+", name)]


def _series(raw: RawTable) -> RawTable | None:
    """The dates and the one column of a time-series sheet, found by the series' ID."""
    for at, row in enumerate(raw.rows[:30]):
        if row.at(0) == "Series ID" and SERIES in row.cells:
            column = row.cells.index(SERIES)
            rows = [
                RawRow(r.number, [r.at(0), r.at(column)])
                for r in raw.rows[at + 1 :]
                if not is_blank(r.at(column))
            ]
            return RawTable(raw.origin, [RawRow(row.number, ["quarter", "index"]), *rows], raw.delimiter)
    return None


def series_sheet(sheets: Sheets, name: str) -> RawTable:
    tables = [sheets[title]() for title in abs_sheets(sheets)]
    for raw in tables:
        if _series(raw):
            return raw
    if any(row.at(0) == "Frequency" and "Month" in row.cells for raw in tables for row in raw.rows[:30]):
        raise refusal(name, f"{_MONTHLY} Since late 2025 it is in table 17.")
    raise refusal(
        name,
        f"The workbook has no series {SERIES} (All groups CPI, Australia, quarterly). Download table 17, or"
        " table 1 of a release before late 2025.",
    )


def _from_api(raw: RawTable) -> RawTable | None:
    def code(cell: Raw) -> str:
        return f"{cell:g}" if isinstance(cell, float) else str(cell).partition(":")[0].strip()

    names = [squash(code(cell)) for cell in raw.rows[0].cells] if raw.rows else []
    if not {"timeperiod", "obsvalue"} <= set(names):
        return None
    rows = raw.rows[1:]
    for name, wanted in _API_SERIES.items():
        if name in names:
            rows = [row for row in rows if code(row.at(names.index(name))) == wanted]
            if not rows:
                other = (
                    f"The file does not hold series {SERIES}: no row has {name.upper()} = {wanted}. Ask the"
                    " API for 1.10001.10.50.Q."
                )
                raise refusal(raw.origin, _MONTHLY if name == "freq" else other)
    when, value = names.index("timeperiod"), names.index("obsvalue")
    series = [RawRow(row.number, [code(row.at(when)), row.at(value)]) for row in rows]
    return RawTable(raw.origin, [RawRow(raw.rows[0].number, ["quarter", "index"]), *series], raw.delimiter)


def _is_month(cell: Raw) -> bool:
    try:
        return parse_month(cell).month % 3 != 0
    except ValueError:
        return False


def read_cpi(raw: RawTable, log: Log, keep: Sequence[Quarter] | None = None) -> list[IndexNumber]:
    """Every row of the table, or only the quarters in `keep`. Of a whole series, only those are wanted."""
    columns = (_QUARTER, INDEX, SOURCE, COMMENT)
    table = find_header(_series(raw) or _from_api(raw) or raw, columns, log)
    if table is None:
        return []
    if absent := {"quarter", "index"} - set(table.positions):
        log.error(raw.place(table.header.number), f"The table has no {absent.pop()!r} column. Add one.")
        return []
    if sum(map(_is_month, table.cells(["quarter"]))) > 1:
        log.error(raw.origin, _MONTHLY)
        return []
    found: dict[Quarter, IndexNumber] = {}
    kept: list[IndexNumber] = []
    for row, values in read_records(table, columns[1:], log):
        place = table.place(row, "quarter")
        quarter = log.attempt(place, partial(parse_quarter, table.cell(row, "quarter")))
        if quarter in found:
            log.error(place, f"{quarter} is listed twice. Keep one row, from one series and one base.")
        elif quarter:
            found[quarter] = IndexNumber(quarter=quarter, **values)
            if keep is None or quarter in keep:
                log.places["cpi", len(kept)] = partial(table.place, row)
                kept.append(found[quarter])
    if len(kept) > MOST_QUARTERS:
        log.error(raw.origin, f"The table has over {MOST_QUARTERS} quarters. Keep the recent ones.")
    for quarter in keep or ():
        if found and (quarter not in found or found[quarter].index is None):
            late = (
                f"{quarter} is not there yet: the series ends at {max(found)}. Download it again once the ABS"
                " has published that quarter."
            )
            log.error(
                raw.origin,
                late
                if quarter > max(found)
                else f"The series has no index for {quarter}. Download a longer one.",
            )
    return kept


def is_abs_file(raw: RawTable) -> bool:
    return bool(_series(raw) or _from_api(raw))
