"""The workbench's addresses. Files are served only by name, from fixed lists."""

import json
from collections.abc import Awaitable, Callable
from importlib.resources import files
from urllib.parse import quote

from starlette.applications import Starlette
from starlette.concurrency import run_in_threadpool
from starlette.exceptions import HTTPException
from starlette.requests import Request
from starlette.responses import HTMLResponse, PlainTextResponse, RedirectResponse, Response
from starlette.routing import Route

from maintopt.common import size_limits
from maintopt.common.errors import InputError, refusal
from maintopt.reporting.pages.templating import stylesheet
from maintopt.workbench import downloads, edits, importing, screens
from maintopt.workbench.desk import Desk
from maintopt.workbench.studies import Shelf, State

_STATIC = {"bench.css": "text/css", "bench.js": "text/javascript", "patch.js": "text/javascript"}
_EDIT_BYTES = 5 * 10**6
_FAULT = "The workbench met a fault of its own. Your edits are saved: reload the page, or undo."


class Routes:
    def __init__(self, shelf: Shelf, root: str) -> None:
        self._shelf, self._root, self._desks = shelf, root, dict[str, Desk]()

    def app(self) -> Starlette:
        pages = {
            "/": self._start,
            "/static/{name}": self._static,
            "/{study}/": self._opening,
            "/{study}/{screen}": self._screen,
            "/{study}/download/{kind}": self._download,
        }
        changes = {
            "/edit": _with_body(self._shelve, _EDIT_BYTES),
            "/files": _with_body(self._upload, size_limits.UPLOADED_BYTES),
            "/{study}/edit": _with_body(self._edit, _EDIT_BYTES),
            "/{study}/files": _with_body(self._upload, size_limits.UPLOADED_BYTES),
        }
        routes = [Route(self._root + path, at, methods=["POST"]) for path, at in changes.items()]
        routes += [Route(self._root + path, at) for path, at in pages.items()]
        handlers = {
            InputError: lambda _, error: PlainTextResponse(str(error), 400),
            500: lambda *_: PlainTextResponse(_FAULT, 500),
        }
        return Starlette(routes=routes, exception_handlers=handlers)

    def stop_searches(self) -> None:
        for desk in [*self._desks.values()]:
            desk.stop()

    def _desk(self, id_: str) -> Desk:
        if not (study := self._shelf.find(id_)):
            raise HTTPException(404, "There is no such scenario. It may have been deleted.")
        return self._desks.setdefault(study.id, Desk(study))

    def _start(self, request: Request) -> Response:
        return HTMLResponse(screens.start(self._shelf, self._root))

    def _static(self, request: Request) -> Response:
        if (name := request.path_params["name"]) not in _STATIC:
            raise HTTPException(404)
        text = (files(__package__) / "static" / name).read_text("utf-8")
        return Response(
            (stylesheet() if name == "bench.css" else "") + text, 200, {}, _STATIC[name]
        )

    def _opening(self, request: Request) -> Response:
        desk = self._desk(request.path_params["study"])
        screen = "plan" if desk.read().check.ok else "data"
        return RedirectResponse(f"{self._root}/{desk.study.id}/{screen}")

    def _screen(self, request: Request) -> Response:
        desk, screen = self._desk(request.path_params["study"]), request.path_params["screen"]
        if screen not in screens.SCREENS:
            raise HTTPException(404)
        return HTMLResponse(screens.of_a_study(screen, desk, self._shelf, self._root))

    def _download(self, request: Request) -> Response:
        desk, kind = self._desk(request.path_params["study"]), request.path_params["kind"]
        if kind not in downloads.KINDS:
            raise HTTPException(404)
        name, data = downloads.download(desk, kind)
        headers = {"Content-Disposition": f"attachment; filename*=UTF-8''{quote(name)}"}
        return Response(data, 200, headers, "application/octet-stream")

    def _edit(self, request: Request, body: bytes) -> Response:
        edits.apply(self._desk(request.path_params["study"]), _parsed(body))
        return Response(status_code=204)

    def _shelve(self, request: Request, body: bytes) -> Response:
        match _parsed(body):
            case {"edit": "example", "name": str(name)} if name in screens.examples():
                study = importing.copy_of(screens.examples()[name].path, self._shelf)
                return PlainTextResponse(f"{self._root}/{study.id}/", 201)
            case {"edit": "delete", "id": str(id_)}:
                (desk := self._desk(id_)).stop()
                self._shelf.delete(desk.study)
                del self._desks[id_]
                return Response(status_code=204)
        raise refusal("The workbench does not know this change.", "Reload the page.")

    def _upload(self, request: Request, body: bytes) -> Response:
        """The body is the files end to end, and the address has their names and sizes."""
        names, sizes = request.query_params.getlist("name"), request.query_params.getlist("size")
        lengths = [int(size) if size.isdecimal() and len(size) < 12 else -1 for size in sizes]
        if len(names) != len(sizes) or -1 in lengths or sum(lengths) != len(body):
            raise refusal("The files did not arrive whole.", "Drop them again.")
        upload, start = [], 0
        for name, length in zip(names, lengths, strict=True):
            upload.append((name, body[start : (start := start + length)]))
        is_new = "study" not in request.path_params
        if is_new:
            (study := self._shelf.new()).save(State())
        desk = self._desk(study.id if is_new else request.path_params["study"])

        def change(state: State) -> None:
            importing.receive(desk.study, state, upload)
            state.files_version += 1

        try:
            desk.edit(change)
        except InputError:
            if is_new:
                self._shelf.delete(desk.study)
            raise
        return PlainTextResponse(f"{self._root}/{desk.study.id}/data", 201)


def _with_body(
    respond: Callable[[Request, bytes], Response], most: int
) -> Callable[[Request], Awaitable[Response]]:
    async def endpoint(request: Request) -> Response:
        too_much = PlainTextResponse(str(importing.too_much()), 413)
        if int(request.headers.get("content-length", 0)) > most:
            return too_much
        body = bytearray()
        async for piece in request.stream():
            body += piece
            if len(body) > most:
                return too_much
        return await run_in_threadpool(respond, request, bytes(body))

    return endpoint


def _parsed(body: bytes) -> object:
    try:
        return json.loads(body)
    except (ValueError, RecursionError):
        return None
