"""The National Electricity Rules' own tests, on small invented proposals worked by hand."""

import pytest

import generator
from tests.support.books import fill, recalculated
from tests.support.tables import Tables, codes, errors, problems, statuses


def tariff(code, duos, prior=None, name="Small", **more):
    row = {
        "class": name,
        "code": code,
        "component": "fixed",
        "unit": "$/year",
        "quantity": 1000,
        "duos": duos,
    }
    return row | ({} if prior is None else {"prior_duos": prior, "prior_quantity": 800}) | more


def proposal(*rows, determination="vic-2026-31", year=2027):
    """AAR is $1m in every year, with no inflation or interest, and the account opens $100,000 short."""
    t2, t1, t = (f"{y}-{y % 100 + 1}" for y in range(year - 2, year + 1))
    tables = Tables(proposal=[], tariffs=[tariff("A", 600, 590), tariff("B", 400, 400, "Large"), *rows])
    tables.field("distributor", "Invented").field("determination", determination).field("year", t)
    tables["cpi"] = [{"quarter": f"Dec {y}", "index": 100} for y in (year - 2, year - 1)]
    tables.put("scs", "approved_aar", {t2: 1e6, t1: 1e6}).put("scs", "approved_wacc", {t2: 0, t1: 0})
    tables.put("scs", "x_factor", {t: 0}).put("scs", "real_wacc", {t: 0})
    tables.put("scs", "opening_balance", {t2: -1e5})
    return tables.put("scs", "revenue", {t2: 1e6, t1: 1e6}, note="As allowed")


def test_a_trial_is_inside_the_cap_and_outside_the_side_constraint(tmp_path):
    report = proposal(tariff("T", 9, 1, trial="yes")).generate(tmp_path)
    assert (report.values["scs/revenue"], report.values["scs/tar"]) == (1_009_000, 1_100_000)
    # The base leaves out b, which is $100,000.
    assert report.values["trial/T/share"] == report.values["trial/share"] == pytest.approx(0.009)
    assert report.values["side/scs/prior_scr"] == 990_000
    assert report.values["side/scs/Small/movement"] == pytest.approx(600 / 590)
    assert report.values["class/Small/revenue"] == 600_000


@pytest.mark.parametrize(
    ("prices", "each", "total"),
    [([10], "pass", "pass"), ([10.01], "breach", "pass"), ([10] * 5, "pass", "pass"),
     ([10] * 5 + [0.01], "pass", "breach"), ([-30], "pass", "pass")],
)  # fmt: skip
def test_trials_keep_to_one_percent_each_and_five_in_all(tmp_path, prices, each, total):
    rows = (tariff(f"T{n}", price, trial="yes") for n, price in enumerate(prices))
    found = statuses(proposal(*rows).generate(tmp_path))
    assert (found["trial-tariff tariffs/T0"], found["trial-total scs"]) == (each, total)


def test_the_aer_may_set_the_limits(tmp_path):
    report = proposal(tariff("T", 15, trial="yes")).field("trial_limit", "2%").generate(tmp_path)
    assert statuses(report)["trial-tariff tariffs/T"] == "pass"


def test_part_of_a_tariff_cannot_be_a_trial(tmp_path):
    tables = proposal(tariff("A", 5, component="surcharge", trial="yes"))
    assert "marked as a trial" in problems(tables.write(tmp_path / "in"))[0]

    report = proposal().generate(tmp_path)
    typed = tariff("A", 5, component="surcharge", trial="yes")
    changed = fill(report, tmp_path / "x.xlsx", {f"tariffs/spare 1/{k}": v for k, v in typed.items()})
    assert generator.verify(changed).verdict == "incomplete"
    assert recalculated(changed)("Cover!A3") == "Overall status: incomplete"


def test_a_trial_typed_into_a_spare_row_is_tested_live(tmp_path):
    typed = {f"tariffs/spare 2/{k}": v for k, v in tariff("T", 11, trial="Yes").items()}
    changed = fill(proposal().generate(tmp_path), tmp_path / "x.xlsx", typed)
    verified = generator.verify(changed)
    assert (errors(verified), statuses(verified)["trial-tariff tariffs/T"]) == ([], "breach")
    assert recalculated(changed)("Cover!A3") == "Overall status: non-compliant"


@pytest.mark.parametrize(
    ("least", "most", "expected"),
    [(600_000, 600_000, ["pass", "pass"]), (600_000.01, 7e5, ["breach", "pass"]),
     (1, 599_999.99, ["pass", "breach"]), (1, "", ["pass", "incomplete"])],
)  # fmt: skip
def test_revenue_lies_on_or_between_its_bounds(tmp_path, least, most, expected):
    tables = proposal()
    tables["classes"] = [{"class": "small", "avoidable_cost": least, "standalone_cost": most}]
    report = tables.generate(tmp_path)
    assert [statuses(report)[f"{kind}-cost scs/small"] for kind in ("avoidable", "standalone")] == expected
    assert "Large has none" in next(f.message for f in report.findings if f.code == "no-cost-bounds")


def test_bounds_for_a_class_that_does_not_exist_are_refused(tmp_path):
    tables = proposal()
    tables["classes"] = [{"class": "Medium", "avoidable_cost": 1, "standalone_cost": 2}]
    assert "classes.csv, row 2, column A" in problems(tables.write(tmp_path))[0]


def test_without_these_inputs_there_are_no_more_checks(tmp_path):
    report = proposal().generate(tmp_path)
    assert {check.code for check in report.checks} == {"revenue-cap", "closing-balance", "side-constraint"}
    assert report.verdict == "compliant"


def test_revenue_by_class(tmp_path):
    values = proposal().generate(tmp_path).values
    found = {
        key.removeprefix("class/Small/"): x for key, x in values.items() if key.startswith("class/Small/")
    }
    assert found == pytest.approx(
        {"prior_revenue": 472_000, "revenue": 600_000, "change": 128_000, "change_rate": 128 / 472,
         "prior_scr": 590_000, "price_change_rate": 10 / 590}
    )  # fmt: skip


@pytest.mark.parametrize(
    ("indicative", "comment", "difference", "warned"),
    [(10, "", 0.1, False), (9.99, "", 1.01 / 9.99, True), (9, "New meters", 2 / 9, False),
     (22, "", -0.5, True), (0, "", 1, True)],
)  # fmt: skip
def test_a_material_difference_needs_a_comment(tmp_path, indicative, comment, difference, warned):
    report = proposal(tariff("C", 11, 11, indicative=indicative, comment=comment)).generate(tmp_path)
    assert report.values["indicative/C/fixed/difference"] == pytest.approx(difference)
    assert ("indicative-price" in codes(report), report.verdict) == (warned, "compliant")


def test_the_2021_26_side_constraint_has_no_d_q_or_n(tmp_path):
    report = proposal(tariff("NEW", 50), determination="vic-2021-26", year=2024).generate(tmp_path)
    assert report.values["side/scs/Small/limit"] == pytest.approx(1.02 + 100 / 990)
    assert report.values["side/scs/Small/movement"] == pytest.approx(650 / 590)
    assert "derived from published figures" in recalculated(report.path)("Compliance!A2")


def test_2021_26_takes_an_s_factor_only_of_zero(tmp_path):
    tables = proposal(determination="vic-2021-26", year=2024).put("scs", "s_factor", {"2024-25": 0})
    changed = fill(tables.generate(tmp_path), tmp_path / "x.xlsx", {"annual/scs/s_factor/2024-25": 0.01})
    assert generator.verify(changed).verdict == "incomplete"
    assert recalculated(changed)("Cover!A3") == "Overall status: incomplete"
    tables.put("scs", "s_factor", {"2024-25": 0.01})
    assert "place in the formulae is unknown" in problems(tables.write(tmp_path / "in"))[0]


@pytest.mark.parametrize("quantity", [5e-5, 1e-12])
def test_a_side_constraint_holds_however_small_the_quantity(tmp_path, quantity):
    tables = Tables.sample()
    tables.row("metering", code="M3").update(quantity=quantity, price=877)
    tables["tariffs"].append(tariff("TINY", 900, 90, "Tiny", quantity=quantity))
    report = tables.generate(tmp_path)
    assert report.values["side/metering/M3/movement"] == pytest.approx(877 / 83.2)
    assert (
        statuses(report)["side-constraint metering/M3"]
        == statuses(report)["side-constraint scs/Tiny"]
        == "breach"
    )
