"""Invented proposals from a seed, for any determination and year, with the awkward cases mixed in."""

import random

from pricing_models.determinations import DETERMINATIONS
from pricing_models.proposal import Proposal
from pricing_models.units import Measure
from tests.support.tables import Tables

CLASSES = [
    "Residential",
    "<160 MWh",
    ">=160 MWh",
    "Large*",
    "Large business",
    "Larg?",
    "A~B",
    "=HV",
    "010",
    "10",
    "Café",
    'The "big" end',
]
CODES = ["010", "10", "1E1", "A*", "A1", "A?", "<5", "TRUE", "-X", "Dec-26", "N/A", "missing", "B 2", "B2"]
COMPONENTS = [
    ("standing", "$/customer/year", 1e5, 90), ("daily", "cents/day", 1e4, 40), ("peak", "c/kWh", 3e8, 9),
    ("off*", "$/MWh", 2e5, 30), ("demand", "$/kVA/month", 5e4, 6), ("summer", "¢ per kVA per day", 4e4, 20),
    ("reward", "c/kWh", 1e6, -5), ("annual", "$ pa", 1e3, 500), ("block", "$/kVA", 2e4, 7),
    ("lamps", "c/day/lamp", 3e3, 12),
]  # fmt: skip
PRICES = {"scs": "duos", "dppc": "dppc", "jsa": "jsa"}
# Of a component's price, roughly.
SHARES = {"scs": 1, "dppc": 0.3, "jsa": 0.04}


def rough_revenue(row, column, quantity="prior_quantity"):
    unit = row["unit"]
    periods = row.get("periods") or (365 if "day" in unit else 12 if "month" in unit else 1)
    return (row.get(column) or 0) * (row.get(quantity) or 0) * periods / (1 if unit[0] == "$" else 100)


def tariffs(rng, accounts, audited):
    rows, codes = [], rng.sample(CODES, len(CODES))
    for position, name in enumerate(rng.sample(CLASSES, rng.randint(2, 5))):
        wholly_new = position > 0 and rng.random() < 0.2
        for tariff in range(rng.randint(1, 2)):
            code, new = codes.pop(), wholly_new or (tariff > 0 and rng.random() < 0.4)
            for at, (component, unit, size, price) in enumerate(
                [COMPONENTS[2], *rng.sample(COMPONENTS[:2] + COMPONENTS[3:], rng.randint(1, 3))]
            ):
                quantity = round(size * rng.uniform(0.3, 2) * (0.02 if new else 1))
                row = {
                    "class": name,
                    "code": code,
                    "name": f"Tariff {code}",
                    "component": component,
                    "unit": unit,
                    "quantity": quantity,
                }
                if component == "summer":
                    row |= {"periods": 122, "prior_periods": rng.choice([121, ""])}
                if component == "block":
                    row["periods"] = 4
                old = not new and (at == 0 or rng.random() < 0.9)
                for account in accounts:
                    before = (
                        round(price * SHARES[account] * rng.uniform(0.5, 1.5), 3)
                        if at == 0 or rng.random() < 0.9
                        else 0
                    )
                    row[PRICES[account]] = round(before * rng.uniform(0.98, 1.1), 4)
                    row[f"prior_{PRICES[account]}"] = before if old else rng.choice([0, ""])
                if old:
                    row["prior_quantity"] = round(quantity * rng.uniform(0.98, 1.02))
                    if audited:
                        row["audited_quantity"] = round(quantity * rng.uniform(0.97, 1.03))
                rows.append(row)
    if rng.random() < 0.3:
        rng.shuffle(rows)
    return rows


def rules_inputs(rng, tables, trials):
    """Trial tariffs, indicative prices and cost bounds. Prices can always keep within these."""
    rows = tables["tariffs"]
    for code in rng.sample(["Trial*", "<T", "0"], rng.randint(0, 2)) if trials else ():
        for component, unit, size, price in (COMPONENTS[2], COMPONENTS[6])[: rng.randint(1, 2)]:
            row = {
                "class": rows[0]["class"],
                "code": code,
                "component": component,
                "unit": unit,
                "trial": "yes",
            }
            row |= {"quantity": round(size * rng.uniform(0, 0.001)), "duos": price}
            old = {"prior_duos": price, "prior_quantity": row["quantity"]} if code == "0" else {}
            rows.insert(rng.randint(1, len(rows)), row | old)
    for row in rng.sample(rows, 3):
        network = sum(row.get(column) or 0 for column in PRICES.values())
        row |= {"indicative": round(network * rng.uniform(0.8, 1.2), 2) * rng.choice([1, 1, 0])}
        row |= {"comment": rng.choice(["", "An invented reason"])}
    earned = {}
    for row in (row for row in rows if not row.get("trial")):
        earned[row["class"]] = earned.get(row["class"], 0) + rough_revenue(row, "duos", "quantity")
    bounded = list(earned.items())[rng.randint(0, 1) :] if rng.random() < 0.7 else []
    if bounded:
        tables["classes"] = [
            {"class": name, "avoidable_cost": round(x * 0.2), "standalone_cost": round(x * 5)}
            for name, x in bounded
        ]


def services(rng, first_year, prefix, count, adjustable):
    rows = []
    for n in range(count):
        cap = round(rng.uniform(5, 900), 2)
        row = {
            "code": f"{prefix}{n}",
            "name": f"Service {n}",
            "unit": "$/year",
            "price": round(cap * rng.uniform(0.95, 1.08), rng.choice([2, 4])),
        }
        row |= (
            {"initial_cap": cap}
            if first_year or rng.random() < 0.2
            else {"prior_cap": cap, "x_factor": rng.uniform(-0.03, 0.03)}
        )
        if adjustable and rng.random() < 0.5:
            decimals = rng.choice(["", 2, 5])
            row |= {
                "adjustment": rng.uniform(-0.01, 0.01),
                "daily_decimals": decimals,
                "daily_price": round(row["price"] / 365, decimals or 4),
            }
        if adjustable and "initial_cap" in row and rng.random() < 0.5:
            row |= {"labour_code": "L0", "hours": 1.5, "materials": 40, "taxable_capital": 10}
        rows.append(row)
    return rows


def annual(rng, p, sizes, energy):
    rows = []
    for account in p.accounts:
        size = sizes[account]
        for item in p.determination.items_of(account):
            if item.nil_only:
                continue
            required = item.required(p.span(account))
            years = [
                y
                for y in item.years(p.span(account))
                if y in required or (item.name not in ("revenue", "smoothed_revenue") and rng.random() < 0.4)
            ]
            for n in range(2 if item.itemised and years else bool(years)):
                row = {"account": account, "item": item.name, "name": f"Line {n}" if item.itemised else ""}
                for year in years:
                    level = size * rng.uniform(0.995, 1.005)
                    if item.measure is Measure.RATE:
                        value = rng.uniform(0.02, 0.08) if "wacc" in item.name else rng.uniform(-0.02, 0.02)
                    elif item.measure is not Measure.DOLLARS:
                        value = (energy if item.measure is Measure.KWH else size / energy) * rng.uniform(
                            0.995, 1.005
                        )
                    elif item.name in (
                        "revenue",
                        "smoothed_revenue",
                        "approved_aar",
                        "operating_allowance",
                        "expenditure",
                    ):
                        value = level / (2 if item.itemised else 1)
                    else:
                        value = level * rng.uniform(0 if item.revenue_sign else -0.001, 0.001)
                    row[p.label(year)] = value
                rows.append(row)
    return rows


def leave_out(rng, tables):
    """Blanks a few inputs, of any kind."""
    names = (
        "quantity",
        "duos",
        "dppc",
        "price",
        "prior_quantity",
        "x_factor",
        "index",
        "audited_quantity",
        "hours",
        "notice_date",
        "connection",
        "periods",
        "avoidable_cost",
    )
    for _ in range(rng.randint(1, 4)):
        table = rng.choice([name for name in tables if name != "proposal"])
        row = rng.choice(tables[table])
        if columns := [
            c for c in row if c in names or (c[:2] == "20" and row.get("item") != "opening_balance")
        ]:
            row[rng.choice(columns)] = ""


def random_tables(seed, determination="vic-2026-31", *, gaps=False, oddities=True):
    """`oddities` are the inputs that prices cannot make good: such as a late notice."""
    rng, rules = random.Random(f"{determination} {seed}"), DETERMINATIONS[determination]
    t = rules.period[seed % len(rules.period)]
    first_year = t == rules.period[0]
    network = ["scs", *(a for a in ("dppc", "jsa") if rng.random() < 0.8)]
    tables = Tables(proposal=[], tariffs=tariffs(rng, network, "tariffs/audited_quantity" in rules.columns))
    tables.field("distributor", "Invented Networks").field("determination", determination).field(
        "year", rules.calendar.label(t)
    )
    base = round(rng.uniform(95, 130), 2)
    tables["cpi"] = [
        {"quarter": str(q), "index": x}
        for q, x in zip(rules.cpi_quarters(t), (base, round(base * rng.uniform(0.995, 1.06), 2)), strict=True)
    ]
    sizes = {a: sum(rough_revenue(row, f"prior_{PRICES[a]}") for row in tables["tariffs"]) for a in network}

    rules_inputs(random.Random(seed), tables, "tariffs/trial" in rules.columns)

    if "metering" in rules.tables and rng.random() < 0.7:
        tables["metering"] = [
            {
                "code": code,
                "unit": "$/year",
                "quantity": q,
                "prior_quantity": q - 9,
                "prior_price": x,
                "price": round(x * rng.uniform(0.97, 1.09), 2),
            }
            for code, q, x in zip(
                rng.sample(CODES, 3),
                (300_000, 60_000, rng.randint(10, 4000)),
                (61.2, 74.7, 83.2),
                strict=True,
            )
        ]
        sizes["metering"] = sum(rough_revenue(row, "prior_price") for row in tables["metering"])
    if "labour" in rules.tables:
        tables["labour"] = services(rng, first_year, "L", 2, adjustable=False)
        tables["quotes"] = [
            {"quote": quote, "kind": kind, **more}
            for quote in rng.sample(CODES, 2)
            for kind, more in (
                ("labour", {"labour_code": "l1", "hours": rng.randint(1, 40) / 4}),
                ("materials", {"amount": rng.randint(1, 99999) / 100}),
                ("taxable_capital", {"amount": 250}),
                ("price", {"amount": rng.randint(500, 3000)}),
            )
        ]
    if "fees" in rules.tables:
        tables["fees"] = services(rng, first_year, "F", 4, adjustable="fees/adjustment" in rules.columns)
    if "assignments" in rules.tables and oddities:
        tables["assignments"] = [
            {
                "customer": f"Invented {n}",
                "retailer": "Invented Retail",
                "class": rng.choice(CLASSES[:2]),
                "connection": "LV",
                "usage_profile": rng.choice(["<160 MWh", "*"]),
                "notice_date": f"{t}-0{rng.randint(1, 7)}-01",
                "assignment_date": f"{t}-07-01",
            }
            for n in range(3)
        ]
    tables["bills"] = [
        {"customer": row["class"], "code": row["code"], "component": row["component"], "quantity": 12}
        for row in tables["tariffs"][:5]
    ]

    if determination.startswith("actewagl") and oddities:
        sizes["transmission"] = 2e7
    starts = {
        a.id: max(t - 2 - (not a.opens and oddities and rng.random() < 0.2), a.opens or 0)
        if a.trued_up
        else t
        for a in rules.accounts
        if a.id in sizes
    }
    if "metering" in starts and determination.startswith("united"):
        starts["metering"] = t - 2
    tables["annual"] = annual(rng, Proposal(rules, t, starts, ()), sizes, 3e9)
    if oddities and rng.random() < 0.3:
        tables.put("scs", "revenue", {rules.calendar.label(t): sizes["scs"]}, note="Weather corrected")
    if oddities and "jsa" in sizes and rules.has_setting("jsa_ceased") and rng.random() < 0.3:
        tables.field("jsa_ceased", "yes")
    if gaps:
        leave_out(rng, tables)
    return tables
