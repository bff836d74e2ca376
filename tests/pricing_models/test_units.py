"""Units are read by their words, in Python and in the workbook alike."""

from pathlib import Path

import pytest

import generator
from pricing_models.units import find_unit
from tests.support.books import fill, recalculated
from tests.support.tables import Tables, problems

REAL = Path(__file__).parents[1] / "faults" / "real-units" / "in"
# What a price of 1 earns on a quantity of 1 in 2027-28, which has 366 days. None: it needs periods.
EARNS = {
    "$dollars/kWh": 1, "Cents per kVA per day": 3.66, "¢/day/lamp": 3.66, "$/kVA/M": 12, "$/cust p.a.": 1,
    "$/unit/day/$M": 366, "AUD/NMI/qtr": 4, "$ pa": 1, "$/kVA": None, "cents/kVA/Summer": None,
    "c/kW/day/winter": None, "c/kWh/month": None,
}  # fmt: skip
UNREADABLE = ["kWh", "$m/year", "c/kW/fortnight", "$/day/month", "c/*", "c/kW/kVA/site/day", "$/k?h", "€/kWh"]


def test_published_units_are_read_and_shown_as_written(tmp_path):
    report = generator.generate(REAL, tmp_path / "model.xlsx")
    assert report.values["scs/revenue"] == pytest.approx(8000)
    assert recalculated(report.path)("Tariff schedule!E11") == "cents/kVA/Summer"


def test_the_workbook_reads_a_unit_typed_into_a_spare_row(sample, tmp_path):
    units, typed = [*EARNS, *UNREADABLE], {}
    for n, unit in enumerate(units, 1):
        row = {
            "class": "Residential",
            "code": f"N{n}",
            "component": "x",
            "unit": unit,
            "quantity": 1,
            "duos": 1,
        }
        typed |= {f"tariffs/spare {n}/{column}": value for column, value in row.items()}
    changed = fill(sample, tmp_path / "typed.xlsx", typed)
    assert generator.verify(changed).verdict == "incomplete"

    engine, column = recalculated(changed), sample.cells["scs/revenue"].rstrip("0123456789")
    for n, unit in enumerate(units, 1):
        row = sample.inputs[f"tariffs/spare {n}/class"]["cell"].removeprefix("Tariffs!C")
        needs = "a known unit" if unit in UNREADABLE else "" if EARNS[unit] else "periods"
        expected = "missing" if needs else pytest.approx(EARNS[unit])
        assert (engine(f"{column}{row}"), engine(f"Tariffs!B{row}") or "") == (expected, needs), unit


def test_a_unit_with_no_period_is_missing_until_periods_are_given(tmp_path):
    tables = Tables.sample()
    tables.tariff("HV1", "demand")["unit"] = "$/kVA"
    report = tables.generate(tmp_path)
    needed = [f.cell for f in report.findings if f.code == "missing-input"]
    assert (report.verdict, needed) == ("incomplete", [report.inputs["tariffs/HV1/demand/periods"]["cell"]])
    changed = fill(report, tmp_path / "x.xlsx", {"tariffs/HV1/demand/periods": 12})
    assert generator.verify(changed).verdict == "compliant"


@pytest.mark.parametrize("unit", UNREADABLE)
def test_what_cannot_be_read_is_refused_with_its_cell(tmp_path, unit):
    tables = Tables.read(REAL)
    tables["tariffs"][0]["unit"] = unit
    (problem,) = problems(tables.write(tmp_path))
    assert find_unit(unit) is None and "row 2, column D" in problem and "not a known unit" in problem
