"""Edits workbooks in LibreOffice Calc. It runs under the Python that has LibreOffice's `uno` module.

Each line of standard input is a job, as JSON: a source, a target, and statements that use the names below.
"""

import json
import subprocess
import sys
import time
import traceback
import uuid
from pathlib import Path

import uno
from com.sun.star.connection import NoConnectException


def struct(kind, **fields):
    made = uno.createUnoStruct(f"com.sun.star.{kind}")
    for name, value in fields.items():
        setattr(made, name, value)
    return made


def options(**values):
    return tuple(struct("beans.PropertyValue", Name=name, Value=value) for name, value in values.items())


def names_for(document):
    def sheet(name):
        found = document.Sheets.getByName(name)
        found.unprotect("")
        return found

    def cells(address):
        name, _, local = address.rpartition("!")
        return sheet(name).getCellRangeByName(local)

    def put(address, value):
        if isinstance(value, str):
            setattr(cells(address), "Formula" if value.startswith("=") else "String", value)
        else:
            cells(address).Value = value

    def sort(address, by, ascending=True, across=False):
        """`by` counts from the range's first column, or its first row if `across`."""
        field = struct("table.TableSortField", Field=by, IsAscending=ascending)
        fields = uno.Any("[]com.sun.star.table.TableSortField", (field,))
        cells(address).sort(options(SortFields=fields, ContainsHeader=False, IsSortColumns=across))

    return {"document": document, "sheet": sheet, "cells": cells, "put": put, "sort": sort, "struct": struct}


def connect(pipe, office):
    context = uno.getComponentContext()
    resolver = context.ServiceManager.createInstanceWithContext("com.sun.star.bridge.UnoUrlResolver", context)
    while office.poll() is None:
        try:
            remote = resolver.resolve(f"uno:{pipe};StarOffice.ComponentContext")
            return remote.ServiceManager.createInstanceWithContext("com.sun.star.frame.Desktop", remote)
        except NoConnectException:
            time.sleep(0.2)
    sys.exit("LibreOffice did not start")


def run(desktop, source, target, statements):
    document = desktop.loadComponentFromURL(Path(source).as_uri(), "_blank", 0, options(Hidden=True))
    try:
        exec(statements, names_for(document))
        document.calculateAll()
        document.storeToURL(Path(target).as_uri(), options(FilterName="Calc MS Excel 2007 XML"))
    finally:
        document.close(True)


def main(program, profile):
    pipe = f"pipe,name={uuid.uuid4().hex};urp"
    command = [program, f"-env:UserInstallation={Path(profile).as_uri()}", "--headless", f"--accept={pipe};"]
    with subprocess.Popen(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL) as office:
        desktop = connect(pipe, office)
        try:
            for line in sys.stdin:
                try:
                    run(desktop, *json.loads(line))
                    print(json.dumps(""), flush=True)
                except Exception:
                    print(json.dumps(traceback.format_exc()), flush=True)
        finally:
            desktop.terminate()


if __name__ == "__main__":
    main(*sys.argv[1:])
