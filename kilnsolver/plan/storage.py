"""Plans on disk: safe file names, atomic writing, and reading back."""

import json
import os
import re
from collections import Counter
from collections.abc import Mapping, Sequence
from pathlib import Path
from uuid import uuid4

from pydantic import ValidationError

from kilnsolver.errors import InputError
from kilnsolver.plan.model import Plan

MAX_PLAN_BYTES = 100_000_000
_MAX_STEM_BYTES = 120
_WINDOWS_DEVICE = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\.|$)", re.IGNORECASE)


def file_stems(plans: Sequence[Plan]) -> list[str]:
    """A distinct file name, without suffix, for each plan: its firing's name wherever that is safe.

    A name that recurs gets the start appended. Case is ignored, as Windows and macOS ignore it.
    """
    names = [_safe(plan.firing) for plan in plans]
    uses = Counter(name.casefold() for name in names)
    stems, taken = [], set()
    for plan, name in zip(plans, names, strict=True):
        stem = name if uses[name.casefold()] == 1 else f"{name}_{plan.start:%Y-%m-%d_%H%M}"
        while stem.casefold() in taken:
            stem += "_"
        taken.add(stem.casefold())
        stems.append(stem)
    return stems


def plan_files(plans: Sequence[Plan]) -> dict[str, bytes]:
    return {
        f"{stem}.json": plan.model_dump_json(indent=1).encode() + b"\n"
        for stem, plan in zip(file_stems(plans), plans, strict=True)
    }


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write every file aside, then rename them in, so that a full disk leaves the folder as it was."""
    folder.mkdir(parents=True, exist_ok=True)
    drafts = {name: folder / f".{uuid4().hex}.part" for name in files}
    try:
        for name, draft in drafts.items():
            with draft.open("xb") as file:
                file.write(files[name])
                file.flush()
                os.fsync(file.fileno())
        for name, draft in drafts.items():
            draft.replace(folder / name)
    finally:
        for draft in drafts.values():
            draft.unlink(missing_ok=True)


def read_plan(path: Path) -> Plan:
    try:
        with path.open("rb") as file:
            content = file.read(MAX_PLAN_BYTES + 1)
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    if len(content) > MAX_PLAN_BYTES:
        raise InputError(f"{path}: a plan file may have at most {MAX_PLAN_BYTES // 10**6} MB")
    try:
        fields = json.loads(content)
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not a plan in JSON: {error}") from None
    if not isinstance(fields, dict) or "placements" not in fields:
        raise InputError(f"{path}: not a plan, since it has no placements")
    if fields.get("format", 1) != 1:
        raise InputError(f"{path}: plan format {fields['format']} needs a later release of kilnsolver")
    try:
        return Plan.model_validate(fields)
    except ValidationError as error:
        raise InputError.from_validation(error, f"{path}:") from None


def _safe(name: str) -> str:
    stem = re.sub(r"[^\w .+()#,-]", "_", name)
    stem = stem.encode()[:_MAX_STEM_BYTES].decode(errors="ignore")
    stem = re.sub(r"^[ .-]+|[ .]+$", "_", stem)
    return f"_{stem}" if _WINDOWS_DEVICE.match(stem) else stem
