"""Layout 1's table of each class or metering tariff against its limit, as ratios."""

from generator.workbook.checks import check_columns, checks_of
from generator.workbook.formula import (
    IF,
    ISNUMBER,
    ISTEXT,
    LOWER,
    MISSING_TEXT,
    NOT_APPLICABLE_TEXT,
    ROUND,
    SUMIFS,
    TRIM,
    Expr,
    Operand,
    Ref,
    cases,
    col,
    expr,
    known,
    provided,
    ref,
)
from generator.workbook.keys import Grouping, Groups
from generator.workbook.kit import Grid
from generator.workbook.layout import shown
from generator.workbook.sheets.side_constraints import CODE, SideSheet
from pricing_models.rows import trim
from pricing_models.side_constraint import NO_CLASS
from pricing_models.units import Measure


def _if_testable(prior: Ref, figure: Operand) -> Expr:
    """With no revenue at last year's prices there is no movement to measure."""
    return cases(
        (ISTEXT(prior), MISSING_TEXT),
        (ROUND(known(prior), 2).equals(0), NOT_APPLICABLE_TEXT),
        otherwise=figure,
    )


def _classes(page: SideSheet, base: Ref | None) -> None:
    names = [None if row.unused else row.tariff_class for row in page.p.tariffs]
    by, size = (
        Grouping("tariffs", "class", names, NO_CLASS),
        page.shape.groups["tariffs"],
    )
    grid = Groups(page, page.key, by, size, "Tariff class", "calc/class")
    revenue, dollars, ratio = col("calc/tariffs/revenue_scs"), Measure.DOLLARS, Measure.RATIO
    movement: Expr = expr(NOT_APPLICABLE_TEXT)
    limit = movement
    if base is not None:
        scr = grid.figure("scr", "Revenue, SCR(t)\n$", grid.sum(revenue), dollars, page.clause)
        prior = grid.figure(
            "prior_scr",
            "At last year's prices, SCR(t-1)\n$",
            grid.sum(col("calc/tariffs/prior_scr")),
            dollars,
            page.clause,
        )
        movement, limit = _if_testable(prior, scr / known(prior)), _if_testable(prior, base)
        if page.p.determination.has_setting("n_applies"):
            new = SUMIFS(
                revenue.all,
                col("calc/tariffs/group_key").all,
                grid["key"],
                col("calc/tariffs/new").all,
                1,
            )
            applies = LOWER(TRIM(ref("setting/n_applies"))).equals("yes")
            share = provided(IF(applies, new / known(prior), 0), ISNUMBER(scr))
            n = grid.figure(
                "n", "New tariffs\nN", _if_testable(prior, share), ratio, "Figure A-1, formula 11"
            )
            limit = IF(n.equals(NOT_APPLICABLE_TEXT), n, base + n)
    # Only the 2026-31 family gives these two figures symbols.
    symbols = ("\nWAPM", "\nMAPM") if page.p.determination.has_setting("n_applies") else ("", "")
    figure = grid.figure("movement", f"Price movement{symbols[0]}", movement, ratio, page.clause)
    most = grid.figure("limit", f"Limit{symbols[1]}", limit, ratio, page.clause)
    checks = grid.padded(checks_of(page.layout, CODE, page.account))
    check_columns(
        grid,
        CODE,
        page.account,
        checks,
        ratio,
        subject=grid["subject"],
        figure=figure,
        limit=most,
        spare_from=size.filled,
    )
    grid.finish()


def _tariffs(page: SideSheet, base: Ref | None) -> None:
    rows, found = page.p.metering, iter(checks_of(page.layout, CODE, page.account))
    checks = [None if row.unused else next(found) for row in rows]
    grid, unused = (
        Grid(page, "calc/metering side", page.layout.row_names["metering"]),
        col("calc/metering/code_key").equals(""),
    )
    subject = grid.column(
        "subject", "Metering tariff", TRIM(col("metering/code")), [trim(row.code) for row in rows]
    )

    def column(name: str, title: str, formula: Operand, values: list[object], measure: Measure) -> Ref:
        cell = grid.column(name, title, IF(unused, "", formula), values, measure, clause=page.clause)
        grid.publish(name, [f"side/{check.subject}/{name}" if check else None for check in checks])
        return cell

    def carried(name: str, title: str, source: str) -> Ref:
        values = [
            check and value for check, value in zip(checks, page.r.columns[f"metering/{source}"], strict=True)
        ]
        return column(name, title, col(f"calc/metering/{source}"), values, Measure.DOLLARS)

    movement: Operand = NOT_APPLICABLE_TEXT
    limit = movement
    if base is not None:
        scr = carried("scr", "Revenue, SCR(t)\n$", "revenue_metering")
        prior = carried("prior_scr", "At last year's price, SCR(t-1)\n$", "prior_scr")
        movement, limit = _if_testable(prior, scr / known(prior)), _if_testable(prior, base)
    figure = column(
        "movement", "Price movement\nPM", movement, [c and shown(c.figure) for c in checks], Measure.RATIO
    )
    most = column("limit", "Limit\nMAPM", limit, [c and shown(c.limit) for c in checks], Measure.RATIO)
    spare_from = page.shape.tables["metering"].filled
    check_columns(
        grid,
        CODE,
        page.account,
        checks,
        Measure.RATIO,
        subject=subject,
        figure=figure,
        limit=most,
        spare_from=spare_from,
    )


def movement_table(page: SideSheet) -> None:
    (_tariffs if page.account == "metering" else _classes)(page, page.limit)
