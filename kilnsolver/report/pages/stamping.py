"""A page's stamp. It stands between marks, so that a server can bring it up to date without a new report."""

import re
from typing import Any

from markupsafe import Markup

from kilnsolver.report.pages.templating import environment
from kilnsolver.report.stamp import Stamp
from kilnsolver.report.wording.sentences import stamp_line
from kilnsolver.report.wording.words import LANGUAGES, Words, words_in

# Users' text is escaped, so it cannot pass for a mark.
_MARKED = re.compile(rb"<!--stamp:(banner|line)-->.*?<!--/stamp-->", re.DOTALL)
_LANGUAGE = re.compile(rb'<html lang="(\w+)"')


def stamp_parts(stamp: Stamp | None, say: Words) -> dict[str, Markup]:
    """The `banner` for the top of a page, and the `line` for each printed sheet."""
    parts = {"banner": "", "line": ""}
    if stamp:
        macros: Any = environment().get_template("stamp.html").module
        line = stamp_line(stamp, say)
        parts = {"banner": macros.banner(stamp, line, say), "line": macros.line(stamp, line)}
    return {name: Markup(f"<!--stamp:{name}-->{html}<!--/stamp-->") for name, html in parts.items()}


def restamp_page(page: bytes, stamp: Stamp) -> bytes:
    language = found[1].decode() if (found := _LANGUAGE.search(page)) else ""
    say = words_in(language if language in LANGUAGES else LANGUAGES[0])
    parts = {name.encode(): html.encode(errors="replace") for name, html in stamp_parts(stamp, say).items()}
    if not _MARKED.search(page):
        # Release 0.1 wrote no marks.
        page = page.replace(b"<main>", b"<main>" + parts[b"banner"], 1)
        return page.replace(b'<p class="paper">', b'<p class="paper">' + parts[b"line"] + b" ")
    return _MARKED.sub(lambda marked: parts[marked[1]], page)
