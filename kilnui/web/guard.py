"""Who may ask: the checks that come before every route, and the headers on every answer."""

from base64 import b64decode
from ipaddress import ip_address
from secrets import compare_digest
from urllib.parse import urlsplit

from fastapi import Request, Response
from starlette.datastructures import MutableHeaders
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from config.settings import Settings
from kilnsolver.report.pages.templating import digest
from kilnui.web.answers import refusal
from kilnui.web.forms.uploads import upload_limit

_HEADERS = {
    "Content-Security-Policy": (
        "default-src 'self'; img-src 'self' data:; style-src 'self' 'unsafe-inline'; "
        f"script-src 'self' {digest('report.js')}; "
        "base-uri 'none'; form-action 'self'; frame-ancestors 'none'"
    ),
    "X-Content-Type-Options": "nosniff",
    # Not no-referrer: under that, a browser would send our own forms with the origin "null".
    "Referrer-Policy": "same-origin",
    "Cache-Control": "no-cache, private",
}


class Guard:
    def __init__(self, app: ASGIApp, settings: Settings) -> None:
        self._app, self._settings = app, settings

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refused = self._refusal(Request(scope)) if scope["type"] == "http" else None
        await (refused or self._app)(scope, receive, send_with_headers)

    def _refusal(self, request: Request) -> Response | None:
        settings, headers = self._settings, request.headers
        if settings.password:
            if not _signed_in(request, f"{settings.username}:{settings.password.get_secret_value()}"):
                challenge = {"WWW-Authenticate": 'Basic realm="kilnsolver", charset="UTF-8"'}
                return refusal(request, 401, ["give the service's user name and password"], challenge)
        elif not _is_loopback(headers.get("host", "")):
            # Another site can point its own name at 127.0.0.1, and would then count as the same origin.
            return refusal(request, 403, ["without a password, this service answers only as localhost"])
        if _from_another_site(request):
            return refusal(request, 403, ["requests from other sites are refused"])
        length = headers.get("content-length", "")
        if length.isdecimal() and int(length) > upload_limit(settings):
            limit = f"{settings.max_upload_mb:g} MB (the setting max_upload_mb)"
            return refusal(request, 413, [f"the upload is larger than {limit}"])
        return None


def _signed_in(request: Request, expected: str) -> bool:
    scheme, _, token = request.headers.get("authorization", "").partition(" ")
    try:
        return scheme.lower() == "basic" and compare_digest(b64decode(token), expected.encode())
    except ValueError:
        return False


def _is_loopback(host: str) -> bool:
    try:
        name = urlsplit(f"//{host}").hostname or ""
        return "@" not in host and (name == "localhost" or ip_address(name).is_loopback)
    except ValueError:
        return False


def _from_another_site(request: Request) -> bool:
    """A browser resends a password by itself, so this matters with one too. Following a link is fine."""
    headers = request.headers
    if (origin := headers.get("origin")) is not None:
        return origin.lower() not in (
            f"{scheme}://{headers.get('host', '').lower()}" for scheme in ("http", "https")
        )
    return request.method not in ("GET", "HEAD") and headers.get("sec-fetch-site") in (
        "cross-site",
        "same-site",
    )
