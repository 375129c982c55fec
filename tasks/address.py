"""Where the server is: at `redis_url`, else on the socket of the data folder's embedded server."""

import os
import re
import stat
from hashlib import sha256
from pathlib import Path
from urllib.parse import parse_qsl, quote, unquote, urlencode, urlsplit

from config.settings import Settings
from kilnsolver.errors import KilnError

# A socket's path has at most 104 bytes on macOS, and it must pass through two URL parsers unchanged.
_USABLE_PATH = re.compile(r"[\w./-]{1,100}", re.ASCII)
# Not $TMPDIR: every process must arrive at the same path, whatever its environment.
_SHORT_FOLDER = Path("/tmp")


def socket_path(data_dir: Path) -> Path:
    if os.name == "nt":
        raise KilnError("the embedded server does not run on Windows: use --local, or set KILN_REDIS_URL")
    path = data_dir.resolve() / "redis" / "socket"
    if not _USABLE_PATH.fullmatch(str(path)):
        folder = _SHORT_FOLDER / f"kilnsolver-{os.getuid()}-{sha256(os.fsencode(path)).hexdigest()[:16]}"
        path = folder / "socket"
        if os.path.lexists(folder) and not _is_private(folder):
            raise KilnError(f"{folder} is meant for the server's socket, but it is not private to this user")
    return path


def server_url(settings: Settings) -> str:
    if settings.redis_url:
        return settings.redis_url.get_secret_value()
    return f"unix://{socket_path(settings.data_dir)}"


def broker_url(url: str) -> str:
    """The same server as Celery spells it. Each part is encoded afresh, since a `;` would split the URL."""
    parts = urlsplit(url)
    query = dict(parse_qsl(parts.query))
    user, password = unquote(parts.username or ""), unquote(parts.password or "") or query.get("password", "")
    login = f"{quote(user, safe='')}:{quote(password, safe='')}@" if user or password else ""
    if parts.scheme == "unix":
        return f"redis+socket://{login}{quote(unquote(parts.path))}?virtual_host={query.get('db', 0)}"
    return parts._replace(netloc=login + parts.netloc.rpartition("@")[2], query=urlencode(query)).geturl()


def public_address(url: str) -> str:
    """The URL without anything that could be a password."""
    parts = urlsplit(url)
    return f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{parts.path}"


def _is_private(folder: Path) -> bool:
    found = folder.lstat()
    return stat.S_ISDIR(found.st_mode) and found.st_uid == os.getuid() and not found.st_mode & 0o077
