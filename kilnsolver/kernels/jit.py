"""How kernels are compiled, and where their machine code is kept."""

import os
import tempfile
from collections.abc import Callable
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
from platformdirs import user_cache_path

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing. Without numba's runtime, passing a bundle of arrays costs no reference counts.
_OPTIONS: dict[str, Any] = {"nogil": True, "_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_INNER_OPTIONS: dict[str, Any] = _OPTIONS | {"no_cpython_wrapper": True}

as_int = cast(Callable[[Any], int], np.int64)
"""Widens a literal or a narrow field, since a function is compiled anew for each type that it is given."""

_INLINES: dict[str, tuple[str, ...]] = {}
"""For each package, those besides `kernels` whose kernels or records its own kernels compile in."""


def kernel(function: F) -> F:
    """Compile a function that Python calls."""
    usual = numba.config.CACHE_DIR  # type: ignore[attr-defined]
    numba.config.CACHE_DIR = str(cache_folder(function.__module__.split(".")[1]))  # type: ignore[attr-defined]
    try:
        return cast(F, numba.jit(cache=True, **_OPTIONS)(function))
    finally:
        numba.config.CACHE_DIR = usual  # type: ignore[attr-defined]


def inline(function: F) -> F:
    """Compile a function into the kernels that call it. Python cannot call it."""
    return cast(F, numba.jit(forceinline=True, **_INNER_OPTIONS)(function))


def pasted(function: F) -> F:
    """Paste a function's body into its one caller before compiling.

    numba optimises a function again with all that it calls, so a thin layer over routines doubles their cost.
    """
    return cast(F, numba.jit(inline="always", **_INNER_OPTIONS)(function))


def routine(function: F) -> F:
    """Compile once a long function that kernels call in several places. Python cannot call it."""
    return cast(F, numba.jit(**_INNER_OPTIONS)(function))


@cache
def cache_folder(stage: str) -> Path:
    """A writable folder for the kernels of one of the library's packages, named after their source.

    numba notices a change only in a kernel's own file, not in what the kernel inlines.
    """
    package = Path(__file__).parents[1]
    sources = (stage, *_INLINES.get(stage, ()), "kernels")
    texts = [path.read_bytes() for part in sources for path in sorted((package / part).rglob("*.py"))]
    marks = (b"@kernel", b"@inline", b"@routine", b"@pasted", b"record(", b"(NamedTuple)", b"intrinsic(")
    compiled = b"".join(text for text in texts if any(mark in text for mark in marks))
    name = sha256(compiled + f"{numba.__version__}{package}".encode()).hexdigest()[:16]
    for base in (os.environ.get("NUMBA_CACHE_DIR"), user_cache_path("kilnsolver"), package / "__pycache__"):
        if base:
            with suppress(OSError):
                folder = Path(base, f"kernels-{stage}-{name}")
                folder.mkdir(parents=True, exist_ok=True)
                tempfile.TemporaryFile(dir=folder).close()
                return folder
    return Path(_scratch().name)


@cache
def _scratch() -> tempfile.TemporaryDirectory[str]:
    """The last resort: a private folder that goes when the process ends."""
    return tempfile.TemporaryDirectory(prefix="kilnsolver-")
