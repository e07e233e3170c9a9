"""Copies of one simulator, reset and stepped together."""

from __future__ import annotations

import importlib
import random
import struct
from typing import Any

import numpy as np

from .simulator import Options, Simulator

NUMBERS = (float, int, np.floating, np.integer, np.bool_)


class GlobalGenerators:
    """Gives each copy its own state of NumPy's and Python's global generators, on which some simulators draw."""

    def __init__(self) -> None:
        self._owner: int | None = None
        self._parked: dict[int, tuple[Any, Any]] = {}

    def seed(self, copy: int, seed: int) -> None:
        self._park()
        self._owner = copy
        np.random.seed(seed)  # noqa: NPY002
        random.seed(seed)

    def hand_to(self, copy: int) -> None:
        if copy == self._owner:
            return
        self._park()
        self._owner = copy
        numpy_state, python_state = self._parked[copy]
        np.random.set_state(numpy_state)  # noqa: NPY002
        random.setstate(python_state)

    def _park(self) -> None:
        if self._owner is not None:
            state: Any = np.random.get_state()  # noqa: NPY002
            # set_state reads the words one at a time, which is several times faster from a list than from an array.
            self._parked[self._owner] = ((state[0], state[1].tolist(), *state[2:]), random.getstate())


class Batch:
    def __init__(self, suite: str, name: str, arguments: Options, count: int) -> None:
        adapter = importlib.import_module(f".suite_{suite}", __package__)
        self._generators = GlobalGenerators()
        self._copies: list[Simulator] = []
        for copy in range(count):
            # A task that is drawn at construction must be the same task in every copy and after a resume.
            self._generators.seed(copy, 0)
            self._copies.append(adapter.make(name, dict(arguments)))

    def describe(self) -> dict[str, Any]:
        first = self._copies[0]
        spec = {
            "observation": first.observations.describe(),
            "action": first.actions.describe(),
            "timeLimit": first.time_limit,
            "goal": first.goals and first.goals.describe(),
            "taskCount": first.task_count,
        }
        return {key: value for key, value in spec.items() if value is not None}

    def reset(self, copies: list[int], seeds: list[int], options: list[Options]) -> bytes:
        """For each copy: its observation, then its goal if it has one."""
        for index, copy in enumerate(copies):
            self._copies[copy].check_reset_options(options[index])
        chunks = []
        for index, copy in enumerate(copies):
            simulator = self._copies[copy]
            self._generators.seed(copy, seeds[index])
            observation, goal = simulator.reset(seeds[index], options[index])
            chunks.append(simulator.observations.encode(observation))
            if simulator.goals:
                chunks.append(simulator.goals.encode(goal))
        return b"".join(chunks)

    def step(self, copies: list[int], body: bytes) -> tuple[dict[str, Any], bytes]:
        """For each copy: a float64 reward, two flag bytes, the float64 infos that the header names, the observation."""
        actions = np.frombuffer(body, np.float32).reshape(len(copies), -1)
        names = []
        chunks = []
        for index, copy in enumerate(copies):
            simulator = self._copies[copy]
            if simulator.may_draw_on_globals:
                self._generators.hand_to(copy)
            observation, reward, terminated, truncated, info = simulator.step(simulator.actions.decode(actions[index]))
            numbers = {str(key): value for key, value in info.items() if _is_number(value)}
            names.append(list(numbers))
            reward = reward.item() if isinstance(reward, np.ndarray) else float(reward)
            chunks.append(struct.pack(f"<d??{len(numbers)}d", reward, terminated, truncated, *numbers.values()))
            chunks.append(simulator.observations.encode(observation))
        return {"infoNames": names}, b"".join(chunks)

    def state_keys(self) -> list[str]:
        return self._copies[0].state_keys()

    def relabel(self, widths: dict[str, int], body: bytes) -> bytes:
        """From float32 rows that hold the named arrays side by side: all the rewards, then all the terminations."""
        rows = np.frombuffer(body, np.float32).reshape(-1, sum(widths.values()))
        parts = np.split(rows, np.cumsum(list(widths.values()))[:-1], axis=1)
        self._generators.seed(0, 0)
        return np.asarray(self._copies[0].relabel(dict(zip(widths, parts, strict=True))), np.float32).tobytes()

    def close(self) -> None:
        for simulator in self._copies:
            simulator.close()


def _is_number(value: object) -> bool:
    if isinstance(value, NUMBERS):
        return True
    return isinstance(value, np.ndarray) and value.ndim == 0 and value.dtype.kind in "biuf"
