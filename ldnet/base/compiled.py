"""Compiling kernels with Numba, and running them on every core."""

import os
import sys
import tempfile
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import Any

import numba
from numba.core import event
from numba.extending import register_jitable

_OPTIONS: Any = {"error_model": "numpy", "fastmath": {"contract", "nsz", "nnan", "ninf", "reassoc"}}


def kernel(function: Callable[..., Any], **options: Any) -> Callable[..., Any]:
    """Compile `function` on first use, free of the GIL, and keep the result on disk.

    Numba caches beside the source or, where the install is read-only, in the user's cache folder. With no home
    folder either, a private folder among the temporary files serves.
    """
    try:
        return numba.njit(cache=True, nogil=True, **_OPTIONS, **options)(function)
    except RuntimeError:
        folder = _private_folder()
        if folder:
            vars(numba.config)["CACHE_DIR"] = str(folder)
        return numba.njit(cache=folder is not None, nogil=True, **_OPTIONS, **options)(function)


def bare_kernel(function: Callable[..., Any]) -> Callable[..., Any]:
    """A kernel that makes and returns no arrays. It then need not count references to those that it passes on."""
    return kernel(function, _nrt=False)


def inlined(function: Callable[..., Any]) -> Callable[..., Any]:
    """A small function that becomes part of each kernel that calls it, so that the loop around it can vectorise."""
    return register_jitable(forceinline=True, **_OPTIONS)(function)


class _CompileNotes(event.Listener):
    """A line on standard error for each module whose kernels are not in the cache."""

    def __init__(self) -> None:
        self._depth, self._named = 0, set[str]()

    def on_start(self, started: Any) -> None:
        module = started.data["dispatcher"].py_func.__module__ or ""
        if not self._depth and module.startswith("ldnet.") and module not in self._named:
            self._named.add(module)
            print(f"Compiling kernels, on first use only: {module}", file=sys.stderr, flush=True)
        self._depth += 1

    def on_end(self, ended: Any) -> None:
        self._depth -= 1


event.register("numba:compile", _CompileNotes())


def _private_folder() -> Path | None:
    if not hasattr(os, "getuid"):
        return None
    folder = Path(tempfile.gettempdir(), f"ldnet-{os.getuid()}")
    try:
        folder.mkdir(mode=0o700, exist_ok=True)
        status = folder.lstat()
    except OSError:
        return None
    return folder if status.st_uid == os.getuid() and not status.st_mode & 0o077 else None


def core_count() -> int:
    """The cores this process may use; `OMP_NUM_THREADS` lowers it, as it does for torch."""
    cores = len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1
    asked = os.environ.get("OMP_NUM_THREADS", "")
    return max(1, min(cores, int(asked))) if asked.isdigit() else cores


@cache
def _pool(process: int) -> ThreadPoolExecutor:
    """One pool per process, since threads do not survive a fork."""
    return ThreadPoolExecutor(core_count(), thread_name_prefix="ldnet")


def in_bands(function: Callable[..., Any], rows: int, *arguments: Any) -> list[Any]:
    """Call `function(start, stop, *arguments)` on one band of `rows` per core, and return the results in order.

    Python threads sleep when idle. Numba's own pool would spin, and fight those of torch and onnxruntime.
    """
    bands = max(1, min(core_count(), rows))
    first, *others = pairwise(rows * band // bands for band in range(bands + 1))
    futures = [_pool(os.getpid()).submit(function, *band, *arguments) for band in others]
    return [function(*first, *arguments), *(future.result() for future in futures)]
