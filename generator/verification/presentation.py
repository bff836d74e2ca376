"""Ways in which a workbook can mislead a reader without changing a formula."""

import re
from collections.abc import Iterator
from functools import cache
from itertools import groupby

from openpyxl.utils import range_boundaries

from generator.files.book import Book
from generator.files.worksheet import NS, Worksheet
from generator.findings import ERROR, NOTE, WARNING, Finding
from generator.verification.structure import contents
from generator.workbook.layout import Cell, Layout, Sheet, Strip, letters
from generator.workbook.theme import number_format
from pricing_models.units import Measure

# Padding, currency symbols and ordinary colours change nothing that a reader takes from a number.
_DECORATION = re.compile(
    r'[_*].|\[\$\$?-[0-9A-Za-z-]+]|\[(?:red|blue|black|green)]|"?(?:A?\$)"?|\\|" *"', re.IGNORECASE
)
_NUMBER = re.compile(
    r"[-( ]*(?:general|[#0?]+(?:,[#0?]{3,})*(?:\.(?P<decimals>[#0?]*))?(?P<percent>%?)(?:e[-+]0+)?)[-) ]*"
)


@cache
def misleads(code: str, measure: Measure, expected: str) -> str | None:
    """ERROR for a format that hides or fakes a value, WARNING for one that only rounds it more."""
    sections = _DECORATION.sub("", code).lower().split(";")
    if (
        len(sections) > 4
        or (len(sections) == 4 and sections[3].strip() != "@")
        or any("@" in s and s.strip() != "@" for s in sections)
    ):
        return ERROR
    numeric = [section for section in sections[:3] if section.strip() != "@"]
    if measure is Measure.DATE and numeric and re.fullmatch(r"(?=.*d)(?=.*m)[dmy/., -]+", numeric[0]):
        return None
    if len(numeric) == 3 and re.fullmatch(r'"?-"?\?* *', numeric[2].strip()):
        numeric.pop()
    shown = [_NUMBER.fullmatch(section) for section in numeric]
    if not all(shown):
        return ERROR
    signed = [bool(re.search(r"[(]|(?<!e)-", section)) for section in numeric]
    if (signed[:1] == [True]) or signed[1:2] == [False]:
        return ERROR
    if measure in (Measure.TEXT, Measure.FACTOR) or not shown or not shown[0] or "general" in numeric[0]:
        return None
    if shown[0]["percent"] and measure not in (Measure.RATE, Measure.RATIO):
        return ERROR
    places = len(shown[0]["decimals"] or "") + 2 * bool(shown[0]["percent"])
    return (
        WARNING
        if places < min(expected.partition(".")[2].count("0"), 2) + 2 * (measure is Measure.RATE)
        else None
    )


def _format_findings(book: Book, found: Worksheet, strip: Strip) -> Iterator[Finding]:
    expected, cells = number_format(strip.look, strip.measure), contents(found, strip)
    for number in {content[2] for content in cells}:
        style = book.style(number)
        severity = (
            None
            if style.number_format == expected
            else misleads(style.number_format, strip.measure, expected)
        )
        if not (severity or style.invisible):
            continue
        showing = [
            at
            for at, (value, formula, used) in enumerate(cells)
            if used == number and (formula or value is not None)
        ]
        if not showing:
            continue
        cell, more = (
            str(strip.cell(showing[0])),
            f" ({len(showing)} cells of this column)" if showing[1:] else "",
        )
        if severity:
            does = (
                "hides or misstates the value"
                if severity == ERROR
                else "shows fewer decimals than the figure needs"
            )
            yield Finding(
                "number-format-changed",
                severity,
                cell,
                f"The number format {style.number_format[:60]!r} {does}{more}. It should be {expected!r}.",
            )
        if style.invisible:
            yield Finding(
                "hidden-content",
                WARNING,
                cell,
                f"The text is too small to see, or the colour of its background{more}.",
            )


def _first_cell(sheet: str, reference: str) -> str:
    return f"{sheet}!{re.split('[: ]', reference)[0] or 'A1'}"


def _hidden(sheet: Sheet, found: Worksheet) -> Iterator[Finding]:
    def hidden(cell: str, message: str, severity: str = WARNING) -> Finding:
        return Finding("hidden-content", severity, cell, message)

    rows = [row for row in found.hidden_rows if row <= sheet.row]
    filtered = [f.get("ref", "") for f in found.find("autoFilter") if f.find(f"{NS}filterColumn") is not None]
    spans = [[int(n) for n in re.findall(r"\d+", reference)[:2]] for reference in filtered]
    by_filter = [row for row in rows if any(len(span) == 2 and span[0] <= row < span[1] for span in spans)]
    if by_filter:
        yield hidden(
            str(Cell(sheet.name, by_filter[0], 0)),
            f"A filter hides {len(by_filter)} rows. They were verified like the rest.",
            NOTE,
        )
    by_hand = sorted(set(rows) - set(by_filter))
    for _, run in groupby(enumerate(by_hand), lambda pair: pair[1] - pair[0]):
        first, *rest = (row + 1 for _, row in run)
        what = f"Rows {first} to {rest[-1]} are" if rest else f"Row {first} is"
        yield hidden(f"{sheet.name}!A{first}", f"{what} hidden. What is hidden was verified like the rest.")
    for column in found.find("col"):
        first = int(column.get("min", 1))
        if first <= sheet.width and (
            column.get("hidden") in ("1", "true") or float(column.get("width", 9)) < 0.5
        ):
            yield hidden(
                f"{sheet.name}!{letters(first - 1)}1",
                f"Column {letters(first - 1)} is hidden. What is hidden was verified like the rest.",
            )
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
    if found.find("drawing") and not sheet.charts:
        yield Finding(
            "added-drawing",
            NOTE,
            f"{sheet.name}!A1",
            "A picture, chart or shape was added to this sheet. It could cover a figure.",
        )


def _covered(reference: str) -> list[tuple[int, int]]:
    """The cells just below and to the right of a merged block's first, if the block takes them in."""
    left, top, right, bottom = (edge or 1 for edge in range_boundaries(reference))
    return [(top, left - 1)] * (bottom > top) + [(top - 1, left)] * (right > left)


def _conditional(book: Book, found: Worksheet) -> Iterator[Finding]:
    for block in found.find("conditionalFormatting"):
        cell = _first_cell(found.name, block.get("sqref", ""))
        for style in (
            book.conditional_styles[int(n)]
            for rule in block
            if (n := rule.get("dxfId")) and int(n) < len(book.conditional_styles)
        ):
            if misleads(style.number_format, Measure.TEXT, "General"):
                yield Finding(
                    "number-format-changed",
                    ERROR,
                    cell,
                    f"A conditional format, {style.number_format[:60]!r}, hides or misstates values from this"
                    " cell on.",
                )
            elif style.invisible:
                yield Finding(
                    "hidden-content",
                    WARNING,
                    cell,
                    "A conditional format gives text the colour of its background, from this cell on.",
                )


def check_presentation(book: Book, layout: Layout) -> Iterator[Finding]:
    for name, sheet in layout.sheets.items():
        found = book.sheet(name)
        for strip in sheet.strips:
            yield from _format_findings(book, found, strip)
        yield from _hidden(sheet, found)
        yield from _conditional(book, found)


def check_workbook(book: Book) -> Iterator[Finding]:
    for name, state in book.states.items():
        if state != "visible":
            yield Finding("hidden-content", WARNING, f"{name}!A1", f"The sheet {name!r} is hidden.")
    if book.has_part("externallink") or book.has_part("connections.xml"):
        yield Finding(
            "external-link",
            WARNING,
            None,
            "The workbook links to other files or data. No link was followed. Break them under Data, Edit"
            " Links.",
        )
    if book.has_part("vbaproject") or book.has_part("macrosheets"):
        yield Finding(
            "macros",
            WARNING,
            None,
            "The workbook holds macros. They were not run, and could change it when it is opened.",
        )
    settings = book.calculation
    if settings is None:
        return
    if settings.calcMode == "manual":
        yield Finding(
            "manual-calculation",
            WARNING,
            None,
            "Calculation is set to manual, so what Excel shows may be out of date. Set it to Automatic under"
            " Formulas.",
        )
    if settings.iterate:
        yield Finding(
            "iterative-calculation",
            WARNING,
            None,
            "Iterative calculation is on, which lets circular formulas pass unnoticed. Turn it off under"
            " Options, Formulas.",
        )
    if settings.fullPrecision is False:
        yield Finding(
            "precision-as-displayed",
            WARNING,
            None,
            "Precision as displayed is on, so Excel rounds figures that must stay unrounded. Turn it off"
            " under Options, Advanced.",
        )
