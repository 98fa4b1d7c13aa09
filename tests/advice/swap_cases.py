"""The cases for the hints of swaps with signs, forbidden pairs and baselines."""

from functools import partial
from unittest import mock

import numpy as np

from netmaxent.models import swap_masks
from tests.advice.following import Case, File

SIGNS = File("signs.csv", "source,target,sign\na,b,1\nb,c,-1\nc,d,1\nd,a,-1\na,c,1\n")
COUNTS = np.array([[2, 1, 0, 1], [0, 1, 2, 0], [1, 0, 3, 1], [1, 1, 0, 0]])
#: The first row may use only two of its cells.
TIGHT = np.outer(np.arange(8) == 0, np.arange(8) > 1)
NO_TIME_OR_ROOM = partial(
    mock.patch.multiple,
    swap_masks,
    _FEW_CELLS=0,
    _CELLS_AN_EDGE=0,
    _AFFORDABLE=0,
    _AFFORDABLE_EACH=0,
    _MOST_ATTEMPTS=8,
)

SWAP_CASES = [
    Case("rewire", SIGNS, {"domain": "signed", "keep": "strength"}),
    Case("rewire", SIGNS, {"domain": "signed", "directed": True, "constraints": "out-degree"}),
    Case("rewire", COUNTS, {"baseline": COUNTS + 1, "sweeps": 2}),
    Case("rewire", np.eye(8), {"bipartite": True, "forbidden": TIGHT}, context=NO_TIME_OR_ROOM),
]
