"""Whether the model's defined names still lead to its figures."""

from collections.abc import Iterator

from generator.files.book import Book
from generator.findings import ERROR, Finding
from generator.verification.formulas import same_formula
from generator.workbook.layout import Layout


def check_names(book: Book, layout: Layout) -> Iterator[Finding]:
    """A copied sheet gets names of its own, which hold only on the copy and so change nothing."""
    in_force = [name for name in book.names if name.sheet is None or name.sheet in layout.sheets]
    for name, address in layout.defined_names.items():
        found = [other for other in in_force if other.name.lower() == name.lower()]
        wrong = next((n for n in found if not same_formula(f"={n.target}", f"={address}", "")), None)
        if wrong:
            where = f", on the sheet {wrong.sheet!r}," if wrong.sheet else ""
            what = f"{where} now refers to {wrong.target[:80]}"
        elif not any(other.sheet is None for other in found):
            what = " was deleted"
        else:
            continue
        cell = address.replace("$", "").replace("'", "")
        yield Finding("name-changed", ERROR, cell, f"The name {name}{what}. It should refer to this cell.")
