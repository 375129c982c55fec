"""All that we keep in Redis, as plain values that any server can take back.

The server's own dump would not do: Redis and Valkey refuse each other's.
"""

from collections.abc import Iterable, Iterator
from typing import Annotated, Any, Literal

from pydantic import BaseModel, ConfigDict, Field

from tasks.store.jobs import OPEN
from tasks.store.roster import ALIVE, SWEEP

_PASSING = (ALIVE.encode(), SWEEP.encode(), b"kiln:lease:")
"""These say what the processes are doing now, so they are neither saved nor replaced."""
_WRITERS = {"string": "SET", "hash": "HSET", "set": "SADD", "zset": "ZADD", "list": "RPUSH"}

_READ = """#!lua flags=no-writes
local function read(key)
    local kind, words = redis.call("TYPE", key).ok, {}
    if kind == "string" then words = {redis.call("GET", key)}
    elseif kind == "hash" then words = redis.call("HGETALL", key)
    elseif kind == "set" then words = redis.call("SMEMBERS", key)
    elseif kind == "list" then words = redis.call("LRANGE", key, 0, -1)
    elseif kind == "zset" then
        words = redis.call("ZRANGE", key, 0, -1, "WITHSCORES")
        for i = 1, #words, 2 do words[i], words[i + 1] = words[i + 1], words[i] end
    end
    return {key, kind, redis.call("PTTL", key), words}
end
"""
_READ_ONE = _READ + "return read(KEYS[1])"
# Jobs that have ended no longer change. They are most of the data, so they are only named here.
_READ_CHANGING = (
    _READ
    + """
local changing, ended, cursor = {}, {}, "0"
repeat
    local page = redis.call("SCAN", cursor, "MATCH", "kiln:*", "COUNT", 1000)
    cursor = page[1]
    for _, key in ipairs(page[2]) do
        local job = string.match(key, "^kiln:job:(.*)")
        if job and redis.call("SISMEMBER", KEYS[1], job) == 0 then table.insert(ended, key)
        else table.insert(changing, read(key)) end
    end
until cursor == "0"
return {changing, ended}
"""
)


class Key(BaseModel):
    model_config = ConfigDict(ser_json_bytes="base64", val_json_bytes="base64")

    name: Annotated[str, Field(pattern="^kiln:")]
    kind: Literal["string", "hash", "set", "zset", "list"]
    life_ms: int
    """What was left of it, so that an old backup does not expire as it is restored. Negative for ever."""
    words: Annotated[list[bytes], Field(min_length=1)]
    """What follows the name in the command that writes it."""


def read_keys(redis: Any) -> Iterator[Key]:
    """Every key as it was at one moment."""
    changing, ended = redis.eval(_READ_CHANGING, 1, OPEN)
    for found in (changing, (redis.eval(_READ_ONE, 1, name) for name in ended)):
        for name, kind, life_ms, words in found:
            if words and not name.startswith(_PASSING):
                yield Key(name=name.decode(), kind=kind.decode(), life_ms=life_ms, words=words)


def replace_keys(redis: Any, keys: Iterable[Key]) -> None:
    """In one transaction. The queues need no restoring, since the sweep fills them from the jobs."""
    with redis.pipeline() as pipe:
        for name in redis.scan_iter("kiln:*", 1000):
            if not name.startswith(_PASSING):
                pipe.delete(name)
        for key in keys:
            pipe.delete(key.name).execute_command(_WRITERS[key.kind], key.name, *key.words)
            if key.life_ms >= 0:
                pipe.pexpire(key.name, key.life_ms)
        pipe.execute()
