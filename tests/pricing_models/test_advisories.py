import re

import pytest

from tests.support.tables import DETERMINATIONS, Tables, problems

CITING = ("quantity-move", "estimate-given", "extra-decimals")


def warnings(tables, folder):
    report = tables.generate(folder)
    return {finding.code: finding.cell for finding in report.findings}, report


def test_a_large_move_in_a_quantity(tmp_path):
    tables = Tables.sample()
    tables.tariff("A290", "peak")["quantity"] = 9_000_000
    found, report = warnings(tables, tmp_path)
    assert found["quantity-move"] == report.inputs["tariffs/A290/peak/quantity"]["cell"]
    assert "new-tariff-takeover" not in found


def test_a_new_tariff_that_takes_over_an_old_ones_volume(tmp_path):
    tables = Tables.sample()
    tables.tariff("SS01", "demand")["quantity"] = 0
    found, report = warnings(tables, tmp_path)
    assert found["new-tariff-takeover"] == report.inputs["tariffs/SS02/demand/quantity"]["cell"]


def test_more_decimals_than_are_billed(tmp_path):
    tables = Tables.sample()
    tables.tariff("A100", "anytime")["duos"] = 7.390199
    found, report = warnings(tables, tmp_path)
    assert found == {"extra-decimals": report.inputs["tariffs/A100/anytime/duos"]["cell"]}


def test_amounts_in_thousands(tmp_path):
    found, report = warnings(Tables.sample().put("scs", "revenue", {"2025-26": 290_698}), tmp_path)
    assert found["thousands"] == report.inputs["annual/scs/revenue/2025-26"]["cell"]


def test_a_small_percentage_without_its_sign(tmp_path):
    found, report = warnings(Tables.sample().put("scs", "x_factor", {"2027-28": -0.45}), tmp_path)
    assert found["large-rate"] == report.inputs["annual/scs/x_factor/2027-28"]["cell"]


def test_an_actual_that_was_never_entered(tmp_path):
    assert (
        "blank-actual"
        in warnings(Tables.sample().put("dppc", "cross_boundary", {"2025-26": ""}), tmp_path)[0]
    )


def test_a_class_that_pays_out_more_than_it_earns(tmp_path):
    tables = Tables.sample()
    tables.tariff("A10E", "export_peak_reward").update({"class": "Export", "code": "X1"})
    assert "negative-revenue" in warnings(tables, tmp_path)[0]


@pytest.mark.parametrize(
    ("row", "change"),
    [
        (("A100", "anytime"), {"prior_periods": 0.8}),
        (("A100", "anytime"), {"periods": 0, "prior_periods": 1}),
        (("HV1", "standing"), {"periods": 300}),
        (("HV1", "demand"), {"periods": 13}),
        (("A30C", "summer_incentive"), {"prior_periods": 90}),
    ],
)
def test_periods_that_scale_revenue(tmp_path, row, change):
    tables = Tables.sample()
    tables.tariff(*row).update(change)
    assert "unusual-periods" in warnings(tables, tmp_path)[0]


def test_prior_prices_that_were_left_out(tmp_path):
    tables = Tables.sample()
    for row in tables["tariffs"]:
        row.update(prior_duos="", prior_dppc="", prior_jsa="")
    assert {"no-prior-price", "large-estimate"} <= warnings(tables, tmp_path)[0].keys()


@pytest.mark.parametrize(
    ("determination", "line", "code"),
    [
        ("vic-2026-31", ("dppc", "revenue", {"2027-28": 80e6}), "estimate-given"),
        ("vic-2026-31", ("dppc", "rolr_unpaid", {"2027-28": 1e6}), "large-estimate"),
        ("actewagl-2015-19", ("scs", "energy", {"2016-17": 3.1e9}), "large-estimate"),
    ],
)
def test_the_distributors_own_figures_that_can_decide_a_verdict(tmp_path, determination, line, code):
    found, report = warnings(Tables.sample(determination).put(*line, note="A reason"), tmp_path)
    assert found[code] == report.inputs[f"annual/{line[0]}/{line[1]}/{next(iter(line[2]))}"]["cell"]


def test_an_ordinary_tariff_cannot_pose_as_an_aggregate_to_quiet_a_warning(tmp_path):
    tables = Tables.sample()
    tables.tariff("A100", "anytime")["confidential"] = "aggregate"
    assert "Only `publish`" in problems(tables.write(tmp_path))[0]


@pytest.mark.parametrize("determination", DETERMINATIONS)
def test_a_warning_cites_its_own_determination_or_nothing(tmp_path, determination):
    tables = Tables.sample(determination)
    tables["tariffs"][0].update(quantity=0.1, duos=60.123456)
    tables.put("dppc", "revenue", {tables.row("proposal", field="year")["value"]: 5e7}, note="A reason")
    said = {code: message for code, message, _ in tables.results(tmp_path).advisories}
    cited = re.findall(r"Appendix [A-Z]|D\.2", " ".join(said[code] for code in CITING))
    assert len(cited) == (3 if determination == "vic-2026-31" else 0)
    assert said["estimate-given"].startswith(("DPPC revenue", "TUoS revenue"))
