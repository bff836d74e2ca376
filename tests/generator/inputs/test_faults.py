"""Small inputs that were once misread or refused, each with its right result."""

import shutil
from pathlib import Path

import pytest

import generator
from generator.commands.loading import load
from generator.files.book import Book
from tests.support.books import fill
from tests.support.sheets import figures
from tests.support.tables import problems

FAULTS = Path(__file__).parents[2] / "faults"


@pytest.fixture
def generated(tmp_path):
    return lambda inputs, **options: generator.generate(FAULTS / inputs, tmp_path / "m.xlsx", **options)


def said(report, code):
    return [finding for finding in report.findings if finding.code == code]


def mended(fault, tmp_path, old, new):
    path = shutil.copytree(FAULTS / fault / "in", tmp_path / "in") / "tariffs.csv"
    path.write_text(path.read_text().replace(old, new))
    return path.parent


def test_a_title_that_says_gst_is_included():
    (problem,) = problems(FAULTS / "gst-inclusive-title/in")
    assert "tariffs.csv, row 1:" in problem and "include GST" in problem


def test_gst_in_a_heading(generated, tmp_path):
    (problem,) = problems(FAULTS / "gst-in-header/in")
    assert "row 1, column H" in problem and "include GST" in problem and "Did you mean" not in problem
    assert generated(mended("gst-in-header", tmp_path, "incl", "ex")).values["scs/revenue"] == 100_000


def test_a_dollar_sign_under_cents(generated):
    (finding,) = said(generated("dollar-sign-under-cents/in"), "unit-conflict")
    assert "row 2, column G" in finding.message and "c/kWh" in finding.message


def test_juos_is_jsa_and_nuos_the_total(tmp_path):
    assert figures(load(FAULTS / "nuos-juos-advice/in").proposal.tariffs) == {
        "T1 Anytime c/kWh": {"quantity": 1e6, "duos": 7, "dppc": 2, "jsa": 1}
    }
    (problem,) = problems(mended("nuos-juos-advice", tmp_path, "1,10", "1,11"))
    assert "column J" in problem and "is 11, but its parts come to 10" in problem


def test_a_season_billed_all_year(generated, tmp_path):
    report = generated("season-billed-all-year/in")
    keys = [f"tariffs/T1/Demand {months}/periods" for months in ("Dec-Mar", "Apr-Nov")]
    for found in (report, generator.verify(report.path)):
        warnings = said(found, "season-without-periods")
        assert [w.cell for w in warnings] == [report.inputs[key]["cell"] for key in keys]
        assert "24 months" in warnings[0].message
    right = generator.verify(fill(report, tmp_path / "right.xlsx", dict(zip(keys, (4, 8), strict=True))))
    assert (right.values["scs/revenue"], said(right, "season-without-periods")) == (100_000, [])


def test_a_superscript_footnote(generated):
    report = generated("superscript-footnote/in")
    assert report.values["scs/revenue"] == 96_000
    assert "row 2, column G" in said(report, "footnote-mark")[0].message


def test_a_very_hidden_sheet(generated):
    assert generated("very-hidden-sheet/inputs.xlsx").values["scs/revenue"] == 100_000


@pytest.mark.parametrize("name", ["tidy", "rba", "year-first", "quarter-start"])
def test_other_copies_of_the_cpi(name):
    folder = FAULTS / "cpi-other-downloads"
    rows = load(folder / "in", cpi=folder / f"{name}.csv").proposal.cpi
    assert [(str(row.quarter), row.index) for row in rows] == [("Dec 2025", 100), ("Dec 2026", 103)]


def test_an_earlier_year_on_the_new_base(generated):
    report = generated("rebased-cpi-old-year/in", cpi=FAULTS / "rebased-cpi-old-year/cpi-new-base.csv")
    for found in (report, generator.verify(report.path)):
        (warning,) = said(found, "rebased-cpi")
        assert (
            all(text in warning.message for text in ("1.895%", "108.6 and 110.7", "1.934%")) and warning.cell
        )


def test_a_wide_price_list():
    loaded = load(FAULTS / "wide-price-list/in")
    assert loaded.findings == []
    assert figures(loaded.proposal.tariffs) == {
        "R1 Fixed c/day": {"duos": 28, "dppc": 8, "jsa": 4},
        "R1 Anytime c/kWh": {"duos": 7, "dppc": 2, "jsa": 1},
        "R2 Fixed c/day": {"duos": 28, "dppc": 8, "jsa": 4},
        "R2 Peak c/kWh": {"duos": 14, "dppc": 4, "jsa": 2},
        "R2 Off-peak c/kWh": {"duos": 3.5, "dppc": 1, "jsa": 0.5},
    }


def test_a_shared_formula_whose_range_ends_in_a_function():
    book = Book((FAULTS / "shared-formula-range-to-function/shared.xlsx").read_bytes(), "shared.xlsx")
    assert book.sheet("Sheet").at(1, 1)[1] == "=SUM(A2:INDEX(A2:A10,2))"
