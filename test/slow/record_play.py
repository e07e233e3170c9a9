"""Records short random episodes on the real simulators, in ExORL's and OGBench's formats, into the given folder."""

import importlib
import json
import os
import sys
import warnings
from pathlib import Path

import numpy as np

os.environ["MUJOCO_GL"] = "disable"
warnings.simplefilter("ignore")
folder = Path(sys.argv[1])
random = np.random.default_rng(0)
STEPS = 12
live_rewards = {}

suite = importlib.import_module("dm_control.suite")
for domain, task in [("walker", "walk"), ("quadruped", "run")]:
    env = suite.load(domain, task, {"random": 0}, {"flat_observation": True})
    (folder / f"exorl-{domain}-rnd").mkdir()
    live_rewards[domain] = []
    for episode in range(2):
        spec = env.action_spec()
        actions = random.uniform(-1, 1, (STEPS + 1, *spec.shape))
        steps, states = [env.reset()], [env.physics.get_state()]
        for action in actions[1:]:
            # ExORL stretches ±1 over each actuator's own range.
            steps.append(env.step(spec.minimum + (action + 1) / 2 * (spec.maximum - spec.minimum)))
            states.append(env.physics.get_state())
        live_rewards[domain] += [step.reward for step in steps[1:]]
        np.savez_compressed(
            folder / f"exorl-{domain}-rnd" / f"episode_{episode:06d}_{STEPS}.npz",
            observation=np.float32([step.observation["observations"] for step in steps]),
            action=np.float32(actions),
            reward=np.zeros((STEPS + 1, 1), np.float32),
            discount=np.ones((STEPS + 1, 1), np.float32),
            physics=np.array(states),
        )

ogbench = importlib.import_module("ogbench")
for name, task, files in [
    ("antmaze", "antmaze-medium-navigate-v0", ["antmaze-medium-navigate-v0"]),
    ("cubes", "cube-triple-play-v0", ["cube-triple-play-v0"]),
    ("cube", "cube-single-play-singletask-task2-v0", ["cube-single-play-v0", "cube-single-play-ft-v0"]),
]:
    env = ogbench.make_env_and_datasets(task, env_only=True)
    rows = []
    live_rewards[name] = []
    for episode in range(2):
        observation, _ = env.reset(seed=episode)
        for step in range(STEPS + 1):
            action = np.float32(random.uniform(-1, 1, env.action_space.shape))
            rows.append((np.float32(observation), action, step == STEPS, np.float32(env.unwrapped.data.qpos)))
            observation, reward, *_ = env.step(action)
            live_rewards[name] += [float(reward)] * (step < STEPS)
    columns = dict(zip(["observations", "actions", "terminals", "qpos"], zip(*rows, strict=True), strict=True))
    for file in files:
        np.savez_compressed(folder / f"{file}.npz", **columns)

print(json.dumps(live_rewards))
