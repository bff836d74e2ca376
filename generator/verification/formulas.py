"""A returned file's formulas: whether two are the same, what one refers to, and whether it may be run."""

import re
from collections.abc import Collection, Iterator
from typing import NamedTuple

import formualizer
from openpyxl.formula.tokenizer import Token, Tokenizer, TokenizerError
from openpyxl.utils import column_index_from_string

from generator.workbook.layout import Cell

LONGEST = 2_000
_LAST_ROW, _LAST_COLUMN = 50_000, 500
# Cell visits that all of one file's own formulas may cost together.
_WORK_ALLOWED = 20_000_000
_CELLS_ALLOWED = 500_000
_REFERENCE = re.compile(
    r"(?:(?:'((?:[^']|'')+)'|([^\s'!(),&<>=+\-*/^\"]+))!)?\$?([A-Za-z]{1,3})\$?(\d+)(?::\$?([A-Za-z]{1,3})\$?(\d+))?"
)
# None of these can reach outside the file, or build text without end.
_SIMPLE = frozenset(
    "ABS AND AVERAGE CEILING COUNT COUNTA FALSE FLOOR IF IFERROR INDEX INT ISBLANK ISNUMBER ISTEXT LOWER MAX"
    " ISERROR LARGE LEFT LEN MID RIGHT SIGN T"
    " MEDIAN MIN MOD N NOT OR POWER PRODUCT ROUND ROUNDDOWN ROUNDUP ROWS SMALL SQRT SUM SUMPRODUCT TRIM TRUE"
    " TRUNC".split()
)
_SEARCHING = frozenset("COUNTIF COUNTIFS HLOOKUP MATCH SUMIF SUMIFS VLOOKUP".split())


class Area(NamedTuple):
    sheet: str
    rows: range
    columns: range

    @property
    def size(self) -> int:
        return len(self.rows) * len(self.columns)

    def cells(self) -> Iterator[Cell]:
        return (Cell(self.sheet, row, column) for row in self.rows for column in self.columns)


def _tokens(formula: str) -> list[Token] | None:
    if len(formula) > LONGEST or not formula.startswith("="):
        return None
    try:
        return [token for token in Tokenizer(formula).items if token.type != Token.WSPACE]
    except (TokenizerError, IndexError):
        return None


def _area(match: re.Match[str], sheet: str) -> Area:
    name = match[1].replace("''", "'") if match[1] else match[2] or sheet
    rows = sorted((int(match[4]), int(match[6] or match[4])))
    columns = sorted(
        column_index_from_string(letters.upper()) for letters in (match[3], match[5] or match[3])
    )
    return Area(name, range(rows[0] - 1, rows[1]), range(columns[0] - 1, columns[1]))


def area_of(reference: str, sheet: str) -> Area | None:
    """A plain cell or range, written on this sheet."""
    match = _REFERENCE.fullmatch(reference)
    return _area(match, sheet) if match else None


def _spelled(token: Token, sheet: str) -> object:
    if token.subtype == Token.NUMBER:
        return float(token.value)
    if token.subtype == Token.RANGE and (match := _REFERENCE.fullmatch(token.value)):
        first, _, last = token.value.rpartition("!")[2].upper().partition(":")
        return _area(match, sheet).sheet.lower(), first, last or first
    return token.value if token.subtype == Token.TEXT else token.value.upper().removeprefix("_XLFN.")


def same_formula(a: str, b: str, sheet: str) -> bool:
    """Programs respell a formula when they save it: quotes around sheets, spaces, case and number forms."""
    first, second = _tokens(a), _tokens(b)
    return bool(first and second) and [_spelled(t, sheet) for t in first or ()] == [
        _spelled(t, sheet) for t in second or ()
    ]


def without_text(formula: str) -> str:
    return re.sub(r'"(?:[^"]|"")*"', "", formula)


def areas(formula: str, sheet: str) -> list[Area]:
    """What one of the model's own formulas refers to."""
    return list(dict.fromkeys(_area(match, sheet) for match in _REFERENCE.finditer(without_text(formula))))


def is_external(formula: str) -> bool:
    return bool(re.search(r"(?<![\w\[])\[[^]]*][^!(),\]]*!|\|", without_text(formula)))


def _parses(formula: str) -> bool:
    try:
        formualizer.parse(formula)
    except Exception:
        # The engine raises several types for a formula that it cannot read.
        return False
    return True


class Gate:
    """Lets an altered formula run only if it is plain arithmetic on a bounded number of cells."""

    def __init__(self, sheets: Collection[str]) -> None:
        self.sheets = {name.lower(): name for name in sheets}
        self.work, self.cells = _WORK_ALLOWED, _CELLS_ALLOWED

    def admit(self, formula: str, sheet: str) -> list[Area] | None:
        """What the formula refers to, or None if it may not be run."""
        tokens = _tokens(formula) if self.work > 0 else None
        found, functions = [], set[str]()
        self.work -= 1_000
        for token in tokens or ():
            if token.type == Token.FUNC and token.subtype == Token.OPEN:
                functions.add(token.value[:-1].upper())
            elif token.subtype == Token.RANGE:
                match = _REFERENCE.fullmatch(token.value)
                area = _area(match, sheet) if match else None
                if area is None or area.sheet.lower() not in self.sheets or area.rows.start < 0:
                    return None
                found.append(area._replace(sheet=self.sheets[area.sheet.lower()]))
            elif (
                token.type == Token.ARRAY
                or token.value in ("&", ":")
                or (token.type == Token.OP_IN and token.value == ",")
            ):
                return None
        if not tokens or any(
            area.rows.stop > _LAST_ROW or area.columns.stop > _LAST_COLUMN for area in found
        ):
            return None
        # The engine is silently wrong for several functions of a range inside SUMPRODUCT.
        mixed = "SUMPRODUCT" in functions and not functions <= {"SUMPRODUCT", "SUM"}
        if mixed or not functions <= _SIMPLE | _SEARCHING or not _parses(formula):
            return None
        size = sum(area.size for area in found)
        # A row times a column makes a grid, and a search may visit one range for each cell of another.
        spread = max((len(a.rows) for a in found), default=1) * max(
            (len(a.columns) for a in found), default=1
        )
        work = spread * len(tokens) + (size * size if functions & _SEARCHING else 0)
        if work > self.work or size > self.cells:
            return None
        self.work, self.cells = self.work - work, self.cells - size
        return found
