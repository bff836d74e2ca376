"""An unders and overs statement and account, row for row as the determination tables them."""

from collections.abc import Callable
from typing import Any

from generator.workbook.checks import check_lines, checks_of
from generator.workbook.formula import (
    ABS,
    COUNT,
    IF,
    ISNUMBER,
    LOWER,
    MAX,
    MIN,
    TRIM,
    Operand,
    Ref,
    add,
    expr,
    is_blank,
    known,
    provided,
    ref,
    required,
    total,
)
from generator.workbook.layout import Layout
from generator.workbook.sheets.annual import amount, cell, is_unused, relative
from generator.workbook.sheets.revenue_cap import CPI_CHANGE, CapSheet, half_year
from pricing_models.determination import Account, Interest
from pricing_models.units import Measure

_INTEREST_READINGS = {
    Interest.COMPOUND: "Six months of interest, compounded: (1 + WACC)^0.5 − 1.",
    Interest.SIMPLE: "As the table has it: WACC ÷ 2, and no interest in year t.",
    Interest.ROLLING: (
        "Six months, compounded. In year t only the opening balance earns interest, for six months."
    ),
}
_ROW_J = "Printed as (C − I) × F^0.5. Read as six months of interest on C + I: (C + I) × ((1 + F)^0.5 − 1)."


class AccountSheet(CapSheet):
    def __init__(self, layout: Layout, account: Account) -> None:
        self.account, self.id, self.years = account, account.id, layout.proposal.years(account.id)
        about = "Unders and overs, in nominal dollars. A positive balance is an over-recovery"
        super().__init__(layout, f"{account.title} account", about, len(self.years))
        # Only Tables B-1 and B-2 letter their rows, and have rows D, E and I.
        self.lettered = self.p.determination.item(self.id, "adjustment") is not None

    def at(self, year: int, name: str) -> Ref:
        return ref(self.p.key(self.id, year, name))

    def row(
        self,
        name: str,
        label: str,
        formula: Callable[[int], Operand | None],
        letter: str = "",
        **details: Any,
    ) -> None:
        symbol = letter if self.lettered else ""
        self.by_year(
            lambda year: self.at(year, name).key, label, formula, self.years, symbol=symbol, **details
        )

    def entry(self, item: str) -> Callable[[int], Operand]:
        return lambda year: amount(self.p, self.id, item, year)

    def years_section(self, title: str, clause: str) -> None:
        t = self.p.year
        kinds = {t: "forecast", t - 1: "estimate"}
        self.section(
            title,
            *(f"{self.p.label(y)} {relative(self.p, y)}\n{kinds.get(y, 'actual')}" for y in self.years),
            clause=clause,
        )
        self.sheet.heights[self.sheet.row - 1] = 31

    def revenue(self) -> None:
        p, t = self.p, self.p.year
        estimated = [year for year in self.years if year >= t - 1 and p.takes(self.id, "revenue", year)]
        keys = {t: f"{self.id}/revenue", t - 1: f"{self.id}/prior_revenue"}
        self.row(
            "tariffs",
            "Price × quantity",
            lambda y: None if y not in estimated else ref(keys[t]) if y == t else ref(f"calc/{keys[t - 1]}"),
            value=lambda year: self.r[keys[year]],
        )
        if t - 1 in estimated:
            self.layout.aliases[keys[t - 1]] = self.at(t - 1, "tariffs").key

        def charges(year: int) -> Operand:
            if year not in estimated:
                return amount(p, self.id, "revenue", year)
            given, note = cell(self.id, "revenue", year), cell(self.id, "revenue", "note")
            return IF(is_blank(given), self.at(year, "tariffs"), provided(given, TRIM(note).differs("")))

        self.row("charges", "Revenue from charges", charges, "i")
        extras = [item for item in p.determination.items_of(self.id) if item.revenue_sign]
        for item in extras:
            self.row(
                item.name,
                ("Less: " if item.revenue_sign < 0 else "") + item.label,
                self.entry(item.name),
                item.symbol,
            )

        def total_revenue(year: int) -> Operand:
            revenue = expr(self.at(year, "charges"))
            for item in extras:
                revenue = (
                    revenue + self.at(year, item.name)
                    if item.revenue_sign > 0
                    else revenue - self.at(year, item.name)
                )
            return revenue

        self.row("total_revenue", "Total revenue", total_revenue, "A", bold=True)

    def allowed_revenue(self) -> None:
        p, terms = self.p, self.account.terms
        for term in terms:
            key = f"{self.id}/{term.key}"

            def part(year: int, item: str = term.item, key: str = key) -> Operand:
                if not item:
                    return ref(f"{key}/{year}")
                return (
                    amount(p, self.id, item, year)
                    if year < p.year
                    else ref(key)
                    if key in self.r.figures
                    else 0
                )

            self.row(term.key, f"{term.label} ({term.symbol})" if term.symbol else term.label, part)
        self.row(
            "allowed",
            "Total allowable revenue, without the true-up",
            lambda y: add(*(self.at(y, term.key) for term in terms)),
            "B",
            bold=True,
        )

    def expenditure(self) -> None:
        p, lines = self.p, self.p.lines(self.id, "expenditure")
        for position, line in enumerate(lines):

            def payment(year: int, position: int = position) -> Operand:
                given, line = cell(self.id, "expenditure", year, position), lines[position]
                if not line.added:
                    return required(given)
                return IF(
                    is_blank(given) if year <= p.year - 2 else is_unused(p, line, position),
                    "",
                    required(given),
                )

            def paid(year: int, position: int = position) -> Any:
                found = self.r.columns[p.key(self.id, year, "payments")][position]
                return "" if found is None else found

            self.line_name(
                self.id, "expenditure", position, line.name, "(spare line)" if line.added else "Expenditure"
            )
            self.by_year(self._payment_key(position), "", payment, self.years, value=paid)

        def spent(year: int) -> Operand:
            cells = ref(self._payment_key(0)(year)).to(ref(self._payment_key(len(lines) - 1)(year)))
            return provided(total(cells), COUNT(cells) > 0)

        self.row("allowed", "Total expenditure", spent, "B", bold=True)

    def _payment_key(self, position: int) -> Callable[[int], str]:
        return lambda year: self.p.key(self.id, year, f"payment {position}")

    def statement(self) -> None:
        self.years_section("Unders and overs statement", self.account.statement_table or self.account.table)
        self.revenue()
        if self.account.terms:
            self.allowed_revenue()
        else:
            self.expenditure()
        self.row(
            "recovery",
            "Under/over recovery for the year",
            lambda y: self.at(y, "total_revenue") - self.at(y, "allowed"),
            "A − B = C",
            bold=True,
        )
        if self.lettered:
            approved, now = self.entry("approved_balancing"), ref(f"{self.id}/balancing")
            self.row(
                "balancing",
                "Balancing adjustment (b) made when the year was t",
                lambda y: now if y == self.p.year else approved(y),
                "D",
            )
            self.row(
                "net_recovery",
                "Net under/over recovery for the year",
                lambda y: self.at(y, "recovery") - self.at(y, "balancing"),
                "C − D = E",
                bold=True,
            )

    def wacc_in(self, year: int) -> Operand:
        p = self.p
        if self.account.terms:
            return ref(f"{self.id}/wacc") if year == p.year else amount(p, self.id, "approved_wacc", year)
        if year < p.year:
            own = cell(self.id, "approved_wacc", year)
            return IF(is_blank(own), amount(p, "scs", "approved_wacc", year), required(own))
        real = p.determination.item(self.id, "real_wacc") is not None
        own = cell(self.id, "real_wacc" if real else "nominal_wacc", year)
        return IF(is_blank(own), ref("scs/wacc"), (1 + own) * (1 + CPI_CHANGE) - 1 if real else required(own))

    def balances(self) -> None:
        t, at, rule = self.p.year, self.at, self.account.interest
        self.years_section("Unders and overs account", self.account.table)
        reading = (
            "" if self.account.terms else "The distribution WACC, unless the AER gives this account another."
        )
        self.row("wacc", "Nominal WACC", self.wacc_in, "F", measure=Measure.RATE, reading=reading)
        first = self.years[0]
        self.row(
            "opening",
            "Opening balance",
            lambda y: self.entry("opening_balance")(y) if y == first else at(y - 1, "closing"),
            "G",
        )

        def on_opening(year: int) -> Operand:
            if year == t and rule is not Interest.COMPOUND:
                return (
                    0 if rule is Interest.SIMPLE else at(year, "opening") * (half_year(at(year, "wacc")) - 1)
                )
            return at(year, "opening") * at(year, "wacc")

        def moved(year: int) -> Operand:
            return at(year, "recovered") + at(year, "adjustment") if self.lettered else at(year, "recovered")

        def on_recovery(year: int) -> Operand:
            if year == t and rule is not Interest.COMPOUND:
                return 0
            wacc = at(year, "wacc")
            return (
                expr(moved(year)) * wacc / 2
                if rule is Interest.SIMPLE
                else expr(moved(year)) * (half_year(wacc) - 1)
            )

        self.row("interest_on_opening", "Interest on opening balance", on_opening, "F × G = H")
        self.row(
            "recovered",
            "Under/over recovery for the year",
            lambda y: at(y, "recovery"),
            "C",
            value=lambda y: self.r[at(y, "recovery").key],
        )
        if self.lettered:
            transfer = f"{self.id}/transfer"
            moves = ref(transfer) if transfer in self.r.figures else 0
            self.row(
                "adjustment",
                "Adjustment",
                lambda y: add(self.entry("adjustment")(y), moves if y == t else 0),
                "I",
                reading="A signed amount that is added to the balance.",
            )
        self.row(
            "interest_on_recovery",
            "Interest on under/over recovery",
            on_recovery,
            "J",
            reading=_ROW_J if self.lettered else _INTEREST_READINGS[rule],
        )
        self.row(
            "closing",
            "Closing balance",
            lambda y: (
                at(y, "opening") + at(y, "interest_on_opening") + moved(y) + at(y, "interest_on_recovery")
            ),
            "K",
            bold=True,
        )

    def true_up(self) -> None:
        """The balancing adjustment of an account that has no revenue cap to show it."""
        t, clause = self.p.year, self.p.determination.clause("balancing")
        opening, wacc = self.at(t, "opening"), self.at(t, "wacc")
        self.layout.aliases[f"{self.id}/wacc"] = wacc.key
        clearing: Operand = (
            -opening if self.account.interest is Interest.SIMPLE else -opening * half_year(wacc)
        )
        if f"{self.id}/transfer" in self.r.figures:
            ceased = LOWER(TRIM(ref("setting/jsa_ceased"))).equals("yes")
            self.line(
                f"{self.id}/transfer",
                "Residual moved to distribution",
                IF(ceased, clearing, 0),
                clause="Appendix B.1",
                reading=(
                    "Once the schemes have ceased, it is added to row I here and to A for distribution, and b"
                    " is 0."
                ),
            )
            self.layout.aliases[f"{self.id}/residual"] = f"{self.id}/transfer"
            clearing = IF(ceased, 0, clearing)
        self.line(f"{self.id}/balancing", "Balancing adjustment", clearing, symbol="b", clause=clause)

    def test(self) -> None:
        t, key = self.p.year, f"use/{self.id}"
        (check,) = checks_of(self.layout, "closing-balance", self.id)
        closing, reading = self.at(t, "closing"), "The balance must be zero or less, to the cent."
        if self.p.determination.has_setting("closing_tolerance"):
            distance, allowed = ABS(closing), self.at(t, "allowed")
            if f"{self.id}/deferred" in self.r.figures:
                deferred, forced = ref(f"{self.id}/deferred"), ref(f"{self.id}/at_cap")
                deferred = self.working(f"{key}/deferred", "Balance deferred", deferred, self.r[deferred.key])
                forced = self.working(
                    f"{key}/at_cap", "The cap forces any shortfall (1 if so)", forced, self.r[forced.key],
                    measure=Measure.COUNT,
                )  # fmt: skip
                distance = MAX(0, closing - MAX(deferred, 0), (MIN(deferred, 0) - closing) * (1 - forced))
            # An account that is winding up has no allowance in year t.
            size = IF(
                known(allowed).equals(0), MAX(self.at(self.years[0], "allowed").to(allowed)), known(allowed)
            )
            figure = self.line(
                f"{key}/distance",
                "Distance of the closing balance from its target",
                distance,
                value=check.figure,
            )
            limit = self.line(
                f"{key}/tolerance",
                "Tolerance",
                provided(ref("setting/closing_tolerance") * ABS(size), ISNUMBER(allowed)),
                value=check.limit,
            )
            reading = "The text asks for zero, with no sign. The tolerance is an input on the Proposal sheet."
        else:
            figure = self.line(f"{key}/closing", "Closing balance", closing, symbol="K", value=check.figure)
            limit = self.constant(f"{key}/limit", "Highest closing balance allowed", 0, Measure.DOLLARS)
        check_lines(self, "closing-balance", self.id, figure, limit, "The account balances", reading)


def account_sheet(layout: Layout, account: Account) -> None:
    page = AccountSheet(layout, account)
    page.statement()
    page.balances()
    page.section("Year t", clause=layout.proposal.determination.clause("closing-balance", account.id))
    if not account.terms:
        page.true_up()
    page.test()
