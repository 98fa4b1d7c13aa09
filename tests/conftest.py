import gc
import os
from collections import defaultdict
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    """Spare the garbage collector the libraries and tests, which it would walk again and again in vain."""
    gc.disable()
    try:
        return (yield)
    finally:
        gc.freeze()
        gc.enable()


@pytest.hookimpl(tryfirst=True)  # before -m selects
def pytest_collection_modifyitems(items):
    """Mark as long whatever needs the public data, and most cases of a test that is ``mostly_long``."""
    cases = defaultdict(list)
    for item in items:
        parameters = item.callspec.params if hasattr(item, "callspec") else {}
        if "data" in item.fixturenames and "data" not in parameters:
            item.add_marker("long")
        elif item.get_closest_marker("mostly_long"):
            cases[item.function].append(item)
    for own in cases.values():
        for number, item in enumerate(own[:-1]):
            if number % 5 != 0:
                item.add_marker("long")


@pytest.fixture(scope="session")
def data():
    """The folder of public networks. Tests that need it are skipped only where it is absent."""
    folder = os.environ.get("NETMAXENT_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("NETMAXENT_DATA does not point at the public data")
    return Path(folder)
