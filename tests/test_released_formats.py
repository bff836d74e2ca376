"""Models and tables that were made with layout version 1 must open in every later release."""

from pathlib import Path

import pytest

import generator
from generator.commands.loading import load
from tests.support.tables import DETERMINATIONS, codes

FIXTURES = Path(__file__).with_name("fixtures") / "layout-1"


@pytest.mark.parametrize("determination", DETERMINATIONS)
def test_a_stored_model_verifies_and_extracts(determination, tmp_path):
    model, tables = FIXTURES / f"{determination}.xlsx", FIXTURES / determination
    report = generator.verify(model)
    assert (report.verdict, codes(report, "error"), report.compared_cells) == (
        "compliant",
        [],
        report.formula_cells,
    )
    generator.extract(model, tmp_path / "tables")
    assert load(tmp_path / "tables").proposal == load(tables).proposal
    again = generator.generate(tables, tmp_path / "again.xlsx")
    assert {key: again.values[key] for key in report.values} == report.values


def test_a_stored_model_is_checked_against_the_one_issued():
    issued = FIXTURES / "vic-2026-31-issued.xlsx"
    empty = generator.verify(issued)
    assert (empty.verdict, empty.compared_cells) == ("incomplete", empty.formula_cells)
    assert generator.verify(FIXTURES / "vic-2026-31.xlsx", issued=issued).verdict == "compliant"
