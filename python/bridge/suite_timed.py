"""Gymnasium's MuJoCo bodies with the irregular timing of Du, Futoma and Doshi-Velez (2020)."""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from .errors import check_names
from .simulator import Options, Simulator, Step
from .spaces import Observations, Part
from .suite_gym import actions_of, make_gymnasium

# The longest interval, in steps of the physics, and the cost of control.
BODIES = {"Swimmer-v5": (7, 1e-4), "Hopper-v5": (7, 1e-3), "HalfCheetah-v5": (9, 0.1)}


class TimedSimulator(Simulator):
    def __init__(self, name: str) -> None:
        self._body = make_gymnasium(name, {}).unwrapped
        self._longest, self._control_cost = BODIES[name]
        self._can_fall = name == "Hopper-v5"
        self._decisions = 0
        self.observations = Observations([Part((), self._observe().shape)])
        self.actions = actions_of(self._body.action_space)
        self.time_limit = 1000

    def reset(self, seed: int, options: Options) -> tuple[Any, Any]:
        self._body.reset(seed=seed)
        self._decisions = 0
        return self._observe(), None

    def step(self, action: Any) -> Step:
        data = self._body.data
        phase = math.cos(20 * math.pi * float(np.linalg.norm(data.qvel)))
        interval = round((self._longest - 1) / 2 * phase + (self._longest + 1) / 2)
        before = float(data.qpos[0])
        self._body.do_simulation(action, interval)
        self._decisions += 1
        speed = (data.qpos[0] - before) / (interval * self._body.model.opt.timestep)
        reward = speed - self._control_cost * np.square(action).sum() + self._can_fall
        has_fallen = self._can_fall and not (data.qpos[1] > 0.7 and abs(data.qpos[2]) < 0.2)
        return self._observe(), reward, has_fallen, self._decisions == self.time_limit, {"interval": interval}

    def close(self) -> None:
        self._body.close()

    def _observe(self) -> np.ndarray:
        data = self._body.data
        speeds = np.clip(data.qvel, -10, 10) if self._can_fall else data.qvel
        return np.concatenate([data.qpos[1:], speeds, data.qpos[:1]])


def make(name: str, arguments: Options) -> Simulator:
    check_names("timed task", [name], BODIES)
    check_names("argument", arguments, ())
    return TimedSimulator(name)
