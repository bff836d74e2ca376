"""Takes rolled-forward tables through a year: the AER's figures, the distributor's, and its return."""


def across_years(report):
    """What the check against last year found, as each cell's severity."""
    codes = ("carried-input-changed", "previous-not-checked")
    return {f.cell or f.message: f.severity for f in report.findings if f.code in codes}


def supply(tables, keys, last, rng):
    """The AER's figures for a new year, with actual revenues that differ from last year's estimates."""
    for key in keys:
        table, *parts = key.split("/")
        if table == "cpi":
            tables["cpi"][-1]["index"] = round(float(tables["cpi"][-2]["index"]) * rng.uniform(1.02, 1.04), 2)
        elif parts[-1] == "initial_cap":
            tables.row(table, code=parts[0])["initial_cap"] = last.values[f"{table}/{parts[0]}/cap"] + 10
        elif table != "annual":
            row = tables.row(table, code=parts[0], **({"component": parts[1]} if table == "tariffs" else {}))
            row[parts[-1]] = row["prior_quantity"] if table == "tariffs" else -0.01
        else:
            account, item, *name, year = parts
            figures = {
                "x_factor": rng.uniform(-0.01, 0.01),
                "s_factor": 0,
                "real_wacc": 0.03,
                "nominal_wacc": 0.06,
                "energy": 2.957e9,
            }
            if item in ("croic_true_up", "cross_boundary", "subsidy", "rolr_unpaid") or item[:4] == "dmis":
                figures[item] = last.values.get(f"{account}/{year}/{item}", 0.05)
            elif item == "expenditure" and name == ["All payments"]:
                figures[item] = last.values[f"{account}/{year}/allowed"]
            elif item == "smoothed_revenue":
                figures[item] = last.values[f"{account}/aar"] * 1.05
            elif item == "revenue":
                figures[item] = last.values[f"{account}/{year}/charges"] * rng.uniform(0.995, 1.005)
            following = tables.row("annual", account=account, item=item, name="".join(name))
            value = (
                figures[item]
                if item in figures
                else next(x for y, x in following.items() if y[0] == "2" and x)
            )
            tables.put(account, item, {year: value}, "".join(name))


def forecast(tables, year, rng):
    """The distributor's figures: quantities that have drifted, and payments like last year's."""
    for row in tables["tariffs"] + tables.get("metering", []):
        row["prior_quantity"] = round(float(row["prior_quantity"]) * rng.uniform(0.99, 1.01))
        row["quantity"] = round(row["prior_quantity"] * rng.uniform(0.995, 1.005))
    for row in tables["annual"]:
        if row["item"] in ("expenditure", "cross_boundary", "energy") and (
            known := [x for y, x in row.items() if y[0] == "2" and x]
        ):
            row[year] = known[-1]


def typed_in(solved, issued):
    """The solved tables as what the distributor types into the issued model."""
    typed = {}
    for table, key in (
        ("tariffs", ("code", "component")),
        ("metering", ("code",)),
        ("fees", ("code",)),
        ("labour", ("code",)),
    ):
        for row in solved.get(table, ()):
            typed |= {
                "/".join([table, *(row[k] for k in key), column]): value for column, value in row.items()
            }
    for row in solved["annual"]:
        typed |= {
            "/".join(filter(None, ["annual", row["account"], row["item"], row["name"], year])): x
            for year, x in row.items()
        }
    new = [
        row
        for row in solved["tariffs"]
        if f"tariffs/{row['code']}/{row['component']}/duos" not in issued.inputs
    ]
    typed |= {
        f"tariffs/spare {n}/{column}": value for n, row in enumerate(new, 1) for column, value in row.items()
    }
    texts = ("class", "code", "name", "component", "unit", "confidential", "trial", "comment")
    return {
        key: value if key.endswith(texts) else float(value)
        for key, value in typed.items()
        if value and issued.inputs.get(key, {}).get("owner") == "distributor"
    }
