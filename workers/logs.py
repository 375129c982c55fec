"""One log format for every part, on standard error, with no secret in it."""

import logging

from config.settings import Settings


class _Redacting(logging.Formatter):
    def __init__(self, part: str, settings: Settings) -> None:
        super().__init__(f"%(asctime)s %(levelname)s {part}: %(message)s", "%Y-%m-%d %H:%M:%S")
        self._settings = settings

    def formatMessage(self, record: logging.LogRecord) -> str:
        # A name from a plant's files must not start a line of its own, or drive the terminal.
        message = super().formatMessage(record)
        return "".join(char if char.isprintable() else repr(char)[1:-1] for char in message)

    def format(self, record: logging.LogRecord) -> str:
        return self._settings.masked(super().format(record))


def start_logging(part: str, settings: Settings, quiet: bool = False) -> None:
    """kilnsolver's own packages say what they do. Libraries say only what goes wrong."""
    handler = logging.StreamHandler()
    handler.setFormatter(_Redacting(part, settings))
    logging.basicConfig(handlers=[handler], level=logging.ERROR if quiet else logging.WARNING, force=True)
    for package in ("tasks", "workers"):
        logging.getLogger(package).setLevel(logging.CRITICAL if quiet else logging.INFO)


def is_quiet() -> bool:
    return not logging.getLogger().isEnabledFor(logging.WARNING)
