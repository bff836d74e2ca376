"""The public version of a proposal (Appendix C): its totals and verdict, without what is confidential."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from pricing_models.missing import nil
from pricing_models.proposal import Proposal
from pricing_models.results import BREACH, Advisory, Results
from pricing_models.rows import AGGREGATE, PRICE_COLUMNS, Component, Field, fold, trim
from pricing_models.units import is_per_customer

WITHHELD = "Withheld"
_NAMING = ("code", "name", "category", "similar_to", "labour_code")
_PRIVATE_TABLES = ("quotes", "assignments")


class Withheld(NamedTuple):
    """A line for the confidentiality template."""

    table: str
    what: str
    treatment: str


def _pattern(words: Iterable[str]) -> re.Pattern[str]:
    options = "|".join(map(re.escape, sorted(filter(None, words))))
    return re.compile(rf"(?<!\w)(?:{options})(?!\w)" if options else "(?!)", re.IGNORECASE)


class PublicVersion:
    def __init__(self, p: Proposal, r: Results) -> None:
        self.p, self.r = p, r
        self.withheld: list[Withheld] = []
        self.warnings: list[Advisory] = []
        self.replacements: dict[str, str] = {}
        # One confidential component makes its whole tariff confidential.
        self.codes = {fold(row.code) for row in p.tariffs if fold(row.confidential) == "yes"}
        secret = [row for row in p.tariffs if self._is_secret(row)]
        self.public = [row for row in p.tariffs if not row.unused and not self._is_secret(row)]
        names = {fold(row.name) for row in secret} - {fold(row.name) for row in self.public}
        # In "Site-specific: Example Smelter", the last part is the customer.
        customers = {trim(re.split(r"[:;,(/]| - ", name.rstrip(")"))[-1]) for name in names}
        names |= {customer for customer in customers if len(customer) > 3}
        self.coded, self.named = _pattern(self.codes), _pattern(self.codes | names)
        # Free text may also hold one of the tariff's figures, or name a customer whose record is left out.
        figures = {text for row in secret for text in self._figures(row)}
        people = {fold(row.customer) for row in p.assignments} | {fold(line.quote) for line in p.quotes}
        self.mentioned = _pattern(self.codes | names | figures | people)
        self.proposal = self._build()

    def _is_secret(self, row: Component) -> bool:
        return not row.unused and fold(row.code) in self.codes

    @staticmethod
    def _figures(row: Component) -> Iterator[str]:
        for name in ("quantity", "duos", "dppc", "jsa"):
            for value in (getattr(row, name), getattr(row, f"prior_{name}")):
                if value and len(f"{value:.15g}") > 3:
                    yield from (f"{value:.15g}", f"{value:,.15g}")

    def _replaced(self, table: str, text: str, pattern: re.Pattern[str]) -> str:
        """The same text always gets the same stand-in, so that rows which name each other still do."""
        if not pattern.search(text):
            return text
        if fold(text) not in self.replacements:
            self.replacements[fold(text)] = f"{WITHHELD} {len(self.replacements) + 1}"
            self.withheld.append(Withheld(table, text, f"Replaced by {self.replacements[fold(text)]}"))
        return self.replacements[fold(text)]

    def _scrub(self, table: str, row: Any, **patterns: re.Pattern[str]) -> Any:
        """The row without its comment, and with any of these texts that gives something away replaced."""
        if row.comment:
            self.withheld.append(Withheld(table, row.comment, "Distributor's comment left out"))
        changes = {
            name: self._replaced(table, text, pattern)
            for name, pattern in {"source": self.mentioned, **patterns}.items()
            if isinstance(text := getattr(row, name, None), str)
        }
        return replace(row, comment="", added=row.added and table == "annual", **changes)

    def _aggregate(self, rows: Sequence[int], code: str, tariff_class: str) -> list[Component]:
        """Lines with a quantity of 1, whose prices are the tariffs' revenues in dollars."""
        p, columns = self.p, self.r.columns
        prices = [PRICE_COLUMNS[account] for account in p.priced_accounts("tariffs")]
        audited = "tariffs/audited_volume" in columns

        def revenue(price: str, volume: str) -> float:
            return float(
                sum(nil(getattr(p.tariffs[at], price)) * columns[f"tariffs/{volume}"][at] for at in rows)
            )

        def line(component: str, **figures: Any) -> Component:
            nothing: dict[str, Any] = {
                "quantity": 0.0,
                "prior_quantity": 0.0,
                "audited_quantity": 0.0 if audited else None,
            }
            nothing |= dict.fromkeys(prices, 0.0) | figures
            return Component(
                tariff_class=tariff_class, code=code, name="Aggregated", component=component, unit="$/year",
                confidential=AGGREGATE, **nothing,
            )  # fmt: skip

        now = {price: revenue(price, "volume") for price in prices}
        lines = [line("revenue in year t", quantity=1.0, **now)]
        if not columns["tariffs/new"][rows[0]]:
            lines[0].prior_duos = revenue("prior_duos", "volume")
            before = {f"prior_{price}": revenue(f"prior_{price}", "prior_volume") for price in prices}
            # With no prior price at all, the line would count as a new tariff.
            figures = {"prior_quantity": 1.0, **before} if any(before.values()) else {"prior_duos": 1.0}
            lines.append(line("revenue in year t-1", **figures))
        if audited:
            lines.append(
                line(
                    "revenue on audited quantities",
                    audited_quantity=1.0,
                    duos=revenue("duos", "audited_volume"),
                )
            )
        return lines

    @staticmethod
    def _holds_one_customer(rows: Sequence[Component]) -> bool:
        """In either year. A tariff with volume but no charge per customer is taken to have one."""
        for attribute in ("quantity", "prior_quantity"):
            counts: dict[str, float] = defaultdict(float)
            for row in rows:
                if quantity := getattr(row, attribute):
                    counts[fold(row.code)] = max(
                        counts[fold(row.code)], quantity if is_per_customer(row.unit) else 1
                    )
            if 0 < sum(counts.values()) <= 1:
                return True
        return False

    def _class_names(self) -> dict[str, str]:
        """What a public tariff is called is the distributor's choice, so only a code in it is replaced."""
        for text in dict.fromkeys(text for row in self.public for text in (row.name, row.tariff_class)):
            if self.named.search(text) and not self.coded.search(text):
                message = (
                    f"The public name {text!r} holds part of a confidential tariff's name. Check that it"
                    " gives nothing away."
                )
                self.warnings.append(Advisory("possible-leak", message, ""))
        shared, names = {fold(row.tariff_class) for row in self.public}, dict[str, str]()
        for key, name in ((fold(row.tariff_class), row.tariff_class) for row in self.p.tariffs):
            names.setdefault(
                key, self._replaced("tariffs", name, self.coded if key in shared else self.named)
            )
        return names

    def _tariffs(self) -> list[Component]:
        rows, new, classes = self.p.tariffs, self.r.columns.get("tariffs/new", ()), self._class_names()
        groups: dict[tuple[str, bool], list[int]] = defaultdict(list)
        for at, row in enumerate(rows):
            if self._is_secret(row):
                groups[fold(row.tariff_class), new[at]].append(at)
        taken = {fold(row.code) for row in rows}
        codes = (code for n in count(1) if fold(code := f"AGG{n}") not in taken)
        public: list[Component] = []
        for at, row in enumerate(rows):
            name, members = classes[fold(row.tariff_class)], groups.get((fold(row.tariff_class), new[at]), [])
            if not (row.unused or self._is_secret(row)):
                public.append(
                    replace(self._scrub("tariffs", row, name=self.coded), tariff_class=name, fixed="")
                )
            elif members[:1] == [at]:
                code, tariffs = next(codes), [rows[member] for member in members]
                public += self._aggregate(members, code, name)
                for label in dict.fromkeys(trim(f"{t.code} {t.name}") for t in tariffs):
                    self.withheld.append(
                        Withheld("tariffs", label, f"Code, name, prices and quantities replaced by {code}")
                    )
                if self._holds_one_customer(tariffs):
                    message = (
                        f"The aggregate {code}, in {name}, holds a single customer, so it shows what that"
                        " customer pays."
                    )
                    self.warnings.append(Advisory("single-customer", message, ""))
        return public

    def _bills(self) -> list[Any]:
        lines = [line for line in self.p.bills if not line.unused]
        private = {
            fold(x.customer): x.customer
            for x in lines
            if fold(x.code) in self.codes or self.mentioned.search(x.customer)
        }
        self.withheld += (
            Withheld("bills", customer, "Typical bill left out") for customer in private.values()
        )
        return [self._scrub("bills", line) for line in lines if fold(line.customer) not in private]

    def _build(self) -> Proposal:
        p = self.p
        rows: dict[str, Any] = {
            "tariffs": self._tariffs(),
            "bills": self._bills(),
            "quotes": [],
            "assignments": [],
        }
        for table in ("metering", "fees", "labour"):
            rows[table] = [
                replace(self._scrub(table, row, **dict.fromkeys(_NAMING, self.named)), fixed="")
                for row in p.rows(table)
                if not row.unused
            ]
        rows["cpi"] = [self._scrub("cpi", row) for row in p.cpi]
        rows["annual"] = [
            self._scrub("annual", line, name=self.mentioned, note=self.mentioned)
            for line in p.annual
            if not line.unused
        ]
        fields = [
            self._scrub("proposal", f, **({} if f.name == "distributor" else {"value": self.mentioned}))
            for f in p.fields
        ]
        self.withheld += (
            Withheld("quotes", quote, "Left out")
            for quote in dict.fromkeys(x.quote for x in p.quotes if not x.unused)
        )
        self.withheld += (
            Withheld("assignments", row.customer, "Left out") for row in p.assignments if not row.unused
        )
        # Leaving a record out must not turn a breach into compliance.
        if breaches := sum(
            c.status == BREACH and c.subject.startswith(_PRIVATE_TABLES) for c in self.r.checks
        ):
            fields.append(Field(name="withheld_breaches", value=float(breaches)))
        tables = tuple(
            name for name in p.tables if name not in _PRIVATE_TABLES and (name != "bills" or rows["bills"])
        )
        return replace(p, tables=tables, fields=fields, **rows)
