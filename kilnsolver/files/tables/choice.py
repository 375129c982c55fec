"""Which file or sheet holds which table."""

import re
from contextlib import suppress
from difflib import get_close_matches
from pathlib import Path

from kilnsolver.errors import InputError
from kilnsolver.files.containers.sources import Source, lacking, table_named
from kilnsolver.files.log import Log
from kilnsolver.files.mapping import MAPPING_FILE, Settings, advice
from kilnsolver.files.notation.vocabulary import PLANT_KINDS, WORDS, TableKind, words_of
from kilnsolver.files.tables.headers import holds
from kilnsolver.plant.spelling import Speller, quoted, some


def choose_sources(sources: list[Source], settings: Settings, log: Log) -> dict[str, Source | None]:
    """The source of each table that the plant has. None where that is in doubt, which is then an error."""
    chosen: dict[str, Source | None] = {}
    spare = list(sources)
    for find in (_as_mapped, _by_name, _by_file_name, _by_columns):
        for kind in PLANT_KINDS.values():
            if kind.name not in chosen and (found := find(kind, spare, settings, log)) is not None:
                if len(found) > 1:
                    both = " and ".join(map(str, found))
                    remedy = advice(kind.name, _setting_for(found[0]))
                    log.error(f"two files for the table {kind.name}: {both}; remove one, or {remedy}")
                chosen[kind.name] = found[0] if len(found) == 1 else None
                spare = [source for source in spare if source not in found]
    _report_leftovers(chosen, spare, settings, log)
    return {name: chosen[name] for name in PLANT_KINDS if name in chosen}


def _setting_for(source: Source) -> str:
    sheet = f" and sheet = {quoted(source.sheet)}" if source.sheet else ""
    return f"file = {quoted(source.file)}{sheet}"


def _resembles(title: str, kind: TableKind) -> bool:
    words = re.findall(r"\D+", " ".join(words_of(title)))
    words = " ".join(words).split()
    phrases = {"".join(words[i : i + n]) for n in (1, 2, 3) for i in range(len(words))}
    return bool(
        phrases & (kind.names | kind.loose_names)
        or get_close_matches("".join(words), kind.names, n=1, cutoff=0.8)
    )


def _holds(source: Source, kind: TableKind, settings: Settings) -> bool:
    table = settings.tables[kind.name]
    with suppress(InputError):
        return holds(source.load(table.encoding), kind, table)
    return False


def _as_mapped(kind: TableKind, spare: list[Source], settings: Settings, log: Log) -> list[Source] | None:
    table = settings.tables[kind.name]
    if not table.file and not table.sheet:
        return None
    found = [s for s in spare if not table.file or s.file.casefold() == table.file.casefold()]
    found = [s for s in found if not table.sheet or (s.sheet or "").casefold() == table.sheet.casefold()]
    if not found:
        wanted = table.sheet or table.file or ""
        hint = Speller([s.sheet or "" if table.sheet else s.file for s in spare]).hint(wanted)
        what = "sheet" if table.sheet else "file"
        log.error(f"{MAPPING_FILE}, [{kind.name}]: there is no {what} {quoted(wanted)}{hint}")
    return best_sheets(found, kind, settings)


def _by_name(kind: TableKind, spare: list[Source], settings: Settings, _: Log) -> list[Source] | None:
    found = [source for source in spare if table_named(source.title) is kind]
    found += [
        s for s in spare if s.sheet and not table_named(s.title) and table_named(Path(s.file).stem) is kind
    ]
    if len(found) > 1:
        # Another workbook's "Cars" or "Notes" is no rival unless it has the columns.
        by_file = {
            s.file: [t for t in found if t.file == s.file]
            for s in found
            if table_named(Path(s.file).stem) is kind
        }
        whole_files = [s for group in by_file.values() for s in best_sheets(group, kind, settings)]
        sheets = [s for s in found if s.file not in by_file and _holds(s, kind, settings)]
        found = whole_files + sheets or found
    return found or None


def best_sheets(sheets: list[Source], kind: TableKind, settings: Settings) -> list[Source]:
    if len(sheets) <= 1:
        return sheets
    fitting = [s for s in sheets if _holds(s, kind, settings)]
    return (
        [s for s in fitting if table_named(s.title) is kind]
        or [s for s in fitting if s.visible]
        or sheets[:1]
    )


def _fitting(kind: TableKind, sources: list[Source], settings: Settings, log: Log) -> list[Source] | None:
    current = [s for s in sources if s.visible and WORDS["stale"].isdisjoint(words_of(s.title))]
    # A bill of materials has a column of assemblies too.
    fuller = [other for other in PLANT_KINDS.values() if other.columns_needed > kind.columns_needed]
    found = [source for source in current if _holds(source, kind, settings)]
    found = [source for source in found if not any(_holds(source, other, settings) for other in fuller)]
    if len(found) == 1:
        remedy = advice(kind.name, _setting_for(found[0]))
        log.warnings.append(f"{found[0]}: taken for the table {kind.name}; to confirm that, {remedy}")
    return found or None


def _by_file_name(kind: TableKind, spare: list[Source], settings: Settings, log: Log) -> list[Source] | None:
    """As in "orders 2027-03-01.csv"."""
    alike = [s for s in spare if _resembles(s.title, kind) or _resembles(Path(s.file).stem, kind)]
    return _fitting(kind, alike, settings, log)


def _by_columns(kind: TableKind, spare: list[Source], settings: Settings, log: Log) -> list[Source] | None:
    """As in SAP's "EXPORT.XLSX"."""
    return _fitting(kind, spare, settings, log) if kind.recognised_by_columns else None


def _report_leftovers(
    chosen: dict[str, Source | None], spare: list[Source], settings: Settings, log: Log
) -> None:
    log.ignored += map(str, spare)
    for kind in PLANT_KINDS.values():
        alike = [name for name in log.ignored if _resembles(_title_in(name), kind)]
        if kind.name in lacking(chosen):
            hint = (
                f"did you mean {alike[0]}? It lacks some of the columns"
                if alike
                else f"add {kind.name}.csv, or a sheet named {kind.name}"
            )
            log.error(f"the table {kind.name} is missing; {hint}")
        elif alike and kind.name not in chosen:
            remedy = advice(kind.name, 'its file = "name" or sheet = "name"')
            log.warnings.append(f"{some(alike)}: ignored; if that is the table {kind.name}, {remedy}")
        elif rivals := [
            s for s in spare if str(s) in alike and chosen[kind.name] and _holds(s, kind, settings)
        ]:
            log.warnings.append(
                f"{some(rivals)}: ignored, because {kind.name} was read from {chosen[kind.name]}"
            )
    if lacking(chosen):
        for source in spare:
            try:
                if Path(source.file).suffix:
                    source.load(settings.encoding)
            except InputError as error:
                log.error(str(error))


def _title_in(name: str) -> str:
    file, _, sheet = name.partition(", sheet ")
    return sheet or Path(file).stem
