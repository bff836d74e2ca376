"""The side constraint sheets: the lines that set the limit, then each class or tariff against it."""

from generator.workbook.checks import check_columns, checks_of
from generator.workbook.formula import (
    IF,
    ISNUMBER,
    ISTEXT,
    LOWER,
    MIN,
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
from generator.workbook.layout import Layout, shown
from generator.workbook.shape import Shape
from generator.workbook.sheets.revenue_cap import CPI_CHANGE, CapSheet
from pricing_models.rows import trim
from pricing_models.side_constraint import NO_CLASS
from pricing_models.units import Measure

CODE = "side-constraint"


def _if_testable(prior: Ref, figure: Operand) -> Expr:
    """With no revenue at last year's prices there is no movement to measure."""
    return cases(
        (ISTEXT(prior), MISSING_TEXT),
        (ROUND(known(prior), 2).equals(0), NOT_APPLICABLE_TEXT),
        otherwise=figure,
    )


class SideSheet(CapSheet):
    def __init__(self, layout: Layout, shape: Shape, account: str) -> None:
        self.shape, self.account, self.key = shape, account, f"side/{account}"
        what = "metering tariff" if account == "metering" else "tariff class"
        name = "Metering side constraints" if account == "metering" else "Side constraints"
        super().__init__(
            layout, name, f"How far the prices of each {what} move, against the most that they may"
        )
        self.clause = self.p.determination.clause(CODE, account)
        # The table below the lines shares their columns.
        self.sheet.widths |= {1: 16, 2: 16, 3: 16, 4: 16, 5: 16, 6: 16}
        self.reading_column = 6

    def prior_scr(self, clause: str) -> Ref:
        key = f"{self.key}/prior_scr"
        return self.line(
            f"use/{key}",
            "Revenue at last year's prices, in total",
            ref(key),
            symbol="SCR(t-1)",
            value=self.r[key],
            clause=clause,
            reading="Prior prices on year t's quantities and days.",
        )

    def permissible(self, clause: str, cpi_change: Ref = CPI_CHANGE) -> Ref:
        x, threshold = (
            ref(f"use/{self.account}/x_factor/{self.p.year}"),
            ref("setting/side_constraint_threshold"),
        )
        return self.line(
            f"{self.key}/permissible",
            "Permissible percentage",
            (1 + cpi_change) * (1 - MIN(x, 0)) * (1 + threshold),
            symbol="PP",
            measure=Measure.RATIO,
            clause=clause,
            reading="A positive X is set to zero here, and only here.",
        )

    def ratio(self, name: str, label: str, symbol: str, formula: Expr, clause: str, reading: str = "") -> Ref:
        return self.line(
            f"{self.key}/{name}",
            label,
            formula,
            symbol=symbol,
            measure=Measure.RATIO,
            clause=clause,
            reading=reading,
            bold=name == "base_limit",
        )

    def test(self, limit: Ref | None) -> None:
        """Each class or tariff against the limit. Year 1 has none."""
        self.gap()
        if limit is None:
            self.note("Side constraints apply from the second year of the period.")
            self.gap()
        if self.account == "metering":
            self._tariffs(limit)
        else:
            self._classes(limit)

    def _classes(self, base: Ref | None) -> None:
        names = [None if row.unused else row.tariff_class for row in self.p.tariffs]
        by, size = (
            Grouping("tariffs", "class", names, NO_CLASS),
            self.shape.groups["tariffs"],
        )
        grid = Groups(self, self.key, by, size, "Tariff class", "calc/class")
        revenue, dollars, ratio = col("calc/tariffs/revenue_scs"), Measure.DOLLARS, Measure.RATIO
        movement: Expr = expr(NOT_APPLICABLE_TEXT)
        limit = movement
        if base is not None:
            scr = grid.figure("scr", "Revenue, SCR(t)\n$", grid.sum(revenue), dollars, self.clause)
            prior = grid.figure(
                "prior_scr",
                "At last year's prices, SCR(t-1)\n$",
                grid.sum(col("calc/tariffs/prior_scr")),
                dollars,
                self.clause,
            )
            movement, limit = _if_testable(prior, scr / known(prior)), _if_testable(prior, base)
            if self.p.determination.has_setting("n_applies"):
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
        symbols = ("\nWAPM", "\nMAPM") if self.p.determination.has_setting("n_applies") else ("", "")
        figure = grid.figure("movement", f"Price movement{symbols[0]}", movement, ratio, self.clause)
        most = grid.figure("limit", f"Limit{symbols[1]}", limit, ratio, self.clause)
        checks = grid.padded(checks_of(self.layout, CODE, self.account))
        check_columns(
            grid,
            CODE,
            self.account,
            checks,
            ratio,
            subject=grid["subject"],
            figure=figure,
            limit=most,
            spare_from=size.filled,
        )
        grid.finish()

    def _tariffs(self, base: Ref | None) -> None:
        rows, found = self.p.metering, iter(checks_of(self.layout, CODE, self.account))
        checks = [None if row.unused else next(found) for row in rows]
        grid, unused = (
            Grid(self, "calc/metering side", self.layout.row_names["metering"]),
            col("calc/metering/code_key").equals(""),
        )
        subject = grid.column(
            "subject", "Metering tariff", TRIM(col("metering/code")), [trim(row.code) for row in rows]
        )

        def column(name: str, title: str, formula: Operand, values: list[object], measure: Measure) -> Ref:
            cell = grid.column(name, title, IF(unused, "", formula), values, measure, clause=self.clause)
            grid.publish(name, [f"side/{check.subject}/{name}" if check else None for check in checks])
            return cell

        def carried(name: str, title: str, source: str) -> Ref:
            values = [
                check and value
                for check, value in zip(checks, self.r.columns[f"metering/{source}"], strict=True)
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
        spare_from = self.shape.tables["metering"].filled
        check_columns(
            grid,
            CODE,
            self.account,
            checks,
            Measure.RATIO,
            subject=subject,
            figure=figure,
            limit=most,
            spare_from=spare_from,
        )
