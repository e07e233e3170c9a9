"""Robomimic's tasks (Mandlekar et al., 2021), in robosuite 1.5."""

from __future__ import annotations

import importlib
import os
from typing import Any

import numpy as np

from .errors import check_names, whole_number
from .simulator import Options, Simulator, Step
from .spaces import ContinuousActions, Observations, Part

# robosuite's name, and the time limit that Li, Zhou and Levine (2025) gave it.
TASKS = {"lift": ("Lift", 300), "can": ("PickPlaceCan", 300), "square": ("NutAssemblySquare", 400)}
# In the order in which the dataset reader joins them.
KEYS = ("robot0_eef_pos", "robot0_eef_quat", "robot0_gripper_qpos", "object-state")


class ArmSimulator(Simulator):
    may_draw_on_globals = True

    def __init__(self, env: Any, time_limit: int) -> None:
        self._env = env
        self._steps_left = self.time_limit = time_limit
        example = env.reset()
        self.observations = Observations([Part((key,), example[key].shape) for key in KEYS])
        low, high = env.action_spec
        self.actions = ContinuousActions(low, high, low.shape, np.float64)

    def reset(self, seed: int, options: Options) -> tuple[Any, Any]:
        # robosuite draws on NumPy's global generator, which the batch has just seeded.
        self._steps_left = self.time_limit or 0
        return self._env.reset(), None

    def step(self, action: Any) -> Step:
        observation, reward, _, _ = self._env.step(action)
        self._steps_left -= 1
        # Without shaping, only success pays.
        success = bool(reward > 0)
        return observation, reward, success, self._steps_left == 0, {"success": success}

    def close(self) -> None:
        self._env.close()


def make(name: str, arguments: Options) -> Simulator:
    check_names("Robomimic task", [name], TASKS)
    check_names("argument", arguments, ["max_episode_steps"])
    env_name, usual_limit = TASKS[name]
    time_limit = whole_number("max_episode_steps", arguments.get("max_episode_steps", usual_limit), 1)
    os.environ.setdefault("MUJOCO_GL", "disable")
    env = importlib.import_module("robosuite").make(
        env_name,
        robots="Panda",
        has_renderer=False,
        has_offscreen_renderer=False,
        use_camera_obs=False,
        reward_shaping=False,
        control_freq=20,
        ignore_done=True,
        lite_physics=False,
    )
    return ArmSimulator(env, time_limit)
