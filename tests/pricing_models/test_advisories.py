from tests.support.tables import Tables


def warnings(tables, folder):
    report = tables.generate(folder)
    return {finding.code: finding.cell for finding in report.findings}, report


def test_a_large_move_in_a_quantity(tmp_path):
    tables = Tables.sample()
    tables.tariff("A180", "offpeak")["quantity"] = 18_000_000
    found, report = warnings(tables, tmp_path)
    assert found["quantity-move"] == report.inputs["tariffs/A180/offpeak/quantity"]["cell"]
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


def test_an_actual_that_was_never_entered(tmp_path):
    assert (
        "blank-actual"
        in warnings(Tables.sample().put("dppc", "cross_boundary", {"2025-26": ""}), tmp_path)[0]
    )


def test_a_class_that_pays_out_more_than_it_earns(tmp_path):
    tables = Tables.sample()
    tables.tariff("A10E", "export_peak_reward").update({"class": "Export", "code": "X1"})
    assert "negative-revenue" in warnings(tables, tmp_path)[0]
