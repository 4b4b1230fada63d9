"""Chromium, with no network."""

import os
import shutil
from contextlib import contextmanager

import pytest
from selenium import webdriver

PHONE = {"width": 360, "height": 740, "deviceScaleFactor": 2, "mobile": True}
A4 = PHONE | {"width": 700, "mobile": False}  # less its margins


@contextmanager
def chromium():
    program = next(filter(None, map(shutil.which, ["chromium", "chromium-browser", "google-chrome"])), None)
    if not (program and (driver := shutil.which("chromedriver"))):
        pytest.skip("no browser: install Chromium and chromedriver")
    options = webdriver.ChromeOptions()
    options.binary_location = program
    for flag in ("--headless", "--disable-dev-shm-usage", "--host-resolver-rules=MAP * ~NOTFOUND"):
        options.add_argument(flag)
    options.add_argument("--remote-debugging-pipe")
    if hasattr(os, "geteuid") and os.geteuid() == 0:  # it does not start as root otherwise
        options.add_argument("--no-sandbox")
    with webdriver.Chrome(options, webdriver.ChromeService(driver)) as browser:
        yield browser
