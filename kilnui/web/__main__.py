"""`python -m kilnui.web`, with the settings in the environment."""

import sys

import uvicorn

from kilnsolver.errors import InputError
from kilnui.cli.settings import load_settings
from kilnui.cli.terminal import tell
from kilnui.web.app import create_app
from tasks.client import Client
from workers.logs import start_logging

GRACE_SECONDS = 2


def main() -> int:
    try:
        settings = load_settings()
        start_logging("web", settings)
        with Client(settings) as client:
            uvicorn.run(
                create_app(client),
                host=settings.host,
                port=settings.web_port,
                log_config=None,
                server_header=False,
                timeout_graceful_shutdown=GRACE_SECONDS,
            )
    except InputError as error:
        for message in error.messages:
            tell(f"error: {message}")
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
