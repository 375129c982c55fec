"""Settings and option files, with their faults as input errors."""

from __future__ import annotations

import tomllib
from pathlib import Path
from typing import TYPE_CHECKING, Any

from kilnsolver.errors import InputError

if TYPE_CHECKING:
    from config.settings import Settings

MAX_OPTIONS_BYTES = 1_000_000


def load_settings(**overrides: Any) -> Settings:
    """The settings, with the overrides that are not None."""
    from pydantic import ValidationError
    from pydantic_settings import SettingsError

    from config.settings import FILE_NAME, Settings

    try:
        return Settings.load(**{name: value for name, value in overrides.items() if value is not None})
    except ValidationError as error:
        raise InputError.from_validation(error, "setting") from None
    except (tomllib.TOMLDecodeError, UnicodeDecodeError) as error:
        raise InputError(f"{FILE_NAME} in the data folder is not valid TOML: {error}") from None
    except SettingsError:
        raise InputError('setting nightly_options: give JSON, such as {"time_limit": 60}') from None


def read_options(path: Path) -> dict[str, Any]:
    """The fields of `Options` in a file for `--settings`."""
    try:
        with path.open("rb") as file:
            content = file.read(MAX_OPTIONS_BYTES + 1)
        if len(content) > MAX_OPTIONS_BYTES:
            raise InputError(f"{path}: a settings file may have at most {MAX_OPTIONS_BYTES // 10**6} MB")
        values = tomllib.loads(content.decode("utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from None
    if (version := values.pop("format", 1)) != 1:
        raise InputError(f"{path}: settings format {version} needs a later release of kilnsolver")
    return values
