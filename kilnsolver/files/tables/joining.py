"""Several files or sheets for one table: they are its parts if they share no row, and else copies of it."""

import re
from pathlib import Path

from kilnsolver.files.containers.sources import Source
from kilnsolver.files.log import Log
from kilnsolver.files.mapping import MAPPING_FILE, advice
from kilnsolver.files.notation.vocabulary import DOUBTFUL, TableKind, key_of
from kilnsolver.files.tables.recognition import Recogniser, is_stale, resembles, setting_for
from kilnsolver.plant.spelling import counted, some

_VERSION = re.compile(r"\d{1,4}[-_. ]\d\d?[-_. ]\d{1,4}|\d{6,}|\(\d+\)|(?<![a-z])v\d", re.IGNORECASE)
_PAST_YEAR = re.compile(r"\D*?[-_ ]?20\d\d")


def join(
    kind: TableKind, equals: list[Source], others: list[Source], is_pinned: bool, sees: Recogniser, log: Log
) -> list[Source]:
    """`equals` have the same claim to be the table, and `others` a lesser one. Empty after an error."""
    taken, seen = equals[:1], sees.rows(equals[0], kind, kind.identity)
    for source in equals[1:]:
        rows = sees.rows(source, kind, kind.identity)
        if not kind.identity or not (rows and seen) or rows & seen or _are_versions(source, equals[0]):
            log.error(_rivalry(kind, equals))
            return []
        taken.append(source)
        seen |= rows
    for source in others:
        rows = sees.rows(source, kind, kind.identity)
        shared = len(rows & seen)
        if kind.identity and not rows:
            continue
        doubt = "" if is_pinned or not kind.identity else _doubt(source, kind, taken[0], sees)
        if is_pinned or not kind.identity or doubt or 2 * shared > len(rows):
            doubt = doubt or (
                f"it repeats {shared:,} of its {counted(len(rows), 'row')} there" if shared else ""
            )
            both = f". {_how_to_add(kind)}" if kind.identity and not shared else ""
            because = f"{kind.name} was read from {some(taken)}{doubt and f', and {doubt}'}"
            log.warnings.append(f"{source}: ignored, because {because}{both}")
        elif shared:
            log.error(_rivalry(kind, [*taken, source]))
            return []
        else:
            taken.append(source)
            seen |= rows
    if len(taken) > 1:
        remedy = advice("", 'ignore_files = ["its name"]')
        log.warnings.append(
            f"{kind.name}: read from {'; '.join(map(str, taken))}, together; to leave one out, {remedy}"
        )
    return taken


def _doubt(source: Source, kind: TableKind, first: Source, sees: Recogniser) -> str:
    """Why a source that has the table's columns may still be something else."""
    columns, usual = sees.columns(source, kind) or {}, sees.columns(first, kind) or {}
    if not source.visible:
        return "this sheet is hidden"
    if is_stale(source) or _are_versions(source, first):
        return "by its name this is another version, or holds something else"
    if kind.name != "orders":
        return ""
    if sees.is_purchasing(source):
        return "this names suppliers instead of customers"
    same = all(
        name in usual and key_of(usual[name].heading) == key_of(c.heading) for name, c in columns.items()
    )
    is_dated = "ship_date" in columns or ("due" in columns and columns["due"].rank < DOUBTFUL)
    is_sold = "customer" in columns and is_dated
    return "" if same or is_sold or resembles(source.title, kind) else "this has other columns"


def _are_versions(source: Source, other: Source) -> bool:
    """As two days' exports are, or a file and its second download. Sheets are named by date as parts are."""
    if source.file == other.file:
        return False
    stems = [Path(each.file).stem for each in (source, other)]
    bare = {key_of(re.sub(r"\d+", "", _VERSION.sub("", stem))) for stem in stems}
    one_year = sum(bool(_PAST_YEAR.fullmatch(stem)) for stem in stems) == 1
    marks = {tuple(_VERSION.findall(stem)) for stem in stems}
    return len(bare) == 1 and (len(marks) > 1 or one_year)


def _rivalry(kind: TableKind, sources: list[Source]) -> str:
    one = advice(kind.name, f"the current one, as in {setting_for(sources[0])},")
    both = f". {_how_to_add(kind)}" if kind.identity else ""
    names = " and ".join(map(str, sources))
    remedy = f"if they are versions of one, remove the other, or {one}{both}"
    return f"two files for the table {kind.name}: {names}; {remedy}"


def _how_to_add(kind: TableKind) -> str:
    return (
        f"If all of them count, give each a section [[{kind.name}]] with its file and sheet in {MAPPING_FILE}"
    )
