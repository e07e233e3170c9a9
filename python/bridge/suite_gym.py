"""Anything that Gymnasium can make."""

from __future__ import annotations

import importlib
import os
import sys
from typing import Any

import gymnasium
import numpy as np
from gymnasium import spaces

from .errors import InputError, whole_number
from .simulator import Options, Simulator, Step
from .spaces import Actions, ContinuousActions, DiscreteActions, Observations, Part


class GymSimulator(Simulator):
    def __init__(self, env: Any) -> None:
        self.env = env
        self.observations = Observations(parts_of(env.observation_space))
        self.actions = actions_of(env.action_space)
        self.time_limit = env.spec and env.spec.max_episode_steps
        self.may_draw_on_globals = not (env.spec and str(env.spec.entry_point).startswith("gymnasium.envs."))

    def check_reset_options(self, options: Options) -> None:
        """Only the environment knows which it takes."""

    def reset(self, seed: int, options: Options) -> tuple[Any, Any]:
        # Some tasks, OGBench's among them, sample their own action space.
        self.env.unwrapped.action_space.seed(seed)
        observation, info = self.env.reset(seed=seed, options=options or None)
        return observation, info["goal"] if self.goals else None

    def step(self, action: Any) -> Step:
        step: Step = self.env.step(action)
        return step

    def close(self) -> None:
        self.env.close()


def make(name: str, arguments: Options) -> Simulator:
    if os.getcwd() not in sys.path:
        sys.path.insert(0, os.getcwd())
    module, _, env_id = name.rpartition(":")
    if module:
        _import_users_module(module)
    elif env_id.startswith("ALE/") or "NoFrameskip-" in env_id:
        importlib.import_module(".suite_atari", __package__)
    return GymSimulator(make_gymnasium(env_id, arguments))


def make_gymnasium(env_id: str, arguments: Options) -> Any:
    if arguments.get("max_episode_steps") not in (None, -1):
        whole_number("max_episode_steps", arguments["max_episode_steps"], 1)
    try:
        if ".mujoco." in str(getattr(gymnasium.registry.get(env_id), "entry_point", "")):
            importlib.import_module("mujoco").set_mju_user_warning(_report_mujoco)
        return gymnasium.make(env_id, **arguments)
    except gymnasium.error.DependencyNotInstalled as error:
        raise ImportError(str(error)) from error
    except (gymnasium.error.NameNotFound, gymnasium.error.NamespaceNotFound) as error:
        raise InputError(f"{error} For an environment that a module registers, use gym:MODULE:{env_id}.") from error
    except gymnasium.error.Error as error:
        raise InputError(str(error)) from error
    except TypeError as error:
        if "unexpected keyword argument" in str(error) or "required positional argument" in str(error):
            raise InputError(str(error).split(" was raised from")[0]) from error
        raise


def _report_mujoco(message: str) -> None:
    """MuJoCo's own handler leaves a log in the user's folder, and Gymnasium's cheetah always meets this deprecation."""
    if "'settotalmass' is deprecated" not in message:
        sys.stderr.write(f"MuJoCo: {message}\n")


def parts_of(space: Any, path: tuple[Any, ...] = ()) -> list[Part]:
    if isinstance(space, spaces.Dict):
        return [part for key, inner in space.spaces.items() for part in parts_of(inner, (*path, key))]
    if isinstance(space, spaces.Tuple):
        return [part for key, inner in enumerate(space.spaces) for part in parts_of(inner, (*path, key))]
    if isinstance(space, (spaces.Box, spaces.MultiBinary)):
        return [Part(path, tuple(map(int, space.shape)), is_bytes=space.dtype == np.uint8)]
    if isinstance(space, (spaces.Discrete, spaces.MultiDiscrete)):
        counts = np.ravel(space.n if isinstance(space, spaces.Discrete) else space.nvec).tolist()
        starts = np.ravel(space.start).tolist()
        return [Part(path, (sum(counts),), ranges=tuple(zip(starts, counts, strict=True)))]
    raise InputError(
        f"A {type(space).__name__} observation is not supported, because it is not a fixed number of numbers. "
        "Wrap the environment to give Box, Discrete, MultiDiscrete or MultiBinary spaces, or a Dict or Tuple of them."
    )


def actions_of(space: Any) -> Actions:
    if isinstance(space, spaces.Discrete):
        return DiscreteActions(int(space.n), int(space.start))
    if isinstance(space, spaces.Box) and np.issubdtype(space.dtype, np.floating):
        return ContinuousActions(space.low, space.high, space.shape, space.dtype)
    raise InputError(
        f"The action space {space} is not supported, because methods choose one of n actions or a vector of reals. "
        "Wrap the environment to take a Discrete space or a Box of floats."
    )


def _import_users_module(module: str) -> None:
    if not all(word.isidentifier() for word in module.replace("-", "_").split(".")) or module.endswith(".py"):
        raise InputError(f'"{module}" is not the name of a Python module. Give it without folders or ".py".')
    try:
        importlib.import_module(module)
    except ModuleNotFoundError as error:
        if f"{module}.".startswith(f"{error.name}."):
            raise InputError(
                f'There is no Python module "{module}" in {os.getcwd()}, on PYTHONPATH, or installed for '
                f"{sys.executable}. Run from the module's folder, add that folder to PYTHONPATH, or install it."
            ) from error
        raise
