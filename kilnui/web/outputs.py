"""A job's files, by name."""

from contextlib import suppress
from functools import lru_cache
from io import BytesIO
from zipfile import ZIP_DEFLATED, ZipFile

from starlette.exceptions import HTTPException

from kilnui.web.firings import firing_linked, firings_of
from kilnui.web.stamps import Stamps
from tasks.client import Client, Status


class Outputs:
    """Keeps the files of the last jobs that were asked for, since an unpublished job's take time to make."""

    def __init__(self, client: Client) -> None:
        self._client = client
        # The count of plans is in the key because a running job's files change with it.
        self._kept = lru_cache(maxsize=2)(lambda job_id, plans: client.files(job_id))

    def names(self, job_id: str) -> list[str]:
        return sorted(self._files(self._client.status(job_id)))

    def file(self, job_id: str, name: str) -> bytes:
        status = self._client.status(job_id)
        # A name is only ever a key, never a path.
        files = self._files(status)
        if name not in files:
            # The job may have gained a plan since, which can rename the earlier ones.
            status, (stem, _, suffix) = self._client.status(job_id), name.rpartition(".")
            files = self._files(status)
            with suppress(HTTPException):
                name = f"{firing_linked(status, stem).stem}.{suffix}"
        if name not in files:
            raise HTTPException(404, f"job {job_id} has no file {name}")
        return Stamps(self._client, status).put_on(name, files[name])

    def zipped(self, job_id: str) -> bytes:
        status = self._client.status(job_id)
        if not (files := self._files(status)):
            raise HTTPException(404, f"job {job_id} has no plan")
        output, stamps = BytesIO(), Stamps(self._client, status)
        with ZipFile(output, "w", ZIP_DEFLATED) as archive:
            for name, content in files.items():
                archive.writestr(name, stamps.put_on(name, content))
        return output.getvalue()

    def _files(self, status: Status) -> dict[str, bytes]:
        return self._kept(status.id, len(firings_of(status)))
