import pytest

from generator.verification.libreoffice import find_program
from tests.conftest import needs
from tests.support.calc import open_calc, python_with_uno


@pytest.fixture(scope="session")
def calc(tmp_path_factory):
    """calc(source, target, *statements) edits a workbook in LibreOffice, recalculates it and saves it."""
    program = needs(find_program(), "LibreOffice")
    python = needs(python_with_uno(program), "LibreOffice's Python bridge")
    with open_calc(python, program, tmp_path_factory.mktemp("calc")) as edit:
        yield edit
