"""Reads cases as JSON on stdin and prints what SciPy makes of each."""

import json
import math
import sys
import warnings
from typing import Any

import numpy as np
from scipy import stats


def one_sided_bounds(test: Any, *samples: Any, **options: Any) -> list[float]:
    lower = test(*samples, alternative="greater", **options).confidence_interval(0.95).low
    upper = test(*samples, alternative="less", **options).confidence_interval(0.95).high
    return [lower, upper]


def describe(case: dict[str, list[float]]) -> dict[str, Any]:
    a, b, partner = (np.array(case[name], dtype=float) for name in ("a", "b", "partner"))
    log_bounds = one_sided_bounds(stats.ttest_ind, np.log(a), np.log(b), equal_var=False)
    return {
        "mean": a.mean(),
        "std": stats.tstd(a),
        "interval95": list(stats.ttest_1samp(a, 0).confidence_interval(0.95)),
        "interval80": list(stats.ttest_1samp(a, 0).confidence_interval(0.8)),
        "bounds": one_sided_bounds(stats.ttest_1samp, a, popmean=0),
        "welch": one_sided_bounds(stats.ttest_ind, a, b, equal_var=False),
        "paired": one_sided_bounds(stats.ttest_rel, a, partner),
        "ratio": [stats.gmean(a) / stats.gmean(b), *np.exp(log_bounds)],
        "pairedRatio": list(np.exp(one_sided_bounds(stats.ttest_rel, np.log(a), np.log(partner)))),
        "spearman": stats.spearmanr(a, partner).statistic,
        "entropy": stats.entropy(case["counts"]),
        "interquartileMean": stats.trim_mean(a, 0.25),
    }


def bootstrap_interval(tasks: list[list[float]]) -> list[float]:
    def pooled(*samples: Any, axis: int) -> Any:
        return stats.trim_mean(np.concatenate(samples, axis=axis), 0.25, axis=axis)

    result = stats.bootstrap(tasks, pooled, method="percentile", n_resamples=20_000, rng=np.random.default_rng(0))
    return list(result.confidence_interval)


def with_nulls(value: Any) -> Any:
    if isinstance(value, dict):
        return {key: with_nulls(item) for key, item in value.items()}
    if isinstance(value, list):
        return [with_nulls(item) for item in value]
    return None if math.isnan(value) else float(value)


# Constant samples are among the cases on purpose.
warnings.simplefilter("ignore")
request = json.load(sys.stdin)
answer = {"cases": [describe(case) for case in request["cases"]], "bootstrap": bootstrap_interval(request["tasks"])}
print(json.dumps(with_nulls(answer)))
