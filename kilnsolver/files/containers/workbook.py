"""Workbooks, read by calamine after `survey` has found them safe to load."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager, suppress

from lxml.etree import XMLSyntaxError
from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from kilnsolver.errors import InputError
from kilnsolver.files.containers.sheet import FORMAT_PROPERTY, INSTRUCTIONS, Sheet, check_size, fill_merged
from kilnsolver.files.containers.survey import (
    Findings,
    check_declared_sizes,
    survey_ods,
    survey_xlsx,
    xlsx_parts,
)
from kilnsolver.files.limits import MAX_UNPACKED_BYTES
from kilnsolver.plant.model import format_problem


class Workbook:
    def __init__(self, content: bytes, name: str) -> None:
        self._name = name
        self._parts: dict[str, str] = {}
        self._found: dict[str, Findings] = {}
        with self._guard():
            if content.startswith(b"PK"):
                self._open_archive(content)
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        self.visible = {sheet.name: sheet.visible == SheetVisibleEnum.Visible for sheet in sheets}
        """For each sheet, in order, whether the user sees it."""
        self._check_format()
        self.visible.pop(INSTRUCTIONS, None)

    def sheet(self, name: str) -> Sheet:
        place = f"{self._name}, sheet {name}"
        with self._guard():
            errors, merged = self._found.get(name, Findings({}, []))
            if name in self._parts:
                errors = survey_xlsx(self._archive, self._parts[name], place)
            sheet = self._book.get_sheet_by_name(name)
            last_row, last_column = sheet.end or (0, 0)
            check_size(place, last_row + 1, last_column + 1)
            rows: list[list] = sheet.to_python(skip_empty_area=False)
            merged = merged or sheet.merged_cell_ranges or []
        # Calamine gives an empty cell for #N/A and its like, which would pass for "no stock".
        for (row, column), text in errors.items():
            rows += [[] for _ in range(row + 1 - len(rows))]
            rows[row] += [""] * (column + 1 - len(rows[row]))
            rows[row][column] = text
        fill_merged(rows, merged)
        return Sheet(place, rows, "workbook")

    def _open_archive(self, content: bytes) -> None:
        self._archive = zipfile.ZipFile(io.BytesIO(content))
        if sum(part.file_size for part in self._archive.infolist()) > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{self._name}: unpacks to more than the limit of {MAX_UNPACKED_BYTES // 10**6} MB"
            )
        if "content.xml" in self._archive.namelist():
            # Calamine loads every sheet of an OpenDocument file as soon as it opens it.
            self._found = survey_ods(self._archive, self._name)
        else:
            self._parts = xlsx_parts(self._archive)
        check_declared_sizes(self._archive, surveyed={"content.xml", *self._parts.values()})

    def _check_format(self) -> None:
        """If it states a format, that must be one that can be read."""
        version = ""
        with suppress(CalamineError):  # Only .xlsx has properties.
            version = self._book.workbook_properties.custom_properties.get(FORMAT_PROPERTY, "")
        if version and (problem := format_problem(int(version) if version.isdecimal() else version)):
            raise InputError(f"{self._name}: {problem}")

    @contextmanager
    def _guard(self) -> Iterator[None]:
        try:
            yield
        except PasswordError:
            raise InputError(f"{self._name}: is protected by a password; save a copy without one") from None
        except BaseException as error:
            damage = (CalamineError, zipfile.BadZipFile, zlib.error, XMLSyntaxError, EOFError, OSError)
            surprises = (KeyError, ValueError, OverflowError, RuntimeError)
            # A panic in calamine is a BaseException whose class cannot be imported.
            if not isinstance(error, damage + surprises) and type(error).__name__ != "PanicException":
                raise
            raise InputError(f"{self._name}: is damaged, or is not a workbook ({error})") from None
