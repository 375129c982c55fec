"""Who is asking, and in which language they read."""

from contextlib import suppress
from urllib.parse import quote, unquote

from fastapi import Request, Response
from starlette.exceptions import HTTPException

from kilnsolver.errors import InputError
from kilnsolver.report.wording.words import LANGUAGES, Words, words_in

MAX_NAME = 100
_YEAR_SECONDS = 365 * 86_400


class Nameless(InputError):
    """A page's form that has to be signed, from a visitor who has not said who they are."""


def words_for(request: Request) -> Words:
    """The language that the address asks for, or else the one chosen earlier, or else the service's."""
    chosen = (request.query_params.get("language"), request.cookies.get("kiln_language"))
    usual = request.app.state.client.settings.language
    return words_in(next((language for language in chosen if language in LANGUAGES), usual), "kilnui.web")


def name_of(request: Request, typed: object = None) -> str:
    """The name that the proxy vouches for, if the settings name its header. Else the one typed last."""
    if header := request.app.state.client.settings.user_header:
        name = request.headers.get(header, "")
        # Headers are read as Latin-1, but proxies send UTF-8.
        with suppress(UnicodeError):
            name = name.encode("latin-1").decode()
    else:
        given = typed.strip() if isinstance(typed, str) else ""
        name = given or unquote(request.cookies.get("kiln_name", ""))
    return " ".join(name.encode(errors="replace").decode().split())[:MAX_NAME]


def signature(request: Request, typed: object = None, usual: str = "") -> str:
    """The name that an approval or a booking carries. A page's answer remembers it for the next."""
    if name := name_of(request, typed):
        request.state.signed = name
        return name
    if header := request.app.state.client.settings.user_header:
        raise HTTPException(403, words_for(request)("name.no_header", header=header))
    if not usual:
        raise Nameless(words_for(request)("name.needed"))
    return usual


def remember(request: Request, response: Response) -> None:
    if (language := request.query_params.get("language")) in LANGUAGES:
        response.set_cookie("kiln_language", language, _YEAR_SECONDS, httponly=True)
    if name := getattr(request.state, "signed", ""):
        response.set_cookie("kiln_name", quote(name), _YEAR_SECONDS, httponly=True)
