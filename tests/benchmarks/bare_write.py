"""Writes cells with XlsxWriter and does nothing else: the floor under `generate`."""

import gc
import pickle
import sys

import xlsxwriter

# `generate` pauses the collector too.
gc.disable()
with open(sys.argv[1], "rb") as stream:  # noqa: PTH123 (the floor should import as little as it can)
    sheets = pickle.load(stream)
with xlsxwriter.Workbook(sys.argv[2], {"in_memory": True}) as book:
    style = book.add_format({"num_format": "#,##0"})
    for name, cells in sheets.items():
        sheet = book.add_worksheet(name)
        for row, column, formula, value in cells:
            if formula:
                sheet.write_formula(row, column, formula, style, value)
            elif isinstance(value, str):
                sheet.write_string(row, column, value, style)
            elif value is None:
                sheet.write_blank(row, column, None, style)
            else:
                sheet.write_number(row, column, value, style)
