"""Has h5py, NumPy and Minari write the files that the readers are tested on, with what each should give.

Usage: python -m datasets.fixtures FOLDER
"""

from __future__ import annotations

import json
import os
import pickle
import sys
import warnings
import zipfile
from collections import OrderedDict
from dataclasses import replace
from pathlib import Path
from typing import Any
from unittest import mock

import gymnasium
import h5py
import minari
import numpy as np
from gymnasium import spaces
from minari.data_collector import EpisodeBuffer

from .episodes import (
    EPISODES,
    Arrays,
    Episode,
    d4rl_arrays,
    exorl_arrays,
    make_episodes,
    minari_arrays,
    ogbench_arrays,
    robomimic_arrays,
    transitions,
)

D4RL = d4rl_arrays(EPISODES)
OGBENCH = ogbench_arrays(EPISODES)
PIXELS = [
    replace(e, observations=(8 * e.observations + 128).astype(np.uint8))
    for e in make_episodes([(4, True), (3, False)], (2, 3, 4))
]
DISCRETE = [replace(e, actions=np.arange(len(e.rewards)) % 3) for e in EPISODES]


def write_hdf5(name: str, arrays: Arrays, **options: Any) -> None:
    with h5py.File(name, "w") as file:
        for key, values in arrays.items():
            file.create_dataset(key, data=values, **options)


def without(arrays: Arrays, *keys: str) -> Arrays:
    return {key: values for key, values in arrays.items() if key not in keys}


def cast(arrays: Arrays, dtype: str, flags: str = "bool") -> Arrays:
    return {key: values.astype(flags if values.dtype == bool else dtype) for key, values in arrays.items()}


def column_major(arrays: Arrays) -> Arrays:
    return {key: np.asfortranarray(values) for key, values in arrays.items()}


def spoiled(arrays: Arrays, key: str, index: Any, value: float) -> Arrays:
    values = arrays[key].astype(np.float64)
    values[index] = value
    return {**arrays, key: values}


def grouped(prefix: str, groups: list[Arrays]) -> Arrays:
    return {f"{prefix}_{index}/{key}": values for index, group in enumerate(groups) for key, values in group.items()}


def write_exorl(folder: str, episodes: list[Arrays]) -> None:
    Path(folder).mkdir(parents=True)
    for index, arrays in enumerate(episodes):
        np.savez_compressed(f"{folder}/episode_{index}_{len(arrays['observation']) - 1}.npz", **arrays)


def write_d4rl() -> None:
    write_hdf5("d4rl.hdf5", {**D4RL, "infos/qpos": 2 * D4RL["observations"], "metadata/algorithm": "SAC"})
    write_hdf5("d4rl-gzip.hdf5", D4RL, compression="gzip", shuffle=True, fletcher32=True)
    write_hdf5("d4rl-lzf.hdf5", cast(D4RL, "f8", "i8"), compression="lzf")
    write_hdf5("d4rl-big-endian.hdf5", cast(D4RL, ">f8", ">f4"))
    write_hdf5("d4rl-half.hdf5", cast(D4RL, "f2", "u1"))
    write_hdf5("d4rl-columns.hdf5", {key: values.reshape(len(values), -1) for key, values in D4RL.items()})
    write_hdf5("d4rl-both-flags.hdf5", {**D4RL, "timeouts": D4RL["timeouts"] | D4RL["terminals"]})
    write_hdf5("d4rl-no-timeouts.hdf5", without(D4RL, "timeouts"))
    write_hdf5("d4rl-unflagged-cuts.hdf5", {**D4RL, "timeouts": np.zeros_like(D4RL["timeouts"])})
    write_hdf5("d4rl-no-next.hdf5", without(D4RL, "next_observations"))
    write_hdf5("d4rl-bare.hdf5", without(D4RL, "timeouts", "next_observations"))
    write_hdf5("d4rl-unrelated-next.hdf5", {**D4RL, "next_observations": D4RL["observations"] + 100})
    write_hdf5("d4rl-discrete.hdf5", d4rl_arrays(DISCRETE))
    write_hdf5("d4rl-pixels.hdf5", d4rl_arrays(PIXELS))
    with h5py.File("d4rl-latest.hdf5", "w", libver="latest", userblock_size=1024) as file:
        file.update(D4RL)
    np.savez("d4rl.npz", **D4RL)
    np.savez("d4rl-pixels.npz", **column_major(d4rl_arrays(PIXELS)))


def write_long_files() -> None:
    """Longer than one read, with every value telling its own position."""
    states = np.arange(120_001 * 11, dtype=np.float64).reshape(-1, 11)
    rows = np.arange(120_000)
    arrays: Arrays = {"observations": states[:-1], "next_observations": states[1:], "actions": -states[:-1, :1]}
    arrays |= {"rewards": rows, "terminals": rows % 1000 == 999, "timeouts": rows < 0}
    write_hdf5("long.hdf5", arrays, compression="lzf", shuffle=True)
    with zipfile.ZipFile("long.npz", "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        for key, values in {**arrays, "observations": np.asfortranarray(states[:-1])}.items():
            with archive.open(f"{key}.npy", "w") as member:
                np.save(member, values)
    late_nan = spoiled(without(arrays, "next_observations"), "observations", (50_000, 3), np.nan)
    write_hdf5("long-nan.hdf5", late_nan)
    np.savez_compressed("long-nan.npz", **late_nan)


def write_npz_formats() -> None:
    np.savez_compressed("ogbench.npz", **OGBENCH)
    np.savez("ogbench-big-endian.npz", **cast(OGBENCH, ">f8", ">i2"))
    np.savez("ogbench-fortran.npz", **column_major(OGBENCH))
    np.savez("ogbench-unused-pickle.npz", **OGBENCH, infos=np.array([{"a": 1}]))
    # What zipfile writes past 4 GB, without the 4 GB.
    with mock.patch("zipfile.ZIP64_LIMIT", 8), mock.patch("zipfile.ZIP_FILECOUNT_LIMIT", 1):
        np.savez_compressed("ogbench-zip64.npz", **OGBENCH)
    success = np.arange(len(OGBENCH["actions"])) == 1
    np.savez("ogbench-relabelled.npz", **OGBENCH, rewards=success - 1.0, masks=1.0 - success)
    write_exorl("exorl/buffer", [exorl_arrays(episode) for episode in EPISODES])
    Path("exorl/buffer/._episode_0_3.npz").write_text("left by macOS")


def write_robomimic() -> None:
    demos = grouped("data/demo", [robomimic_arrays(episode) for episode in EPISODES])
    unused = {f"data/demo_{index}/obs/robot0_joint_pos": e.actions for index, e in enumerate(EPISODES)}
    write_hdf5("robomimic.hdf5", {**demos, **unused, "mask/train": np.array([b"demo_0"])})
    write_hdf5(
        "robomimic-no-next.hdf5", {key: v for key, v in demos.items() if "next_obs" not in key}, compression="gzip"
    )
    write_hdf5("robomimic-early-done.hdf5", {**demos, "data/demo_0/dones": np.array([0, 1, 1])})
    write_hdf5("robomimic-missing.hdf5", without(demos, "data/demo_3/obs/object"))


def save_minari(name: str, buffers: list[Arrays], observation_space: Any, action_space: Any) -> None:
    episodes = [EpisodeBuffer(**arrays) for arrays in buffers]
    minari.create_dataset_from_buffers(name, episodes, observation_space=observation_space, action_space=action_space)


def stack(values: list[Any]) -> Any:
    if isinstance(values[0], dict):
        return {key: stack([value[key] for value in values]) for key in values[0]}
    if isinstance(values[0], tuple):
        return tuple(stack(list(column)) for column in zip(*values, strict=True))
    return np.stack(values)


def push_left(env: Any, seed: int, most_steps: int) -> Episode:
    states, rewards, terminated = [env.reset(seed=seed)[0]], list[float](), False
    while not terminated and len(rewards) < most_steps:
        state, reward, terminated, _, _ = env.step(0)
        states.append(state)
        rewards.append(reward)
    return Episode(np.stack(states), np.zeros(len(rewards), int), np.array(rewards), terminated)


def write_minari() -> Arrays:
    os.environ["MINARI_DATASETS_PATH"] = str(Path("minari").resolve())
    warnings.simplefilter("ignore")
    box = spaces.Box(-np.inf, np.inf, (2,))
    save_minari("test/box-v0", [minari_arrays(e) for e in EPISODES], spaces.Box(-np.inf, np.inf, (4,)), box)

    # Keys out of sorted order, keys that look like integers, a tuple of more than ten, and discrete entries.
    members: OrderedDict[str, Any] = OrderedDict(z=box, cell=spaces.Discrete(3, start=-1))
    members["inner"] = spaces.Dict({"10": box, "9": spaces.MultiDiscrete([2, 3]), "B": spaces.MultiBinary(2)})
    members["row"] = spaces.Tuple([spaces.Box(-1, 1, (1, 2))] * 11)
    nested = spaces.Dict(members, seed=0)
    states = [nested.sample() for _ in range(4)]
    flat = Episode(
        np.array([spaces.flatten(nested, s) for s in states], np.float32), np.array([2, 0, 1]), np.ones(3), True
    )
    buffer = {**minari_arrays(flat), "observations": stack(states), "actions": flat.actions + 5}
    save_minari("test/nested-v0", [buffer], nested, spaces.Discrete(3, start=5))

    image = spaces.Box(0, 255, (32, 32, 3), np.uint8)
    frames = {**minari_arrays(EPISODES[0]), "observations": np.zeros((4, 32, 32, 3), np.uint8)}
    save_minari("test/jpeg-v0", [frames], image, box)

    env = gymnasium.make("CartPole-v1")
    cartpole = [push_left(env, seed, most_steps) for seed, most_steps in enumerate([50, 4])]
    minari.create_dataset_from_buffers("test/cartpole-v0", [EpisodeBuffer(**minari_arrays(e)) for e in cartpole], env)

    plain = grouped("episode", [minari_arrays(episode) for episode in EPISODES])
    split = {key: values for key, values in plain.items() if "observations" not in key}
    for index, episode in enumerate(EPISODES):
        split[f"episode_{index}/observations/b"] = episode.observations[:, 1:]
        split[f"episode_{index}/observations/a"] = episode.observations[:, 0]
    write_hdf5("minari-no-metadata.hdf5", split)
    write_hdf5("minari-attributes.hdf5", split)
    with h5py.File("minari-attributes.hdf5", "a") as file:
        backwards = spaces.Dict(OrderedDict(b=spaces.Box(-9, 9, (3,)), a=spaces.Box(-9, 9, ())))
        file.attrs["observation_space"] = minari.serialization.serialize_space(backwards)
    write_hdf5("minari-short.hdf5", {**plain, "episode_1/observations": EPISODES[1].observations[:-1]})
    write_hdf5("minari-wide.hdf5", {**plain, "episode_2/observations": np.zeros((2, 7))})
    write_hdf5("minari-nan.hdf5", spoiled(plain, "episode_10/rewards", 1, np.nan))
    return {"nested": transitions([flat]), "cartpole": transitions(cartpole)}


def write_bad_files() -> None:
    write_hdf5("nan.hdf5", spoiled(D4RL, "observations", (7, 2), np.nan))
    write_hdf5("nan-next.hdf5", spoiled(D4RL, "next_observations", (4, 0), np.nan))
    write_hdf5("infinity.hdf5", spoiled(D4RL, "rewards", 5, -np.inf))
    write_hdf5("overflow.hdf5", spoiled(D4RL, "actions", (3, 1), 1e300))
    write_hdf5("bad-flag.hdf5", spoiled(D4RL, "terminals", 6, 0.5))
    write_hdf5("unequal.hdf5", {**D4RL, "actions": D4RL["actions"][:-1]})
    write_hdf5("missing.hdf5", without(D4RL, "rewards"))
    write_hdf5("wide-rewards.hdf5", {**D4RL, "rewards": D4RL["actions"]})
    write_hdf5("scalar.hdf5", {**D4RL, "rewards": 1.0})
    write_hdf5("text.hdf5", {**D4RL, "actions": D4RL["actions"].astype("S4")})
    write_hdf5("no-rows.hdf5", {key: values[:0] for key, values in D4RL.items()})
    write_hdf5("foreign.hdf5", {"temperature": np.zeros(3)})
    with h5py.File("huge.hdf5", "w") as file:
        for key, values in D4RL.items():
            file.create_dataset(key, (5_000_000_000, *values.shape[1:]), values.dtype, chunks=True)
    write_hdf5("damaged.hdf5", D4RL, compression="gzip")
    with h5py.File("damaged.hdf5", "r") as file:
        chunk = file["observations"].id.get_chunk_info(0)
    with Path("damaged.hdf5").open("r+b") as raw:
        raw.seek(chunk.byte_offset + 10)
        raw.write(bytes(40))

    np.savez("pickled.npz", **{**OGBENCH, "observations": OGBENCH["observations"].astype(object)})
    np.savez("unequal.npz", **{**OGBENCH, "terminals": OGBENCH["terminals"][1:]})
    np.savez("missing.npz", **without(OGBENCH, "terminals"))
    np.savez("complex.npz", **{**OGBENCH, "actions": OGBENCH["actions"].astype(complex)})
    np.save("single.npy", OGBENCH["observations"])
    Path("pickle.pkl").write_bytes(pickle.dumps(D4RL))
    with zipfile.ZipFile("lying.npz", "w") as archive:
        for key in OGBENCH:
            with archive.open(f"{key}.npy", "w") as member:
                header = {"descr": "<f4", "fortran_order": False, "shape": (10**12, 4)}
                np.lib.format.write_array_header_1_0(member, header)
    episodes = [exorl_arrays(episode) for episode in EPISODES[:2]]
    write_exorl("exorl-nan", [episodes[0], spoiled(episodes[1], "action", (2, 1), np.nan)])
    write_exorl("exorl-wide", [episodes[0], {**episodes[1], "observation": np.zeros((6, 5))}])


def main() -> None:
    os.chdir(sys.argv[1])
    write_d4rl()
    write_long_files()
    write_npz_formats()
    write_robomimic()
    write_bad_files()
    expected = {
        "whole": transitions(EPISODES),
        "withoutFinalStates": transitions(EPISODES, final_states=False),
        "withoutRewards": transitions([replace(e, rewards=0 * abs(e.rewards), terminated=False) for e in EPISODES]),
        "pixels": transitions(PIXELS),
        "discrete": transitions(DISCRETE),
        **write_minari(),
    }
    Path("expected.json").write_text(json.dumps(expected))


if __name__ == "__main__":
    main()
