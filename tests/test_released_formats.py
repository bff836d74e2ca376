"""Models and tables that were made with layout version 1 must open in every later release."""

import json
from pathlib import Path

import pytest

import generator
from generator.commands.loading import load
from generator.workbook.model import lay_out
from generator.workbook.sheets.record import read_shape
from tests.support import fingerprints
from tests.support.tables import DETERMINATIONS, codes

FIXTURES = Path(__file__).with_name("fixtures") / "layout-1"


@pytest.mark.parametrize("determination", [name for name in DETERMINATIONS if name != "vic-2021-26"])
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


PINNED = json.loads((FIXTURES / fingerprints.FINGERPRINTS).read_text(encoding="utf-8"))
STORED = fingerprints.stored(FIXTURES)


@pytest.mark.parametrize("name", PINNED)
def test_the_cells_of_layout_1_have_not_drifted(name):
    shape = read_shape(STORED[name]["entries"])
    layout = lay_out(fingerprints.restored(shape, STORED[name]["rows"]), shape)
    assert fingerprints.drifted(fingerprints.fingerprint(layout), PINNED[name]) == []
