"""Times graph-tool on a saved degree sequence. It runs under the Python that has graph-tool."""

import json
import sys

import numpy as np
from graph_tool.generation import generate_maxent_sbm, solve_sbm_fugacities
from harness import seconds

degrees = np.load(sys.argv[1])
blocks, total = np.zeros(len(degrees), int), np.array([[degrees.sum()]], float)
fitted = solve_sbm_fugacities(blocks, total, degrees)
fit = seconds(lambda: solve_sbm_fugacities(blocks, total, degrees), 5)
print(json.dumps({"fit": fit, "draw": seconds(lambda: generate_maxent_sbm(blocks, *fitted), 2, warm=False)}))
