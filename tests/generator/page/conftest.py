import pytest

from generator.page.server import Server
from tests.support.page import Client, Visitor


@pytest.fixture
def round_folder(tmp_path):
    (tmp_path / "round").mkdir()
    return (tmp_path / "round").resolve()


@pytest.fixture
def server():
    with Server() as running:
        yield running


@pytest.fixture
def client(server):
    return Client(server.address)


@pytest.fixture
def visitor(browser, server, tmp_path):
    size = browser.get_window_size()
    yield Visitor(browser, server.address, tmp_path / "downloads")
    browser.get("about:blank")
    browser.set_window_size(size["width"], size["height"])
