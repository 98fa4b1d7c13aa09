"""Finds the public data sets that the examples read."""

import os
import sys
from pathlib import Path


def path(name):
    """A file in the folder that NETMAXENT_DATA names. Without it, the program stops and says so."""
    folder = os.environ.get("NETMAXENT_DATA")
    if folder and (file := Path(folder).expanduser() / name).is_file():
        return file
    sys.exit(
        f"This example reads {name} from the folder that NETMAXENT_DATA names, "
        + (f"and {folder} has no such file." if folder else "and NETMAXENT_DATA is not set.")
        + " datasets/README.md says where the public data comes from."
    )
