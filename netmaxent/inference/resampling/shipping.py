"""Sends a job to other processes with the code that this process runs.

A worker that imported the user's module earlier, or from an older file, would compute the null with one
version of the statistic while the data gets another. So the user's own code travels by value.
"""

from __future__ import annotations

import os
import site
import sys
import sysconfig
import threading
from contextlib import suppress
from types import ModuleType
from typing import Any

from netmaxent.errors import InputError, message_of
from netmaxent.messages import Hint, Without

#: Workers import these for themselves, wherever they are installed, so their classes must stay the same.
_SHARED = {"netmaxent", "numpy", "scipy", "numba", "networkx", "igraph", "pandas", "__main__", "__mp_main__"}
_REGISTRY_LOCK = threading.Lock()  # cloudpickle has one list of by-value modules for the whole process


def _users_modules() -> list[ModuleType]:
    """The loaded modules that are neither Python's nor installed."""
    folders = [sysconfig.get_path("stdlib"), *site.getsitepackages(), site.getusersitepackages()]
    installed = tuple(os.path.join(folder, "") for folder in folders)
    modules = []
    for name, module in list(sys.modules.items()):
        fields = vars(module) if type(module) is ModuleType else {}  # getattr would wake lazy modules
        file = fields.get("__file__")
        own = isinstance(file, str) and file.endswith(".py") and not file.startswith(installed)
        if own and fields.get("__name__") == name and name.partition(".")[0] not in _SHARED:
            modules.append(module)
    return modules


def code_version() -> str:
    """Changes with the user's modules and the path of imports, so that stale workers can be replaced."""
    stamps = []
    for module in _users_modules():
        with suppress(OSError):
            stamps.append(os.stat(str(module.__file__)).st_mtime_ns)
    return str(hash((*stamps, *map(str, sys.path))))


def packed(job: Any) -> bytes:
    """The job as bytes for this run's own workers. Unlike pickle, cloudpickle takes lambdas and closures."""
    import cloudpickle

    with _REGISTRY_LOCK:
        added = [m for m in _users_modules() if m.__name__ not in cloudpickle.list_registry_pickle_by_value()]
        for module in added:
            cloudpickle.register_pickle_by_value(module)
        try:
            with suppress(Exception):  # a module that holds a lock or a connection can go by name only
                return cloudpickle.dumps(job)
        finally:
            for module in added:
                cloudpickle.unregister_pickle_by_value(module)
        try:
            return cloudpickle.dumps(job)
        except Exception as error:
            raise InputError(
                "the statistic or the data cannot be sent to other processes ("
                + message_of(error)
                + "); leave out "
                + Without(workers=..., executor=...)
                + ", or pass "
                + Hint(executor=...)
                + "ThreadPoolExecutor()"
            ) from error
