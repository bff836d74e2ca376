"""Settings and parts of the whole workbook that change what Excel shows or does."""

from collections.abc import Iterator

from generator.files.book import Book
from generator.findings import WARNING, Finding


def check_workbook(book: Book) -> Iterator[Finding]:
    for name, state in book.states.items():
        if state != "visible":
            yield Finding("hidden-content", WARNING, f"{name}!A1", f"The sheet {name!r} is hidden.")
    if book.has_part("externallink") or book.has_part("connections.xml"):
        yield Finding(
            "external-link",
            WARNING,
            None,
            "The workbook links to other files or data. No link was followed. Break them under Data, Edit"
            " Links.",
        )
    if book.has_part("vbaproject") or book.has_part("macrosheets"):
        yield Finding(
            "macros",
            WARNING,
            None,
            "The workbook holds macros. They were not run, and could change it when it is opened.",
        )
    settings = book.calculation
    if settings is None:
        return
    if settings.calcMode == "manual":
        yield Finding(
            "manual-calculation",
            WARNING,
            None,
            "Calculation is set to manual, so what Excel shows may be out of date. Set it to Automatic under"
            " Formulas.",
        )
    if settings.iterate:
        yield Finding(
            "iterative-calculation",
            WARNING,
            None,
            "Iterative calculation is on, which lets circular formulas pass unnoticed. Turn it off under"
            " Options, Formulas.",
        )
    if settings.fullPrecision is False:
        yield Finding(
            "precision-as-displayed",
            WARNING,
            None,
            "Precision as displayed is on, so Excel rounds figures that must stay unrounded. Turn it off"
            " under Options, Advanced.",
        )
