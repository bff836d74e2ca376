"""Look-up keys, and the lists of distinct classes, quotes and customers that are built on them.

SUMIF and MATCH read `*`, `?` and `~` as patterns, `<` as a comparison and `010` as 10. So names
are matched by a key that has a prefix and none of those characters.
"""

from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

from generator.workbook.formula import (
    COUNT,
    COUNTIFS,
    IF,
    INDEX,
    MATCH,
    MAX,
    MISSING_TEXT,
    OR,
    ROWS,
    SMALL,
    SUBSTITUTE,
    SUMIF,
    TRIM,
    Expr,
    Ref,
    cases,
    col,
    provided,
)
from generator.workbook.kit import Grid, Page
from generator.workbook.shape import Size
from pricing_models.results import Check
from pricing_models.rows import first_of_each, trim
from pricing_models.units import Measure

PREFIX = "k:"
_PATTERNS = (("~", "^t"), ("*", "^s"), ("?", "^q"))


def plain(text: Expr) -> Expr:
    return reduce(lambda inner, pair: SUBSTITUTE(inner, *pair), _PATTERNS, text)


def key_formula(name: Expr) -> Expr:
    return PREFIX & plain(TRIM(name))


def pair_formula(first: Expr, second: Expr) -> Expr:
    return PREFIX & plain(TRIM(first) & "|" & TRIM(second))


def key_value(*names: str) -> str:
    return PREFIX + "|".join(map(trim, names)).replace("~", "^t").replace("*", "^s").replace("?", "^q")


def group_columns(grid: Grid, name: Ref, unused: Expr, names: Sequence[str | None], title: str) -> None:
    """Each row's group key, and the row number on the first row of each group."""
    keys = [None if text is None else key_value(text) for text in names]
    key = grid.column(
        "group_key", f"{title.capitalize()} key", IF(unused, "", key_formula(name)), keys, look="helper"
    )
    firsts = set(first_of_each(names).values())
    number = grid["number"]
    is_first = IF(MATCH(key, key.all, 0).equals(number), number, "")
    # Only a change of key costs a look-up.
    formula = IF(OR(key.equals(""), key.equals(key.shifted(-1))), "", is_first)
    values = [at + 1 if at in firsts else None for at in range(len(names))]
    grid.column("first", f"First row of its {title}", formula, values, Measure.COUNT, look="helper", width=10)


class Grouping(NamedTuple):
    """How the rows of an input table fall into groups."""

    table: str
    column: str
    names: Sequence[str | None]
    unnamed: str

    def helper(self, name: str) -> Expr:
        """The whole of a column that `group_columns` adds."""
        return col(f"calc/{self.table}/{name}").all


class Groups(Grid):
    """A line for each distinct name in an input column, in order of appearance, found by formulas."""

    def __init__(self, page: Page, results: str, by: Grouping, size: Size, title: str, key: str) -> None:
        self.results, self.by, self.size = results, by, size
        positions = list(first_of_each(by.names).values())
        page.layout.overflow[by.table] = max(0, len(positions) - size.total)
        self.firsts = (positions + [None] * size.total)[: size.total]
        self.members = [None if at is None else trim(by.names[at] or "") or by.unnamed for at in self.firsts]
        super().__init__(page, key, [name or f"spare {at + 1}" for at, name in enumerate(self.members)])
        self.empty = self["row"].equals("")
        name = cases(
            (self.empty, ""),
            (self["key"].equals(PREFIX), by.unnamed),
            otherwise=TRIM(INDEX(col(f"{by.table}/{by.column}").all, self["row"])),
        )
        self.column("subject", title, name, self.members, width=34)

    def sum(self, column: Ref, within: Expr | None = None) -> Expr:
        """The sum of a column over the group's rows, which is missing if any of them is."""
        keys = self.by.helper("group_key")
        whole = COUNTIFS(keys, self["key"], column.all, MISSING_TEXT).equals(0)
        return provided(within or SUMIF(keys, self["key"], column.all), whole)

    def figure(
        self, name: str, title: str, formula: Expr, measure: Measure, clause: str = "", width: float = 15
    ) -> Ref:
        """A column of the results that stand under "<results>/<group>/<name>"."""
        keys = [member and f"{self.results}/{member}/{name}" for member in self.members]
        values = [key and self.page.r.figures.get(key, "n/a") for key in keys]
        cell = self.column(
            name, title, IF(self.empty, "", formula), values, measure, clause=clause, width=width
        )
        self.publish(name, keys)
        return cell

    def padded(self, checks: Sequence[Check]) -> list[Check | None]:
        """One check for each line, and none for a spare line."""
        return [*checks, *[None] * self.size.total][: self.size.total]

    def finish(self) -> None:
        """The columns that find the groups, and a count of any that there is no line for."""
        firsts, number = self.by.helper("first"), self["number"]
        self.labels("number", "Line", range(1, self.size.total + 1), Measure.COUNT, 7)
        rows = [None if at is None else at + 1 for at in self.firsts]
        row = IF(number > COUNT(firsts), "", SMALL(firsts, number))
        self.column("row", "First input row", row, rows, Measure.COUNT, look="helper", width=9)
        keys = [None if at is None else key_value(self.by.names[at] or "") for at in self.firsts]
        key = IF(self.empty, "", INDEX(self.by.helper("group_key"), self["row"]))
        self.column("key", "Look-up key", key, keys, look="helper")
        label = "Left out for want of a line (rebuild with more spare rows)"
        self.page.text(0, label, "note")
        self.page.formula(
            f"overflow/{self.by.table}", 3, MAX(0, COUNT(firsts) - ROWS(number.all)),
            self.page.layout.overflow[self.by.table], "helper", measure=Measure.COUNT, label=label,
            always_a_number=True,
        )  # fmt: skip
        self.page.gap()
