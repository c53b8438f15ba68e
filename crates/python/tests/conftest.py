import json
import os
import shutil
import signal
import subprocess
import sys

import pytest
from playwright.sync_api import sync_playwright

# A shell's background job ignores Ctrl-C, and the tests that send it would then never end.
signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.fixture(scope="module")
def browser():
    """Chromium. In it, the name rebound.test stands for the loopback address, and no other name resolves."""
    path = os.environ.get("CHROMIUM") or shutil.which("chromium") or shutil.which("google-chrome")
    if not path and "CI" not in os.environ:
        pytest.skip("no Chromium on PATH or in CHROMIUM")
    names = "MAP rebound.test 127.0.0.1, MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost"
    flags = [f"--host-resolver-rules={names}", "--no-proxy-server"]
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=path or "chromium", args=flags)


@pytest.fixture
def command():
    """Runs the command line; gives its JSON, or its error message."""

    def run(*arguments):
        done = subprocess.run([sys.executable, "-m", "lossnet", *map(str, arguments)], capture_output=True, text=True)
        return json.loads(done.stdout) if done.returncode == 0 else done.stderr.removeprefix("error: ").strip()

    return run
