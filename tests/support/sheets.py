"""Small input files, written as a person would lay them out. Every figure in them is invented."""

import openpyxl

from generator.commands.loading import load
from tests.support.tables import problems

FIGURES = ("periods", "quantity", "duos", "dppc", "jsa", "prior_quantity", "prior_duos")


def workbook(path, sheets, change=lambda book: None):
    """Each sheet is lines of cells parted by |."""
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, text in sheets.items():
        sheet = book.create_sheet(title)
        for line in text.strip("\n").splitlines():
            sheet.append([_typed(cell.strip()) for cell in line.split("|")])
    change(book)
    book.save(path)
    return path


def _typed(text):
    try:
        return float(text)
    except ValueError:
        return text or None


class Inputs:
    """A folder with a proposal for 2027-28 and its CPI, to which a test adds tables."""

    def __init__(self, folder):
        self.folder = folder
        folder.mkdir(exist_ok=True)
        self.csv("proposal", "field,value\ndistributor,Test\ndetermination,vic-2026-31\nyear,2027-28")
        self.csv("cpi", "quarter,index\nDec 2025,100\nDec 2026,103")

    def csv(self, name, text):
        (self.folder / f"{name}.csv").write_text(text, encoding="utf-8")
        return self

    def xlsx(self, sheets, change=lambda book: None, name="tariffs"):
        workbook(self.folder / f"{name}.xlsx", sheets, change)
        return self

    @property
    def proposal(self):
        return load(self.folder).proposal

    @property
    def warnings(self):
        return [(f.code, f.message) for f in load(self.folder).findings if f.severity == "warning"]

    @property
    def codes(self):
        return [code for code, _ in self.warnings]

    @property
    def problem(self):
        (only,) = problems(self.folder)
        return only


def figures(rows):
    """Each component's figures, less those that are blank."""
    return {
        f"{row.code} {row.component} {row.unit}": {
            name: value for name in FIGURES if (value := getattr(row, name)) is not None
        }
        for row in rows
    }
