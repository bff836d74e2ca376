from pytest import approx

from tests.support.tables import Tables


def test_a_bill_by_its_parts_in_both_years(sample):
    bill = {
        key.rpartition("/")[2]: value
        for key, value in sample.values.items()
        if key.startswith("bills/Household/")
    }
    assert [bill["duos"], bill["dppc"], bill["jsa"]] == approx(
        [96.6426 + 40 * 7.3902, 28.7699 + 40 * 2.26, 40 * 0.2069]
    )
    assert bill["prior_total"] == approx(120.774 + 40 * 9.486)
    assert bill["change"] == approx(bill["duos"] + bill["dppc"] + bill["jsa"] - 500.214)


def test_each_year_of_a_bill_has_its_own_days(tmp_path):
    tables = Tables.sample()
    tables["bills"] = [{"customer": "Plant", "code": "HV1", "component": "standing", "quantity": 1}]
    values = tables.generate(tmp_path).values
    assert (values["bills/Plant/prior_duos"], values["bills/Plant/duos"]) == approx(
        (74.105 * 365, 78.024397 * 366)
    )


def test_the_bridge_leads_from_last_years_tar_to_this_years(sample):
    steps = [
        sample.values[f"bridge/{step}"]
        for step in ("aar", "incentives", "bespoke", "pass_through", "balancing")
    ]
    # Both ends are those of the reference cases.
    assert sample.values["bridge/prior_tar"] == approx(297_720_860.30254596, abs=1e-5)
    assert sum(steps) == approx(319_250_431.56929004 - 297_720_860.30254596, abs=1e-5)
