"""A progress bar that stays out of short runs, pipes and logs."""

from __future__ import annotations

import sys
from typing import Any

from netmaxent._util.checks import one_of
from netmaxent.errors import silenced

_QUIET_SECONDS = 2.0


def is_watched() -> bool:
    """Whether a person is likely to be looking: standard error is a terminal, or this is a notebook."""
    ipython = sys.modules.get("IPython")
    if ipython is not None and hasattr(ipython.get_ipython(), "kernel"):
        return True
    return hasattr(sys.stderr, "isatty") and sys.stderr.isatty()


def progress_bar(total: int | None, description: str, show: bool | None = None) -> Any:
    """A tqdm bar on standard error, to use as a context manager.

    With ``show=None`` it appears after two seconds in a terminal or notebook, and goes when the work ends.
    """
    one_of("progress", show, [None, True, False])
    if show is False or not (show or is_watched()):
        return _Hidden()
    with silenced("IProgress not found"):  # a notebook without widgets gets a text bar, and needs no advice
        from tqdm.auto import tqdm
    return tqdm(total=total, desc=description, leave=bool(show), delay=0 if show else _QUIET_SECONDS)


class _Hidden:
    """Stands in for a bar. Even a disabled tqdm starts a thread and creates a process lock."""

    def __enter__(self) -> _Hidden:
        return self

    def __exit__(self, *error: object) -> None:
        return None

    def update(self, steps: int = 1) -> None:
        return None
