"""The review page's web server, for this machine and the holders of its link alone."""

import errno
import os
import secrets
import socket
from collections.abc import Callable
from pathlib import Path
from typing import Any

import uvicorn
from pydantic import ValidationError
from starlette.concurrency import run_in_threadpool
from starlette.requests import Request
from starlette.responses import HTMLResponse, JSONResponse, PlainTextResponse, Response
from starlette.types import Receive, Scope, Send

from unlisted.report.matches.page import render_page
from unlisted_config import InputError
from unlisted_flows.failures import describe_failure
from unlisted_flows.review import questions
from unlisted_flows.review.desk import Desk
from unlisted_sql import Store

_LOOPBACK = "127.0.0.1"
_LARGEST_QUESTION = 1_000_000
_ROUTES: dict[str, tuple[type[questions.Question], Callable[[Desk, Any], dict[str, Any]]]] = {
    "/api/next": (questions.Next, Desk.next),
    "/api/pair": (questions.Open, Desk.open),
    "/api/leave": (questions.Question, Desk.leave),
    "/api/decide": (questions.Decide, Desk.decide),
    "/api/undo": (questions.Undo, Desk.undo),
    "/api/search": (questions.Search, Desk.search),
    "/api/log": (questions.Log, Desk.log),
}


class ReviewServer:
    """Listens from the moment it is made, and answers while `serve` runs.

    Questions are posted, so that no record or search reaches an address bar or its history.
    """

    def __init__(self, store: Store, analyst: str, port: int = 0) -> None:
        self._desk = Desk(store)
        self._page = render_page(
            Path(__file__).with_name("assets") / "review.html",
            ["listings.js", "finding.js", "review.js"],
            served=True,
            data={"analyst": analyst},
            longest_name=questions.LONGEST_NAME,
            longest_comment=questions.LONGEST_COMMENT,
        )
        self._listener = _listen(port)
        port = self._listener.getsockname()[1]
        self._hosts = {f"{name}:{port}" for name in (_LOOPBACK, "localhost")}
        # Never a cookie, which the browser would hand to every other port of this machine.
        self._token = secrets.token_urlsafe(32)
        self.link = f"http://{_LOOPBACK}:{port}/?token={self._token}"
        self._uvicorn = uvicorn.Server(
            uvicorn.Config(
                self,
                interface="asgi3",
                lifespan="off",
                ws="none",
                proxy_headers=False,
                server_header=False,
                log_config=None,
                log_level="critical",
                access_log=False,
                timeout_graceful_shutdown=5,
            )
        )

    def serve(self) -> None:
        with self._listener:
            self._uvicorn.run([self._listener])

    def stop(self) -> None:
        self._uvicorn.should_exit = True

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        request = Request(scope, receive)
        response = self._refusal(request) or await self._respond(request)
        response.headers.update(
            {
                "Content-Security-Policy": f"{self._page.policy}; frame-ancestors 'none'",
                "Cache-Control": "no-store",
                "Cross-Origin-Opener-Policy": "same-origin",
                "Cross-Origin-Resource-Policy": "same-origin",
                "X-Content-Type-Options": "nosniff",
            }
        )
        await response(scope, receive, send)

    def _refusal(self, request: Request) -> Response | None:
        host = request.headers.get("host", "").lower()
        home = f"http://{host}"
        if host not in self._hosts or request.headers.get("origin", home) != home:
            return PlainTextResponse("This server answers only its own page.", 403)
        if request.scope["path"] == "/":
            token = request.query_params.get("token", "")
        else:
            token = request.headers.get("authorization", "").removeprefix("Bearer ")
        if not secrets.compare_digest(token.encode(), self._token.encode()):
            return PlainTextResponse("Open the link that unlisted review printed last.", 403)
        return None

    async def _respond(self, request: Request) -> Response:
        path = request.scope["path"]
        if (request.method, path) == ("GET", "/"):
            return HTMLResponse(self._page.html)
        if request.method != "POST" or path not in _ROUTES:
            return PlainTextResponse("There is no such page.", 404)
        body = b""
        async for chunk in request.stream():
            body += chunk
            if len(body) > _LARGEST_QUESTION:
                return PlainTextResponse("The request is too large.", 413)
        form, action = _ROUTES[path]
        try:
            question = form.model_validate_json(body)
        except ValidationError as error:
            fault = error.errors()[0]
            return PlainTextResponse(f"{'.'.join(map(str, fault['loc']))}: {fault['msg']}", 400)
        try:
            return JSONResponse(await run_in_threadpool(self._desk.answer, action, question))
        except Exception as error:
            status = 400 if isinstance(error, InputError) else 500
            return PlainTextResponse(describe_failure(error), status)


def _listen(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except OSError as error:
        if error.errno not in (errno.EADDRINUSE, errno.EACCES):
            raise
        cause = os.strerror(error.errno).lower()
        raise InputError(f"--port {port}: {cause}; choose another, or leave it out") from None
    # Otherwise each answer's body waits 40 ms behind its headers.
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
    return listener
