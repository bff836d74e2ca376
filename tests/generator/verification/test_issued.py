"""`--issued` claims no more than it checked."""

import shutil

import generator
from tests.support.books import edit, fill
from tests.support.tables import Tables, codes


def claims(report):
    return report.issued_checked, report.issued_path is not None, report.issued_sha256 is not None


def test_the_issued_model_is_named_where_it_was_compared(sample, issued):
    report = generator.verify(sample.path, issued=issued.path)
    assert (claims(report), codes(report)) == ((True, True, True), [])


def test_a_file_or_its_copy_is_no_check_on_itself(sample, tmp_path):
    for given in (sample.path, shutil.copy(sample.path, tmp_path / "copy.xlsx")):
        report = generator.verify(sample.path, issued=given)
        assert (claims(report), codes(report)) == ((False, False, False), ["issued-not-checked"])


def test_a_copy_saved_by_another_program_is_no_check_either(sample, tmp_path):
    report = generator.verify(
        sample.path, issued=edit(sample.path, tmp_path / "copy.xlsx", lambda book: None)
    )
    assert (report.issued_checked, codes(report)) == (False, ["issued-filled-in", "issued-not-checked"])


def test_a_filled_in_model_given_as_the_issued_one_gets_a_warning(sample, tmp_path):
    draft = fill(sample, tmp_path / "draft.xlsx", {"tariffs/A100/anytime/duos": 7.0})
    report = generator.verify(sample.path, issued=draft)
    assert (report.verdict, report.issued_checked) == ("compliant", True)
    assert codes(report, "warning") == ["issued-filled-in"]


def test_a_model_for_another_year_was_not_compared(issued, tmp_path):
    report = generator.verify(Tables.case("example-2026-27").generate(tmp_path).path, issued=issued.path)
    assert (report.verdict, report.issued_checked) == ("altered", False)


def test_an_issued_model_that_has_lost_a_sheet_is_no_check(sample, issued, tmp_path):
    damaged = edit(issued.path, tmp_path / "issued.xlsx", lambda book: book.remove(book["Annual"]))
    report = generator.verify(sample.path, issued=damaged)
    assert (report.issued_checked, codes(report)) == (False, ["issued-not-checked"])
