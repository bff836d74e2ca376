"""The public version of a proposal (Appendix C): its totals and verdict, without what is confidential."""

import re
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import count
from typing import Any, NamedTuple

from pricing_models.missing import nil
from pricing_models.proposal import Proposal
from pricing_models.results import BREACH, Results
from pricing_models.rows import AGGREGATE, PRICE_COLUMNS, Component, Field, fold, trim
from pricing_models.units import is_per_customer

WITHHELD = "Withheld"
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
        self.warnings: list[str] = []
        # One confidential component makes its whole tariff confidential.
        self.codes = {fold(row.code) for row in p.tariffs if fold(row.confidential) == "yes"}
        secret = [row for row in p.tariffs if self._is_secret(row)]
        public = {fold(row.name) for row in p.tariffs if not self._is_secret(row)}
        names = {fold(row.name) for row in secret} - public
        self.named = _pattern(self.codes | names)
        # Free text may hold just the customer's part of a name, or one of the tariff's figures.
        parts = {
            trim(part) for name in names for part in re.split(r"[:;,()/]| - ", name) if len(trim(part)) > 3
        }
        figures = {text for row in secret for text in self._figures(row)}
        people = {fold(row.customer) for row in p.assignments} | {fold(line.quote) for line in p.quotes}
        self.mentioned = _pattern(self.codes | names | (parts - public) | figures | people)
        self.proposal = self._build()

    def _is_secret(self, row: Component) -> bool:
        return not row.unused and fold(row.code) in self.codes

    @staticmethod
    def _figures(row: Component) -> Iterator[str]:
        for name in ("quantity", "duos", "dppc", "jsa"):
            for value in (getattr(row, name), getattr(row, f"prior_{name}")):
                if value and len(f"{value:.15g}") > 3:
                    yield from (f"{value:.15g}", f"{value:,.15g}")

    def _scrub(self, table: str, row: Any, *attributes: str, pattern: re.Pattern[str] | None = None) -> Any:
        """The row without its comment, and with any text that gives something away replaced."""
        changes = {"comment": "", "added": row.added and table == "annual"}
        if row.comment:
            self.withheld.append(Withheld(table, row.comment, "Distributor's comment left out"))
        for attribute in ("source", *attributes):
            text = getattr(row, attribute)
            if isinstance(text, str) and (
                pattern if pattern and attribute != "source" else self.mentioned
            ).search(text):
                self.withheld.append(Withheld(table, text, f"{attribute.capitalize()} replaced"))
                changes[attribute] = f"{WITHHELD} {len(self.withheld)}"
        return replace(row, **changes)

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

    def _customers(self, rows: Sequence[Component]) -> float:
        """A tariff with no charge per customer is taken to have one."""
        counts: dict[str, float] = defaultdict(lambda: 1.0)
        for row in rows:
            counts[fold(row.code)] = max(
                counts[fold(row.code)], nil(row.quantity) if is_per_customer(row.unit) else 1
            )
        return sum(counts.values())

    def _tariffs(self) -> list[Component]:
        rows, new = self.p.tariffs, self.r.columns.get("tariffs/new", ())
        classes: dict[str, str] = {}
        groups: dict[tuple[str, bool], list[int]] = defaultdict(list)
        for at, row in enumerate(rows):
            if not row.unused and fold(row.tariff_class) not in classes:
                classes[fold(row.tariff_class)] = self._scrub(
                    "tariffs", Component(tariff_class=row.tariff_class), "tariff_class", pattern=self.named
                ).tariff_class
            if self._is_secret(row):
                groups[fold(row.tariff_class), new[at]].append(at)
        taken = {fold(row.code) for row in rows}
        codes = (code for n in count(1) if fold(code := f"AGG{n}") not in taken)
        public: list[Component] = []
        for at, row in enumerate(rows):
            if row.unused:
                continue
            name, members = classes[fold(row.tariff_class)], groups.get((fold(row.tariff_class), new[at]), [])
            if not self._is_secret(row):
                public.append(
                    replace(
                        self._scrub("tariffs", row, "name", pattern=self.named), tariff_class=name, fixed=""
                    )
                )
            elif at == members[0]:
                code, tariffs = next(codes), [rows[member] for member in members]
                public += self._aggregate(members, code, name)
                for label in dict.fromkeys(trim(f"{t.code} {t.name}") for t in tariffs):
                    self.withheld.append(
                        Withheld("tariffs", label, f"Code, name, prices and quantities replaced by {code}")
                    )
                if self._customers(tariffs) <= 1:
                    self.warnings.append(
                        f"The aggregate {code}, in {name}, holds a single customer, so it shows what that"
                        " customer pays."
                    )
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
                replace(self._scrub(table, row, "name", pattern=self.named), fixed="")
                for row in p.rows(table)
                if not row.unused
            ]
        rows["cpi"] = [self._scrub("cpi", row) for row in p.cpi]
        rows["annual"] = [self._scrub("annual", line, "name", "note") for line in p.annual if not line.unused]
        fields = [
            self._scrub("proposal", f, *(() if f.name == "distributor" else ("value",))) for f in p.fields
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
