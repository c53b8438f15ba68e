#!/usr/bin/env python3
"""Takes the picture of `explore` that the README opens with. It needs Chromium, and the Playwright in target/venv."""

import os
import shutil

from playwright.sync_api import expect, sync_playwright

from check_page import serving
from common import ROOT, binary

with serving(binary()) as server, sync_playwright() as playwright:
    browser = playwright.chromium.launch(executable_path=os.environ.get("CHROMIUM") or shutil.which("chromium"))
    page = browser.new_page(viewport={"width": 1280, "height": 585})
    page.goto(server.address)
    expect(page.locator("#status")).to_have_text("Done", timeout=300_000)
    page.screenshot(path=ROOT / "docs" / "figures" / "explore.png")
