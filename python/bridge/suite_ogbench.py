"""OGBench's goal-conditioned and single-task environments. No dataset is read or downloaded."""

from __future__ import annotations

import importlib
import os
import sys
import tempfile
import warnings
from typing import Any
from unittest import mock

import gymnasium
import numpy as np

from .errors import InputError, check_names, unknown_name, whole_number
from .simulator import Options, Simulator
from .spaces import Observations, Part
from .suite_gym import GymSimulator, make_gymnasium

DATASET_KINDS = ("navigate", "stitch", "explore", "play", "noisy")


class OgbenchSimulator(GymSimulator):
    def __init__(self, env: Any, name: str, has_goals: bool) -> None:
        super().__init__(env)
        self._name = name
        _pin_action_space(env.unwrapped)
        # Oracle goals have no declared space, and data-collection mode has no goals: only a reset tells.
        goal = env.reset(seed=0)[1].get("goal") if has_goals else None
        if goal is not None:
            self.goals = Observations([Part((), goal.shape, is_bytes=goal.dtype == np.uint8)])
            self.task_count = env.unwrapped.num_tasks

    def check_reset_options(self, options: Options) -> None:
        if options and self.task_count is None:
            raise InputError("This environment has a single task, so it takes no reset options.")
        check_names("reset option", options, ["task_id"])
        if options:
            whole_number("task_id", options["task_id"], 1, self.task_count)

    def state_keys(self) -> list[str]:
        if "singletask" not in self._name:
            raise InputError("Only OGBench's singletask environments have rewards to work out.")
        return ["qpos", "button_states"] if "scene" in self._name or "puzzle" in self._name else ["qpos"]

    def relabel(self, arrays: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        size = self.env.unwrapped.data.qpos.size
        if arrays["qpos"].shape[1] != size:
            raise InputError(f"The dataset's \"qpos\" has {arrays['qpos'].shape[1]} columns, and this task's {size}.")
        importlib.import_module("ogbench.relabel_utils").relabel_dataset(self._name, self.env, arrays)
        return arrays["rewards"], 1 - arrays["masks"]


def make(name: str, arguments: Options) -> Simulator:
    if not name.startswith("visual-") and arguments.get("ob_type") != "pixels":
        os.environ.setdefault("MUJOCO_GL", "disable")
    elif sys.platform == "linux" and not {"MUJOCO_GL", "DISPLAY"} & set(os.environ):
        raise InputError("Pixel observations need OpenGL, and there is no display. Set MUJOCO_GL to egl or osmesa.")
    warnings.filterwarnings("ignore", message=".*precision lowered by casting to float32")
    importlib.import_module("ogbench")

    words = [word for word in name.split("-") if word not in DATASET_KINDS]
    if "oraclerep" in words:
        words.remove("oraclerep")
        arguments["use_oracle_rep"] = True
    env_id = "-".join(words)
    known = [key for key, spec in gymnasium.registry.items() if str(spec.entry_point).startswith("ogbench.")]
    if env_id not in known:
        raise unknown_name("OGBench task", env_id, known)
    # Each maze writes its model to a temporary file and never removes it.
    with tempfile.TemporaryDirectory() as folder, mock.patch.object(tempfile, "tempdir", folder):
        env = make_gymnasium(env_id, {"disable_env_checker": True, **arguments})
    return OgbenchSimulator(env, name, has_goals="singletask" not in words)


def _pin_action_space(env: Any) -> None:
    """The manipulation tasks build a new, unseeded action space at each access, and sample it when they reset."""
    kind = type(env)
    if isinstance(getattr(kind, "action_space", None), property):
        env.__class__ = type(kind.__name__, (kind,), {"action_space": env.action_space})
