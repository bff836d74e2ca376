"""Lays out a whole model."""

from generator.workbook.checks import check_lines
from generator.workbook.determinations import FORMULAS
from generator.workbook.formula import TRIM, ref, required
from generator.workbook.layout import END, Layout, Role, Sheet, Strip, letters, quoted
from generator.workbook.shape import Shape
from generator.workbook.sheets import inputs
from generator.workbook.sheets.account import account_sheet
from generator.workbook.sheets.annual import annual_sheet
from generator.workbook.sheets.assignments import assignment_sheet
from generator.workbook.sheets.bills import bill_sheets
from generator.workbook.sheets.charts import charts_sheet
from generator.workbook.sheets.compliance import VERDICT, compliance_sheet, overall
from generator.workbook.sheets.constants import constants_sheet, units_sheet
from generator.workbook.sheets.cover import KINDS, cover_sheet
from generator.workbook.sheets.price_caps import price_cap_sheet
from generator.workbook.sheets.quotes import quote_sheets
from generator.workbook.sheets.record import record_sheet
from generator.workbook.sheets.revenue import revenue_sheet
from generator.workbook.sheets.revenue_cap import CapSheet
from generator.workbook.sheets.schedule import schedule_sheet
from pricing_models.evaluate import evaluate
from pricing_models.proposal import Proposal
from pricing_models.rows import trim
from pricing_models.units import Measure

# Names for users' own workings to point at. The model's formulas use none.
_DEFINED_NAMES = {
    "Overall_status": VERDICT.key,
    "CPI_change": "cpi_change",
    "Total_annual_revenue": "scs/tar",
    "Metering_annual_revenue": "metering/tar",
}


def _calculations(layout: Layout, shape: Shape) -> None:
    p = layout.proposal
    for table in ("tariffs", "metering"):
        if table in p.tables:
            revenue_sheet(layout, table)
    if p.accounts:
        page = CapSheet(
            layout,
            "Revenue cap",
            "What may be recovered in year t, and whether the proposed prices keep within it",
        )
    else:
        page = CapSheet(layout, "Inflation", "The change in CPI that escalates the price caps")
    page.inflation()
    FORMULAS[p.determination.family](page, shape)
    for account in p.determination.accounts:
        if account.id in p.accounts and account.trued_up:
            account_sheet(layout, account)
    for table in ("fees", "labour"):
        if table in p.tables:
            price_cap_sheet(layout, table)
    if "quotes" in p.tables:
        quote_sheets(layout, shape.groups["quotes"])
    if "assignments" in p.tables:
        assignment_sheet(layout, shape.tables["assignments"])
    if "withheld_breaches" in shape.fields:
        _withheld(layout)


def _withheld(layout: Layout) -> None:
    page = CapSheet(
        layout,
        "Withheld",
        "Quotes and assignment records are left out of a public version, but their breaches are not",
    )
    page.section("Records withheld")
    breaches = required(ref("setting/withheld_breaches"))
    figure = page.line(
        "use/withheld",
        "Breaches among them",
        breaches,
        measure=Measure.COUNT,
        value=page.p.number("withheld_breaches"),
    )
    check_lines(
        page,
        "withheld",
        "records",
        figure,
        page.constant("use/withheld/limit", "Breaches allowed", 0, Measure.COUNT),
        "They comply",
    )


def _frame(layout: Layout, sheet: Sheet) -> None:
    """The lines that stay in view at the top of every sheet, and the mark at its end."""
    p = layout.proposal
    tail = f", {p.label()} ({p.determination.id})"
    for row, look, formula, value in (
        (1, "subtitle", TRIM(ref("setting/distributor")) & tail, trim(p.distributor) + tail),
        (2, "status", "Overall status: " & VERDICT, f"Overall status: {overall(layout)}"),
    ):
        sheet.strips.append(
            Strip(sheet.name, row, 0, Role.FORMULA, look, [value], expr=formula, label="Heading")
        )
    sheet.row += 1
    sheet.strips.append(Strip(sheet.name, sheet.row, 0, Role.LABEL, "note", [END]))


def lay_out(p: Proposal, shape: Shape) -> Layout:
    """Every cell of the model, each formula with the value that Python's rules give it."""
    layout = Layout(p, evaluate(p), shape)
    inputs.proposal_sheet(layout)
    inputs.cpi_sheet(layout)
    if p.annual:
        annual_sheet(layout, shape.years)
    for table in p.tables:
        inputs.table_sheet(layout, table)
    _calculations(layout, shape)
    if "tariffs" in p.tables:
        schedule_sheet(layout)
        if "bills" in p.tables:
            bill_sheets(layout, shape.groups["bills"])
        charts_sheet(layout, shape)
    constants_sheet(layout, shape)
    if "tariffs" in p.tables or "metering" in p.tables:
        units_sheet(layout)
    record_sheet(layout, shape)
    compliance_sheet(layout)

    contents = sorted(layout.sheets.values(), key=lambda sheet: list(KINDS).index(sheet.kind))
    cover = cover_sheet(layout, contents)
    layout.sheets = {sheet.name: sheet for sheet in (cover, *contents)}
    for sheet in layout.sheets.values():
        _frame(layout, sheet)
    layout.spell_formulas()
    for name, key in _DEFINED_NAMES.items():
        if place := layout.places.get(key):
            layout.defined_names[name] = f"{quoted(place.sheet)}!${letters(place.column)}${place.row + 1}"
    return layout
