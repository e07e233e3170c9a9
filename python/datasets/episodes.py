"""One small set of episodes, laid out as each format stores it and as a reader should return it."""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np

Arrays = dict[str, Any]


@dataclass(frozen=True)
class Episode:
    observations: Any  # one more row than the others
    actions: Any
    rewards: Any
    terminated: bool

    def flags(self, last: bool) -> Any:
        return np.append(np.zeros(len(self.rewards) - 1, bool), last)


def make_episodes(ends: list[tuple[int, bool]], shape: tuple[int, ...] = (4,), seed: int = 0) -> list[Episode]:
    """Values are multiples of 1/8, which every float type holds exactly and which compress."""
    random = np.random.default_rng(seed)

    def draw(*size: int) -> Any:
        return (random.integers(-40, 40, size) / 8).astype(np.float32)

    return [Episode(draw(steps + 1, *shape), draw(steps, 2), draw(steps), end) for steps, end in ends]


# More than ten, so that sorting by name would misorder them. The time limit is 5, and the last is cut short.
EPISODES = make_episodes(
    [(3, True), (5, False), (1, True), (5, True), (5, False), (5, False), *[(2, True)] * 5, (2, False)]
)


def d4rl_arrays(episodes: list[Episode]) -> Arrays:
    timeouts = np.concatenate([e.flags(not e.terminated) for e in episodes])
    timeouts[-1] = False
    return {
        "observations": np.concatenate([e.observations[:-1] for e in episodes]),
        "next_observations": np.concatenate([e.observations[1:] for e in episodes]),
        "actions": np.concatenate([e.actions for e in episodes]),
        "rewards": np.concatenate([e.rewards for e in episodes]),
        "terminals": np.concatenate([e.flags(e.terminated) for e in episodes]),
        "timeouts": timeouts,
    }


def ogbench_arrays(episodes: list[Episode]) -> Arrays:
    observations = np.concatenate([e.observations for e in episodes])
    return {
        "observations": observations,
        "actions": np.concatenate([np.vstack([e.actions, e.actions[:1] + 99]) for e in episodes]),
        "terminals": np.concatenate([np.append(e.flags(False), True) for e in episodes]),
        "qpos": 2 * observations,
    }


def exorl_arrays(episode: Episode) -> Arrays:
    return {
        "observation": episode.observations,
        "action": np.vstack([np.zeros_like(episode.actions[:1]), episode.actions]),
        "reward": np.append(0, episode.rewards).astype(np.float32)[:, None],
        "discount": np.append(1, ~episode.flags(episode.terminated)).astype(np.float32)[:, None],
        "physics": 2 * episode.observations.astype(np.float64),
    }


def minari_arrays(episode: Episode) -> Arrays:
    return {
        "observations": episode.observations,
        "actions": episode.actions,
        "rewards": episode.rewards.astype(np.float64),
        "terminations": episode.flags(episode.terminated),
        "truncations": episode.flags(not episode.terminated),
    }


def robomimic_arrays(episode: Episode) -> Arrays:
    arrays = {
        "actions": episode.actions.astype(np.float64),
        "rewards": episode.rewards.astype(np.float64),
        "dones": episode.flags(episode.terminated).astype(np.int64),
    }
    keys = ["robot0_eef_pos", "robot0_eef_quat", "robot0_gripper_qpos", "object"]
    for group, states in (("obs", episode.observations[:-1]), ("next_obs", episode.observations[1:])):
        for key, columns in zip(keys, np.array_split(states.astype(np.float64), len(keys), axis=1), strict=True):
            arrays[f"{group}/{key}"] = columns
    return arrays


def transitions(episodes: list[Episode], final_states: bool = True) -> list[list[Arrays]]:
    """Without its final state, a truncated episode loses a step, and a terminated one repeats its last state."""
    result = []
    for episode in episodes:
        states = episode.observations.reshape(len(episode.observations), -1).tolist()
        steps = len(episode.rewards)
        if not final_states:
            states[-1] = states[-2]
            steps -= not episode.terminated
        result.append(
            [
                {
                    "observation": states[step],
                    "action": np.ravel(episode.actions[step]).tolist(),
                    "reward": float(episode.rewards[step]),
                    "nextObservation": states[step + 1],
                    "terminated": episode.terminated and step == steps - 1,
                    "truncated": not episode.terminated and step == steps - 1,
                }
                for step in range(steps)
            ]
        )
    return result
