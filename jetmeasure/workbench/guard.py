"""Who may talk to the workbench: a browser on this machine that was given its address."""

import secrets
from urllib.parse import urlsplit

from starlette.datastructures import MutableHeaders
from starlette.requests import Request
from starlette.responses import PlainTextResponse, RedirectResponse, Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

# Any port is allowed, since SSH may forward another one. Another name may be DNS rebinding.
LOOPBACK_NAMES = ("127.0.0.1", "localhost", "::1")
HEADERS = {
    "Content-Security-Policy": "default-src 'self'; img-src 'self' data: blob:; base-uri 'none'; "
    "form-action 'none'; frame-ancestors 'none'",
    "Cross-Origin-Resource-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-store",
}


class Guard:
    """The token comes once in the address, and from then on in a cookie. A script may send it as
    "Authorization: token …", as to Jupyter.
    """

    def __init__(self, app: ASGIApp, token: str) -> None:
        self.app, self.token = app, token
        # Cookies know no ports, so each workbench needs a name of its own.
        self.cookie = f"jetmeasure-{secrets.token_hex(4)}"

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = MutableHeaders(scope=message)
                for name, value in HEADERS.items():
                    headers.setdefault(name, value)
            await send(message)

        if scope["type"] == "http":
            answer = self._answer(Request(scope)) or self.app
            await answer(scope, receive, send_with_headers)

    def _answer(self, request: Request) -> Response | None:
        """The refusal of a request, where None lets the request through."""
        host = request.headers.get("host", "")
        if _name_in(host) not in LOOPBACK_NAMES:
            return PlainTextResponse("The workbench answers only at 127.0.0.1 or localhost.", 403)
        if request.headers.get("origin", f"http://{host}") != f"http://{host}":
            return PlainTextResponse("The workbench answers only to its own page.", 403)
        in_address = self._is_token(request.query_params.get("token"))
        if in_address and request.url.path == "/":
            response = RedirectResponse("/", 303)  # keeps the token out of bookmarks and screenshots
            # Lax, since a click on the address in another page counts as cross-site. Origin guards changes.
            response.set_cookie(self.cookie, self.token, httponly=True, samesite="lax")
            return response
        in_header = self._is_token(request.headers.get("authorization", "").removeprefix("token "))
        foreign = request.headers.get("sec-fetch-site") in ("same-site", "cross-site")
        in_cookie = self._is_token(request.cookies.get(self.cookie))
        if in_address or in_header or (in_cookie and (request.url.path == "/" or not foreign)):
            return None
        return PlainTextResponse(
            'Open the whole address that "jetmeasure open" printed, with its token.', 403
        )

    def _is_token(self, given: str | None) -> bool:
        return secrets.compare_digest((given or "").encode(errors="replace"), self.token.encode())


def _name_in(host: str) -> str | None:
    try:
        return None if "@" in host else urlsplit(f"//{host}").hostname
    except ValueError:
        return None
