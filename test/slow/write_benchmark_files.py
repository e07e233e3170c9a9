"""Writes small files of random steps under three of D4RL's names, into the folder that is given."""

import os
import sys
import warnings
from pathlib import Path

import gymnasium as gym
import h5py
import minari
import numpy as np
from minari.data_collector import EpisodeBuffer

folder = Path(sys.argv[1])
random = np.random.default_rng(0)

for name, states, actions in [("hopper_medium-v2", 11, 3), ("antmaze-umaze-v0", 29, 8)]:
    with h5py.File(folder / f"{name}.hdf5", "w") as file:
        file["observations"] = random.normal(size=(40, states)).astype(np.float32)
        file["actions"] = random.uniform(-1, 1, (40, actions)).astype(np.float32)
        file["rewards"] = random.uniform(size=40).astype(np.float32)
        file["terminals"] = np.arange(40) == 9
        file["timeouts"] = np.arange(40) == 24

warnings.simplefilter("ignore")
os.environ["MINARI_DATASETS_PATH"] = str(folder)
minari.create_dataset_from_buffers(
    "walker2d-medium-v2",
    [
        EpisodeBuffer(
            observations=random.normal(size=(steps + 1, 17)),
            actions=random.uniform(-1, 1, (steps, 6)).astype(np.float32),
            rewards=list(random.uniform(size=steps)),
            terminations=list(np.arange(steps) == steps - 1),
            truncations=[False] * steps,
        )
        for steps in (10, 20)
    ],
    observation_space=gym.spaces.Box(-np.inf, np.inf, (17,), np.float64),
    action_space=gym.spaces.Box(-1, 1, (6,), np.float32),
)
