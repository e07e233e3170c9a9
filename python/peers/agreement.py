"""Checks that JAX and PyTorch are timed on the same work: from equal weights, batches and noise, their losses must
stay equal and fall. Run `python -m peers.agreement` from the `python` folder.
"""

import json
from dataclasses import replace

from peers.machine import use_one_thread

UPDATES = 40
WINDOW = 10
# Rounding leaves gaps near 2e-5; a wrong sign in the guidance of dac-64, a weak term, leaves 7e-4.
TOLERANCE = 2e-4


def check(name: str) -> bool:
    import numpy as np

    from peers import jax_updates, torch_updates
    from peers import workloads as w

    # Quick targets, so that a difference between the actors soon shows in the loss of the critics.
    workload = replace(w.WORKLOADS[name], polyak=0.5)
    buffer = w.Buffer(workload)
    updates = (jax_updates.make_update(workload), torch_updates.make_update(workload))
    losses = np.empty((UPDATES, len(updates)))
    for row in losses:
        batch = buffer.sample()
        row[:] = [update(batch) for update in updates]

    gap = float(np.abs(losses[:, 0] / losses[:, 1] - 1).max())
    early, late = float(losses[:WINDOW].mean()), float(losses[-WINDOW:].mean())
    print(json.dumps({"workload": name, "largestRelativeGap": gap, "earlyLoss": early, "lateLoss": late}))
    return gap < TOLERANCE and late < early


def main() -> None:
    use_one_thread()
    from peers.workloads import WORKLOADS

    failed = [name for name in WORKLOADS if not check(name)]
    if failed:
        raise SystemExit(f"The engines disagree, or the loss does not fall, on: {', '.join(failed)}.")


if __name__ == "__main__":
    main()
