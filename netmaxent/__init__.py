"""Maximum-entropy null models for networks: is what I see more than the degrees explain?"""

from netmaxent.errors import (
    ConvergenceError,
    InfeasibleError,
    InputError,
    NetMaxEntError,
    NetMaxEntWarning,
    TooLargeError,
)
from netmaxent.files.gate import as_network
from netmaxent.network.network import Network

__all__ = [
    "ConvergenceError",
    "InfeasibleError",
    "InputError",
    "NetMaxEntError",
    "NetMaxEntWarning",
    "Network",
    "TooLargeError",
    "as_network",
]
