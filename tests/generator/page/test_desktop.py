"""The double click, where there is no console."""

import sys
import webbrowser

import pytest

from generator.page.serve import from_desktop
from tests.support.page import Client


def test_with_no_console_and_no_window_it_still_serves_and_stops(monkeypatch, round_folder):
    seen = []

    def browse(address):
        seen.append(Client(address).send().text)
        Client(address).post("stop")

    monkeypatch.setitem(sys.modules, "tkinter", None)
    monkeypatch.setattr(webbrowser, "open", browse)
    for name, value in {
        "argv": ["aer-pricing-page", str(round_folder)],
        "stdout": None,
        "stderr": None,
    }.items():
        monkeypatch.setattr(sys, name, value)
    from_desktop()
    assert f"Folder: {round_folder}" in seen[0]


def test_the_window_chooses_a_round_and_stops(monkeypatch, server, client, round_folder):
    tkinter, dialogs = pytest.importorskip("tkinter"), pytest.importorskip("tkinter.filedialog")
    from generator.page.desktop import Window

    try:
        root = tkinter.Tk()
    except tkinter.TclError:
        pytest.skip("There is no display")
    opened = []
    monkeypatch.setattr(webbrowser, "open", opened.append)
    monkeypatch.setattr(dialogs, "askdirectory", lambda **_: str(round_folder))
    buttons = Window(root, server).buttons
    buttons["Choose a round folder…"].invoke()
    assert opened == [f"{server.address}round"]
    assert f"Folder: {round_folder}" in client.send().text
    buttons["Stop"].invoke()
    root.mainloop()
    assert server.site.stopped.is_set()
