"""CPI from files laid out as the ABS lays them out. Index numbers for 2026 are invented."""

import zipfile
from datetime import date

import openpyxl
import pytest

import generator
from tests.support.tables import Tables, problems

SERIES = {(2024, 12): 96.81, (2025, 9): 99.73, (2025, 12): 100.32, (2026, 12): 104.15}


def time_series(path, series=SERIES, id="A2325846C", frequency="Quarter"):
    book = openpyxl.Workbook()
    book.active.title = "Index"
    sheet = book.create_sheet("Data1")
    for row in (
        [None, "All groups CPI ; Sydney ;", "All groups CPI ; Australia ;"],
        ["Frequency", frequency, frequency],
        ["Series ID", "A2325806K", id],
    ):
        sheet.append(row)
    for (year, month), index in series.items():
        sheet.append([date(year, month, 1), 1, index])
    book.save(path / "abs.xlsx")
    # The ABS's own files list their folders as entries.
    with zipfile.ZipFile(path / "abs.xlsx", "a") as archive:
        archive.mkdir("_rels")
    return path / "abs.xlsx"


def api(path, series=SERIES, frequency="Q"):
    rows = []
    for (year, month), index in reversed(series.items()):
        period = f"{year}-Q{month // 3}" if frequency == "Q" else f"{year}-{month:02}"
        for measure, region, value in ((1, 50, index), (3, 50, 3.1), (1, 2, 99)):
            rows.append(f"ABS:CPI(2.0.0),{measure},10001,10,{region},{frequency},{period},{value}")
    (path / "api.csv").write_text(
        "\n".join(["DATAFLOW,MEASURE,INDEX,TSEST,REGION,FREQ,TIME_PERIOD,OBS_VALUE", *rows])
    )
    return path / "api.csv"


def tsv(path, series=SERIES):
    (path / "series.tsv").write_text(
        "date\tvalue\n" + "".join(f"{date(*quarter, 1)}\t{index}\n" for quarter, index in series.items())
    )
    return path / "series.tsv"


@pytest.fixture
def inputs(tmp_path):
    tables = Tables.sample()
    del tables["cpi"]
    return tables.write(tmp_path / "inputs")


@pytest.mark.parametrize("form", [time_series, api, tsv])
def test_each_form_gives_the_same_change(inputs, tmp_path, form):
    report = generator.generate(inputs, tmp_path / "m.xlsx", cpi=form(inputs))
    assert (report.verdict, report.values["cpi_change"]) == ("compliant", 104.15 / 100.32 - 1)


@pytest.mark.parametrize("form", [time_series, api, tsv])
def test_a_quarter_that_is_not_there_yet(inputs, tmp_path, form):
    (problem,) = problems(inputs, cpi=form(tmp_path, dict(list(SERIES.items())[:3])))
    assert "Dec 2026 is not there yet: the series ends at Dec 2025" in problem


def test_a_monthly_series(inputs, tmp_path):
    months = SERIES | {(2026, 10): 103, (2026, 11): 104}
    for path in (
        time_series(tmp_path, months, "A130393720C", "Month"),
        api(tmp_path, months, "M"),
        tsv(tmp_path, months),
    ):
        (problem,) = problems(inputs, cpi=path)
        assert "monthly CPI" in problem


def test_a_workbook_without_the_series(inputs, tmp_path):
    assert "no series A2325846C" in problems(inputs, cpi=time_series(tmp_path, id="A2325811C"))[0]


def test_mixed_bases(tmp_path):
    tables = Tables.case("example-2026-27")
    tables["cpi"][0]["index"] = 139.4
    (problem,) = problems(tables.write(tmp_path))
    assert "cpi.csv, row 3" in problem and "-28%" in problem and "different bases" in problem
