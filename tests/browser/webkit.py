"""Safari's engine, through Debian's WebKitGTK driver. Playwright cannot drive that build."""

import json
import os
import shutil
import signal
import subprocess
import time
import urllib.request
from contextlib import contextmanager, suppress
from urllib.error import HTTPError

from tests.server import free_port

DRIVER = ["xvfb-run", "--auto-servernum", "WebKitWebDriver"]
# The key under which the W3C's WebDriver protocol names an element.
ELEMENT = "element-6066-11e4-a52e-4f735466cecf"
ENTER = "\ue007"


def is_installed():
    return all(map(shutil.which, ("xvfb-run", "WebKitWebDriver")))


def eventually(attempt, seconds=30):
    deadline = time.monotonic() + seconds
    while True:
        try:
            return attempt()
        except (AssertionError, OSError):
            if time.monotonic() > deadline:
                raise
            time.sleep(0.1)


class WebKit:
    def __init__(self, port):
        self.url = f"http://127.0.0.1:{port}"
        self.opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        eventually(lambda: self.ask("GET", "/status"))
        self.url += f"/session/{self.ask('POST', '/session', capabilities={})['sessionId']}"

    def ask(self, method, path, **body):
        data = json.dumps(body).encode() if method == "POST" else None
        request = urllib.request.Request(self.url + path, data, method=method)
        try:
            with self.opener.open(request, timeout=60) as response:
                return json.load(response)["value"]
        except HTTPError as error:
            raise AssertionError(f"{path} {body}: {error.read().decode()}") from None

    def visit(self, url):
        self.ask("POST", "/url", url=url)

    def run(self, script):
        return self.ask("POST", "/execute/sync", script=script, args=[])

    def _on(self, xpath, action, **body):
        def attempt():
            element = self.ask("POST", "/element", using="xpath", value=f"({xpath})[last()]")
            self.ask("POST", f"/element/{element[ELEMENT]}/{action}", **body)

        eventually(attempt)

    def press(self, *labels):
        for label in labels:
            named = f"[normalize-space()='{label}' or span='{label}']"
            self._on(f"//*[self::button or self::a]{named}", "click")

    def type(self, box, text):
        self._on(
            f"//input[@name='{box}' or @id='{box}' or @aria-label='{box}']", "value", text=text
        )

    def shows(self, text):
        def check():
            assert text in self.run("return document.body.innerText")

        eventually(check)


@contextmanager
def open_webkit(home):
    port = free_port()
    environment = {name: os.environ[name] for name in ("PATH", "LANG") if name in os.environ}
    driver = subprocess.Popen(
        [*DRIVER, f"--port={port}"], env=environment | {"HOME": str(home)}, start_new_session=True
    )
    try:
        webkit = WebKit(port)
        try:
            yield webkit
        finally:
            with suppress(AssertionError, OSError):
                webkit.ask("DELETE", "")
    finally:
        os.killpg(driver.pid, signal.SIGTERM)
        driver.wait()
