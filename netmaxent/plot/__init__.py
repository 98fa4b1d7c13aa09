"""Pictures of models and results. They need matplotlib, which comes with the extra ``plot``.

Each function draws on ``ax``, or on a new figure, and returns the axes. Labels are drawn as plain text.
"""

from netmaxent.plot.distributions import nulls, significance
from netmaxent.plot.findings import edges, projection, subgraphs, tiles
from netmaxent.plot.models import convergence, degrees, mixing

__all__ = [
    "convergence",
    "degrees",
    "edges",
    "mixing",
    "nulls",
    "projection",
    "significance",
    "subgraphs",
    "tiles",
]
