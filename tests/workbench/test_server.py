"""The workbench's server, on loopback: what it refuses, and what it answers."""

import contextlib
import io
import json
import re
import shutil
import signal
import subprocess
import sys
import threading
import urllib.request
import zipfile
from concurrent.futures import ThreadPoolExecutor

import cv2
import numpy as np
import pytest

import jetmeasure as jm
from jetmeasure.report.run import files as run_files
from jetmeasure.workbench import session, uploads, views
from jetmeasure.workbench.server import Server

WINDOW = "frame=0&x=260&y=200&width=16&height=8&side=16"


def test_the_command_prints_its_address_and_ends_on_ctrl_c(tmp_path):
    words = [
        sys.executable,
        "-c",
        "from jetmeasure.cli import main; main()",
        "open",
        tmp_path,
        "--no-browser",
    ]
    with subprocess.Popen(words, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True) as process:
        try:
            address = re.search(r"http://127\.0\.0\.1:\d+/\?token=\w{48}$", process.stdout.readline())[0]
            handlers = urllib.request.ProxyHandler({}), urllib.request.HTTPCookieProcessor()
            with urllib.request.build_opener(*handlers).open(address) as answer:
                assert "token" not in answer.url
                assert b"page.js" in answer.read()
        finally:
            process.send_signal(signal.SIGINT)
        assert (process.wait(), "Traceback" in process.stderr.read()) == (0, False)
    assert list(tmp_path.iterdir()) == []


def test_a_busy_port_and_a_missing_folder_are_named(serve, tmp_path):
    with pytest.raises(jm.JetmeasureError, match="is in use"):
        Server(tmp_path, serve(tmp_path).server.port)
    with pytest.raises(jm.JetmeasureError, match="not a folder"):
        Server(tmp_path / "none")


def test_only_its_own_page_with_the_token_is_answered(serve, folder):
    client = serve(folder)
    own = f"127.0.0.1:{client.server.port}"
    cookie = client.raw(f"/?token={client.server.token}")[2]["set-cookie"]
    assert "HttpOnly" in cookie
    by_cookie = {"Authorization": "", "Cookie": cookie.partition(";")[0]}
    for headers, status in [
        ({}, 200),
        (by_cookie | {"Origin": f"http://{own}"}, 200),
        ({"Host": "localhost:9000", "Origin": "http://localhost:9000"}, 200),  # forwarded by SSH
        ({"Authorization": ""}, 403),
        ({"Authorization": "token " + "0" * 48}, 403),
        ({"Host": "example.test"}, 403),
        ({"Host": "127.0.0.1.example.test"}, 403),
        ({"Origin": "http://127.0.0.1:1"}, 403),
        ({"Origin": "null"}, 403),
        (by_cookie | {"Sec-Fetch-Site": "same-site"}, 403),
    ]:
        for path in ("/api/state", "/static/page.js"):
            assert client.raw(path, headers=headers)[0] == status, headers


def test_nothing_outside_the_folder_is_served(serve, folder, thesis):
    outside = shutil.copy(thesis / "reference.jpg", folder.parent / "private.jpg")
    (folder / "link.jpg").symlink_to(outside)
    (folder / "above").symlink_to(folder.parent)
    client = serve(folder)
    assert client.call("state")["pictures"] == [f"photos/jet_0{number}.jpg" for number in (1, 2, 3)]
    for name in ("../private.jpg", outside, "link.jpg", "above/private.jpg"):
        assert client.raw(f"/api/picture?file={name}&{WINDOW}")[0] == 403
        assert client.raw(f"/api/thumbnail?file={name}&frame=0")[0] == 403
        assert "outside" in client.save(403, calibration={"photo": str(name)})["problem"]
    for path in ("/static/../routes.py", "/static/%2e%2e/routes.py", "/results/../experiment.toml"):
        assert client.raw(path)[0] == 404
    (folder / "results").mkdir()
    (folder / "results/report.html").symlink_to(outside)
    (folder / "results/results.json").write_text('{"files": ["report.html", "../../private.jpg"]}')
    assert [client.raw(f"/results/{name}")[0] for name in ("report.html", "../../private.jpg")] == [404, 404]
    (folder / "photos/jet_04.jpg").symlink_to(outside)
    assert "outside" in client.call("job", {"kind": "run"}, 403)["problem"]


def test_the_manual_is_served_with_its_pictures_and_nothing_else(serve, tmp_path):
    client = serve(tmp_path)
    status, page = client.raw("/manual/guides/correcting.md")[:2]
    assert status == 200 and b'<h2 id="pointing-a-jet-out">' in page and b"<table>" in page
    asked = "pictures/outline.jpg", "site.css", "../README.md", "%2e%2e/README.md"
    assert [client.raw(f"/manual/{name}")[0] for name in asked] == [200, 404, 404, 404]


def test_uploads_replace_nothing_and_leave_nothing_behind(serve, tmp_path, thesis, monkeypatch):
    client, (one, other) = serve(tmp_path), ((thesis / f"photos/jet_0{n}.jpg").read_bytes() for n in (1, 2))
    assert [client.upload("a.jpg", one)[0] for _ in range(2)] == [200, 200]
    assert b"already has a different a.jpg" in client.upload("a.jpg", other)[1]
    for name in ("../b.jpg", "b\\c.jpg", ".b.jpg", "", "nul.jpg", "b" * 300, "experiment.toml"):
        assert client.upload(name, one[:2000])[0] == 400
    assert b"not a photo" in client.upload("notes.txt", b"hello")[1]
    assert b"cut short" in client.upload("half.jpg", one[:9000])[1]
    assert (
        client.upload("big.jpg", None, headers={"Content-Length": str(uploads.MAX_UPLOAD_BYTES + 1)})[0]
        == 413
    )
    monkeypatch.setattr(uploads, "SPARE_BYTES", shutil.disk_usage(tmp_path).total)
    assert b"no room" in client.upload("b.jpg", b"x")[1]
    assert [path.name for path in tmp_path.rglob("*")] == ["photos", "a.jpg"]
    assert (tmp_path / "photos/a.jpg").read_bytes() == one
    assert client.raw("/api/settings", "POST", b" " * 200_001)[0] == 413


def test_a_window_has_the_photos_own_pixels(serve, folder):
    data = serve(folder).raw(f"/api/picture?file=photos/jet_01.jpg&{WINDOW}")[1]
    shown = cv2.imdecode(np.frombuffer(data, np.uint8), cv2.IMREAD_GRAYSCALE)
    stored = cv2.imread(str(folder / "photos/jet_01.jpg"), cv2.IMREAD_GRAYSCALE)[200:208, 260:276]
    assert np.ptp(stored) > 100
    assert shown == pytest.approx(stored, abs=7)  # sRGB against a screen's gamma of 2.2


def test_the_coefficients_follow_the_readings_without_measuring_again(serve, folder):
    client = serve(folder)
    assert client.call("hydraulics") is None
    assert client.finish("series")["state"] == "done"
    client.save(nozzle={"flow": "1.903 l/s +- 3 %", "bore": "11.1 mm"})
    partly = client.call("hydraulics")
    assert partly["needed"].endswith("fill in the pressure and pipe.")
    contraction = float(dict(partly["figures"])["Contraction coefficient"].split()[0])
    assert contraction == pytest.approx((10.297 / 11.1) ** 2, abs=0.003)  # the thesis's first three rows
    client.save(nozzle={"pressure": "305 kPa", "pipe": "34 mm"})
    assert client.call("hydraulics")["budget"]["parts"][0]["source"] == "flow"
    (folder / "photos/jet_03.jpg").unlink()
    assert client.call("hydraulics") is None


def test_two_requests_never_calculate_with_the_same_numbers_at_once(monkeypatch):
    meeting, met = threading.Barrier(2, timeout=0.3), []

    def calculate(session):
        with contextlib.suppress(threading.BrokenBarrierError):
            met.append(meeting.wait())

    monkeypatch.setattr(views, "_with_turbine", calculate)
    with ThreadPoolExecutor(2) as pool:
        assert list(pool.map(views.turbine, [None, None])) == [None, None]
    assert met == []


def test_a_cancelled_run_writes_nothing_and_the_next_one_finishes(serve, folder, monkeypatch):
    monkeypatch.setattr(run_files, "run_documents", lambda run: {"report.html": b"<p>"})
    client, cancelled = serve(folder), threading.Event()
    with monkeypatch.context() as patch:
        run = session.execute
        patch.setattr(session, "execute", lambda *given, **named: cancelled.wait() and run(*given, **named))
        client.call("job", {"kind": "run"})
        client.call("cancel", {})
        cancelled.set()
        while (job := client.call("job"))["state"] == "running":
            pass
    assert (job["state"], client.call("results")) == ("cancelled", None)
    assert client.finish("run")["state"] == "done"
    assert client.call("results")["current"]
    assert client.raw("/results/report.html")[2]["content-security-policy"].startswith("sandbox")
    with zipfile.ZipFile(io.BytesIO(client.raw("/results.zip")[1])) as archive:
        assert json.loads(archive.read("results/results.json"))["jet"]["frames"] == 3
    client.save(nozzle={"bore": "11.1 mm"})
    assert not client.call("results")["current"]


def test_a_faulty_file_is_explained_and_a_lost_photo_can_be_chosen_anew(serve, folder):
    (folder / "photos").rename(folder / "day 2")
    client = serve(folder)
    assert 'there is no "photos"' in client.call("state")["problem"]
    assert client.save(jet={"photos": "day 2"})["photoCount"] == 3
    (folder / "experiment.toml").write_text("[jet]\nwidth = 12 px\n")
    assert "line 2" in client.call("state")["problem"]
    assert "line 2" in client.save(400, jet={"width": 9})["problem"]


def test_a_campaign_offers_its_experiments_and_each_keeps_its_own_choices(serve, folder):
    root = folder.parent
    shutil.copytree(folder / "photos", root / "other")
    (root / "experiment.toml").write_text(shared := "[batch]\n[calibration]\npx_per_mm = 9.77\n")
    client = serve(root)
    assert client.call("state")["experiments"] == ["nozzle", "other"]
    assert client.save(experiment="other", nozzle={"bore": "9 mm"})["photoCount"] == 3
    assert "9 mm" in (root / "other/experiment.toml").read_text()
    assert (root / "experiment.toml").read_text() == shared
    client.call("state", status=400, experiment="..")
