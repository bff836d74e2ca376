"""The worked tables of the earlier determinations, in Python and in LibreOffice, with their misprints."""

import openpyxl
import pytest
from pytest import approx

from tests.support.books import cell
from tests.support.tables import Tables, statuses

CALENDAR, FINANCIAL = ("2017", "2018", "2019"), ("2015-16", "2016-17", "2017-18")


def base(determination, years, quarters, **revenues):
    """One customer whose prices are each account's revenue in t-1 and t. CPI is flat."""
    tariff = {
        "class": "All",
        "code": "T",
        "component": "all",
        "unit": "$/year",
        "quantity": 1,
        "prior_quantity": 1,
    }
    tables = Tables(
        proposal=[], tariffs=[tariff], cpi=[{"quarter": quarter, "index": 100} for quarter in quarters]
    )
    tables.field("distributor", "Worked example").field("determination", determination).field(
        "year", years[2]
    )
    for account, (opening, actual, estimate, forecast) in revenues.items():
        column = "duos" if account == "scs" else account
        tariff |= {f"prior_{column}": estimate, column: forecast}
        tables.put(account, "opening_balance", {years[0]: opening}).put(
            account, "revenue", {years[0]: actual}
        )
    return tables


def put(tables, years, account, **items):
    for item, amounts in items.items():
        for n, line in enumerate(amounts if isinstance(amounts, list) else [amounts]):
            name = f"Line {n}" if isinstance(amounts, list) else ""
            tables.put(
                account, item, {year: x for year, x in zip(years, line, strict=True) if x is not None}, name
            )


SCHEMES = [(14_159, 13_954, 13_961), (6_113, 7_005, 14_680)]


def jemena(dppc_revenue=36_660):
    tables = base(
        "vic-2016-20", CALENDAR, ("Jun 2017", "Jun 2018"), scs=(1_737, 46_779, 40_269, 39_510),
        dppc=(167, 40_077, 34_944, dppc_revenue), jsa=(-52, 19_777, 23_121, 26_965),
    )  # fmt: skip
    put(
        tables,
        CALENDAR,
        "scs",
        approved_aar=(40_189, 41_393, None),
        approved_incentives=(-12, 10, None),
        approved_transitional=(1_013, 0, None),
        approved_licence_fees=(25, 24, None),
        approved_pass_through=(1_824, 0, None),
        approved_wacc=(0.05, 0.055, None),
        real_wacc=(None, None, 0.06),
        x_factor=(None, None, 1 - 44_393 / 41_393),
        s_factor=(None, None, 0),
        incentive=[(None, None, 14)],
        licence_fee=(None, 22 / 1.06 / 1.055**0.5, None),
    )
    put(tables, CALENDAR, "dppc", expenditure=[(33_672, 37_933, 38_000), (572, 734, 800), (121, 67, 400)])
    put(tables, CALENDAR, "jsa", expenditure=SCHEMES)
    return tables


def actewagl():
    tables = base(
        "actewagl-2015-19", FINANCIAL, ("Dec 2015", "Dec 2016"), scs=(1_737, 46_779, 37_297, 60_518),
        dppc=(0, 40_077, 34_944, 36_706), jsa=(0, 19_777, 23_121, 26_881),
    )  # fmt: skip
    tables["tariffs"][0]["audited_quantity"] = 1
    put(
        tables,
        FINANCIAL,
        "scs",
        energy=(1e6, 1e6, 1e6),
        approved_aar=(0.043039, 0.043010, None),
        x_factor=(None, None, 1 - 59_913 / 43_010),
        s_factor=(None, None, 0),
        approved_adjustment=(800, None, None),
        approved_pass_through=(0, 2, None),
        pass_through=[(None, None, 14)],
        approved_wacc=(0.0879, 0.0879, None),
        nominal_wacc=(None, None, 0.0806),
    )
    put(
        tables,
        FINANCIAL,
        "dppc",
        approved_wacc=(0.0828, 0.0828, None),
        expenditure=[(33_793, 38_000, 38_400), (572, 734, 800)],
    )
    put(tables, FINANCIAL, "jsa", expenditure=SCHEMES)
    return tables


def united_energy():
    tables = base(
        "united-energy-2016-20", CALENDAR, ("Jun 2017", "Jun 2018"), scs=(0, 95_000, 107_000, 113_672)
    )
    put(
        tables, CALENDAR, "scs", approved_aar=(100_000, 105_000, None), approved_wacc=(0.08, 0.08, None),
        real_wacc=(None, None, 0.08), x_factor=(None, None, 1 - 110 / 105), s_factor=(None, None, 0),
    )  # fmt: skip
    return tables


ROWS = ("allowed", "recovery", "opening", "interest_on_opening", "interest_on_recovery", "closing")
PRINTED = {
    jemena: {
        "scs": [
            (43_039, 41_427, 44_429),
            (3_740, -1_158, -4_919),
            (1_737, 5_656, 4_778),
            (87, 311, 287),
            (92, -31, -145),
            (5_656, 4_778, 0),
        ],
        "dppc": [
            (34_365, 38_734, 39_200),
            (5_712, -3_790, -2_540),
            (167, 6_028, 2_467),
            (8, 332, 148),
            (141, -103, -75),
            (6_028, 2_467, 0),
        ],
        "jsa": [
            (20_272, 20_959, 28_641),
            (-495, 2_162, -1_676),
            (-52, -562, 1_628),
            (-3, -31, 98),
            (-12, 59, -50),
            (-562, 1_628, 0),
        ],
    },
    actewagl: {
        "scs": [
            (43_039, 43_012, 59_927),
            (2_940, -5_715, 591),
            (1_737, 4_956, -569),
            (153, 436, -46),
            (126, -246, 24),
            (4_956, -569, 0),
        ],
        "dppc": [
            (34_365, 38_734, 39_200),
            (5_712, -3_790, -2_494),
            (0, 5_948, 2_494),
            (0, 493, 0),
            (236, -157, 0),
            (5_948, 2_494, 0),
        ],
        "jsa": [
            (20_272, 20_959, 28_641),
            (-495, 2_162, -1_760),
            (0, -517, 1_693),
            (0, -45, 136),
            (-22, 93, -69),
            (-517, 1_693, 0),
        ],
    },
    # Box 7 prints year t's interest as 139, without its sign.
    united_energy: {
        "scs": [
            (100_000, 105_000, 110_000),
            (-5_000, 2_000, 3_672),
            (0, -5_196, -3_534),
            (0, -416, -139),
            (-196, 78, 0),
            (-5_196, -3_534, 0),
        ],
    },
}


def printed(example):
    years = FINANCIAL if example is actewagl else CALENDAR
    return {
        f"{account}/{year}/{name}": figure
        for account, rows in PRINTED[example].items()
        for name, figures in zip(ROWS, rows, strict=True)
        for year, figure in zip(years, figures, strict=True)
    }


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    return {example: example().generate(folder, example.__name__) for example in PRINTED}


@pytest.mark.parametrize("example", PRINTED)
def test_python_reproduces_the_tables_to_within_1(reports, example):
    assert {key: reports[example].values[key] for key in printed(example)} == approx(printed(example), abs=1)
    assert {check.status for check in reports[example].checks if check.code == "closing-balance"} == {"pass"}


def test_libreoffice_reproduces_the_tables_to_within_1(reports, libreoffice):
    for (example, report), saved in zip(
        reports.items(), libreoffice(*(r.path for r in reports.values())), strict=True
    ):
        book = openpyxl.load_workbook(saved, data_only=True)
        assert {key: cell(book, report.cells[key]).value for key in printed(example)} == approx(
            printed(example), abs=1
        )


def test_jemenas_table_14_2_misprints_its_revenue(tmp_path):
    report = jemena(dppc_revenue=36_609).generate(tmp_path)
    assert report.values["dppc/2019/recovery"] == -2_591
    assert statuses(report)["closing-balance dppc"] == "breach"


def test_actewagls_tables_do_not_follow_its_text(reports):
    """The text gives a whole year's interest on the recovery, and none in year t."""
    values = reports[actewagl].values
    assert values["scs/2015-16/interest_on_recovery"] == approx(2_940 * (1.0879**0.5 - 1))
    assert values["jsa/2017-18/interest_on_opening"] == approx(136, abs=1)
    assert values["dppc/2015-16/interest_on_recovery"] == approx(5_712 * 0.0828 / 2)


def test_box_6_is_two_years_of_interest_and_one(reports):
    assert (
        reports[united_energy].values["scs/balancing"]
        == approx(5_000 * 1.08**2 - 2_000 * 1.08)
        == approx(3_672)
    )
