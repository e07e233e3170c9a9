"""Stable-Baselines3's SAC at its default settings, on one thread. Run from the `python` folder:

python -m peers.sb3_sac curves --task Pendulum-v1 --steps 10000 --seeds 1 2 3 4 5
python -m peers.sb3_sac speed --seconds 20
"""

from __future__ import annotations

import argparse
import json
import re
import sys
import time
from pathlib import Path
from typing import TYPE_CHECKING, Any

from peers.machine import cpu_model, pin_to_one_core, use_one_thread, versions

if TYPE_CHECKING:
    from stable_baselines3 import SAC

FORMAT_VERSION = 1
STORE = Path(__file__).resolve().parents[2] / "data" / "peers" / "sb3-sac"
PACKAGES = ("stable-baselines3", "torch", "gymnasium", "mujoco", "numpy")
EVALUATION_INTERVAL = 1000
EVALUATION_EPISODES = 10
EVALUATION_SEED_OFFSET = 1_000_000
WARM_UP_STEPS = 300
BLOCK_STEPS = 50


def make_agent(task: str, seed: int) -> SAC:
    import torch
    from stable_baselines3 import SAC
    from stable_baselines3.common.logger import Logger

    torch.set_num_threads(1)
    agent = SAC("MlpPolicy", task, seed=seed, device="cpu")
    # The default logger leaves an empty temporary folder behind at every call of `learn`.
    agent.set_logger(Logger(folder=None, output_formats=[]))
    return agent


def settings_of(agent: SAC) -> dict[str, Any]:
    """Read back from the agent, so the record stays true if a release changes a default."""
    from stable_baselines3.common.type_aliases import TrainFreq

    assert isinstance(agent.train_freq, TrainFreq)
    return {
        "hidden": agent.policy.net_arch,
        "activation": agent.policy.activation_fn.__name__,
        "critics": agent.critic.n_critics,
        "learningRate": agent.learning_rate,
        "batchSize": agent.batch_size,
        "bufferSize": agent.buffer_size,
        "learningStarts": agent.learning_starts,
        "discount": agent.gamma,
        "polyak": agent.tau,
        "stepsPerUpdate": agent.train_freq.frequency,
        "gradientSteps": agent.gradient_steps,
        "targetUpdateInterval": agent.target_update_interval,
        "temperature": agent.ent_coef,
        "targetEntropy": float(agent.target_entropy),
    }


def learning_curve(task: str, steps: int, seed: int) -> dict[str, Any]:
    from stable_baselines3.common.env_util import make_vec_env
    from stable_baselines3.common.evaluation import evaluate_policy

    started, cpu_started = time.perf_counter(), time.process_time()
    agent = make_agent(task, seed)
    evaluation_env = make_vec_env(task, seed=seed + EVALUATION_SEED_OFFSET, env_kwargs={"render_mode": None})
    curve = []
    while agent.num_timesteps < steps:
        # Without a reset of its counter, `learn` carries on in the middle of the current episode.
        agent.learn(min(EVALUATION_INTERVAL, steps - agent.num_timesteps), reset_num_timesteps=False)
        episode_returns, _ = evaluate_policy(
            agent, evaluation_env, EVALUATION_EPISODES, deterministic=True, return_episode_rewards=True
        )
        assert isinstance(episode_returns, list)
        returns = [float(value) for value in episode_returns]
        mean_return = sum(returns) / len(returns)
        curve.append({"step": agent.num_timesteps, "meanReturn": mean_return, "returns": returns})
        print(f"{task} seed {seed} step {agent.num_timesteps}: return {mean_return:.1f}", file=sys.stderr)
    return {
        "version": FORMAT_VERSION,
        "method": "sb3-sac",
        "task": task,
        "seed": seed,
        "steps": steps,
        "settings": settings_of(agent),
        "evaluation": {"interval": EVALUATION_INTERVAL, "episodes": EVALUATION_EPISODES, "deterministic": True},
        "curve": curve,
        "versions": versions(PACKAGES),
        "cpu": cpu_model(),
        "seconds": round(time.perf_counter() - started, 1),
        "cpuSeconds": round(time.process_time() - cpu_started, 1),
    }


def store_curves(task: str, steps: int, seeds: list[int], folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    task_name = re.sub(r"[^\w.-]", "_", task)
    for seed in seeds:
        file = folder / f"{task_name}-{steps}-seed{seed}.json"
        if file.exists():
            print(f"{file.name} is stored already.", file=sys.stderr)
            continue
        partial = file.with_suffix(".partial")
        partial.write_text(json.dumps(learning_curve(task, steps, seed), allow_nan=False) + "\n")
        partial.replace(file)


def training_speed(task: str, seconds: float) -> dict[str, Any]:
    """Times the whole loop (act, step, store, update), once the random first steps are over."""
    agent = make_agent(task, seed=0)
    agent.learn(WARM_UP_STEPS)
    started, cpu_started = time.perf_counter(), time.process_time()
    while True:
        agent.learn(BLOCK_STEPS, reset_num_timesteps=False)
        elapsed = time.perf_counter() - started
        if elapsed >= seconds:
            break
    return {
        "task": task,
        "engine": "stable-baselines3",
        "stepsPerSecond": (agent.num_timesteps - WARM_UP_STEPS) / elapsed,
        "cpuPerWall": (time.process_time() - cpu_started) / elapsed,
        "settings": settings_of(agent),
        "versions": versions(PACKAGES),
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    modes = parser.add_subparsers(dest="mode", required=True)
    curves = modes.add_parser("curves", help="store one learning curve a seed, skipping those already stored")
    curves.add_argument("--task", required=True, help="a Gymnasium id")
    curves.add_argument("--steps", type=int, required=True)
    curves.add_argument("--seeds", type=int, nargs="+", required=True)
    curves.add_argument("--out", type=Path, default=STORE)
    speed = modes.add_parser("speed", help="print the training loop's steps a second as JSON")
    speed.add_argument("--task", default="Hopper-v5", help="a Gymnasium id")
    speed.add_argument("--seconds", type=float, default=20)
    arguments = parser.parse_args()

    use_one_thread()
    if arguments.mode == "curves":
        if arguments.steps < 1:
            parser.error("--steps must be at least 1")
        store_curves(arguments.task, arguments.steps, arguments.seeds, arguments.out)
    else:
        pin_to_one_core()
        print(json.dumps(training_speed(arguments.task, arguments.seconds)))


if __name__ == "__main__":
    main()
