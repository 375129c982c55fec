"""Who is asking, and in which language they read."""

from fastapi import Request, Response

from kilnsolver.report.wording.words import LANGUAGES, Words, words_in

_YEAR_SECONDS = 365 * 86_400


def words_for(request: Request) -> Words:
    """The language that the address asks for, or else the one chosen earlier, or else the service's."""
    chosen = (request.query_params.get("language"), request.cookies.get("kiln_language"))
    usual = request.app.state.client.settings.language
    return words_in(next((language for language in chosen if language in LANGUAGES), usual), "kilnui.web")


def remember_language(request: Request, response: Response) -> None:
    if (language := request.query_params.get("language")) in LANGUAGES:
        response.set_cookie("kiln_language", language, _YEAR_SECONDS, httponly=True)
