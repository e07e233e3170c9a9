"""Times one workload on JAX or PyTorch, on one thread, and prints one line of JSON. Run from the `python` folder:

python -m peers.bench --engine jax --workload sac-64 --seconds 5
python -m peers.bench --engine pytorch --workload matmul
"""

import argparse
import json
import math
import statistics
import time
from collections.abc import Callable
from importlib import import_module
from types import ModuleType
from typing import Any, NamedTuple

from peers.machine import pin_to_one_core, use_one_thread, versions

ENGINES = {"jax": ("peers.jax_updates", ("jax", "jaxlib", "optax")), "pytorch": ("peers.torch_updates", ("torch",))}
PRODUCT_SIZES = (256, 1024)
WARM_UP_SHARE = 0.2
BLOCK_SECONDS = 0.05
FEWEST_BLOCKS = 5


class Timing(NamedTuple):
    seconds_per_call: float
    cpu_per_wall: float
    """About 1 on an idle machine. More means a second thread worked, less that the core was shared."""


def time_calls(call: Callable[[], object], seconds: float) -> Timing:
    """The median over blocks of calls, after compiling and a warm-up that also sets the size of a block."""
    call()
    warm_up_calls, started = 0, time.perf_counter()
    while warm_up_calls < 3 or time.perf_counter() - started < WARM_UP_SHARE * seconds:
        call()
        warm_up_calls += 1
    block_calls = math.ceil(BLOCK_SECONDS * warm_up_calls / (time.perf_counter() - started))

    blocks: list[float] = []
    started, cpu_started = time.perf_counter(), time.process_time()
    while len(blocks) < FEWEST_BLOCKS or time.perf_counter() - started < seconds:
        block_started = time.perf_counter()
        for _ in range(block_calls):
            call()
        blocks.append((time.perf_counter() - block_started) / block_calls)
    return Timing(statistics.median(blocks), (time.process_time() - cpu_started) / (time.perf_counter() - started))


def time_update(engine: ModuleType, name: str, seconds: float) -> dict[str, Any]:
    from peers.workloads import WORKLOADS, Buffer

    buffer, update = Buffer(WORKLOADS[name]), engine.make_update(WORKLOADS[name])
    losses: list[float] = []
    timing = time_calls(lambda: losses.append(update(buffer.sample())), seconds)
    if not all(map(math.isfinite, losses)):
        raise SystemExit(f"{name} diverged, so its timing would mean nothing.")
    return {
        "msPerUpdate": 1000 * timing.seconds_per_call,
        "cpuPerWall": timing.cpu_per_wall,
        "updates": len(losses),
        "firstLoss": losses[0],
        "lastLoss": losses[-1],
    }


def time_products(engine: ModuleType, seconds: float) -> dict[str, Any]:
    import numpy as np

    timings = {}
    for size in PRODUCT_SIZES:
        left, right = np.random.default_rng(0).standard_normal((2, size, size), dtype=np.float32)
        timings[size] = time_calls(engine.make_product(left, right), seconds / len(PRODUCT_SIZES))
    return {
        "gflops": {size: 2 * size**3 / timing.seconds_per_call / 1e9 for size, timing in timings.items()},
        "cpuPerWall": max(timing.cpu_per_wall for timing in timings.values()),
    }


def main() -> None:
    use_one_thread()
    pin_to_one_core()
    from peers.workloads import WORKLOADS

    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("--engine", choices=ENGINES, required=True)
    parser.add_argument("--workload", choices=[*WORKLOADS, "matmul"], required=True)
    parser.add_argument("--seconds", type=float, default=5, help="how long to time for, after the warm-up")
    arguments = parser.parse_args()
    if not 0 < arguments.seconds < math.inf:
        parser.error("--seconds must be a positive number")

    module, packages = ENGINES[arguments.engine]
    engine = import_module(module)
    if arguments.workload == "matmul":
        figures = time_products(engine, arguments.seconds)
    else:
        figures = time_update(engine, arguments.workload, arguments.seconds)
    heading = {"workload": arguments.workload, "engine": arguments.engine}
    print(json.dumps(heading | figures | {"versions": versions(packages)}))


if __name__ == "__main__":
    main()
