"""The DeepMind Control Suite."""

from __future__ import annotations

import importlib
import inspect
import math
import os
from typing import Any

import numpy as np

from .errors import InputError, check_names, whole_number
from .simulator import Options, Simulator, Step
from .spaces import ContinuousActions, Observations, Part


class ControlSimulator(Simulator):
    def __init__(self, env: Any, action_repeat: int) -> None:
        self._env = env
        self._action_repeat = action_repeat
        self.observations = Observations([Part((key,), spec.shape) for key, spec in env.observation_spec().items()])
        action = env.action_spec()
        self.actions = ContinuousActions(action.minimum, action.maximum, action.shape, action.dtype)
        # dm_control offers the limit under no public name.
        if math.isfinite(env._step_limit):
            self.time_limit = math.ceil(math.ceil(env._step_limit) / action_repeat)

    def reset(self, seed: int, options: Options) -> tuple[Any, Any]:
        self._env.task.random.seed(seed)
        return self._env.reset().observation, None

    def step(self, action: Any) -> Step:
        reward = 0.0
        for _ in range(self._action_repeat):
            step = self._env.step(action)
            reward += step.reward
            if step.last():
                break
        # The last step keeps a discount of 1 at the time limit, and has 0 where the task itself ended.
        return step.observation, reward, step.last() and step.discount == 0, step.last(), {}

    def state_keys(self) -> list[str]:
        return ["physics"]

    def relabel(self, arrays: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        physics, states = self._env.physics, arrays["next physics"]
        size = physics.get_state().size
        if states.shape[1] != size:
            raise InputError(f"The dataset's \"physics\" has {states.shape[1]} columns, and this task's state {size}.")
        self.reset(0, {})
        rewards = np.empty(len(states))
        for row, state in enumerate(states):
            with physics.reset_context():
                physics.set_state(state)
                physics.set_control(arrays["action"][row])
            rewards[row] = self._env.task.get_reward(physics)
        return rewards, np.zeros(len(states))

    def close(self) -> None:
        self._env.close()


def make(name: str, arguments: Options) -> Simulator:
    # Read at import. Without it dm_control searches for a display, and warns.
    os.environ.setdefault("MUJOCO_GL", "disable")
    suite = importlib.import_module("dm_control.suite")
    check_names("dm_control task", [name], [f"{domain}-{task}" for domain, task in suite.ALL_TASKS])
    domain, task = name.split("-")
    parameters = inspect.signature(getattr(suite, domain).SUITE[task]).parameters
    check_names("argument", arguments, {"action_repeat", "unit_actions", *parameters} - {"environment_kwargs"})
    seconds = arguments.get("time_limit", 1)
    if not (isinstance(seconds, (int, float)) and seconds > 0):
        raise InputError(f"time_limit must be a positive number of seconds, not {seconds!r}.")
    action_repeat = whole_number("action_repeat", arguments.pop("action_repeat", 1), 1)
    unit_actions = arguments.pop("unit_actions", False)
    # The LQR tasks draw their model at construction.
    env = suite.load(domain, task, task_kwargs={"random": 0, **arguments})
    if name == "quadruped-escape":
        # Its reset uploads the terrain for drawing if `contexts` is set, but merely asking opens a display.
        type(env.physics).contexts = None
    if unit_actions:
        # ExORL records its actions within ±1, whatever the task's own bounds are.
        env = importlib.import_module("dm_control.suite.wrappers.action_scale").Wrapper(env, -1.0, 1.0)
    return ControlSimulator(env, action_repeat)
