"""Finds a Chromium for the browser tests. Run as a script, it fetches one if there is none."""

import os
import shutil
import subprocess
import sys

# The shell has no windows to draw, and runs the tests in two thirds of the time.
NAMES = ("chromium-headless-shell", "chromium", "chromium-browser", "google-chrome", "chrome")
QUIET = ["--disable-quic", "--disable-background-networking", "--disable-component-update"]


def system_chromium():
    return os.environ.get("CHROMIUM") or next(filter(None, map(shutil.which, NAMES)), None)


def launch(playwright, *args):
    return playwright.chromium.launch(executable_path=system_chromium(), args=[*QUIET, *args])


if __name__ == "__main__" and not system_chromium():
    subprocess.run([sys.executable, "-m", "playwright", "install", "chromium"], check=False)
