import random
from decimal import ROUND_HALF_UP, Decimal

import openpyxl
import pytest
from pytest import approx

from pricing_models.price_cap import price_cap
from pricing_models.rounding import nearest
from tests.support.books import cell, recalculated
from tests.support.tables import Tables, codes, problems, statuses


def fees(*rows, cpi=(112.1, 114.6), year=2027):
    tables = Tables(
        proposal=[], fees=[{"code": f"F{n}", "unit": "$/year", **row} for n, row in enumerate(rows)]
    )
    tables["cpi"] = [{"quarter": f"Dec {year - 2 + n}", "index": index} for n, index in enumerate(cpi)]
    return (
        tables.field("distributor", "Invented")
        .field("determination", "vic-2026-31")
        .field("year", f"FY{year + 1}")
    )


D_2 = {"prior_cap": 23.28, "x_factor": "-7.12546236955321%"}


def test_table_d_2_misprints_its_unrounded_cap():
    unrounded = price_cap(23.28, 0.0223015165031222, -0.0712546236955321)
    assert unrounded == approx(25.4949808697754, abs=1e-12)
    assert nearest(unrounded, 2) == nearest(25.4938708296164, 2) == 25.49


def test_table_d_2_and_the_prices_beneath_it(tmp_path):
    report = fees(*({**D_2, "price": price} for price in (25.49, 25.4899, 25.493))).generate(tmp_path)
    assert report.values["fees/F0/cap"] == 25.49
    assert list(statuses(report).values()) == ["pass", "pass", "breach"]


@pytest.mark.parametrize(
    ("value", "rounded"),
    [(10.10 * 1.05, 10.61), (2.245, 2.25), (-2.245, -2.25), (1.005, 1.01), (2.2449999, 2.24)],
)
def test_halves_go_away_from_zero_on_15_digits(value, rounded):
    assert nearest(value, 2) == rounded


def test_a_cap_starts_from_last_years_rounded_cap_and_takes_its_adjustment(tmp_path):
    tables = fees({"prior_cap": 100.004, "x_factor": -0.5, "adjustment": 0.1, "price": 1}, cpi=(100, 100))
    assert tables.generate(tmp_path).values["fees/F0/cap"] == 165.00


@pytest.mark.parametrize(
    ("year", "decimals", "rate"),
    [(2027, "", 0.2732), (2028, "", 0.2740), (2027, 2, 0.27), (2027, 6, 0.273224)],
)
def test_a_daily_rate_is_the_annual_price_over_the_years_days(tmp_path, year, decimals, rate):
    service = {"initial_cap": 100, "price": 100, "daily_decimals": decimals}
    report = fees(
        *({**service, "daily_price": round(rate + off, 7)} for off in (0, 1e-6, -1e-6)), year=year
    ).generate(tmp_path)
    assert report.values["fees/F0/daily_rate"] == rate
    assert [statuses(report)[f"daily-rate fees/F{n}"] for n in range(3)] == ["pass", "breach", "breach"]


def test_a_quote_uses_capped_rates_and_rounds_only_its_total(tmp_path):
    tables = Tables.sample()
    tables.row("labour", code="FW")["price"] = 150
    costs = Decimal("14.5") * Decimal("209.26") + 3 * Decimal("241.59") + 1850 + Decimal("3120.4")
    values = tables.generate(tmp_path).values
    assert values["quotes/Q-1001/margin"] == approx(float(costs * Decimal("0.06")), abs=1e-9)
    assert values["quotes/Q-1001/cap"] == float(round(costs * Decimal("1.06") + 720, 2))
    tables.row("quotes", kind="price")["amount"] = 9973.22
    assert statuses(tables.generate(tmp_path))["price-cap quotes/Q-1001"] == "breach"


def test_a_new_service_is_a_warning_until_it_shows_its_build_up(tmp_path):
    tables = Tables.sample()
    tables["fees"].append({"code": "N1", "unit": "$/service", "initial_cap": 480, "price": 480})
    assert "new-service" in codes(tables.generate(tmp_path))
    tables["fees"][-1].update(similar_to="F02", labour_code="FW", hours=2, materials=30, taxable_capital=20)
    report = tables.generate(tmp_path)
    assert report.values["fees/N1/build_up"] == round((2 * 209.26 + 30) * 1.06 + 6, 2)
    assert "new-service" not in codes(report)
    tables["fees"][-1]["materials"] = 0
    assert "new-service" in codes(tables.generate(tmp_path))


def test_price_cap_tables_alone_give_a_price_cap_model(tmp_path):
    report = Tables.sample().only("fees", "labour", "quotes").generate(tmp_path)
    assert report.verdict == "compliant"
    assert {check.code for check in report.checks} == {"price-cap", "daily-rate"}
    assert not {"Annual", "Tariffs", "Revenue cap"} & set(openpyxl.load_workbook(report.path).sheetnames)


@pytest.mark.parametrize(
    ("table", "row", "change", "said"),
    [
        ("quotes", 1, {"labour_code": "XX"}, "'XX' is not a known labour code"),
        ("quotes", 0, {"amount": 5}, "Labour is hours at the capped rate"),
        ("quotes", 2, {"hours": 5}, "Only a labour line has hours"),
        ("fees", 1, {"code": "f01"}, "duplicate"),
        ("labour", 1, {"code": "FW"}, "duplicate"),
        ("fees", 2, {"prior_cap": ""}, "neither an initial cap nor a prior cap"),
        ("fees", 2, {"initial_cap": 5}, "both an initial cap and a prior cap"),
        ("fees", 0, {"daily_price": 0.07}, "A daily price goes with an annual one"),
        ("fees", 0, {"similar_to": "F99"}, "not a known existing service"),
    ],
)
def test_an_error_names_its_row(tmp_path, table, row, change, said):
    tables = Tables.sample()
    tables[table][row].update(change)
    assert any(
        f"{table}.csv, row {row + 2}, column" in problem and said in problem
        for problem in problems(tables.write(tmp_path))
    )


@pytest.fixture(scope="module")
def half_cents(tmp_path_factory):
    """1,200 caps that fall exactly on half a cent, with what decimal arithmetic rounds each to."""
    rng, rows, caps = random.Random(1), [], []
    while len(rows) < 1200:
        prior = Decimal(rng.randint(100, 500_000)) / 100
        x, adjustment = (
            Decimal(rng.choice(options)) / 100 for options in ((0, -1, 2, -4, -20, 5), (0, 0, 25, -4))
        )
        exact = prior * Decimal("1.05") * (1 - x) * (1 + adjustment)
        if exact * 1000 % 10 == 5:
            caps.append(float(exact.quantize(Decimal("0.01"), ROUND_HALF_UP)))
            rows.append({"prior_cap": prior, "x_factor": x, "adjustment": adjustment, "price": caps[-1]})
    return fees(*rows, cpi=(96.8, 101.64)).generate(tmp_path_factory.mktemp("sweep")), caps


def test_half_cents_round_up_in_python_and_the_embedded_engine(half_cents):
    report, caps = half_cents
    keys, engine = [f"fees/F{n}/cap" for n in range(len(caps))], recalculated(report.path)
    assert [report.values[key] for key in keys] == caps
    assert [engine(report.cells[key]) for key in keys] == caps
    assert report.verdict == "compliant"


def test_half_cents_round_up_in_libreoffice(half_cents, libreoffice):
    report, caps = half_cents
    book = openpyxl.load_workbook(libreoffice(report.path)[0], data_only=True)
    assert [cell(book, report.cells[f"fees/F{n}/cap"]).value for n in range(len(caps))] == caps
