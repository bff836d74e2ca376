"""How layout 1 spells its guards. To its formulas, an empty string is text."""

from generator.workbook.formula import COUNT, COUNTA, ISBLANK, ISTEXT, NOT, Expr, Idioms, N, Ref, provided


class Idioms1(Idioms):
    def is_blank(self, cell: Ref) -> Expr:
        return ISBLANK(cell)

    def count_given(self, cells: Expr) -> Expr:
        return COUNTA(cells)

    def any_text(self, cells: Expr) -> Expr:
        return COUNT(cells) < COUNTA(cells)

    def no_text(self, cells: Expr) -> Expr:
        return COUNT(cells).equals(COUNTA(cells))

    def optional(self, cell: Ref) -> Expr:
        return provided(N(cell), NOT(ISTEXT(cell)))

    def can_hold(self, possible: bool) -> bool:
        return True

    def tests(self, conditions: list[str]) -> list[str]:
        return conditions
