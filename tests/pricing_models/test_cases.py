"""The reference cases.

The expected values of `aer-*` are cells of the AER's stakeholder reports on approved 2024-25 proposals
(CC BY). The others come from a separate implementation of the 2026-31 decision.
"""

import json

import openpyxl
import pytest

import generator
from tests.support.books import cell
from tests.support.tables import CASES, statuses

NAMES = ["example-2026-27", "example-2027-28", "breaches-2027-28", "table-b"]
NAMES += [f"aer-{name}-2024-25" for name in ("ausnet", "citipower", "energex", "jemena")]


def expected(name):
    return json.loads((CASES / f"{name}.expected.json").read_text(encoding="utf-8"))


def near(key, value):
    is_rate = key.startswith(("side/", "trial/")) or key.endswith(("cpi_change", "wacc", "daily_rate"))
    return pytest.approx(value, rel=0, abs=1e-11 if is_rate else 1e-5)


@pytest.fixture(scope="module")
def reports(tmp_path_factory):
    folder = tmp_path_factory.mktemp("cases")
    return {name: generator.generate(CASES / name, folder / f"{name}.xlsx") for name in NAMES}


@pytest.mark.parametrize("name", NAMES)
def test_python_gives_every_value_and_check(reports, name):
    case, report = expected(name), reports[name]
    assert {key: report.values[key] for key in case["values"]} == {
        k: near(k, x) for k, x in case["values"].items()
    }
    # The AER's reports do not show metering's side constraint.
    unpublished = {"side-constraint metering/M"} if name.startswith("aer-") else set()
    assert {k: status for k, status in statuses(report).items() if k not in unpublished} == case["checks"]
    assert report.verdict == ("non-compliant" if "breach" in case["checks"].values() else "compliant")


def test_libreoffice_gives_every_value_from_live_formulas(reports, libreoffice):
    for (name, report), saved in zip(
        reports.items(), libreoffice(*(r.path for r in reports.values())), strict=True
    ):
        formulas, values = openpyxl.load_workbook(report.path), openpyxl.load_workbook(saved, data_only=True)
        for key, value in expected(name)["values"].items():
            assert cell(formulas, report.cells[key]).data_type == "f", key
            assert cell(values, report.cells[key]).value == near(key, value), key
        verified = generator.verify(saved)
        count = sum(c.data_type == "f" for sheet in formulas for row in sheet.iter_rows() for c in row)
        assert (verified.verdict, verified.compared_cells) == (report.verdict, count)
