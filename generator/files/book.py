"""An .xlsx or .xlsm workbook, read without running or following anything in it."""

import io
import warnings
from functools import cached_property
from typing import Any, NamedTuple

from defusedxml.ElementTree import fromstring
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import BUILTIN_FORMATS

from generator.errors import refusal
from generator.files.package import open_package, unless_damaged
from generator.files.worksheet import NS, Worksheet, read_strings, read_worksheet

_DAYS_FROM_1900_TO_1904 = 1462


class Style(NamedTuple):
    number_format: str = "General"
    # The text is the colour of its background, or too small to see.
    invisible: bool = False


def _colour(element: Any, default: str) -> str:
    if element is None:
        return default
    named = {
        ("theme", "0"): "FFFFFF",
        ("theme", "1"): "000000",
        ("indexed", "9"): "FFFFFF",
        ("indexed", "1"): "FFFFFF",
    }
    if element.get("rgb"):
        return str(element.get("rgb")[-6:].upper())
    plain = float(element.get("tint") or 0) == 0
    return next(
        (rgb for (kind, n), rgb in named.items() if plain and element.get(kind) == n),
        str(sorted(element.items())),
    )


class Book:
    def __init__(self, data: bytes, name: str) -> None:
        self.name = name
        self.archive = open_package(data, name)
        if "xl/workbook.bin" in self.archive.namelist():
            raise refusal(name, "A model cannot be read from a binary workbook (.xlsb). Save it as .xlsx.")
        with unless_damaged(name), warnings.catch_warnings():
            warnings.simplefilter("ignore")
            reader: Any = ExcelReader(io.BytesIO(data), read_only=True, keep_links=False)
            reader.read_manifest()
            reader.read_workbook()
            found = list(reader.parser.find_sheets())
            # Parts are found as Excel finds them, by their relationships, so that a decoy cannot stand in.
            self._shared = {r.Type.rpartition("/")[2]: r.target for r in reader.parser.rels.values()}
            self.strings: list[str] = []
            if "sharedStrings" in self._shared:
                with self.archive.open(self._shared["sharedStrings"]) as stream:
                    self.strings = read_strings(stream)
        self.states: dict[str, str] = {sheet.name: sheet.state for sheet, _ in found}
        if len({title.lower() for title in self.states}) < len(found):
            raise refusal(
                name, "The workbook has two sheets of one name. Open it in Excel and save it again."
            )
        self.calculation = reader.wb.calculation
        self.date_offset = _DAYS_FROM_1900_TO_1904 if reader.wb.epoch.year == 1904 else 0
        self.defined_names: list[tuple[str, str]] = [
            (n.name, n.attr_text or "") for n in reader.parser.defined_names.definedName
        ]
        self._parts = {
            sheet.name: relation.target for sheet, relation in found if relation.Type.endswith("/worksheet")
        }
        self._sheets: dict[str, Worksheet] = {}

    @property
    def sheet_names(self) -> list[str]:
        return list(self._parts)

    def sheet(self, name: str, most_rows: int | None = None) -> Worksheet:
        """A sheet is only read when it is asked for. One that is not there is empty."""
        if name not in self._parts:
            return Worksheet(name)
        if name not in self._sheets:
            with unless_damaged(self.name), self.archive.open(self._parts[name]) as stream:
                self._sheets[name] = read_worksheet(stream, name, self.strings, most_rows)
        return self._sheets[name]

    def has_part(self, fragment: str) -> bool:
        return any(fragment in part.lower() for part in self.archive.namelist())

    def style(self, number: int) -> Style:
        return self._styles[number] if 0 <= number < len(self._styles) else Style()

    @cached_property
    def conditional_styles(self) -> list[Style]:
        with unless_damaged(self.name):
            styles = []
            for style in self._stylesheet.findall(f"{NS}dxfs/{NS}dxf"):
                code = style.find(f"{NS}numFmt")
                font = _colour(style.find(f"{NS}font/{NS}color"), "unset")
                fill = _colour(style.find(f"{NS}fill/{NS}patternFill/{NS}bgColor"), "FFFFFF")
                styles.append(Style("General" if code is None else code.get("formatCode", ""), font == fill))
            return styles

    @cached_property
    def _stylesheet(self) -> Any:
        return fromstring(
            self.archive.read(self._shared["styles"]) if "styles" in self._shared else "<none/>"
        )

    @cached_property
    def _styles(self) -> list[Style]:
        with unless_damaged(self.name):
            root = self._stylesheet
            formats = BUILTIN_FORMATS | {
                int(f.get("numFmtId")): f.get("formatCode") for f in root.findall(f"{NS}numFmts/{NS}numFmt")
            }
            fonts, fills = root.findall(f"{NS}fonts/{NS}font"), root.findall(f"{NS}fills/{NS}fill")
            styles = []
            for style in root.findall(f"{NS}cellXfs/{NS}xf"):
                font, fill = fonts[int(style.get("fontId", 0))], fills[int(style.get("fillId", 0))]
                solid = fill.find(f"{NS}patternFill[@patternType='solid']/{NS}fgColor")
                size = font.find(f"{NS}sz")
                tiny = size is not None and float(size.get("val")) < 4
                unseen = tiny or _colour(font.find(f"{NS}color"), "000000") == _colour(solid, "FFFFFF")
                styles.append(Style(formats.get(int(style.get("numFmtId", 0)), "General"), unseen))
            return styles
