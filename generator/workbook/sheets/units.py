"""The Units sheet, which reads each unit by its words: money, what is counted, and the period."""

from collections.abc import Mapping, Sequence
from functools import reduce
from typing import Any

from generator.workbook.formula import (
    AND,
    COUNTIF,
    COUNTIFS,
    IF,
    INDEX,
    ISTEXT,
    LEFT,
    LEN,
    LOWER,
    MID,
    MISSING_TEXT,
    REPT,
    RIGHT,
    SUBSTITUTE,
    SUMIF,
    SUMPRODUCT,
    TRIM,
    Expr,
    Ref,
    cases,
    col,
    known,
)
from generator.workbook.kit import Grid, Page
from generator.workbook.layout import Layout
from pricing_models.missing import MISSING
from pricing_models.revenue import billed_periods
from pricing_models.rows import trim
from pricing_models.units import (
    COUNTED,
    MONEY,
    MOST_WORDS,
    SEASON,
    WORDS,
    Measure,
    find_unit,
    parted,
    words_of,
)

_MEANINGS = (
    "Per use",
    "A day",
    "A month",
    "A quarter",
    "A year",
    "A season: give periods",
    "What is counted",
)
# With this many spaces between them, MID can take the words apart.
_SPREAD = 99


def spare_lines(layout: Layout, table: str) -> range:
    """The lines that read the units typed into a table's spare rows. They follow the listed units."""
    sizes = layout.shape.tables
    first = len(layout.shape.units) + (
        sizes["tariffs"].spare if table == "metering" and "tariffs" in sizes else 0
    )
    return range(first, first + sizes[table].spare)


class _Units(Grid):
    def __init__(self, page: Page) -> None:
        layout, listed = page.layout, page.layout.shape.units
        self.units = list(listed)
        blocks: list[tuple[range, Expr | None]] = [(range(len(listed)), None)]
        for table in (table for table in ("tariffs", "metering") if table in layout.shape.tables):
            lines, filled = spare_lines(layout, table), layout.shape.tables[table].filled
            self.units += [trim(row.unit) for row in page.p.rows(table)[filled:]]
            blocks.append((lines, TRIM(col(f"{table}/unit").shifted(filled - lines.start))))
        super().__init__(page, "units", [unit or "spare" for unit in self.units], freeze=0)
        self.blocks("unit", "Unit, then those in spare rows", blocks, self.units, width=24)
        self.labels("line", "Line", range(1, len(self.units) + 1), Measure.COUNT, 22)
        self.words = [words_of(unit) for unit in self.units]

    def reading(
        self, name: str, title: str, formula: Expr, values: Sequence[Any], look: str = "helper"
    ) -> Ref:
        shown = [value if words else None for value, words in zip(values, self.words, strict=True)]
        formula = IF(self["words"].equals(""), "", formula)
        return self.column(name, title, formula, shown, Measure.COUNT, look=look, width=11)

    def meaning(self, at: int, table: str) -> Expr:
        """The number that a table gives a word, or 0. Unlike MATCH, `=` knows no wildcards."""
        word = TRIM(MID(SUBSTITUTE(self["words"], " ", REPT(" ", _SPREAD)), at * _SPREAD + 1, _SPREAD))
        return SUMPRODUCT(col(f"{table}/word").all.equals(word) * col(f"{table}/number").all)

    def results(self, periods_in: Mapping[int, Ref]) -> None:
        p, period = self.page.p, self["period"]
        money = [MONEY.get(words[0], 0) if words else 0 for words in self.words]
        self.reading("per_dollar", "Units of price in a dollar", self.meaning(0, "money"), money, "cell")
        for year, counts in reversed(list(periods_in.items())):
            formula = cases(
                (ISTEXT(period), MISSING_TEXT), (period.equals(SEASON), MISSING_TEXT),
                otherwise=INDEX(counts.all, period),
            )  # fmt: skip
            values = [billed_periods(p, unit, None, year) for unit in self.units]
            self.reading(f"periods/{year}", f"Periods in {p.label(year)}", formula, values, "cell")

    def grammar(self) -> None:
        pairs = ((" ", ""), (".", ""), ("per", "/"), ("/", " "))
        formula = TRIM(reduce(lambda text, pair: SUBSTITUTE(text, *pair), pairs, LOWER(self["unit"])))
        apart = self.column("parted", "Parted", formula, list(map(parted, self.units)), look="helper")
        formula = IF(RIGHT(apart, 2).equals("pa"), TRIM(LEFT(apart, LEN(apart) - 2) & " pa"), apart)
        words = self.column("words", "Words", formula, [" ".join(w) for w in self.words], look="helper")
        for at in range(1, MOST_WORDS):
            values = [WORDS.get(words_[at], 0) if words_[at:] else 0 for words_ in self.words]
            self.reading(f"word {at}", f"Word {at + 1} means", self.meaning(at, "words"), values)

        meanings, units = self["word 1"].to(self[f"word {MOST_WORDS - 1}"]), list(map(find_unit, self.units))
        readable = AND(
            known(self["per_dollar"]) > 0,
            COUNTIF(meanings, ">0").equals(LEN(words) - LEN(SUBSTITUTE(words, " ", ""))),
            COUNTIFS(meanings, ">1", meanings, f"<{SEASON}") < 2,
        )
        can_read = self.reading("readable", "Can be read", IF(readable, 1, 0), [int(bool(u)) for u in units])
        one = COUNTIFS(meanings, ">0", meanings, f"<{COUNTED}").equals(1)
        formula = cases(
            (can_read.equals(0), MISSING_TEXT), (one, SUMIF(meanings, f"<{COUNTED}")), otherwise=SEASON
        )
        periods = [MISSING if u is None else u.period.value if u.period else SEASON for u in units]
        self.reading("period", "Period", formula, periods)


def _vocabulary(page: Page, key: str, title: str, numbers: Mapping[str, int], says: Sequence[str]) -> None:
    page.gap()
    grid = Grid(page, key, list(numbers))
    page.sheet.heights[grid.header] = 18
    grid.labels("word", title, list(numbers), Measure.TEXT, 24, "label")
    grid.labels("says", "Means", says, Measure.TEXT, 22)
    grid.labels("number", "Number", list(numbers.values()), Measure.COUNT, 11, "constant")


def read_units(layout: Layout, periods_in: Mapping[int, Ref]) -> None:
    """`periods_in` gives the number of each kind of period in each year."""
    about = (
        'How each unit is read, by the words below. Case, spaces and full stops do not matter, and "per"'
        ' means "/"'
    )
    grid = _Units(Page(layout, "Units", "reference", about))
    grid.page.sheet.portrait = True
    grid.results(periods_in)
    grid.grammar()
    _vocabulary(
        grid.page, "money", "First word", MONEY, ["Dollars" if n == 1 else "Cents" for n in MONEY.values()]
    )
    _vocabulary(grid.page, "words", "Other words", WORDS, [_MEANINGS[n - 1] for n in WORDS.values()])
