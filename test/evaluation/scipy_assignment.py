"""Reads pairs of point sets as JSON, and prints the mean cost of each pair's best matching."""

import json
import sys

from scipy.optimize import linear_sum_assignment
from scipy.spatial.distance import cdist

costs = [cdist(a, b) for a, b in json.load(sys.stdin)]
print(json.dumps([cost[linear_sum_assignment(cost)].mean() for cost in costs]))
