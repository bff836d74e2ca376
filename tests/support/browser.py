import os

from selenium import webdriver

QUIET = (
    "--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-background-networking",
    "--disable-component-update", "--disable-sync", "--hide-scrollbars", "--window-size=1200,900",
)  # fmt: skip


def open_browser(program, driver):
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in QUIET:
        options.add_argument(flag)
    # Chromium will not start as root with its sandbox on.
    if hasattr(os, "geteuid") and os.geteuid() == 0:
        options.add_argument("--no-sandbox")
    options.set_capability("goog:loggingPrefs", {"browser": "ALL"})
    return webdriver.Chrome(options, webdriver.ChromeService(driver))
