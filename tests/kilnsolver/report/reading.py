"""Reading the reports' files back."""

import re
from collections import Counter
from html.parser import HTMLParser
from io import BytesIO

from python_calamine import CalamineWorkbook


def sheets(content):
    book = CalamineWorkbook.from_filelike(BytesIO(content))
    return {name: book.get_sheet_by_name(name).to_python() for name in book.sheet_names}


def records(rows):
    return [dict(zip(rows[0], row, strict=True)) for row in rows[1:]]


class Page(HTMLParser):
    def __init__(self, content):
        super().__init__()
        self.tags, self.links, self.text = Counter(), [], ""
        self.feed(content.decode())

    def handle_starttag(self, tag, attrs):
        self.tags[tag] += 1
        self.links += [value for name, value in attrs if name in ("href", "src")]

    def handle_data(self, data):
        self.text += data


def tables_in(content, section):
    """The rows of each table in one section of a page, as text. None if the page has no such section."""
    found = re.search(f'<section id="{section}".*?</section>', content.decode(), re.DOTALL)
    bodies = re.findall("<tbody>(.*?)</tbody>", found[0], re.DOTALL) if found else ()
    rows = ([re.findall("<td[^>]*>(.*?)</td>", row) for row in body.split("<tr")[1:]] for body in bodies)
    return list(rows) if found else None
