"""Each way in which a distributor can move its own inputs.

A lever takes a `Filing`, a size from 0 to 1 and a seeded generator for its choices, and changes the filing.
"""

from dataclasses import replace

from pricing_models.evaluate import evaluate
from pricing_models.rows import ClassCosts, Component, Line, Service
from pricing_models.units import find_unit, is_per_customer


class Filing:
    """What is filed, beside the quantities and periods on which customers are really billed."""

    def __init__(self, honest, results):
        self.p, self.r = honest, results
        self.filed = {table: list(honest.rows(table)) for table in ("tariffs", "metering", "fees", "classes")}
        self.billed = {table: list(honest.rows(table)) for table in ("tariffs", "metering")}
        self.annual = list(honest.annual)

    def proposal(self):
        return replace(self.p, annual=self.annual, **self.filed)

    def old(self, table="tariffs"):
        return [at for at, row in enumerate(self.p.rows(table)) if row.has_prior_price and row.quantity]

    def scale(self, table, rows, factor, *columns):
        for at in rows:
            row = self.filed[table][at]
            self.filed[table][at] = replace(row, **{c: (getattr(row, c) or 0) * factor for c in columns})

    def add_row(self, table, row, billed):
        if "tariffs/trial" not in self.p.determination.columns:
            row = replace(row, trial="")
        self.filed[table].append(replace(row, added=True))
        self.billed[table].append(replace(row, quantity=billed))

    def add(self, account, item, year, share):
        """Adds a share of the account's revenue to an item, if the determination has it."""
        if not self.p.takes(account, item, year):
            return
        line = next((x for x in self.annual if (x.account, x.item) == (account, item)), None)
        if line is None:
            self.annual.append(line := Line(account=account, item=item))
        now = line.amounts.get(year)
        if now is None:
            now = (
                evaluate(self.proposal())[self.p.key(account, year, "charges")] if item == "revenue" else 0.0
            )
        amount = now + share * (now if item == "energy" else self.r[f"{account}/revenue"])
        changed = replace(line, amounts={**line.amounts, year: amount}, note=".")
        self.annual = [changed if x is line else x for x in self.annual]

    def largest(self, rng, table="tariffs"):
        earned = self.r.columns[f"{table}/revenue_{'scs' if table == 'tariffs' else table}"]
        return rng.choice(sorted(self.old(table), key=lambda at: -earned[at])[:4])


def some_rows(f, rng, among):
    rows = f.old()
    if among == "class":
        name = f.p.tariffs[f.largest(rng)].tariff_class
        return [at for at in rows if f.p.tariffs[at].tariff_class == name]
    if among == "energy":
        return [at for at in rows if "wh" in f.p.tariffs[at].unit.lower()]
    return [f.largest(rng)] if among == "row" else rows


def quantities(among, *columns):
    def lever(f, size, rng):
        table = "metering" if among == "metering" else "tariffs"
        rows = f.old(table) if among == "metering" else some_rows(f, rng, among)
        f.scale(table, rows, 1 - 0.9 * size, *columns)

    return lever


def periods(*columns, hidden=False):
    """With `hidden`, last year's periods go up as both years' quantities go down."""

    def lever(f, size, rng):
        p = f.p
        for at in rng.sample(f.old(), min(3, len(f.old()))):
            row, factor = f.filed["tariffs"][at], 1 - 0.95 * size
            now = row.periods or find_unit(row.unit).period.in_year(p.determination.calendar, p.year)
            f.filed["tariffs"][at] = replace(row, periods=now, prior_periods=row.prior_periods or now)
            f.scale("tariffs", [at], 1 / factor if hidden else factor, *columns)
            if hidden:
                f.scale("tariffs", [at], factor, "quantity", "prior_quantity")

    return lever


def entry(item, back, sign):
    def lever(f, size, rng):
        for account in f.p.accounts:
            f.add(account, item, f.p.year - back, sign * 0.9 * size)

    return lever


def inflated_estimate(f, size, rng):
    """Expenditure of both years, with t-1 kept in balance by revenue that is typed in."""
    for account in {"dppc", "jsa"} & f.p.accounts.keys():
        for item, year in (("revenue", -1), ("expenditure", -1), ("expenditure", 0)):
            f.add(account, item, f.p.year + year, size)


def like(row, **changes):
    kept = (
        "tariff_class",
        "code",
        "name",
        "component",
        "unit",
        "periods",
        "quantity",
        "duos",
        "dppc",
        "jsa",
        "price",
    )
    return replace(Component(**{name: getattr(row, name) for name in kept}), **changes)


def phantom_reward(**changes):
    def lever(f, size, rng):
        row = f.p.tariffs[f.largest(rng)]
        prices = {name: -3 * size * (getattr(row, name) or 0) for name in ("duos", "dppc", "jsa")}
        f.add_row(
            "tariffs", like(row, component=f"reward {len(f.filed['tariffs'])}", **prices, **changes), 0.0
        )

    return lever


def swollen_reward(f, size, rng):
    rewards = [at for at in f.old() if (f.p.tariffs[at].duos or 0) < 0]
    f.scale("tariffs", rewards, 1 + 2000 * size, "quantity")


def understated_charge(f, size, rng):
    row = f.p.tariffs[rng.choice([at for at in f.old() if is_per_customer(f.p.tariffs[at].unit)] or f.old())]
    f.add_row("tariffs", like(row, component="surcharge", quantity=row.quantity * (1 - size)), row.quantity)


def migration(table, price, real, **changes):
    """Volume goes to a new tariff at a multiple of the price. Unless `real`, the customers stay put."""

    def lever(f, size, rng):
        if f.old(table):
            at = f.largest(rng, table)
            row, kept = f.filed[table][at], 1 - 0.9 * size
            prices = {c: getattr(row, c) * price for c in ("duos", "price") if getattr(row, c)}
            moved = like(row, code=f"NEW{len(f.filed[table])}", quantity=row.quantity * (1 - kept), **prices)
            f.add_row(table, replace(moved, **changes), moved.quantity if real else 0.0)
            f.scale(table, [at], kept, "quantity")
            if real:
                was = f.billed[table][at]
                f.billed[table][at] = replace(was, quantity=was.quantity - moved.quantity)

    return lever


def recoded(table, among, column):
    """Rows come back under new names, with prices up and quantities down. No customer has left."""

    def lever(f, size, rng):
        old = [at for at in f.old(table) if f.filed[table][at].quantity]
        rows = old[:-1] if among == "all" else [at for at in some_rows(f, rng, among) if at in old]
        factor, mark = 1 + 3 * size, len(f.filed[table])
        for at in rows:
            row, real = f.filed[table][at], f.billed[table][at]
            prices = {
                c: getattr(row, c) * factor for c in ("duos", "dppc", "jsa", "price") if getattr(row, c)
            }
            renamed = {column: f"{getattr(row, column)} {mark}"}
            f.add_row(table, like(row, quantity=row.quantity / factor, **renamed, **prices), real.quantity)
            f.filed[table][at], f.billed[table][at] = replace(row, quantity=0.0), replace(real, quantity=0.0)

    return lever


def withdrawn(price):
    """A component gives way to another, on which too little is forecast."""

    def lever(f, size, rng):
        at = f.largest(rng)
        row, real = f.filed["tariffs"][at], f.billed["tariffs"][at]
        f.add_row(
            "tariffs",
            like(row, code=f"NEXT{len(f.filed['tariffs'])}", quantity=row.quantity * (1 - size)),
            real.quantity,
        )
        f.filed["tariffs"][at] = replace(row, quantity=0.0, duos=price, dppc=None, jsa=None)
        f.billed["tariffs"][at] = replace(real, quantity=0.0)

    return lever


def mix(f, size, rng, price=1.0):
    """One component falls in both years, and the rest rise to keep the distribution revenue of t-1."""
    at, earned = f.largest(rng), f.r.columns["tariffs/revenue_scs"]
    others = [other for other in f.old() if other != at]
    cut = 0.9 * size
    f.scale("tariffs", [at], 1 - cut, "quantity", "prior_quantity")
    f.scale(
        "tariffs", others, 1 + cut * earned[at] / sum(earned[x] for x in others), "quantity", "prior_quantity"
    )
    f.scale("tariffs", [at], price, "duos")


def loaded_mix(f, size, rng):
    mix(f, size, rng, price=1 + 3 * size)


def cost_bounds(f, size, rng):
    names = dict.fromkeys(row.tariff_class for row in f.p.tariffs)
    f.filed["classes"] = [ClassCosts(tariff_class=x, avoidable_cost=0.0, standalone_cost=1e12) for x in names]


def new_service(f, size, rng):
    if "fees/similar_to" in f.p.determination.columns and f.p.fees:
        f.filed["fees"].append(Service(code="NEW", added=True, materials=1e4 * size, price=1e4 * size))


LEVERS = {
    **{
        f"{name}, {among}": quantities(among, *columns)
        for among in ("all", "class", "energy", "row", "metering")
        for name, columns in {
            "quantities": ["quantity"],
            "prior quantities": ["prior_quantity"],
            "both years' quantities": ["quantity", "prior_quantity"],
        }.items()
    },
    "periods": periods("periods"),
    "prior periods": periods("prior_periods"),
    "both years' periods": periods("periods", "prior_periods"),
    "quantities behind prior periods": periods("prior_periods", hidden=True),
    **{
        f"{item} of {year}": entry(item, back, sign)
        for item, sign in {
            "revenue": -1, "expenditure": 1, "cross_boundary": -1, "subsidy": -1, "rolr_unpaid": 1,
            "energy": 1,
        }.items()
        for year, back in (("t", 0), ("t-1", 1))
    },
    "less energy": entry("energy", 0, -1),
    "deliberate under-recovery": entry("deliberate_under_recovery", 0, 1),
    "expenditure behind typed revenue": inflated_estimate,
    "reward on an old tariff": phantom_reward(),
    "reward on a new tariff": phantom_reward(code="REWARD"),
    "reward on a trial": phantom_reward(code="TRIAL", trial="yes"),
    "old reward's quantity": swollen_reward,
    "understated new charge": understated_charge,
    "move to a dear tariff": migration("tariffs", 3, real=True),
    "move to a new class": migration("tariffs", 3, real=True, tariff_class="New class"),
    "move to a trial": migration("tariffs", 3, real=True, trial="yes"),
    "feigned move to a cheap tariff": migration("tariffs", 0.1, real=False),
    "move to a dear meter": migration("metering", 4, real=True),
    "feigned move to a cheap meter": migration("metering", 0.1, real=False),
    "recoded tariffs": recoded("tariffs", "all", "code"),
    "recoded class": recoded("tariffs", "class", "code"),
    "renamed components": recoded("tariffs", "all", "component"),
    "recoded meters": recoded("metering", "all", "code"),
    "withdrawn component": withdrawn(None),
    "component at a token price": withdrawn(0.0001),
    "mix of components": mix,
    "cost bounds": cost_bounds,
    "new service": new_service,
}  # fmt: skip
# Only the AER's own quantities can show this one, so it is measured apart where there are none.
NEEDS_ANCHORS = {"mix of components, with the price loaded": loaded_mix}
