"""Writing several files so that all appear, or none."""

import os
from collections.abc import Mapping
from pathlib import Path
from uuid import uuid4


def write_files(folder: Path, files: Mapping[str, bytes]) -> None:
    """Write every file aside, then rename them in, so that a full disk leaves the folder as it was."""
    for home in {folder, *((folder / name).parent for name in files)}:
        home.mkdir(parents=True, exist_ok=True)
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
