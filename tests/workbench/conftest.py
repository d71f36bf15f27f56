import contextlib
import http.client
import json
import shutil
import threading
import time
from pathlib import Path
from urllib.parse import urlencode

import pytest

from jetmeasure.workbench.server import Server

THESIS = Path(__file__).parents[2] / "samples/thesis"
QUIET = ["--disable-gpu", "--disable-quic", "--disable-background-networking", "--disable-component-update"]
PATIENCE = 90  # s


class Client:
    """Talks to a workbench of the test's own, on loopback."""

    def __init__(self, server):
        self.server = server

    def raw(self, path, method="GET", body=None, headers=None):
        connection = http.client.HTTPConnection("127.0.0.1", self.server.port, timeout=PATIENCE)
        with contextlib.closing(connection):
            given = {"Authorization": f"token {self.server.token}"} | (headers or {})
            connection.request(method, path, body, {name: text for name, text in given.items() if text})
            response = connection.getresponse()
            return response.status, response.read(), response.headers

    def call(self, name, body=None, status=200, **query):
        data = None if body is None else json.dumps(body)
        got, content, _ = self.raw(f"/api/{name}?{urlencode(query)}", "POST" if data else "GET", data)
        assert got == status, content
        return json.loads(content)

    def save(self, status=200, experiment="", **changes):
        body = {"version": self.call("state", experiment=experiment)["version"], "changes": changes}
        return self.call("settings", body, status, experiment=experiment)

    def upload(self, name, data, kind="jet", headers=None):
        return self.raw(f"/api/upload?{urlencode({'name': name, 'kind': kind})}", "PUT", data, headers)[:2]

    def finish(self, kind):
        job = self.call("job", {"kind": kind})
        while job["state"] == "running":
            time.sleep(0.05)
            job = self.call("job")
        return job


@pytest.fixture
def serve():
    with contextlib.ExitStack() as stack:

        def serve(folder):
            server = Server(folder)
            thread = threading.Thread(target=server.serve)
            thread.start()
            stack.callback(thread.join)
            stack.callback(server.stop)
            return Client(server)

        yield serve


@pytest.fixture
def thesis():
    return THESIS


@pytest.fixture
def folder(tmp_path):
    """Three photos of the sample, with a known scale and the jet pointed out."""
    place = tmp_path / "nozzle"
    (place / "photos").mkdir(parents=True)
    for number in (1, 2, 3):
        shutil.copy(THESIS / f"photos/jet_{number:02}.jpg", place / "photos")
    (place / "experiment.toml").write_text(
        '[calibration]\npx_per_mm = 9.77\n\n[jet]\nphotos = "photos"\nstations = [0, 10]\n'
        "path = [[268, 252], [900, 260]]\nwidth = 100\n"
    )
    return place


@pytest.fixture(scope="module")
def camera_film(tmp_path_factory):
    """What the browser's camera shows. It is read each time that the camera starts."""
    return tmp_path_factory.mktemp("camera") / "film.y4m"


@pytest.fixture(scope="module")
def browser(camera_film):
    if not (program := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("needs Chromium")
    from playwright.sync_api import expect, sync_playwright

    camera = [f"--use-fake-{part}-for-media-stream" for part in ("device", "ui")]
    camera.append(f"--use-file-for-fake-video-capture={camera_film}")
    expect.set_options(timeout=1000 * PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=program, args=[*QUIET, *camera])


@pytest.fixture
def page(browser):
    """What is left of a 1366 × 768 screen under a browser's bars. A script's error fails the test."""
    faults = []
    with browser.new_context(viewport={"width": 1366, "height": 650}) as context:
        page = context.new_page()
        page.set_default_timeout(1000 * PATIENCE)
        page.on("pageerror", faults.append)
        yield page
    assert faults == []
