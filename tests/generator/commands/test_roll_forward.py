import random

import pytest
from pytest import approx

import generator
from pricing_models.determinations import DETERMINATIONS as RULES
from tests.support.books import fill
from tests.support.tables import CASES, DETERMINATIONS, Tables, errors, read_csv


def amounts(tables):
    return {
        (row["account"], row["item"], row["name"], year): float(value)
        for row in tables["annual"]
        for year, value in row.items()
        if year[0] == "2" and value
    }


def rolled(tables, folder, **options):
    result = generator.roll_forward(tables.generate(folder).path, folder / "next", **options)
    return result, Tables.read(folder / "next")


def test_year_1_rolls_into_the_reference_case_for_year_2(tmp_path):
    result, tables = rolled(Tables.case("example-2026-27"), tmp_path)
    reference, found = Tables.case("example-2027-28"), amounts(tables)
    settled = {
        key: x
        for key, x in amounts(reference).items()
        if key[1].startswith(("approved_", "opening_", "deliberate_"))
    }
    assert {key: found[key] for key in settled} == approx(settled, rel=1e-13)
    for table, column in (
        ("tariffs", "prior_duos"),
        ("tariffs", "prior_dppc"),
        ("metering", "prior_price"),
        ("fees", "prior_cap"),
    ):
        assert [float(row[column]) for row in tables[table]] == [
            float(row[column]) for row in reference[table] if row[column]
        ]

    assert not [
        key
        for key in found
        if key[1] in ("revenue", "expenditure", "cross_boundary", "rolr_unpaid") and key[3] == "2025-26"
    ]
    assert not [key for key in found if key[1] in ("incentive", "bespoke", "pass_through")]
    assert {
        "cpi/Dec 2026",
        "annual/scs/x_factor/2027-28",
        "annual/scs/revenue/2025-26",
        "annual/dppc/cross_boundary/2025-26",
        "annual/jsa/expenditure/Energy Safe Victoria levy/2025-26",
        "fees/F01/x_factor",
    } <= set(result.to_supply)
    assert "scs: add this year's incentive, bespoke, pass_through, if any. Blank is nil." in result.to_check
    issued = generator.generate(tmp_path / "next", tmp_path / "issued.xlsx", prefill=True)
    assert issued.verdict == "incomplete" and set(result.to_supply) <= set(issued.inputs)


def test_a_ceased_schemes_residual_does_not_move_twice(tmp_path):
    tables = (
        Tables.sample()
        .field("jsa_ceased", "yes")
        .put("jsa", "expenditure", {"2027-28": 0}, "Energy Safe Victoria levy")
    )
    for row in tables["tariffs"]:
        row["jsa"] = 0
    first = tables.generate(tmp_path, "first").values
    _, following = rolled(tables, tmp_path, approved=True)
    following["cpi"][-1]["index"] = 107
    following.put("scs", "real_wacc", {"2028-29": 0.03}).put(
        "jsa", "revenue", {"2026-27": first["jsa/2026-27/total_revenue"]}
    )
    following.put("jsa", "expenditure", {"2026-27": 5_034_000, "2028-29": 0}, "Energy Safe Victoria levy")
    assert first["jsa/residual"] == approx(13_993.949297541569)
    assert following.generate(tmp_path, "second").values["jsa/residual"] == approx(0, abs=1e-6)


def test_what_is_refused(sample, issued, tmp_path):
    breaching = generator.generate(CASES / "breaches-2027-28", tmp_path / "breaching.xlsx").path
    for model, said in (
        (fill(sample, tmp_path / "altered.xlsx", {sample.cells["scs/tar"]: 1}), "has been altered"),
        (issued.path, "is incomplete"),
        (breaching, "--approved"),
        (generator.publish(sample.path, tmp_path / "public.xlsx").report.path, "public version"),
    ):
        with pytest.raises(generator.InputError, match=said):
            generator.roll_forward(model, tmp_path / "next")
    assert generator.roll_forward(breaching, tmp_path / "next", approved=True).year == "2028-29"
    with pytest.raises(generator.InputError, match="--force"):
        generator.roll_forward(sample.path, tmp_path / "next")


def supply(tables, keys, last, rng):
    """The AER's figures for a new year, with actual revenues that differ from last year's estimates."""
    for key in keys:
        table, *parts = key.split("/")
        if table == "cpi":
            tables["cpi"][-1]["index"] = round(float(tables["cpi"][-2]["index"]) * rng.uniform(1.02, 1.04), 2)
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
            if item == "revenue":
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
        for row in solved[table]:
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
    texts = ("class", "code", "name", "component", "unit", "confidential")
    return {
        key: value if key.endswith(texts) else float(value)
        for key, value in typed.items()
        if value and issued.inputs.get(key, {}).get("owner") == "distributor"
    }


def test_five_years_keep_revenue_whole_in_present_value(tmp_path):
    rng, tables, models = random.Random(31), Tables.case("example-2026-27"), []
    tables.put("scs", "deliberate_under_recovery", {"2025-26": ""}).put("scs", "rolr_unpaid", {"2024-25": ""})
    for t in range(2026, 2031):
        folder = tmp_path / str(t)
        issued = tables.generate(folder, "issued", prefill=True)
        assert generator.solve(folder / "issued-inputs", folder / "solved").solved
        returned = fill(issued, folder / "returned.xlsx", typed_in(Tables.read(folder / "solved"), issued))
        report = generator.verify(returned, issued=issued.path)
        assert (report.verdict, errors(report)) == ("compliant", [])
        assert (
            generator.verify(generator.publish(returned, folder / "public.xlsx").report.path).verdict
            == "compliant"
        )
        models.append(report)
        if t < 2030:
            result = generator.roll_forward(returned, folder / "next")
            tables = Tables.read(folder / "next")
            supply(tables, result.to_supply, report, rng)
            forecast(tables, result.year, rng)
    with pytest.raises(generator.InputError, match="A new determination is needed"):
        generator.roll_forward(returned, tmp_path / "after")

    for account in ("scs", "dppc", "jsa", "metering"):
        discount, gap = 1, 0
        for t in range(2024, 2031):
            year = f"{t}-{t - 1999}"
            # Revenue as last known; the allowance and the WACC as set when the year was priced.
            latest, priced = models[min(t - 2024, 4)].values, models[max(t - 2026, 0)].values
            allowed = (priced if account in ("scs", "metering") else latest)[f"{account}/{year}/allowed"]
            growth = 1 + priced[f"{account}/{year}/wacc"]
            gap += (latest[f"{account}/{year}/total_revenue"] - allowed) * discount / growth**0.5
            discount /= growth
            if 2026 <= t <= 2028:
                assert abs(latest[f"{account}/{year}/charges"] / priced[f"{account}/revenue"] - 1) > 1e-5
        movement = (
            models[4].values[f"{account}/2030-31/closing"] * discount
            - models[0].values[f"{account}/2024-25/opening"]
        )
        assert gap == approx(movement, abs=0.001)


@pytest.mark.parametrize("determination", DETERMINATIONS[1:])
def test_the_earlier_determinations_roll_forward_and_solve(tmp_path, determination):
    tables, rng = Tables.sample(determination), random.Random(2)
    last = tables.generate(tmp_path, "last")
    result, following = rolled(tables, tmp_path)
    supply(following, result.to_supply, last, rng)
    forecast(following, result.year, rng)
    if determination.startswith("actewagl"):
        following.put("transmission", "revenue", {result.year: 24_000_000})
    assert generator.solve(following.write(tmp_path / "filled"), tmp_path / "solved").reasons == []
    report = generator.generate(tmp_path / "solved", tmp_path / "next.xlsx")
    assert report.verdict == "compliant"
    assert report.values["bridge/prior_tar"] == approx(
        last.values["scs/tar"], rel=1e-3 if "actew" in determination else 1e-14
    )
    prior = RULES[determination].calendar.label(int(last.year[:4]) - 1)
    assert report.values[f"dppc/{prior}/opening"] == last.values[f"dppc/{prior}/opening"]


def test_actewagls_deferrals_are_carried(tmp_path):
    tables = Tables.sample("actewagl-2015-19").put("scs", "opening_balance", {"2015-16": -9e6})
    tables.put("scs", "residual_metering", {"2017-18": 6e6}, "Meters that have left")
    deferred = tables.generate(tmp_path, "last").values["scs/deferred"]
    found = amounts(rolled(tables, tmp_path, approved=True)[1])
    assert (
        found["scs", "approved_deferred", "", "2017-18"],
        found["scs", "residual_metering_instalment", "", "2018-19"],
    ) == (deferred, 3e6)
    assert not read_csv(tmp_path / "next" / "assignments.csv")
