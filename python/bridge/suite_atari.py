"""Atari games with the preprocessing of Mnih et al. (2015) and the sticky actions of Machado et al. (2018)."""

from __future__ import annotations

import importlib
from typing import Any

import gymnasium
import numpy as np

from .errors import InputError, check_names, flag, whole_number
from .simulator import Options, Simulator, Step
from .spaces import DiscreteActions, Observations, Part

SIDE = 84
FRAME_SKIP = 4
STACK = 4
NOOP = 0
DEFAULTS: Options = {"sticky": 0.25, "noops": 0, "fire": False, "max_episode_steps": 27_000, "full_action_space": False}

# Importing registers the games. The logger would print a banner.
ale_py = importlib.import_module("ale_py")
ale_py.ALEInterface.setLoggerMode(ale_py.LoggerMode.Error)


class AtariSimulator(Simulator):
    def __init__(self, game: str, settings: Options) -> None:
        sticky = settings["sticky"]
        if isinstance(sticky, bool) or not (isinstance(sticky, (int, float)) and 0 <= sticky <= 1):
            raise InputError(f"sticky must be a probability from 0 to 1, not {sticky!r}.")
        self._most_noops = whole_number("noops", settings["noops"], 0)
        self.time_limit = whole_number("max_episode_steps", settings["max_episode_steps"], 1)
        game_env: Any = gymnasium.make(
            f"ALE/{game}-v5",
            obs_type="ram",  # The cheapest kind: screens are fetched only for the two frames that are kept.
            frameskip=1,
            repeat_action_probability=float(sticky),
            full_action_space=flag("full_action_space", settings["full_action_space"]),
            max_num_frames_per_episode=None,
        )
        self._env = game_env.unwrapped
        meanings = self._env.get_action_meanings()
        if self._most_noops and meanings[NOOP] != "NOOP":
            raise InputError(f"{game} has no no-op among its actions. Use noops=0 or full_action_space=true.")
        self._fire = meanings.index("FIRE") if flag("fire", settings["fire"]) and "FIRE" in meanings else None
        self.observations = Observations([Part((), (SIDE, SIDE, STACK), is_bytes=True)])
        self.actions = DiscreteActions(len(meanings))

        height, width = self._env.ale.getScreenDims()
        self._rows, self._columns = _overlaps(height), _overlaps(width).T.copy()
        self._stack: Any = None
        self._steps = 0

    def reset(self, seed: int, options: Options) -> tuple[Any, Any]:
        self._env.reset(seed=seed)
        opening = [NOOP] * (self._env.np_random.integers(1, self._most_noops + 1) if self._most_noops else 0)
        if self._fire is not None:
            opening += [self._fire] * FRAME_SKIP
        for action in opening:
            if self._env.step(action)[2]:
                self._env.reset()
        self._stack = np.repeat(self._shrink(self._env.ale.getScreenGrayscale()), STACK, axis=2)
        self._steps = 0
        return self._stack, None

    def step(self, action: Any) -> Step:
        total = 0.0
        screens = []
        for frame in range(FRAME_SKIP):
            _, reward, terminated, _, info = self._env.step(action)
            total += reward
            if terminated or frame >= FRAME_SKIP - 2:
                screens.append(self._env.ale.getScreenGrayscale())
            if terminated:
                break
        # Some sprites are drawn on alternate frames only, hence the maximum.
        newest = self._shrink(np.maximum(screens[0], screens[-1]))
        self._stack = np.concatenate([self._stack[:, :, 1:], newest], axis=2)
        self._steps += 1
        return self._stack, total, terminated, self._steps == self.time_limit, {"lives": info["lives"]}

    def close(self) -> None:
        self._env.close()

    def _shrink(self, screen: Any) -> Any:
        """Averages by area. The sums are whole numbers below 2^24, so they are exact on any BLAS."""
        sums = self._rows @ screen.astype(np.float32) @ self._columns
        return np.rint(sums / screen.size).astype(np.uint8)[:, :, None]


def make(name: str, arguments: Options) -> Simulator:
    games = [spec.name for spec in gymnasium.registry.values() if spec.namespace == "ALE"]
    check_names("Atari game", [name], games)
    check_names("argument", arguments, DEFAULTS)
    return AtariSimulator(name, {**DEFAULTS, **arguments})


def _overlaps(length: int) -> Any:
    """[SIDE, length]: how much of each input pixel lies under each output pixel, in units of 1 / SIDE of a pixel."""
    outputs = np.arange(SIDE)[:, None] * length
    inputs = np.arange(length) * SIDE
    overlap = np.minimum(outputs + length, inputs + SIDE) - np.maximum(outputs, inputs)
    return np.maximum(overlap, 0).astype(np.float32)
