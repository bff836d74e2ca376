"""Checks on the assignment of customers to tariff classes."""

from generator.workbook.checks import check_columns
from generator.workbook.formula import (
    IF,
    INDEX,
    INT,
    ISERROR,
    LOWER,
    MATCH,
    MAX,
    MISSING_TEXT,
    OR,
    TRIM,
    Operand,
    cases,
    col,
    count_given,
    required,
)
from generator.workbook.keys import PREFIX, key_formula, key_value, pair_formula
from generator.workbook.kit import Grid, Page
from generator.workbook.layout import Layout, Role
from generator.workbook.shape import Size
from generator.workbook.sheets.inputs import substance
from pricing_models.assignment import period_in_days, profile
from pricing_models.rows import first_of_each, fold, trim
from pricing_models.units import Measure


def _test(
    grid: Grid, code: str, name: str, measure: Measure, figure: tuple[str, str, Operand],
    limit: tuple[str, str, Operand],
) -> None:  # fmt: skip
    layout = grid.page.layout
    checks = layout.results.columns[f"assignments/{name.lower()}_check"]
    cells = [
        grid.column(
            key,
            title,
            IF(grid["given"].equals(0), "", formula),
            [check and getattr(check, part) for check in checks],
            measure,
            width=12,
        )
        for part, (key, title, formula) in (("figure", figure), ("limit", limit))
    ]
    check_columns(
        grid, code, "assignments", checks, measure, subject=grid["subject"], figure=cells[0], limit=cells[1],
        spare_from=layout.shape.tables["assignments"].filled, title=name,
    )  # fmt: skip


def _equal_treatment(grid: Grid) -> None:
    rows, key, assigned = grid.page.p.assignments, grid["profile"], col("assignments/class")
    profiles = [profile(row) for row in rows]
    firsts = first_of_each(profiles)
    formula = LOWER(TRIM(INDEX(assigned.all, MATCH(key, key.all, 0))))
    classes = [name and fold(rows[firsts[fold(name)]].tariff_class) for name in profiles]
    usual = grid.working(
        "usual", "Class of the first with this profile", formula, classes, unless=key.equals("")
    )
    differs = cases((key.equals(""), MISSING_TEXT), (usual.equals(LOWER(TRIM(assigned))), 0), otherwise=1)
    figure = ("differs", "Class differs from the first with this profile", differs)
    _test(grid, "equal-treatment", "Treatment", Measure.COUNT, figure, ("most", "Differences allowed", 0))

    connection, usage = col("assignments/connection"), col("assignments/usage_profile")
    keys = [key_value(row.connection, row.usage_profile) for row in rows]
    pair = grid.working("pair", "Connection and usage", pair_formula(connection, usage), keys)
    formula = IF(OR(*(TRIM(cell).equals("") for cell in (connection, usage, assigned))), "", pair)
    whole = [name and text for name, text in zip(profiles, keys, strict=True)]
    grid.column("profile", "Profile key", formula, whole, look="helper", width=30)


def assignment_sheet(layout: Layout, size: Size) -> Grid:
    rows = layout.proposal.assignments
    about = (
        "Notice must come before the assignment. Customers with one connection and usage profile must share a"
        " class"
    )
    page = Page(layout, "Assignment checks", "calculation", about)
    grid = Grid(page, "calc/assignments", layout.row_names["assignments"], freeze=2)
    grid.numbered()
    grid.column(
        "subject",
        "Customer",
        TRIM(col("assignments/customer")),
        [trim(row.customer) for row in rows],
        width=24,
    )
    columns = [column.attribute for column in layout.shape.columns("assignments") if not column.remark]
    counts = [sum(getattr(row, name) not in (None, "") for name in columns) for row in rows]
    grid.working(
        "given", "Cells filled", count_given(substance(layout, "assignments")), counts, Measure.COUNT
    )

    given = ("notice", "Notice given", required(col("assignments/notice_date")))
    last_day = ("last_day", "Last day for notice", col("assignments/assignment_date") - 1)
    _test(grid, "assignment-notice", "Notice", Measure.DATE, given, last_day)
    _equal_treatment(grid)
    return grid


def placement(grid: Grid) -> None:
    """The class must be one of the proposal's, and the day within the period."""
    page = grid.page
    if "tariffs" in page.p.tables:
        keys = [key_value(row.tariff_class) for row in page.p.assignments]
        key = grid.working("class_key", "Class key", key_formula(col("assignments/class")), keys)
        unknown = IF(
            key.equals(PREFIX), MISSING_TEXT, ISERROR(MATCH(key, col("calc/tariffs/group_key").all, 0)) * 1
        )
        _test(
            grid,
            "assignment-class",
            "Class",
            Measure.COUNT,
            ("unknown", "Class is unknown", unknown),
            ("none", "Allowed", 0),
        )

    ends = []
    for name, day in zip(("First", "Last"), period_in_days(page.p), strict=True):
        page.gap()
        page.text(1, label := f"{name} day of the period")
        strip = page.put(
            3, Role.LABEL, "constant", [day], measure=Measure.DATE, label=label, always_a_number=True
        )
        ends.append(page.name(f"period/{name}", strip))
    page.gap()
    assigned = INT(col("assignments/assignment_date"))
    outside = ("outside", "Days outside the period", MAX(0, ends[0] - assigned, assigned - ends[1]))
    _test(grid, "assignment-date", "Date", Measure.COUNT, outside, ("no_days", "Days allowed", 0))
