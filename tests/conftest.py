import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")


@pytest.fixture(scope="session")
def data():
    """The folder of public networks. Tests that need it are skipped only where it is absent."""
    folder = os.environ.get("NETMAXENT_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("NETMAXENT_DATA does not point at the public data")
    return Path(folder)
