"""The settings: the environment over `settings.toml` in the data folder, over `defaults.toml`."""

import datetime
import json
import os
import re
from collections.abc import Callable
from ipaddress import ip_address
from pathlib import Path
from typing import Annotated, Any, Literal
from urllib.parse import SplitResult, parse_qs, quote, unquote, urlsplit
from zoneinfo import ZoneInfo

from platformdirs import user_data_path
from pydantic import AfterValidator, Field, SecretStr, field_validator
from pydantic_settings import (
    BaseSettings,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
    TomlConfigSettingsSource,
)
from tzlocal import get_localzone

DEFAULTS = Path(__file__).with_name("defaults.toml")
FILE_NAME = "settings.toml"
_REDIS_OPTIONS = {
    "redis": "",
    "rediss": r"ssl_(ca_certs|certfile|keyfile)=.+|ssl_cert_reqs=(none|optional|required)",
    "unix": r"db=\d+|password=.+",
}

Language = Literal["en", "es"]
BooksMode = Literal["files", "service"]
Port = Annotated[int, Field(ge=1, le=65_535)]
# Child processes run in another folder.
AbsolutePath = Annotated[Path, AfterValidator(lambda path: path.expanduser().absolute())]


def _cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


def _default_data_dir() -> Path:
    return user_data_path("kilnsolver")


class Settings(BaseSettings):
    """`defaults.toml` explains each field."""

    model_config = SettingsConfigDict(
        env_prefix="KILN_", env_ignore_empty=True, frozen=True, allow_inf_nan=False, hide_input_in_errors=True
    )

    format: int = Field(ge=1, le=1)
    data_dir: AbsolutePath = Field(default_factory=_default_data_dir)
    redis_url: SecretStr | None = None
    server_program: str | None = None
    processes: int = Field(default_factory=_cores, ge=1, le=256)

    host: str
    web_port: Port
    flower_port: Port
    username: str = Field(pattern=r"^[\w.@-]+$")
    password: SecretStr | None = Field(default=None, min_length=1)
    user_header: str | None = Field(default=None, pattern=r"^[A-Za-z0-9_-]+$")
    max_upload_mb: float = Field(gt=0)
    language: Language

    plant: AbsolutePath | None = None
    nightly_at: datetime.time
    timezone: ZoneInfo | None = None
    horizon_days: int = Field(ge=1, le=60)
    schedule_days: int = Field(ge=1, le=366)
    nightly_mode: Literal["schedule", "firings"] | None = None
    nightly_options: dict[str, Any]

    books: BooksMode
    measured_yields: bool
    enough_fired: int = Field(ge=1)
    clock_file: AbsolutePath | None = None

    webhook_url: SecretStr | None = None
    retention_days: float = Field(gt=0, le=3650)
    lease_seconds: float = Field(ge=1, le=600)

    @classmethod
    def load(cls, **overrides: Any) -> "Settings":
        return cls(**overrides)

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        folder = (env_settings() | init_settings()).get("data_dir") or _default_data_dir()
        files = (Path(folder).expanduser() / FILE_NAME, DEFAULTS)
        return init_settings, env_settings, *(TomlConfigSettingsSource(settings_cls, file) for file in files)

    @field_validator("redis_url")
    @classmethod
    def _names_a_server(cls, url: SecretStr | None) -> SecretStr | None:
        if url and url.get_secret_value().startswith("redis+socket:"):
            # Celery's own spelling of a socket.
            url = SecretStr(
                url.get_secret_value().replace("redis+socket:", "unix:").replace("virtual_host=", "db=")
            )
        if url and not _passes(_is_redis_url, url):
            raise ValueError(
                "give a URL such as redis://:PASSWORD@HOST:6379/0, rediss://... or unix:///path/to/socket, "
                "with any of / ? # @ % [ ] in the password percent-encoded"
            )
        return url

    @field_validator("webhook_url")
    @classmethod
    def _names_a_hook(cls, url: SecretStr | None) -> SecretStr | None:
        if url and not _passes(_is_web_url, url):
            raise ValueError("give a URL that starts with http:// or https://")
        return url

    @field_validator("nightly_at")
    @classmethod
    def _is_local(cls, time: datetime.time) -> datetime.time:
        if time.tzinfo:
            raise ValueError("give a local time such as 02:00, and the zone in the setting timezone")
        return time

    @property
    def zone(self) -> datetime.tzinfo:
        return self.timezone or get_localzone()

    @property
    def remembered_mapping(self) -> Path:
        """Where the web page keeps corrections that it cannot save beside the plant."""
        return self.data_dir / "mapping.toml"

    @property
    def on_loopback(self) -> bool:
        try:
            return ip_address(self.host).is_loopback
        except ValueError:
            return self.host == "localhost"

    def masked(self, text: str) -> str:
        """The text without the passwords and the webhook's URL, however a URL spells them."""
        found = {secret.get_secret_value() for secret in (self.password, self.webhook_url) if secret}
        if self.redis_url:
            url = urlsplit(self.redis_url.get_secret_value())
            plain = [unquote(url.password or ""), *parse_qs(url.query).get("password", [])]
            found |= {url.password or "", *plain, *(quote(password, safe="") for password in plain)}
        for secret in sorted(filter(None, found), key=len, reverse=True):
            text = text.replace(secret, "***")
        return text

    def environment(self) -> dict[str, str]:
        """The variables that give a child process these very settings."""
        return {f"KILN_{name.upper()}": _as_text(value) for name, value in self if value is not None}


def _as_text(value: object) -> str:
    if isinstance(value, SecretStr):
        return value.get_secret_value()
    return json.dumps(value, default=str) if isinstance(value, dict) else str(value)


def _is_web_url(url: SplitResult) -> bool:
    return url.scheme in ("http", "https") and bool(url.hostname) and url.port != 0


def _is_redis_url(url: SplitResult) -> bool:
    """Whether redis-py and Celery will both understand it, and take the same part for the password."""
    options = [option for option in url.query.split("&") if option]
    if url.scheme not in _REDIS_OPTIONS or not all(
        re.fullmatch(_REDIS_OPTIONS[url.scheme], o) for o in options
    ):
        return False
    if url.fragment:
        return False
    if url.scheme == "unix":
        return bool(url.path) and not url.hostname
    host = re.fullmatch(r"[\w.:%-]+", url.hostname or "")
    return bool(host and re.fullmatch(r"/?\d*", url.path)) and url.port != 0


def _passes(check: Callable[[SplitResult], bool], secret: SecretStr) -> bool:
    # The parser's own messages quote parts of the URL, and those may be parts of a password.
    try:
        return check(urlsplit(secret.get_secret_value()))
    except ValueError:
        return False
