"""Makes the README's pictures from the sample. Needs LibreOffice, Poppler and Chromium."""

import shutil
import subprocess
import tempfile
from pathlib import Path

import generator
from generator.page.server import Server
from generator.verification import libreoffice
from tests.support.books import Package
from tests.support.browser import open_browser
from tests.support.page import Visitor
from tests.support.tables import SAMPLE, Tables

PICTURES = Path(__file__).with_name("pictures")


def _chromium():
    return open_browser(shutil.which("chromium"), shutil.which("chromedriver"))


def compliance_sheet(scratch: Path) -> None:
    model = generator.generate(SAMPLE, scratch / "model.xlsx")
    (pdf,) = libreoffice.convert([Path(model.path)], scratch, "pdf")
    page, crop = ["-f", "2", "-l", "2"], ["-r", "140", "-x", "50", "-y", "70", "-W", "865", "-H", "662"]
    subprocess.run(
        ["pdftoppm", "-png", "-singlefile", *page, *crop, pdf, PICTURES / "compliance"], check=True
    )


def report(scratch: Path) -> None:
    """A price that is too high, hidden by typing over the cap."""
    tables = Tables.sample()
    issued = tables.generate(scratch, "issued", prefill=True)
    tables.tariff("A100", "anytime")["duos"] = 7.5
    model = tables.generate(scratch)
    returned = (
        Package(model.path).put(model.cells["scs/aar"], None, 317_100_000.0).save(scratch / "returned.xlsx")
    )
    generator.verify(returned, issued=issued.path, report=scratch / "report.html")
    with _chromium() as browser:
        browser.get((scratch / "report.html").as_uri())
        browser.save_screenshot(PICTURES / "report.png")


def page(scratch: Path) -> None:
    """What a first visit shows an auditor who tries the sample."""
    with Server() as server, _chromium() as browser:
        Visitor(browser, server.address, scratch / "downloads").press("Verify").press("Try the sample")
        browser.set_window_size(1280, 932)
        browser.save_screenshot(PICTURES / "page.png")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        compliance_sheet(Path(folder))
        report(Path(folder))
        page(Path(folder))
