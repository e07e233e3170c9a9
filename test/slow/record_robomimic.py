"""Records two short random episodes in robosuite, laid out as Robomimic's files are."""

import os
import sys

import h5py
import numpy as np

os.environ["MUJOCO_GL"] = "disable"
import robosuite  # noqa: E402

NAMES = {"lift": "Lift", "can": "PickPlaceCan", "square": "NutAssemblySquare"}
KEYS = ["robot0_eef_pos", "robot0_eef_quat", "robot0_gripper_qpos", "object-state", "robot0_joint_vel"]

env = robosuite.make(
    NAMES[sys.argv[1]], robots="Panda", has_offscreen_renderer=False, use_camera_obs=False, lite_physics=False
)
with h5py.File(sys.argv[2], "w") as file:
    for episode in range(2):
        np.random.seed(episode)
        actions = np.random.default_rng(episode).uniform(-1, 1, (12, 7)).astype(np.float32)
        states = [env.reset()] + [env.step(action.astype(float))[0] for action in actions]
        demo = file.create_group(f"data/demo_{episode}")
        demo["actions"], demo["rewards"], demo["dones"] = actions, np.zeros(12), np.zeros(12, int)
        for key in KEYS:
            rows = np.array([state[key] for state in states])
            name = key.removesuffix("-state")
            demo[f"obs/{name}"], demo[f"next_obs/{name}"] = rows[:-1], rows[1:]
