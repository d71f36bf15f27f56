"""The addresses that the page calls. Each takes `?experiment=`, a folder's name, if there are several."""

import json
import tempfile
import threading
from collections.abc import Awaitable, Callable, Iterator
from pathlib import Path
from typing import Any

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.requests import ClientDisconnect, Request
from starlette.responses import FileResponse, Response, StreamingResponse
from starlette.routing import Route

from jetmeasure.errors import JetmeasureError
from jetmeasure.experiment.assembly import PHOTO_FOLDER
from jetmeasure.experiment.toml_file import MAX_BYTES
from jetmeasure.files import to_json
from jetmeasure.report.batch.sections import plot_outlines
from jetmeasure.report.charts import figure_bytes
from jetmeasure.results_folder import REPORT
from jetmeasure.workbench import home, live, pictures, uploads, views
from jetmeasure.workbench.campaign import Campaign
from jetmeasure.workbench.document import ChangedOnDisk
from jetmeasure.workbench.folder import Folder, Outside
from jetmeasure.workbench.history import History
from jetmeasure.workbench.jobs import explanation
from jetmeasure.workbench.manual import manual_page
from jetmeasure.workbench.session import Session, problem_text

STATIC = Path(__file__).with_name("static")
# Named here, since the Windows registry may call a script plain text.
_STATIC_TYPES = {".html": "text/html", ".css": "text/css", ".js": "text/javascript"}
_STATUSES = {Outside: 403, ChangedOnDisk: 409, uploads.TooLarge: 413}
# A results folder may have come from someone else, so its page gets no access to the workbench.
_REPORT_POLICY = (
    "sandbox allow-scripts allow-modals; default-src 'none'; img-src data:; style-src 'unsafe-inline'; "
    "script-src 'unsafe-inline'; frame-ancestors 'self'"
)
_KEEP = {"Cache-Control": "private, max-age=3600"}  # a picture's address holds its file's time


class Workbench:
    """Without a `root` it shows the start page, and then serves the folder that is chosen there."""

    def __init__(self, root: Path | None) -> None:
        self._has_start_page, self._is_open = root is None, False
        self._sessions: dict[str, Session] = {}
        self._lock = threading.Lock()
        if root:
            self._open(root)

    def _open(self, root: Path) -> None:
        self.close()
        self.folder, self._sessions, self._history = Folder(root), {}, History()
        self._campaign, self._is_open = Campaign(self._session_of(".")), True
        self._campaign.root.start()

    def app(self) -> Starlette:
        def route(path: str, answer: Callable[..., Any], method: str = "GET") -> Route:
            return Route(path, self._endpoint(answer), methods=[method])

        return Starlette(
            routes=[
                Route("/", _static),
                Route("/static/{name:path}", _static),
                Route("/manual/{name:path}", manual_page),
                Route("/api/start", self._endpoint(self._start, in_session=False), methods=["GET", "POST"]),
                route("/api/state", lambda session, given: self._state(session)),
                route("/api/undo", self._undo, "POST"),
                route("/api/pictures", lambda session, given: session.first_pictures()),
                route("/api/turbine", lambda session, given: views.turbine(session)),
                route("/api/campaign", lambda session, given: self._campaign.view()),
                route("/api/shared", lambda session, given: self._campaign.shared()),
                route("/api/shared", self._share, "POST"),
                route("/api/chart", self._chart),
                route("/api/settings", self._change, "POST"),
                route("/api/added", self._added, "POST"),
                route("/api/scale", lambda session, given: session.scale()),
                route("/api/jet", lambda session, given: session.jet()),
                route("/api/series", _series),
                route("/api/frame", lambda session, given: views.frame(session, _whole(given, "row"))),
                route("/api/hydraulics", lambda session, given: views.hydraulics(session)),
                route("/api/job", lambda session, given: _job(self._worker(session, given))),
                route("/api/job", self._begin, "POST"),
                route("/api/cancel", lambda session, given: _cancel(self._worker(session, given)), "POST"),
                route("/api/picture", _picture),
                route("/api/thumbnail", _thumbnail),
                route("/api/results", lambda session, given: views.results(session)),
                route("/results.zip", _archive),
                route("/results/{name:path}", _result_file),
                Route("/api/upload", self._upload, methods=["PUT"]),
                Route("/api/live", self._live, methods=["PUT"]),
            ]
        )

    def close(self) -> None:
        for session in self._sessions.values():
            session.close()

    def _session(self, request: Request) -> Session:
        if not self._is_open:
            raise JetmeasureError("No experiment is open yet. Choose one on the start page.")
        names = self.folder.experiments()
        name = request.query_params.get("experiment") or next(iter(names), "")
        if name not in names:
            raise JetmeasureError("That experiment is not in this folder any more. Open the page again.")
        return self._session_of(name)

    def _session_of(self, name: str) -> Session:
        with self._lock:
            return self._sessions.setdefault(
                name, Session(self.folder, self.folder.inside(name), self._history)
            )

    def _endpoint(
        self, answer: Callable[..., Any], *, in_session: bool = True
    ) -> Callable[[Request], Awaitable[Response]]:
        async def endpoint(request: Request) -> Response:
            try:
                given = {**request.query_params, **request.path_params, **await _body(request)}
                result = await run_in_threadpool(
                    lambda: answer(self._session(request) if in_session else request, given)
                )
                return result if isinstance(result, Response) else _json(result)
            except Exception as error:
                return _refusal(error)

        return endpoint

    def _state(self, session: Session) -> dict[str, Any]:
        session.start()  # photos may have been copied in since
        names = self.folder.experiments()
        if (own := self.folder.name_of(session.place)) not in names:
            own, session = names[0], self._session_of(names[0])
        return session.state() | self._history.to_dict() | {"experiments": names, "experiment": own}

    def _start(self, request: Request, given: dict[str, Any]) -> dict[str, Any]:
        if request.method == "POST":
            if not self._has_start_page:
                raise Outside(
                    "This workbench was opened on one folder. Start it with no folder to choose others."
                )
            self._open(folder := home.chosen_folder(str(given.get("kind")), str(given.get("name"))))
            home.remember(folder)
        return {"isOpen": self._is_open, "offers": home.offers() if self._has_start_page else None}

    def _undo(self, session: Session, given: dict[str, Any]) -> dict[str, Any]:
        self._history.step(back=not given.get("redo"))
        return self._state(session)

    def _share(self, session: Session, given: dict[str, Any]) -> dict[str, Any]:
        self._change(self._campaign.root, given)
        return self._campaign.shared()

    def _worker(self, session: Session, given: dict[str, Any]) -> Session:
        return self._campaign.root if given.get("kind") == "batch" else session

    def _begin(self, session: Session, given: dict[str, Any]) -> Any:
        if given.get("kind") == "batch":
            self._campaign.begin(list(map(self._session_of, self.folder.experiments())))
        elif (
            session is not self._campaign.root
            and (batch := self._campaign.root.job)
            and batch.state == "running"
        ):
            raise JetmeasureError(
                "The experiments are being compared. Wait for that, or cancel it under Compare."
            )
        else:
            session.begin(str(given.get("kind")))
        return _job(self._worker(session, given))

    def _chart(self, session: Session, given: dict[str, Any]) -> Response:
        if given.get("name") == "outlines":
            return Response(
                figure_bytes(plot_outlines(self._campaign.compared()), dpi=110), media_type="image/png"
            )
        return Response(views.turbine_picture(session, str(given.get("name"))), media_type="image/png")

    async def _live(self, request: Request) -> Response:
        try:
            data, afresh = await _content(request, live.MAX_BYTES), "afresh" in request.query_params
            session = await run_in_threadpool(self._session, request)
            return _json(
                await run_in_threadpool(
                    lambda: session.live.measure(data, session.known_scale(), afresh=afresh)
                )
            )
        except Exception as error:
            return _refusal(error)

    def _change(self, session: Session, given: dict[str, Any]) -> dict[str, Any]:
        if not isinstance(changes := given.get("changes"), dict):
            raise JetmeasureError("The changes must be an object.")
        session.change(str(given.get("version")), changes)
        return self._state(session)

    def _added(self, session: Session, given: dict[str, Any]) -> dict[str, Any]:
        session.add(uploads.checked_name(str(given["reference"])) if given.get("reference") else None)
        return self._state(session)

    async def _upload(self, request: Request) -> Response:
        try:
            session = await run_in_threadpool(self._session, request)
            name = uploads.checked_name(request.query_params.get("name", ""))
            place = "" if request.query_params.get("kind") == "reference" else PHOTO_FOLDER
            target = self.folder.inside(session.place / place / name)
            uploads.check_size(name, _whole(request.headers, "content-length"), session.place)
            with uploads.draft(target) as file:
                async for chunk in request.stream():  # the server stops at the stated length
                    file.write(chunk)
                await run_in_threadpool(uploads.keep, file, target)
            return _json({"name": name})
        except ClientDisconnect:
            return Response(status_code=400)
        except Exception as error:
            return _refusal(error)


async def _content(request: Request, limit: int) -> bytes:
    data = bytearray()
    async for chunk in request.stream():
        data += chunk
        if len(data) > limit:
            raise uploads.TooLarge(f"A request may have {limit // 1000} kB.")
    return bytes(data)


async def _body(request: Request) -> dict[str, Any]:
    data = await _content(request, MAX_BYTES)
    try:
        return dict(json.loads(data or b"{}"))
    except (ValueError, TypeError, RecursionError):
        raise JetmeasureError("The request is not a JSON object.") from None


def _json(data: Any, status: int = 200) -> Response:
    return Response(to_json(data, indent=None), status, media_type="application/json")


def _refusal(error: Exception) -> Response:
    if isinstance(error, JetmeasureError):
        return _json({"problem": problem_text(error)}, _STATUSES.get(type(error), 400))
    return _json({"problem": explanation(error)}, 500)


def _whole(given: Any, name: str) -> int:
    try:
        return int(given.get(name, ""))
    except ValueError:
        raise JetmeasureError(f"{name} must be given as a whole number.") from None


def _static(request: Request) -> Response:
    files = {path.relative_to(STATIC).as_posix(): path for path in STATIC.rglob("*")}
    path = files.get(request.path_params.get("name", "index.html"))
    if not path or path.suffix not in _STATIC_TYPES:
        return Response(status_code=404)
    return FileResponse(path, media_type=_STATIC_TYPES[path.suffix])


def _series(session: Session, given: dict[str, Any]) -> Any:
    return views.series(session, _whole(given, "column") if "column" in given else None)


def _job(session: Session) -> Any:
    job = session.job and session.job.to_dict()
    return job and job | {"problem": problem_text(JetmeasureError(job["problem"]))}


def _cancel(session: Session) -> Any:
    if session.job:
        session.job.cancel()
    return _job(session)


def _picture(session: Session, given: dict[str, Any]) -> Response:
    photo = pictures.photo(session.folder.inside(given.get("file", "")), _whole(given, "frame"))
    box = [_whole(given, name) for name in ("x", "y", "width", "height")]
    data, media_type = photo.window(box, _whole(given, "side"))
    return Response(data, media_type=media_type, headers=_KEEP)


def _thumbnail(session: Session, given: dict[str, Any]) -> Response:
    data, media_type = pictures.thumbnail(
        session.folder.inside(given.get("file", "")), _whole(given, "frame")
    )
    return Response(data, media_type=media_type, headers=_KEEP)


def _result_file(session: Session, given: dict[str, Any]) -> Response:
    if not (path := views.result_files(session).get(given["name"])):
        return _json({"problem": "The last run wrote no such file."}, 404)
    if given["name"] == REPORT and "download" not in given:
        return FileResponse(path, media_type="text/html", headers={"Content-Security-Policy": _REPORT_POLICY})
    return FileResponse(path, media_type="application/octet-stream", filename=path.name)


def _archive(session: Session, given: dict[str, Any]) -> Response:
    def chunks() -> Iterator[bytes]:
        with tempfile.TemporaryFile() as file:
            views.write_archive(session, file)
            file.seek(0)
            yield from iter(lambda: file.read(2**20), b"")

    headers = {"Content-Disposition": 'attachment; filename="results.zip"'}
    return StreamingResponse(chunks(), media_type="application/zip", headers=headers)
