"""Checks on the assignment of customers to tariff classes."""

from generator.workbook.checks import check_columns
from generator.workbook.formula import (
    IF,
    INDEX,
    LOWER,
    MATCH,
    MISSING_TEXT,
    OR,
    TRIM,
    Operand,
    Ref,
    all_blank,
    cases,
    col,
    required,
)
from generator.workbook.keys import key_value, pair_formula
from generator.workbook.kit import Grid, Page
from generator.workbook.layout import Layout
from generator.workbook.shape import Size
from generator.workbook.sheets.inputs import substance
from pricing_models.assignment import profile
from pricing_models.rows import trim
from pricing_models.units import Measure


def assignment_sheet(layout: Layout, size: Size) -> None:
    rows = layout.proposal.assignments
    about = (
        "Notice must come before the assignment. Customers with one connection and usage profile must share a"
        " class"
    )
    grid = Grid(
        Page(layout, "Assignment checks", "calculation", about),
        "calc/assignments",
        layout.row_names["assignments"],
        freeze=2,
    )
    grid.numbered()
    unused = all_blank(substance(layout, "assignments"))
    subject = grid.column(
        "subject",
        "Customer",
        TRIM(col("assignments/customer")),
        [trim(row.customer) for row in rows],
        width=24,
    )

    def test(
        code: str,
        name: str,
        measure: Measure,
        figure: tuple[str, str, Operand],
        limit: tuple[str, str, Operand],
    ) -> None:
        checks = layout.results.columns[f"assignments/{name.lower()}_check"]
        cells: list[Ref] = [
            grid.column(
                key,
                title,
                IF(unused, "", formula),
                [check and getattr(check, part) for check in checks],
                measure,
            )
            for part, (key, title, formula) in (("figure", figure), ("limit", limit))
        ]
        check_columns(
            grid,
            code,
            "assignments",
            checks,
            measure,
            subject=subject,
            figure=cells[0],
            limit=cells[1],
            spare_from=size.filled,
            title=name,
        )

    given = ("notice", "Notice given", required(col("assignments/notice_date")))
    test(
        "assignment-notice",
        "Notice",
        Measure.DATE,
        given,
        ("last_day", "Last day for notice", col("assignments/assignment_date") - 1),
    )

    key, assigned = grid["profile"], col("assignments/class")
    same = LOWER(TRIM(INDEX(assigned.all, MATCH(key, key.all, 0)))).equals(LOWER(TRIM(assigned)))
    differs = cases((key.equals(""), MISSING_TEXT), (same, 0), otherwise=1)
    test(
        "equal-treatment",
        "Treatment",
        Measure.COUNT,
        ("differs", "Class differs from the first with this profile", differs),
        ("most", "Differences allowed", 0),
    )

    connection, usage = col("assignments/connection"), col("assignments/usage_profile")
    formula = IF(
        OR(*(TRIM(cell).equals("") for cell in (connection, usage, assigned))),
        "",
        pair_formula(connection, usage),
    )
    keys = [profile(row) and key_value(row.connection, row.usage_profile) for row in rows]
    grid.column("profile", "Profile key", formula, keys, look="helper", width=30)
