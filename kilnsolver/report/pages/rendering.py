"""Filling a report's template, with what all of them need."""

from collections.abc import Callable
from functools import cache
from html import escape
from typing import Any

from kilnsolver.report.pages.stamping import stamp_parts
from kilnsolver.report.pages.templating import environment
from kilnsolver.report.stamp import Stamp
from kilnsolver.report.wording import sentences, tables, worklists
from kilnsolver.report.wording.tables import STYLES, Style, Table
from kilnsolver.report.wording.words import Words

LONG = 28
"""A cell with more letters may break anywhere. A table that is too wide would shrink every printed page."""


def rendered(template: str, say: Words, stamp: Stamp | None, **context: Any) -> bytes:
    def cells(table: Table) -> list[list[str]]:
        """Escaped `td` elements. In the template, a large plant's 100,000 cells would take seconds."""
        writers = [_writer(STYLES[column], say) for column in table.columns]
        return [[write(value) for write, value in zip(writers, row, strict=True)] for row in table.rows]

    wording = {"say": say, "tables": tables, "sentences": sentences, "worklists": worklists}
    helpers = wording | {"styles": STYLES, "cells": cells}
    text = environment().get_template(template).render(context, stamp=stamp_parts(stamp, say), **helpers)
    return text.encode(errors="replace")


def _writer(style: Style, say: Words) -> Callable[[Any], str]:
    formats: dict[Style, Callable[[Any], str]] = {
        "score": lambda value: say.number(value, 6),
        "share": say.percent,
        "fine": lambda value: say.percent(value, 1, sign=True),
        "gap": say.gap,
    }
    show = formats.get(style, say.show)

    @cache
    def write(value: Any) -> str:
        text = "" if value is None else show(value)
        return f'<td class="{style}{" long" if len(text) > LONG else ""}">{escape(text)}</td>'

    return write
