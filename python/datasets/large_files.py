"""Writes a large dataset for the loading benchmark, and prints the bytes of the arrays that a reader needs.

Usage: python -m datasets.large_files FORMAT ROWS PATH
"""

from __future__ import annotations

import sys
from pathlib import Path

import h5py
import numpy as np

from .episodes import Arrays, Episode, d4rl_arrays, exorl_arrays, minari_arrays, ogbench_arrays, robomimic_arrays

STEPS, OBSERVATION_SIZE, ACTION_SIZE = 1000, 17, 6
UNREAD = ("qpos", "physics")


def main() -> None:
    kind, rows, path = sys.argv[1], int(sys.argv[2]), sys.argv[3]
    random = np.random.default_rng(0)
    episodes = [
        Episode(
            random.standard_normal((STEPS + 1, OBSERVATION_SIZE), np.float32),
            random.standard_normal((STEPS, ACTION_SIZE), np.float32),
            random.standard_normal(STEPS, np.float32),
            terminated=False,
        )
        for _ in range(rows // STEPS)
    ]
    total = 0

    def counted(arrays: Arrays) -> Arrays:
        nonlocal total
        needed = {key: values for key, values in arrays.items() if key not in UNREAD}
        total += sum(values.nbytes for values in needed.values())
        return needed

    if kind == "ogbench":
        np.savez_compressed(path, **counted(ogbench_arrays(episodes)))
    elif kind == "exorl":
        Path(path).mkdir()
        for index, episode in enumerate(episodes):
            np.savez_compressed(f"{path}/episode_{index:06}_{STEPS}.npz", **counted(exorl_arrays(episode)))
    else:
        with h5py.File(path, "w") as file:
            if kind.startswith("d4rl"):
                for key, values in counted(d4rl_arrays(episodes)).items():
                    file.create_dataset(key, data=values, compression=kind.partition("-")[2] or None)
            elif kind == "minari":
                for index, episode in enumerate(episodes):
                    for key, values in counted(minari_arrays(episode)).items():
                        growable = (None, *values.shape[1:])
                        file.create_dataset(f"episode_{index}/{key}", data=values, chunks=True, maxshape=growable)
            else:
                for index, episode in enumerate(episodes):
                    file.create_group(f"data/demo_{index}").update(counted(robomimic_arrays(episode)))
    print(total)


if __name__ == "__main__":
    main()
