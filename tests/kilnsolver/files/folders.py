"""A copy of the tiny plant whose files a test can change."""

import csv
import shutil
import textwrap
import zipfile
from pathlib import Path

import pytest
import xlsxwriter

from kilnsolver import InputError, load_plant
from kilnsolver.files import read_plant
from tests.examples import EXAMPLES, example

TINY = example("tiny")


def errors_of(path):
    with pytest.raises(InputError) as caught:
        load_plant(path)
    return caught.value.messages


def tiny_rows():
    return {f.stem: list(csv.reader(f.read_text().splitlines())) for f in (EXAMPLES / "tiny").iterdir()}


def write_workbook(path, sheets, finish=lambda book: None, options=None):
    with xlsxwriter.Workbook(path, {"default_date_format": "yyyy-mm-dd hh:mm"} | (options or {})) as book:
        for name, rows in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate(rows):
                sheet.write_row(number, 0, row)
        finish(book)
    return path


def patch_archive(source, target, old, new):
    """A copy of a workbook with the first `old` of each part replaced."""
    with zipfile.ZipFile(source) as before, zipfile.ZipFile(target, "w") as after:
        parts = {name: before.read(name) for name in before.namelist()}
        assert any(old in content for content in parts.values())
        for name, content in parts.items():
            after.writestr(name, content.replace(old, new, 1))
    return target


class Folder:
    def __init__(self, path):
        self.path = Path(shutil.copytree(EXAMPLES / "tiny", path))

    def write(self, name, text, encoding="utf-8"):
        (self.path / name).write_bytes(textwrap.dedent(text).lstrip("\n").encode(encoding))
        return self

    def edit(self, name, old, new):
        text = (self.path / name).read_text(encoding="utf-8")
        assert old in text
        return self.write(name, text.replace(old, new))

    def append(self, name, text):
        return self.write(name, (self.path / name).read_text(encoding="utf-8") + text)

    def add(self, name, heading, *cells):
        """A further column, or several, with these cells in its first rows."""
        lines = (self.path / name).read_text(encoding="utf-8").splitlines()
        added = [heading, *cells, *["," * heading.count(",")] * len(lines)]
        return self.write(name, "\n".join(map(",".join, zip(lines, added, strict=False))) + "\n")

    def remove(self, *names):
        for name in names:
            (self.path / name).unlink()
        return self

    def rename(self, name, new):
        (self.path / name).rename(self.path / new)
        return self

    @property
    def plant(self):
        return load_plant(self.path)

    @property
    def warnings(self):
        return "\n".join(read_plant(self.path).warnings)

    @property
    def errors(self):
        return errors_of(self.path)

    @property
    def error(self):
        (message,) = self.errors
        return message

    def orders(self, text, name="orders.csv"):
        """Replaces the orders. A semicolon between rows stands for the end of a line."""
        (self.path / "orders.csv").unlink(missing_ok=True)
        return self.write(name, text.replace(" ; ", "\n"))

    def mapping(self, text):
        return self.write("mapping.toml", text)

    @property
    def lines(self):
        """Each order line as "order item quantity month-day"."""
        return [f"{row.order} {row.item} {row.quantity} {row.due:%m-%d}" for row in self.plant.orders]

    def values(self, table, column):
        return [getattr(row, column) for row in getattr(self.plant, table)]
