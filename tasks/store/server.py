"""The Redis or Valkey server: what it is, whether jobs can run on it, and its errors in the user's words."""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any, NamedTuple

from redis import AuthenticationError, RedisError, ResponseError
from redis.exceptions import BusyLoadingError, NoPermissionError, ReadOnlyError

from config.settings import Settings
from kilnsolver.errors import KilnError
from tasks.address import public_address, server_url

OLDEST_VERSION = 7
TOO_OLD = f"kilnsolver needs Redis {OLDEST_VERSION} or later, or Valkey"


class ServerError(KilnError):
    """The server cannot be reached, or refuses."""

    @property
    def for_the_log(self) -> str:
        """As a part of the service says it."""
        return str(self)


class NoService(ServerError):
    """Nothing listens on the embedded server's socket."""

    @property
    def for_the_log(self) -> str:
        return "the embedded server is down"


class ServerFull(ServerError):
    """The server has reached `maxmemory`. It still answers questions, and deletes."""


class Identity(NamedTuple):
    name: str
    """Redis or Valkey."""
    version: str
    program: str | None = None

    @property
    def release(self) -> tuple[int, ...]:
        """The major and the minor version."""
        return tuple(int(number) for number in self.version.split(".")[:2])

    @property
    def is_fit(self) -> bool:
        return self.release[0] >= OLDEST_VERSION

    def __str__(self) -> str:
        return f"{self.name} {self.version}" + (f" ({self.program})" if self.program else "")


def identify(redis: Any) -> Identity:
    # Unlike INFO, HELLO is open to every user.
    hello = redis.execute_command("HELLO")
    name, version = hello[b"server"].decode().capitalize(), hello[b"version"].decode()
    return Identity(name, version, _info(redis, "server").get("executable"))


def check_server(redis: Any, settings: Settings) -> None:
    """Raise a `ServerError` that says why, if jobs would hang or be lost on this server."""
    with talking(settings):
        identity, memory = identify(redis), _info(redis, "memory")
        if not identity.is_fit:
            raise ServerError(f"{_named(settings)} is {identity.name} {identity.version}: {TOO_OLD}")
        # Every key of ours expires, so the policies for such keys alone would evict them too.
        if memory.get("maxmemory") and (policy := memory.get("maxmemory_policy")) != "noeviction":
            raise ServerError(
                f"{_named(settings)} would drop jobs when it is full, by its maxmemory-policy {policy}: "
                "set that to noeviction"
            )
        # One write of each sort that we and Celery make. None of them leaves anything behind.
        with redis.pipeline() as pipe:
            pipe.set("kiln:probe", b"").lpush("kiln.probe", b"").sadd("_kombu.binding.probe", b"")
            pipe.delete("kiln:probe", "kiln.probe", "_kombu.binding.probe").publish("kiln.probe", b"")
            pipe.execute()


@contextmanager
def talking(settings: Settings) -> Iterator[None]:
    """Turn the errors of redis-py into a `ServerError`."""
    try:
        yield
    except RedisError as error:
        raise explained(error, settings) from None


def explained(error: RedisError, settings: Settings) -> ServerError:
    # redis-py puts the refused command before the cause, and an old server quotes the login that it refuses.
    server, cause = _named(settings), settings.masked(str(error).rpartition("caused error: ")[2])
    if isinstance(error, AuthenticationError):
        return ServerError(f"{server} wants another user or password: check KILN_REDIS_URL")
    if isinstance(error, BusyLoadingError):
        return ServerError(f"{server} is still loading its data")
    if isinstance(error, ReadOnlyError):
        return ServerError(f"{server} is a read-only replica: name its primary in KILN_REDIS_URL")
    if isinstance(error, NoPermissionError):
        return ServerError(f"{server} refused: {cause}. Its user needs the rights ~* &* +@all -@dangerous")
    if isinstance(error, ResponseError):
        if "used memory >" in str(error):
            return ServerFull(f"{server} is full: raise its maxmemory, or lower KILN_RETENTION_DAYS")
        if "unknown command" in str(error) and "HELLO" in str(error):
            return ServerError(f"{server} is older than Redis 6: {TOO_OLD}")
        return ServerError(f"{server} refused: {cause}")
    if settings.redis_url:
        return ServerError(f"cannot reach {server}: {cause}")
    if isinstance(error.__context__, FileNotFoundError | ConnectionRefusedError):
        advice = "start one with `kilnsolver up`, or set KILN_REDIS_URL"
        return NoService(f"no service is running in {settings.data_dir}: {advice}")
    return ServerError(f"cannot reach the service in {settings.data_dir}: {cause}")


def _named(settings: Settings) -> str:
    return f"the server at {public_address(server_url(settings))}"


def _info(redis: Any, section: str) -> dict[str, Any]:
    """Empty for a user who may not ask."""
    with suppress(NoPermissionError):
        return dict(redis.info(section))
    return {}
