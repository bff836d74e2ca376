"""The Constants and Units sheets."""

from generator.workbook.formula import IF, MOD, Ref, ref
from generator.workbook.kit import Lines
from generator.workbook.layout import Layout, Place, Role
from generator.workbook.shape import Shape
from generator.workbook.sheets.annual import relative
from generator.workbook.sheets.units import read_units
from pricing_models.units import Measure, Period
from pricing_models.years import Calendar

_PERIOD_LABELS = ("1. No period", "2. Days", "3. Months", "4. Quarters", "5. Years")


def periods_in(year: int) -> Ref:
    """The number of each kind of period in a year, in the order of `Period`."""
    return ref(f"periods/{year}")


def constants_sheet(layout: Layout, shape: Shape) -> Lines:
    p, calendar = layout.proposal, layout.proposal.determination.calendar
    page = Lines(layout, "Constants", "Figures that the determination and the calendar fix", 3, "reference")
    if p.determination.constants:
        page.section("Set by the determination", "Value")
    for setting in p.determination.constants:
        page.constant(
            f"setting/{setting.name}", setting.label, setting.default, setting.measure, setting.clause
        )

    years = range(p.year - 2, p.year + 1)
    page.section("Periods in a year", *(f"{p.label(year)} {relative(p, year)}" for year in years))
    for column, year in enumerate(years, page.FIRST):
        february = year + (calendar is Calendar.FINANCIAL)
        strip = page.put(
            column,
            Role.LABEL,
            "constant",
            [february],
            measure=Measure.COUNT,
            always_a_number=True,
            label="Year in which February falls",
        )
        page.name(f"february/{year}", strip)
        layout.places[periods_in(year).key] = Place(
            page.sheet.name, page.sheet.row + 1, column, len(Period), True
        )
    page.describe("Calendar year in which February falls", "", Measure.COUNT, "", "", False)
    for period, label in zip(Period, _PERIOD_LABELS, strict=True):
        for column, year in enumerate(years, page.FIRST):
            count = period.in_year(calendar, year)
            if period is Period.DAY:
                days = IF(MOD(ref(f"february/{year}"), 4).equals(0), 366, 365)
                page.formula(
                    f"days/{year}",
                    column,
                    days,
                    count,
                    "figure",
                    measure=Measure.COUNT,
                    label=f"Days in {p.label(year)}",
                    always_a_number=True,
                )
            else:
                page.put(column, Role.LABEL, "constant", [count], measure=Measure.COUNT, label=label)
        page.describe(label, "", Measure.COUNT, "", "", False)

    return page


def units_sheet(layout: Layout) -> None:
    """Reads each unit that the model uses."""
    read_units(
        layout, {year: periods_in(year) for year in range(layout.proposal.year - 2, layout.proposal.year + 1)}
    )
