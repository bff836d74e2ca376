"""Whether the model's sheets, rows, labels and names are where its layout puts them."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator

from generator.files.book import Book
from generator.files.worksheet import EMPTY, Content, Worksheet
from generator.findings import ERROR, NOTE, WARNING, Finding
from generator.inputs.model_sheet import find_sheet
from generator.verification.engine import describe
from generator.verification.formulas import same_formula
from generator.workbook.layout import END, Cell, Layout, Role, Sheet, Strip, Value, letters


def contents(sheet: Worksheet, strip: Strip) -> list[Content]:
    get = sheet.columns.get(strip.column, {}).get
    return [get(row, EMPTY) for row in range(strip.row, strip.row + len(strip.values))]


def _same_label(expected: object, found: Content) -> bool:
    value, formula, _ = found
    if isinstance(expected, str) and isinstance(value, str):
        return not formula and expected.split() == value.split()
    return not formula and (value == expected or not (value or expected)) and not isinstance(value, bool)


def _changed_labels(sheet: Sheet, found: Worksheet) -> dict[Cell, Value]:
    return {
        strip.cell(at): expected
        for strip in sheet.strips
        if strip.role is Role.LABEL
        for at, (expected, content) in enumerate(zip(strip.values, contents(found, strip), strict=True))
        if (content[0] != expected or content[1]) and not _same_label(expected, content)
    }


def _changed_formulas(sheet: Sheet, found: Worksheet) -> list[Cell]:
    return [
        strip.cell(at)
        for strip in sheet.strips
        if strip.role is Role.FORMULA
        for at, (expected, content) in enumerate(zip(strip.formulas, contents(found, strip), strict=True))
        if content[1] != expected
    ]


def _shift(sheet: Sheet, found: Worksheet, changed: dict[Cell, Value]) -> Finding | None:
    """One finding for an inserted or deleted row or column, from where the displaced labels now stand."""
    places = defaultdict(list)
    for row, column, content in found.filled():
        places[content[0]].append((row, column))
    moves = Counter[tuple[int, int]]()
    for cell, label in changed.items():
        if len(places[label]) <= 3:
            for row, column in places[label]:
                if (row == cell.row) != (column == cell.column):
                    # The end mark moving is proof enough. Other labels might have been swapped.
                    moves[row - cell.row, column - cell.column] += 3 if label == END else 1
    (rows, columns), weight = max(moves.items(), key=lambda move: move[1], default=((0, 0), 0))
    if weight < 3:
        return None
    count, done = abs(rows or columns), "inserted" if rows + columns > 0 else "deleted"
    if rows:
        labelled = [cell for cell, label in changed.items() if label != END]
        first = Cell(
            sheet.name, min(cell.row for cell in labelled or [*_changed_formulas(sheet, found), *changed]), 0
        )
        where = f"row {first.row + 1}"
    else:
        first = min(changed, key=lambda cell: (cell.column, cell.row))
        where = f"column {letters(first.column)}"
    what = ("row" if rows else "column") + (" was" if count == 1 else "s were")
    message = (
        f"{count} {what} {done} at or just above {where}. Use the spare rows instead; `aer-pricing generate"
        " MODEL --spare-rows N` adds more."
    )
    return Finding(
        "structure-changed", ERROR, str(first), message.replace("just above column", "left of column")
    )


def _absent(book: Book, name: str) -> Finding:
    renamed = find_sheet(book, name)
    what = (
        f"was renamed to {renamed.name!r}. Give it back its name"
        if renamed.columns
        else "was removed or renamed. Undo that, or start again from the issued model"
    )
    return Finding("structure-changed", ERROR, f"{name}!A1", f"The sheet {name!r} {what}.")


def check_structure(book: Book, layout: Layout) -> tuple[list[Finding], dict[Cell, Finding]]:
    """Changes of structure, which make a cell-by-cell comparison meaningless, and changed labels."""
    moved, labels = [], {}
    for name, sheet in layout.sheets.items():
        if name not in book.sheet_names:
            moved.append(_absent(book, name))
            continue
        found = book.sheet(name)
        changed = _changed_labels(sheet, found)
        if changed and (shift := _shift(sheet, found, changed)):
            moved.append(shift)
            continue
        for cell, expected in changed.items():
            value, formula, _ = found.at(cell.row, cell.column)
            message = (
                f"This label or constant should be {describe(expected)}, but is {describe(formula or value)}."
            )
            labels[cell] = Finding("label-changed", ERROR, str(cell), message)
    return moved, labels


def displaced_cells(book: Book, layout: Layout) -> int:
    return sum(len(_changed_formulas(sheet, book.sheet(name))) for name, sheet in layout.sheets.items())


def check_names(book: Book, layout: Layout) -> Iterator[Finding]:
    for name, address in layout.defined_names.items():
        targets = [target for other, target in book.defined_names if other.lower() == name.lower()]
        wrong = [target for target in targets if not same_formula(f"={target}", f"={address}", "")]
        if wrong or not targets:
            what = f"now refers to {wrong[0][:80]}" if wrong else "was deleted"
            yield Finding(
                "name-changed",
                ERROR,
                address.replace("$", "").replace("'", ""),
                f"The name {name} {what}. It should refer to this cell.",
            )


def check_additions(book: Book, layout: Layout, reported: Collection[tuple[str, int]]) -> Iterator[Finding]:
    """`reported` are sheets and rows that have a finding of their own."""
    for name in (name for name in book.states if name not in layout.sheets):
        yield Finding(
            "added-sheet",
            NOTE,
            f"{name}!A1",
            f"The sheet {name!r} was added. It is no part of the model, and was not verified.",
        )
    for name, sheet in layout.sheets.items():
        laid_out: dict[int, set[int]] = defaultdict(set)
        for strip in sheet.strips:
            laid_out[strip.column].update(range(strip.row, strip.row + len(strip.values)))
        added = sorted(
            (row, column)
            for column, cells in book.sheet(name).columns.items()
            for row in cells.keys() - laid_out[column]
            if (cells[row][0] not in (None, "") or cells[row][1]) and (name, row) not in reported
        )
        if added:
            more = f", and so do {len(added) - 1} more on this sheet" if added[1:] else ""
            message = (
                f"This cell holds something that is no part of the model{more}. No figure uses it, and it was"
                " not verified."
            )
            yield Finding("added-content", WARNING, str(Cell(name, *added[0])), message)
