"""Layout 1, by the steps in which it differs from today's."""

from generator.workbook.assembly import Assembly
from generator.workbook.formula import MATCH, OR, Expr, col, required
from generator.workbook.kit import Page
from generator.workbook.layout import Layout
from generator.workbook.released.corrections import correct
from generator.workbook.released.edits import inline, restate
from generator.workbook.released.layout_1 import bills, constants, revenue, side_constraints
from generator.workbook.released.layout_1.balances import restore_balances
from generator.workbook.released.layout_1.idioms import Idioms1
from generator.workbook.released.layout_1.needs import tariff_needs
from generator.workbook.released.layout_1.rules import as_released
from generator.workbook.sheets.assignments import assignment_sheet
from generator.workbook.sheets.compliance import VERDICT, verdict_formula
from generator.workbook.sheets.constants import constants_sheet
from generator.workbook.sheets.needs import Found, row_needs
from generator.workbook.sheets.record import REACH, entries_of, record_sheet
from generator.workbook.sheets.schedule import schedule_sheet
from pricing_models.evaluate import evaluate
from pricing_models.proposal import Proposal
from pricing_models.results import Results
from pricing_models.rows import QUOTE_KINDS


class Layout1(Assembly):
    idioms = Idioms1()
    revenue_sheet = staticmethod(revenue.revenue_sheet)
    movement_table = staticmethod(side_constraints.movement_table)
    bill_lines = staticmethod(bills.bill_lines)
    units_sheet = staticmethod(constants.units_sheet)

    @staticmethod
    def needs(layout: Layout, table: str) -> tuple[Expr, list[Found]]:
        return (tariff_needs if table in ("tariffs", "metering") else row_needs)(layout, table)

    def evaluated(self, p: Proposal) -> tuple[Proposal, Results]:
        return p, as_released(p)

    def rules_tests(self) -> None:
        """It has none."""

    def schedule(self) -> None:
        schedule_sheet(self.layout)

    def constants(self) -> None:
        constants.sizes(constants_sheet(self.layout, self.shape), self.shape)

    def record(self) -> None:
        entries = list(entries_of(self.shape))
        entries.insert(
            [name for name, _ in entries].index("Annual columns") + 1, (REACH, str(self.shape.reach))
        )
        record_sheet(self.layout, self.shape, entries)

    def assignments(self) -> None:
        assignment_sheet(self.layout, self.shape.tables["assignments"])

    @staticmethod
    def first_lacking(page: Page, table: str, row: int | None) -> Expr:
        return MATCH("?*", col(f"{table}/needs").all, 0)

    def finish(self) -> None:
        layout = self.layout
        restate(layout, VERDICT.key, verdict_formula(layout))
        restore_balances(layout)
        # A fee has no cap but the AER's.
        if "calc/fees/first_cap" in layout.workings:
            layout.workings["calc/fees/first_cap"] = required(col("fees/initial_cap"))
        if "calc/quotes/known" in layout.workings:
            kind = col("calc/quotes/kind")
            layout.workings["calc/quotes/known"] = OR(*(kind.equals(other) for other in QUOTE_KINDS[1:]))
        # Its formulas hold all their own workings.
        for key, formula in layout.workings.items():
            inline(layout, key, formula)

    def lay_out(self) -> Layout:
        layout = super().lay_out()
        correct(layout, evaluate(self.p))
        return layout
