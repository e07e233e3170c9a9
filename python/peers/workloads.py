"""What the benchmark's updates share across engines: sizes, constants, data, first weights and noise."""

from collections.abc import Callable
from dataclasses import dataclass
from itertools import pairwise
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float32]
Batch = dict[str, NDArray[np.float32 | np.int64]]
"""Rows of the buffer, and the noise that one update needs."""
Update = Callable[[Batch], float]
"""Trains on a batch, and reads back the loss of the critics or of the flow."""

OBSERVATION_SIZE = 17
ACTION_SIZE = 6
BUFFER_ROWS = 100_000
LEARNING_RATE = 3e-4
DISCOUNT = 0.99
LOG_STD_MIN, LOG_STD_MAX = -20.0, 2.0
TARGET_ENTROPY = -float(ACTION_SIZE)
LAYER_NORM_EPSILON = 1e-6
ENSEMBLE_SIZE = 4
DIFFUSION_STEPS = 5
TIME_FEATURE_SIZE = 8


class Layer(NamedTuple):
    weight: Floats  # [inputs, outputs]
    bias: Floats


@dataclass(frozen=True)
class Workload:
    method: Literal["sac", "flow", "dac"]
    hidden: tuple[int, ...]
    batch_size: int
    polyak: float = 0.005

    def first_weights(self, inputs: int, outputs: int, seed: int) -> list[Layer]:
        """Uniform on ±1/√inputs, and the same in every engine."""
        random = np.random.default_rng(seed)

        def draw(fan_in: int, *shape: int) -> Floats:
            return np.asarray(random.uniform(-1, 1, shape) / np.sqrt(fan_in), dtype=np.float32)

        return [Layer(draw(m, m, n), draw(m, n)) for m, n in pairwise((inputs, *self.hidden, outputs))]

    def first_critics(self, count: int) -> list[list[Layer]]:
        return [self.first_weights(OBSERVATION_SIZE + ACTION_SIZE, 1, seed=1 + member) for member in range(count)]

    def first_ensemble(self, count: int) -> list[Layer]:
        """Weights [members, inputs, outputs] and biases [members, 1, outputs]."""
        return [
            Layer(np.stack([layer.weight for layer in members]), np.stack([layer.bias[None] for layer in members]))
            for members in zip(*self.first_critics(count), strict=True)
        ]


WORKLOADS = {
    "sac-64": Workload("sac", (64, 64), 64),
    "sac-256": Workload("sac", (256, 256), 256),
    "flow-256": Workload("flow", (256, 256, 256), 256),
    "dac-64": Workload("dac", (64, 64), 128),
}


class Buffer:
    """Random transitions. The reward is the first observation, so that a critic has something to learn."""

    def __init__(self, workload: Workload) -> None:
        self.random = np.random.default_rng(0)
        self.workload = workload
        observation = self.random.standard_normal((BUFFER_ROWS, OBSERVATION_SIZE), dtype=np.float32)
        action = self.random.uniform(-1, 1, (BUFFER_ROWS, ACTION_SIZE)).astype(np.float32)
        self.columns: dict[str, Floats] = {"observation": observation, "action": action}
        if workload.method != "flow":
            self.columns["reward"] = observation[:, 0].copy()
            self.columns["next_observation"] = self.random.standard_normal(observation.shape, dtype=np.float32)
            self.columns["done"] = (self.random.random(BUFFER_ROWS) < 0.01).astype(np.float32)

    def sample(self) -> Batch:
        rows = self.random.integers(BUFFER_ROWS, size=self.workload.batch_size)
        return {**{name: column.take(rows, axis=0) for name, column in self.columns.items()}, **self.noise()}

    def noise(self) -> Batch:
        """From NumPy for both engines: on a CPU that is quicker than `jax.random` inside the jitted update."""
        rows = self.workload.batch_size

        def normal(*leading: int) -> Floats:
            return self.random.standard_normal((*leading, rows, ACTION_SIZE), dtype=np.float32)

        if self.workload.method == "sac":
            return {"next_action_noise": normal(), "action_noise": normal()}
        if self.workload.method == "flow":
            return {"start": normal(), "time": self.random.random((rows, 1), dtype=np.float32)}
        # Slice 0 of the sampler's noise starts the chain; slice t is added on leaving step t, counted from 0.
        steps = self.random.integers(DIFFUSION_STEPS, size=rows)
        return {"sampler_noise": normal(DIFFUSION_STEPS), "epsilon": normal(), "step": steps}


class Schedule:
    """The variance-preserving DDPM schedule, indexed by t − 1."""

    def __init__(self) -> None:
        t = np.arange(1, DIFFUSION_STEPS + 1)
        alpha = np.exp(-0.1 / DIFFUSION_STEPS - 4.95 * (2 * t - 1) / DIFFUSION_STEPS**2)
        alpha_bar = np.cumprod(alpha)
        previous_bar = alpha_bar / alpha
        self.signal: list[float] = np.sqrt(alpha_bar).tolist()
        self.spread: list[float] = np.sqrt(1 - alpha_bar).tolist()
        # The posterior mean is clean_weight · x_0 + noisy_weight · x_t.
        self.clean_weight: list[float] = (np.sqrt(previous_bar) * (1 - alpha) / (1 - alpha_bar)).tolist()
        self.noisy_weight: list[float] = (np.sqrt(alpha) * (1 - previous_bar) / (1 - alpha_bar)).tolist()
        self.step_std: list[float] = np.sqrt(1 - alpha).tolist()
        angles = t[:, None] * 10_000.0 ** -np.linspace(0, 1, TIME_FEATURE_SIZE // 2, endpoint=False)
        self.time_features: Floats = np.concatenate([np.sin(angles), np.cos(angles)], axis=1).astype(np.float32)


SCHEDULE = Schedule()
