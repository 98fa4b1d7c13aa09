"""Where compiled kernels are kept, and what happens around a compilation. It loads numba."""

from __future__ import annotations

import re
import sys
import zlib
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

from numba.core import caching, event

from netmaxent._util.collector import collector_paused
from netmaxent._util.progress import is_watched

_PACKAGE = Path(__file__).parent.parent
_DEFINES_KERNELS = re.compile(rb"^@(kernel|allocating_kernel|inlined|subroutine)\s", re.MULTILINE)


@cache
def source_stamp() -> str:
    """A checksum of all code that can end up in a kernel. numba itself watches only the kernel's own file."""
    stamp = 0
    for path in sorted(_PACKAGE.rglob("*.py")):
        source = path.read_bytes()
        if b"compiled" in source and _DEFINES_KERNELS.search(source):
            stamp = zlib.crc32(source, stamp)
    return f"{stamp:08x}"


class TolerantCache(caching.FunctionCache):
    """numba's cache on disk, for which a file that is damaged or cannot be written means compiling again."""

    def load_overload(self, signature: Any, context: Any) -> Any:
        try:
            return super().load_overload(signature, context)
        except Exception:  # a damaged file can raise anything
            with suppress(OSError):
                self.flush()
            return None

    def save_overload(self, signature: Any, result: Any) -> None:
        with suppress(Exception):
            super().save_overload(signature, result)


def cache_folder() -> str | None:
    """The folder in or below which kernels are cached, if any can be written."""
    try:
        folder = Path(TolerantCache(source_stamp.__wrapped__).cache_path)
    except RuntimeError:
        return None
    return str(_PACKAGE if _PACKAGE in folder.parents else folder.parent)


class _Compilations(event.Listener):
    """Tells a waiting person once why the call is slow, and pauses the collector for the compiler."""

    def __init__(self) -> None:
        self._told, self._pauses = False, list[ExitStack]()

    def on_start(self, started: Any) -> None:
        self._pauses.append(pause := ExitStack())
        if str(started.data["dispatcher"].py_func.__module__).startswith("netmaxent."):
            pause.enter_context(collector_paused())
            if not self._told and is_watched():
                self._told = True
                later = "Later runs reuse them" if cache_folder() else "Set NUMBA_CACHE_DIR to keep them"
                print(f"netmaxent: compiling kernels, which takes some seconds. {later}.", file=sys.stderr)

    def on_end(self, ended: Any) -> None:
        if self._pauses:  # empty if this module was loaded during another package's compilation
            self._pauses.pop().close()


event.register("numba:compile", _Compilations())
