import pytest
from pytest import approx

import generator
from tests.support.proposals import random_tables
from tests.support.tables import DETERMINATIONS, Tables, statuses

PRICES = ("duos", "dppc", "jsa")


def solved(tables, folder, **options):
    solution = generator.solve(tables.write(folder / "in"), folder / "out", **options)
    return solution, Tables.read(folder / "out") if solution.solved else None


def sign(text):
    return (float(text or 0) > 0) - (float(text or 0) < 0)


@pytest.mark.parametrize("determination", DETERMINATIONS)
@pytest.mark.parametrize("seed", range(25))
def test_solved_prices_always_comply(tmp_path, determination, seed):
    tables = random_tables(seed, determination, oddities=False)
    tables["tariffs"][-1]["fixed"] = ["", "jsa", "no"][seed % 3]
    solution, result = solved(tables, tmp_path)
    if not solution.solved:
        # Before 2026 a balance must not fall short either, and side constraints can make it.
        assert determination != "vic-2026-31" or "jsa" in solution.reasons[0], solution.reasons
        return
    rules = result.results(tmp_path)
    assert rules.verdict == "compliant"
    for before, after in zip(tables["tariffs"], result["tariffs"], strict=True):
        assert (before["code"], before["component"]) == (after["code"].lstrip("'"), after["component"])
        for column in PRICES:
            assert sign(before.get(column)) == sign(after[column])
            assert len(after[column].partition(".")[2]) <= 4
    if determination == "vic-2026-31":
        headroom = min(check.headroom for check in rules.checks if check.subject == "scs")
        assert headroom < 1e-5 * rules["scs/tar"]


def test_last_years_prices_are_the_start_where_none_are_proposed(tmp_path):
    tables = Tables.sample()
    for row in tables["tariffs"][:-1]:
        row.update(dict.fromkeys(PRICES, ""))
    for row in tables["metering"] + tables["fees"]:
        row["price"] = ""
    _, result = solved(tables, tmp_path)
    report = result.generate(tmp_path)
    assert (report.verdict, report.findings) == ("compliant", [])
    moves = [float(row["duos"]) / float(row["prior_duos"]) for row in result["tariffs"][:-1]]
    assert max(moves) - min(moves) < 0.011
    headroom = {f"{c.code} {c.subject}": c.headroom for c in report.checks}
    assert headroom["revenue-cap scs"] < 3_192
    # No more than one step of the last decimal on the smallest row that has a price.
    assert headroom["revenue-cap metering"] < 3_971 * 0.01
    assert headroom["closing-balance dppc"] < 1


def test_the_breaches_case_is_mended_and_what_moved_is_listed(tmp_path):
    solution, result = solved(Tables.case("breaches-2027-28"), tmp_path)
    assert result.generate(tmp_path).verdict == "compliant"
    moved = {move.key: move.price for move in solution.moves}
    assert (moved["fees/F01/price"], moved["fees/L01/daily_price"]) == (24.47, 0.118)
    assert "fees/F02/price" not in moved


def test_distribution_prices_that_already_comply_are_left_alone(tmp_path):
    solution, _ = solved(Tables.sample(), tmp_path)
    assert not [move for move in solution.moves if move.key.endswith("duos")]


def test_a_deliberate_under_recovery_is_left_unrecovered(tmp_path):
    _, result = solved(
        Tables.sample().put("scs", "deliberate_under_recovery", {"2027-28": 2_000_000}), tmp_path
    )
    assert result.generate(tmp_path).values["scs/revenue"] == approx(319_250_431.57 - 2_000_000, abs=3_000)


def test_the_charge_for_ceased_schemes_is_not_revived(tmp_path):
    tables = (
        Tables.sample()
        .field("jsa_ceased", "yes")
        .put("jsa", "expenditure", {"2027-28": 0}, "Energy Safe Victoria levy")
    )
    for row in tables["tariffs"]:
        row["jsa"] = ""
    _, result = solved(tables, tmp_path)
    assert ({sign(row["jsa"]) for row in result["tariffs"]}, result.generate(tmp_path).verdict) == (
        {0},
        "compliant",
    )


def test_other_decimals(tmp_path):
    _, result = solved(Tables.sample(), tmp_path, decimals=2, metering_decimals=0)
    assert result.generate(tmp_path).verdict == "compliant"
    assert all(len(row["duos"].partition(".")[2]) <= 2 for row in result["tariffs"])
    assert all(row["price"].isdigit() for row in result["metering"])


def test_stranded_revenue_is_reported_with_the_constraints_that_bind(tmp_path):
    tables = Tables.sample()
    for row in tables["tariffs"][:13]:
        row.update(duos=row["prior_duos"], fixed="duos")
    solution, result = solved(tables, tmp_path)
    report = result.generate(tmp_path)
    assert [float(row["duos"]) for row in result["tariffs"][:13]] == [
        float(row["prior_duos"]) for row in tables["tariffs"][:13]
    ]
    assert solution.binding["scs"] == [
        "Small business",
        "Large business - low voltage",
        "Large business - high voltage",
    ]
    assert solution.unrecovered["scs"] == approx(
        report.values["scs/tar"] - report.values["scs/revenue"], abs=0.01
    )
    assert solution.unrecovered["scs"] > 1e6 and float(result["tariffs"][-1]["duos"]) < 4.1


@pytest.mark.parametrize(
    ("table", "rows", "said"),
    [
        ("tariffs", slice(13, 24), "side-constraint scs/Small business"),
        ("fees", slice(0, 1), "price-cap fees/F01"),
    ],
)
def test_where_nothing_complies_it_says_why_and_writes_nothing(tmp_path, table, rows, said):
    tables = Tables.case("breaches-2027-28")
    for row in tables[table][rows]:
        row["fixed"] = "yes"
    solution, _ = solved(tables, tmp_path)
    assert (solution.solved, (tmp_path / "out").exists()) == (False, False)
    assert [reason.split(" is breached")[0] for reason in solution.reasons] == [said]


def test_prices_are_reshaped_where_scaling_cannot_meet_an_average_cap_and_the_balance(tmp_path):
    tables = Tables.sample("actewagl-2015-19")
    tables.tariff("R2", "peak")["audited_quantity"] = 95_000_000
    assert statuses(tables.generate(tmp_path))["revenue-cap scs"] == "breach"
    _, result = solved(tables, tmp_path)
    assert result.generate(tmp_path, "after").verdict == "compliant"
    assert float(result.tariff("R2", "peak")["duos"]) < float(tables.tariff("R2", "peak")["duos"])


def test_missing_inputs_are_listed(tmp_path):
    tables = Tables.sample()
    tables.tariff("A180", "offpeak")["quantity"] = ""
    with pytest.raises(generator.InputError, match="tariffs/A180/offpeak: Needs: quantity"):
        solved(tables, tmp_path)
