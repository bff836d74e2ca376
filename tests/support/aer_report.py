"""A small workbook in the layout of the AER's reports. The distributor and its figures are invented.

The arithmetic here is the reports' own, written apart from the code under test.
"""

import xlsxwriter

PROPOSAL, SCHEDULE, STAKEHOLDER = "Proposal report", "Tariff schedule", "Stakeholder report"
CPI, WACC = 136.1 / 130.8 - 1, (0.06, 0.10, 0.07)
CHARGES = (("Fixed", "cents/day"), ("Anytime", "cents/kWh"), ("Demand", "$/kVA"))
# Name, class, code, and the DUoS, DPPC and JSA of each charge.
TARIFFS = (
    ("Home", "Residential", "H1/H2", ((30, 2, 0), (8.125, 1.5, 0.25), None)),
    ("Home export", "Residential", "010", (None, (-1.5, 0, 0), None)),
    ("Works", "Business", 8400, ((200, 10, 0), (3, 1.25, 0.125), (11, 2, 0))),
    ("Mill", "Business", "ICC", (None, None, None)),
)
BLOCKS = (
    "Total network prices",
    "Distribution",
    "Designated Pricing Proposal Costs",
    "Jurisdictional Scheme Amounts",
)
TRUE_UP = "Under/over-recovery adjustment applied in {}"


class Follows(float):
    """A figure that follows from others."""


def follows(*values):
    return [Follows(value) for value in values]


def change(old, new):
    return Follows(new / old - 1 if old else 0)


def trend(values):
    middle = (len(values) - 1) / 2
    slope = sum((at - middle) * v for at, v in enumerate(values)) / sum(
        (at - middle) ** 2 for at in range(len(values))
    )
    return Follows(slope / values[0] if values[0] else 0)


class Example:
    """`cells` is keyed by sheet, row and column. `shift` moves every table down and to the right."""

    def __init__(
        self,
        *,
        name="Example Networks",
        t=2024,
        start=2021,
        shift=0,
        x=-0.01,
        opening=-2.0,
        over=-0.01,
        share=0.6,
        trial=0.002,
        per_kwh=False,
        metering=True,
    ):
        self.cells, self.shift, self.t, self.x, self.start = {}, shift, t, x, start
        self.years = [f"{year}–{(year + 1) % 100}" for year in range(t - 3, t + 1)]
        self.aar = [260.0, 270.0, 290.0, 300.0 if t == start else 290 * (1 + CPI) * (1 - x)]
        self.i, self.c, self.a = [1.0, 4.0, 0.5, 8.0], [0.5, 0.25, 1.0, 2.0], [0.1, 0.3, 0.4, 0.45]
        self.allowed = {
            "scs": [sum(parts) for parts in zip(self.aar, self.i, self.c, self.a, strict=True)],
            "dppc": [80.0, 81.0, 77.0, 94.0],
            "jsa": [7.0, 7.5, 8.0, 4.5],
            "metering": [0, 22.0, 24.0, 24 * (1 + CPI) * 1.02 + 0.3] if metering else [0] * 4,
        }
        self.b, self.charges = {}, {}
        for sheet in (PROPOSAL, STAKEHOLDER):
            self.put(sheet, 2, 4, [f"{name} {self.years[-1]} pricing"], [sheet])
        self.put(
            SCHEDULE,
            0,
            1,
            [f"AER pricing model - {name} {self.years[-1]}"],
            [SCHEDULE, "ALL PRICES ARE EXCLUDING GST"],
        )
        self.account("scs", 50, 1, "Distribution", "Total allowable revenue", opening, over)
        self.account(
            "dppc",
            50,
            7,
            "Designated pricing proposal charges",
            "Total designated pricing proposal charges",
            1.2,
        )
        self.account(
            "jsa", 70, 1, "Jurisdictional scheme amounts", "Total jurisdictional scheme amounts", 1.1
        )
        self.account("metering", 70, 7, "Metering (Victoria only)", "Total allowable revenue", 0.2 * metering)
        self.build_ups()
        self.classes(share, trial, per_kwh)
        self.stakeholder()
        self.schedules(metering)

    def put(self, sheet, top, left, *rows):
        for row, values in enumerate(rows, top + self.shift):
            for column, value in enumerate(values, left + self.shift):
                if value is not None:
                    self.cells[sheet, row, column] = value

    def account(self, id, top, left, title, allowed_label, balance, over=-0.001):
        used, columns = any(self.allowed[id]), []
        self.b[id], self.charges[id] = [0.3 * used, -0.2 * used, 0.4 * used], []
        for at, (allowed, wacc) in enumerate(zip(self.allowed[id][1:], WACC, strict=True)):
            if at == 2:
                self.b[id].append(Follows(-balance * (1 + wacc) ** 0.5))
            b, unpaid, cross = self.b[id][at + 1], 0.05 * used * (at < 2), 0.5 * (id == "dppc" and at == 0)
            charges = allowed * (0.985, 0.99)[at] + b if at < 2 else allowed + b + over * used
            total = charges + cross - unpaid
            recovery = total - allowed
            on_opening, on_recovery = balance * wacc, recovery * ((1 + wacc) ** 0.5 - 1)
            closing = balance + on_opening + recovery + on_recovery
            columns.append(
                [
                    f"{self.years[at + 1]} ($m)",
                    charges,
                    *([cross] if id == "dppc" else []),
                    0,
                    unpaid,
                    Follows(total),
                    Follows(allowed) if at == 2 else allowed,
                    Follows(recovery),
                    b,
                    Follows(recovery - b),
                    None,
                    Follows(balance) if at else balance,
                    on_opening,
                    *follows(recovery, on_recovery, closing),
                ]
            )
            self.charges[id].append(charges)
            balance = closing
        labels = [
            title,
            "Revenue from charges",
            *(["Cross-boundary revenue"] if id == "dppc" else []),
            "Deliberate under-recoveries",
            "Unpaid network charges (deducted from revenue)",
            "Total revenue",
            allowed_label,
            "Total under/over-recovery of revenue for regulatory year",
            "Balancing adjustment made when year was 't'",
            "Net under/over-recovery of revenue for regulatory year",
            0,
            "Opening balance",
            "Interest on opening balance",
            "Under/over-recovery of revenue for regulatory year",
            "Interest on under/over-recovery for regulatory year",
            "Closing balance",
        ]
        self.put(PROPOSAL, top, left, *zip(labels, [None] * len(labels), *columns, strict=True))

    def build_ups(self):
        last, now = self.years[-2:]
        smoothed, total = "Adjusted annual smoothed revenue for {} ({})", f"Total allowable revenue for {now}"
        tar = {id: Follows(self.allowed[id][-1] + self.b[id][-1]) for id in self.b}
        self.tar, used = tar["scs"], any(self.allowed["metering"])
        self.put(
            PROPOSAL,
            20,
            1,
            ["Distribution", None, "$m", "$m"],
            [smoothed.format(last, "AARt-1"), None, None, self.aar[-2]],
            ["Inflation (CPI)", None, CPI],
            [f"X-factor for {now}", None, self.x],
            ["S factor (STPIS 1.2)", None, 0],
            [smoothed.format(now, "AARt"), None, None, Follows(self.aar[-1])],
            ["I factor (incentive schemes)", None, self.i[-1]],
            ["C factor (pass-throughs)", None, self.c[-1]],
            ["B factor (annual adjustments)", None, self.b["scs"][-1] + self.a[-1]],
            [f"{total} (TARt)", None, None, tar["scs"]],
        )
        self.put(
            PROPOSAL,
            35,
            1,
            ["Metering (Victoria only)", None, "$m", "$m"],
            [smoothed.format(last, "AARt-1"), None, None, 24.0 * used],
            ["Inflation (CPI)", None, Follows(CPI)],
            [f"Metering x-factor for {now}", None, -0.02 * used],
            [smoothed.format(now, "AARt"), None, None, Follows(24 * (1 + CPI) * 1.02 * used)],
            ["Total cost pass-throughs", None, 0.3 * used],
            [TRUE_UP.format(now), None, float(self.b["metering"][-1])],
            [f"{total} (TARMt)", None, None, tar["metering"]],
        )
        for id, top, title in (
            ("dppc", 20, "Designated pricing proposal charges"),
            ("jsa", 35, "Jurisdictional scheme amounts"),
        ):
            spent = self.allowed[id][-1]
            self.put(
                PROPOSAL,
                top,
                7,
                [title, None, "$m", "$m"],
                ["Operator's charges", None, spent + 1],
                ["Cross-boundary expenditure", None, -1.0],
                ["", None, 0],
                [f"Total Forecast {id.upper()}", None, 0, Follows(spent)],
                [TRUE_UP.format(now), None, self.b[id][-1]],
                [total, None, 0, tar[id]],
            )

    def classes(self, share, trial, per_kwh):
        last, now = self.years[-2:]
        prior, revenue = (
            self.charges["scs"][1],
            self.charges["scs"][2] - (trial - 0.0001) * self.allowed["scs"][-1],
        )
        self.rows = {
            "Residential": (prior * 0.6, revenue * share, prior * 0.6 * 1.02),
            "Business": (prior * 0.4, revenue * (1 - share), prior * 0.4 * 1.01),
        }
        total = follows(*map(sum, zip(*self.rows.values(), strict=True)))
        rows = [*self.rows.items(), (0, (0, 0, 0)), ("Total", total)]
        held, moved = f"{last} with {now} quantities ($m)", "weighted average % change"
        self.put(
            PROPOSAL,
            8,
            1,
            ["Revenues"],
            [None, None, f"{last} ($m)", f"{now} ($m)", "% change", held, f"{now} ($m)", moved],
            *([name, None, p, r, change(p, r), h, Follows(r), change(h, r)] for name, (p, r, h) in rows),
        )
        self.put(
            PROPOSAL,
            90,
            1,
            ["Side constraints"],
            [None, None, held, f"{now} ($m)", moved, None, None, "Permissable percentage"],
            *([name, None, *follows(h, r), change(h, r)] for name, (_, r, h) in rows),
        )
        b = [balancing + a for balancing, a in zip(self.b["scs"], self.a, strict=True)]
        steps = [(amounts[-1] - amounts[-2]) / total[2] for amounts in (self.i, self.c, b)]
        self.limit = (1 + CPI) * (1 - min(self.x, 0)) * 1.02 - 1 + sum(steps)
        labels = (
            "Inflation",
            "X-factor (if X>0, X=0)",
            "S factor (STPIS 1.2)",
            "I factor",
            "C factor",
            "B factor",
            "NER permissable change",
            "Permissable percentage",
        )
        self.put(
            PROPOSAL,
            92,
            7,
            *zip(labels, follows(CPI, min(self.x, 0), 0, *steps, 0.02, self.limit), strict=True),
        )
        self.put(
            PROPOSAL,
            103,
            1,
            ["Tariff trials"],
            ["A tariff trial must not exceed a threshold of 1%."],
            ["In aggregate, trials must not exceed a threshold of 5%."],
            [None, None, *self.years[1:]],
            ["Idle", None, 0, 0, 0],
            ["Saver", None, 0, 0, trial],
            ["Battery", None, 0, 0, -0.0001],
            [0, None, 0, 0, 0],
            ["Total trial tariffs", None, *follows(0, 0, trial - 0.0001)],
        )
        gwh = (1500, 2600) if per_kwh else (1, 1)
        self.put(
            PROPOSAL,
            114,
            1,
            ["Standalone and avoidable costs"],
            [None, None, "Avoidable costs ($m)", "Forecast revenue ($m)", "Standalone costs ($m)"],
            *(
                [name, None, 20 / per, Follows(r / per), 900 / per]
                for (name, (_, r, _)), per in zip(self.rows.items(), gwh, strict=True)
            ),
            [0, None, 0, 0, 0],
        )

    def trends(self, top, headings, lines):
        self.put(
            STAKEHOLDER,
            top,
            1,
            [None, None, *headings, f"{self.years[-1]} movement", "3-year trend"],
            *([label, None, *values, change(*values[-2:]), trend(values)] for label, values in lines),
        )

    def stakeholder(self):
        self.put(
            STAKEHOLDER,
            5,
            1,
            [f"As per the AER's final {self.start}–{(self.start + 5) % 100} determination."],
        )
        tar = {
            id: [a + b for a, b in zip(self.allowed[id], self.b[id], strict=True)]
            for id in ("scs", "dppc", "jsa")
        }
        true_up = "Unders/overs true-up ($m)"
        self.trends(
            8,
            self.years,
            [
                ("Allowed distribution revenue ($m)", self.aar),
                ("Incentive schemes ($m)", self.i),
                ("Cost pass-throughs ($m)", self.c),
                (true_up, self.b["scs"]),
                ("Total allowed distribution revenue ($m)¹", [tar["scs"][0], *follows(*tar["scs"][1:])]),
                ("Transmission (DPPC) costs ($m)", self.allowed["dppc"]),
                (true_up, self.b["dppc"]),
                ("Total allowed transmission (DPPC) revenue ($m)", follows(*tar["dppc"])),
                ("Jurisdictional scheme amounts ($m)", self.allowed["jsa"]),
                (true_up, self.b["jsa"]),
                ("Total allowed jurisdictional scheme revenue ($m)", follows(*tar["jsa"])),
                ("Total allowed network revenue ($m)", follows(*map(sum, zip(*tar.values(), strict=True)))),
            ],
        )
        groups = ("Residential", "Small business", "Other", "Total")
        energy = [[1400.0, 1450.0, 1500.0], [600.0, 580.0, 600.0], [2100.0, 2050.0, 2000.0]]
        customers = [[3.3e5, 3.4e5, 3.5e5], [2.6e4, 2.7e4, 2.8e4], [1400.0, 1500.0, 1450.0]]
        for table in (energy, customers):
            table.append(follows(*map(sum, zip(*table, strict=True))))
        averages = [
            follows(*(e * 1e6 / n for e, n in zip(*pair, strict=True)))
            for pair in zip(energy, customers, strict=True)
        ]
        self.trends(
            25,
            [2020, "HY21", self.years[-1]],
            [
                (label.format(group), values)
                for label, table in (
                    ("{} consumption (GWh)", energy),
                    ("{} customer numbers", customers),
                    ("Average {} consumption (kWh)", averages),
                )
                for group, values in zip(groups, table, strict=True)
            ],
        )
        last, now = self.years[-2:]
        self.put(
            STAKEHOLDER,
            42,
            1,
            [None, None, last, now, f"$ change in {now}", f"% change in {now}"],
            ["Home", None, 500.0, 550.0, *follows(50, 0.1)],
        )

    def schedules(self, metering):
        now = self.years[-1]
        self.put(SCHEDULE, 4, 1, [f"Tariff schedule 1 | {now} Metering prices (Vic only)", *[None] * 5, now])
        self.put(SCHEDULE, 6, 2, ["1 phase", *[None] * 4, 61.5 * metering], [0, *[None] * 4, 0])
        top = 9
        for title, tariffs in (
            (f"2 | {now} VDO tariffs", TARIFFS[:1]),
            (f"3 | {now} prices", TARIFFS),
            (f"4 | {now} prices - Site specific tariffs", ()),
        ):
            rows = [
                [
                    f"Tariff schedule {title}",
                    None,
                    "Tariff class",
                    "Code",
                    "Other identifier",
                    None,
                    *(name for name, _ in CHARGES),
                ]
            ]
            rows.append([*[None] * 6, *(unit for _, unit in CHARGES), ""] if tariffs else [])
            for at, block in enumerate(BLOCKS if tariffs else ()):
                rows.append([None, block])
                for *names, prices in tariffs:
                    figures = [
                        0 if not parts else parts[at - 1] if at else Follows(sum(parts)) for parts in prices
                    ]
                    rows.append([None, *names, 0, 7, *(follows(*figures) if "VDO" in title else figures)])
                rows.append([None, *[0] * 8])
            self.put(SCHEDULE, top, 1, *rows)
            top += len(rows) + 2
        self.put(SCHEDULE, top, 1, ["End"])

    def find(self, sheet, label, right=0, down=0, *, nth=0):
        """The key of a cell, by its distance from a label."""
        keys = sorted(
            key for key, value in self.cells.items() if key[0] == sheet and str(value).startswith(label)
        )
        return sheet, keys[nth][1] + down, keys[nth][2] + right

    def save(self, path, changes=(), sheets=(SCHEDULE, STAKEHOLDER, PROPOSAL)):
        with xlsxwriter.Workbook(path, {"in_memory": True}) as book:
            made = {name: book.add_worksheet(name) for name in sheets}
            for (sheet, row, column), value in (self.cells | dict(changes)).items():
                if sheet in made and value is not None:
                    made[sheet].write(row, column, value)
        return path


def cell(key):
    return f"{key[0]}!{xlsxwriter.utility.xl_rowcol_to_cell(*key[1:])}"
