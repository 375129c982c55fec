"""Output that is safe whatever a name holds: results to standard output, messages to standard error."""

import os
import re
import signal
import sys
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from time import monotonic
from types import FrameType

SECONDS_BETWEEN_LINES = 2.0

# Control characters, line separators, and the marks that reverse the direction of text.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028-\u202e\u2066-\u2069]")

ShowProgress = Callable[[str, float | None], None]
"""Takes a line of text and the share that is done, if that is known."""


def printable(text: str) -> str:
    """The text on one line, with anything that a terminal would obey spelled out."""
    return _UNPRINTABLE.sub(lambda match: match[0].encode("unicode_escape").decode(), text)


def say(line: str = "") -> None:
    """Print one line of the result."""
    print(printable(line), flush=True)


def tell(line: str) -> None:
    """Print one line of progress, warning or error."""
    print(printable(line), file=sys.stderr, flush=True)


def say_table(rows: Sequence[Sequence[str]]) -> None:
    """Print rows of equal length in aligned columns."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    for row in cells:
        say("  ".join(cell.ljust(width) for cell, width in zip(row, widths, strict=True)).rstrip())


def describe(error: Exception) -> str:
    if isinstance(error, OSError) and error.strerror:
        return f"{error.filename}: {error.strerror}" if error.filename else error.strerror
    return str(error)


@contextmanager
def progress_display() -> Iterator[ShowProgress]:
    """A progress bar on a terminal, and a plain line every few seconds elsewhere."""
    if not sys.stderr.isatty():
        yield _plain_lines()
        return

    from rich.console import Console
    from rich.progress import BarColumn, Progress, TextColumn

    columns = BarColumn(bar_width=20), TextColumn("{task.description}", markup=False)
    with Progress(*columns, console=Console(stderr=True), transient=True, redirect_stdout=False) as bar:
        task = bar.add_task("", total=None, visible=False)

        def show(text: str, share: float | None) -> None:
            total = None if share is None else 1
            bar.update(task, description=printable(text), total=total, completed=share or 0, visible=True)

        yield show


def _plain_lines() -> ShowProgress:
    last_text, next_line = "", monotonic() + SECONDS_BETWEEN_LINES / 10

    def show(text: str, share: float | None) -> None:
        nonlocal last_text, next_line
        if text != last_text and monotonic() >= next_line:
            last_text, next_line = text, monotonic() + SECONDS_BETWEEN_LINES
            tell(text)

    return show


@contextmanager
def stop_requests(answer: str = "") -> Iterator[threading.Event]:
    """An event that the first Ctrl-C, SIGTERM or hang-up sets. A second one raises `KeyboardInterrupt`."""
    stop = threading.Event()

    def on_signal(number: int, frame: object) -> None:
        if stop.is_set():
            raise KeyboardInterrupt
        stop.set()
        # Not `tell`: the signal may have come in the middle of a `print`.
        with suppress(OSError):
            os.write(2, f"{answer}\n".encode() if answer else b"")

    with on_ending_signals(on_signal):
        yield stop


@contextmanager
def on_ending_signals(handler: Callable[[int, FrameType | None], None]) -> Iterator[None]:
    """Handle Ctrl-C, SIGTERM and a hang-up alike."""
    numbers = [signal.SIGINT, signal.SIGTERM]
    # Under nohup, a hang-up must stay ignored.
    if hasattr(signal, "SIGHUP") and signal.getsignal(signal.SIGHUP) != signal.SIG_IGN:
        numbers.append(signal.SIGHUP)
    before = {number: signal.signal(number, handler) for number in numbers}
    try:
        yield
    finally:
        for number, usual in before.items():
            signal.signal(number, usual)
