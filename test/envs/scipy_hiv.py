"""Reads states, doses and days as JSON, and prints where SciPy's stiff solver takes each (Adams et al., 2004)."""

import json
import sys

from scipy.integrate import solve_ivp


def slopes(_, y, first, second):
    healthy_1, healthy_2, infected_1, infected_2, virus, effectors = y
    rate_1, rate_2 = (1 - first) * 8e-7, (1 - 0.34 * first) * 1e-4
    infected = infected_1 + infected_2
    return [
        1e4 - 0.01 * healthy_1 - rate_1 * virus * healthy_1,
        31.98 - 0.01 * healthy_2 - rate_2 * virus * healthy_2,
        rate_1 * virus * healthy_1 - 0.7 * infected_1 - 1e-5 * effectors * infected_1,
        rate_2 * virus * healthy_2 - 0.7 * infected_2 - 1e-5 * effectors * infected_2,
        (1 - second) * 100 * 0.7 * infected - 13 * virus - (rate_1 * healthy_1 + rate_2 * healthy_2) * virus,
        1 + effectors * infected * (0.3 / (infected + 100) - 0.25 / (infected + 500)) - 0.1 * effectors,
    ]


solved = [
    solve_ivp(slopes, (0, days), state, "Radau", args=doses, rtol=1e-9, atol=1e-9)
    for state, doses, days in json.load(sys.stdin)
]
print(json.dumps([each.y[:, -1].tolist() for each in solved]))
