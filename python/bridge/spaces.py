"""Observations as flat bytes, and actions from flat float32 values."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from .errors import InputError


@dataclass(frozen=True)
class Part:
    """One array of an observation, found by following `path` through its dictionaries and tuples."""

    path: tuple[Any, ...]
    shape: tuple[int, ...]
    is_bytes: bool = False
    # For discrete values, which become one-hot codes: the lowest value and the number of values of each.
    ranges: tuple[tuple[int, int], ...] = ()

    @property
    def key(self) -> str:
        return ".".join(map(str, self.path))

    def read(self, observation: Any, dtype: str) -> bytes:
        for step in self.path:
            observation = observation[step]
        values = self._one_hot(observation) if self.ranges else np.asarray(observation, dtype)
        if values.size != math.prod(self.shape):
            raise ValueError(f"{self._name} has shape {values.shape}, but its space declares {self.shape}")
        return bytes(values.tobytes())

    @property
    def _name(self) -> str:
        return f'Entry "{self.key}" of the observation' if self.path else "The observation"

    def _one_hot(self, observation: Any) -> Any:
        values = np.ravel(observation).tolist()
        if len(values) != len(self.ranges):
            raise ValueError(f"{self._name} has {len(values)} values, but its space declares {len(self.ranges)}")
        code = np.zeros(self.shape, np.float32)
        offset = 0
        for index, (start, count) in enumerate(self.ranges):
            if not start <= values[index] < start + count:
                raise ValueError(f"{self._name} holds {values[index]}, outside {start} to {start + count - 1}")
            code[offset + int(values[index]) - start] = 1
            offset += count
        return code


class Observations:
    def __init__(self, parts: Sequence[Part]) -> None:
        if not parts:
            raise InputError("The observation space is empty.")
        self._parts = parts
        self._dtype = "uint8" if all(part.is_bytes for part in parts) else "float32"

    def describe(self) -> dict[str, Any]:
        if not self._parts[0].path:
            return {"shape": self._parts[0].shape or [1], "dtype": self._dtype}
        parts = []
        offset = 0
        for part in self._parts:
            parts.append({"key": part.key, "offset": offset, "shape": part.shape or [1]})
            offset += math.prod(part.shape)
        return {"shape": [offset], "dtype": self._dtype, "parts": parts}

    def encode(self, observation: Any) -> bytes:
        return b"".join([part.read(observation, self._dtype) for part in self._parts])


class DiscreteActions:
    def __init__(self, count: int, start: int = 0) -> None:
        if count > 2**24:
            raise InputError(f"{count} discrete actions are too many: the limit is 2^24.")
        self._count = count
        self._start = start

    def describe(self) -> dict[str, Any]:
        return {"kind": "discrete", "count": self._count}

    def decode(self, values: Any) -> Any:
        return self._start + int(values[0])


class ContinuousActions:
    def __init__(self, low: Any, high: Any, shape: tuple[int, ...], dtype: Any) -> None:
        self._low, self._high = (np.broadcast_to(bound, shape).ravel().tolist() for bound in (low, high))
        if not np.isfinite(self._low + self._high).all():
            raise InputError("The action space is unbounded, but methods scale actions to its bounds. Give it some.")
        self._shape = shape
        self._dtype = dtype

    def describe(self) -> dict[str, Any]:
        return {"kind": "continuous", "low": self._low, "high": self._high}

    def decode(self, values: Any) -> Any:
        return values.astype(self._dtype).reshape(self._shape)


Actions = DiscreteActions | ContinuousActions
