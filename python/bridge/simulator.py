"""What every suite's adapter provides."""

from __future__ import annotations

from abc import ABC, abstractmethod
from typing import Any

import numpy as np

from .errors import InputError, check_names
from .spaces import Actions, Observations

Options = dict[str, Any]
# Observation, reward, terminated, truncated, info.
Step = tuple[Any, Any, Any, Any, dict[str, Any]]


class Simulator(ABC):
    observations: Observations
    actions: Actions
    time_limit: int | None = None
    goals: Observations | None = None
    task_count: int | None = None
    # Whether a step might use NumPy's or Python's global generator. Keeping those apart by copy takes time.
    may_draw_on_globals = False

    def check_reset_options(self, options: Options) -> None:
        check_names("reset option", options, ())

    def state_keys(self) -> list[str]:
        """The arrays of a dataset that `relabel` needs."""
        raise InputError("This task cannot work out rewards from stored states. Store them in the dataset.")

    def relabel(self, arrays: dict[str, np.ndarray]) -> tuple[np.ndarray, np.ndarray]:
        """Each row's reward and whether it terminates, from its action and each key before and after ("next KEY")."""
        raise NotImplementedError

    @abstractmethod
    def reset(self, seed: int, options: Options) -> tuple[Any, Any]:
        """The first observation, and the goal if there is one."""

    @abstractmethod
    def step(self, action: Any) -> Step: ...

    @abstractmethod
    def close(self) -> None: ...
