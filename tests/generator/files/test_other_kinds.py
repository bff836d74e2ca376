"""A model that was saved as another kind of spreadsheet."""

import shutil
import zipfile

import pytest

import generator

FIX = r"save it as an Excel Workbook \(\.xlsx\)"


@pytest.mark.parametrize("kind", ["ods", "xls", "fods"])
def test_a_model_saved_by_libreoffice_as_another_kind_is_told_so(sample, libreoffice, tmp_path, kind):
    (saved,) = libreoffice(sample.path, to=kind)
    for path in (saved, shutil.copy(saved, tmp_path / "renamed.xlsx")):
        with pytest.raises(generator.InputError, match=rf"saved as .*\(\.{kind}\).*{FIX}"):
            generator.verify(path)
    with pytest.raises(generator.InputError, match=rf"saved as .*\(\.{kind}\)"):
        generator.extract(saved, tmp_path / "tables")


def test_a_binary_workbook_is_told_so(tmp_path):
    """LibreOffice cannot write one."""
    with zipfile.ZipFile(tmp_path / "m.xlsb", "w") as archive:
        archive.writestr("xl/workbook.bin", b"\x83\x01\x00")
    with pytest.raises(generator.InputError, match=rf"saved as .*\(\.xlsb\).*{FIX}"):
        generator.verify(tmp_path / "m.xlsb")
