"""Rewrites a model in the ways that Excel's own saving is documented to differ."""

import re
from xml.sax.saxutils import escape, unescape

from openpyxl.formula.translate import Translator

from tests.support.books import Package

_FORMULA_CELL = re.compile(r'<c r="([A-Z]+)(\d+)"([^>]*)><f>(.*?)</f><v>(.*?)</v></c>')


def _share(sheet):
    """A run of like formulas down a column is stored once."""
    runs, masters = {}, {}
    for column, row, _, text, _ in _FORMULA_CELL.findall(sheet):
        formula, master = "=" + unescape(text), masters.get((column, int(row) - 1))
        if not (master and Translator(master[1], master[0]).translate_formula(column + row) == formula):
            master = (column + row, formula)
        masters[column, int(row)] = master
        runs.setdefault(master[0], []).append(column + row)
    numbers = {address: n for n, address in enumerate(runs)}

    def rewrite(match):
        column, row, attributes, text, value = match.groups()
        master = masters[column, int(row)][0]
        if len(runs[master]) == 1:
            formula = f"<f>{text}</f>"
        elif master == column + row:
            formula = f'<f t="shared" ref="{master}:{runs[master][-1]}" si="{numbers[master]}">{text}</f>'
        else:
            formula = f'<f t="shared" si="{numbers[master]}"/>'
        attributes += ' t="str"' if value == "" and "t=" not in attributes else ""
        return f'<c r="{column}{row}"{attributes}>{formula}<v>{value}</v></c>'

    return _FORMULA_CELL.sub(rewrite, sheet)


def _respell(match):
    formula = re.sub(r"(?<![#'\w])(Tariffs|Annual)!", r"'\1'!", unescape(match[1]))
    return f"<f>{escape(formula.replace('^0.5', '^5E-1'))}</f>"


def excel_style(path):
    package = Package(path)
    head, rest = package.text("xl/styles.xml").split("<cellXfs", 1)
    opening, rest = rest.split(">", 1)
    body, tail = rest.split("</cellXfs>")
    styles = [f"<xf {style}" for style in body.split("<xf ")[1:]]
    head = head.replace("d mmm yyyy", r"d\ mmm\ yyyy")
    package.parts["xl/styles.xml"] = (
        f"{head}<cellXfs{opening}>{''.join([styles[0], *styles[:0:-1]])}</cellXfs>{tail}".encode()
    )
    for part in package.sheets.values():
        text = re.sub(
            r' s="([1-9]\d*)"', lambda match: f' s="{len(styles) - int(match[1])}"', package.text(part)
        )
        text = re.sub(
            r"(?<!t=\"s\">)<v>(-?\d+\.\d+)</v>", lambda match: f"<v>{float(match[1]):.17G}</v>", text
        )
        package.parts[part] = _share(re.sub("<f>(.*?)</f>", _respell, text)).encode()
    package.sub(
        "[Content_Types].xml",
        r"application/vnd\.openxmlformats-officedocument\.spreadsheetml\.sheet\.main",
        "application/vnd.ms-excel.sheet.macroEnabled.main",
    )
    return package.sub("xl/workbook.xml", "<calcPr[^>]*>", '<calcPr calcId="191029"/>')
