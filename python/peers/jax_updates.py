"""The benchmark's updates in JAX and Optax: each is one jitted function over donated state."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import jax
import jax.numpy as jnp
import optax
from jax import Array

from peers import workloads as w

# Every result is read back at once, so handing the work to another thread only adds a wait.
jax.config.update("jax_cpu_enable_async_dispatch", False)  # type: ignore[no-untyped-call, unused-ignore]

Tree = Any
Arrays = dict[str, Array]
State = dict[str, Tree]
Step = Callable[[State, Arrays], tuple[State, Array]]

ADAM = optax.adam(w.LEARNING_RATE)


class Trained(NamedTuple):
    params: Tree
    moments: Tree


def trained(params: Tree) -> Trained:
    return Trained(params, ADAM.init(params))


def descend(model: Trained, gradients: Tree) -> Trained:
    changes, moments = ADAM.update(gradients, model.moments)
    return Trained(optax.apply_updates(model.params, changes), moments)


def join(*parts: Array) -> Array:
    return jnp.concatenate(parts, axis=-1)


def mlp(layers: Tree, x: Array, activation: Callable[[Array], Array]) -> Array:
    for weight, bias in layers[:-1]:
        x = activation(x @ weight + bias)
    output: Array = x @ layers[-1].weight + layers[-1].bias
    return output


def values(critics: Tree, observation: Array, action: Array, activation: Callable[[Array], Array]) -> Array:
    """[members, rows], from one batched product a layer."""
    inputs = join(observation, action)
    return jax.vmap(lambda critic: mlp(critic, inputs, activation)[:, 0])(critics)


def sac(workload: w.Workload) -> tuple[State, Step]:
    def act(actor: Tree, observation: Array, noise: Array) -> tuple[Array, Array]:
        mean, log_std = jnp.split(mlp(actor, observation, jax.nn.relu), 2, axis=-1)
        log_std = jnp.clip(log_std, w.LOG_STD_MIN, w.LOG_STD_MAX)
        unsquashed = mean + jnp.exp(log_std) * noise
        log_slope = 2 * (math.log(2) - unsquashed - jax.nn.softplus(-2 * unsquashed))
        log_density = -0.5 * (noise**2 + math.log(2 * math.pi)) - log_std - log_slope
        return jnp.tanh(unsquashed), log_density.sum(-1)

    def step(state: State, batch: Arrays) -> tuple[State, Array]:
        observation, next_observation = batch["observation"], batch["next_observation"]
        temperature = jnp.exp(state["log_temperature"].params)
        next_action, next_log_density = act(state["actor"].params, next_observation, batch["next_action_noise"])
        next_value = values(state["targets"], next_observation, next_action, jax.nn.relu).min(0)
        target = batch["reward"] + w.DISCOUNT * (1 - batch["done"]) * (next_value - temperature * next_log_density)

        def critic_loss(critics: Tree) -> Array:
            return jnp.square(values(critics, observation, batch["action"], jax.nn.relu) - target).mean(1).sum()

        loss, gradients = jax.value_and_grad(critic_loss)(state["critics"].params)
        critics = descend(state["critics"], gradients)

        def actor_loss(actor: Tree) -> tuple[Array, Array]:
            action, log_density = act(actor, observation, batch["action_noise"])
            value = values(critics.params, observation, action, jax.nn.relu).min(0)
            return jnp.mean(temperature * log_density - value), -log_density.mean()

        gradients, entropy = jax.grad(actor_loss, has_aux=True)(state["actor"].params)
        temperature_gradient = jax.grad(lambda log: log * (entropy - w.TARGET_ENTROPY))(state["log_temperature"].params)
        return {
            "actor": descend(state["actor"], gradients),
            "critics": critics,
            "log_temperature": descend(state["log_temperature"], temperature_gradient),
            "targets": optax.incremental_update(critics.params, state["targets"], workload.polyak),
        }, loss

    return {
        "actor": trained(workload.first_weights(w.OBSERVATION_SIZE, 2 * w.ACTION_SIZE, seed=0)),
        "critics": trained(workload.first_ensemble(2)),
        "log_temperature": trained(jnp.zeros(())),
        "targets": workload.first_ensemble(2),
    }, step


def flow(workload: w.Workload) -> tuple[State, Step]:
    def velocity(params: Tree, x: Array) -> Array:
        *hidden, last = params["layers"]
        for layer, (scale, shift) in zip(hidden, params["norms"], strict=True):
            x = jax.nn.gelu(x @ layer.weight + layer.bias, approximate=True)
            x = jax.nn.standardize(x, epsilon=w.LAYER_NORM_EPSILON) * scale + shift
        output: Array = x @ last.weight + last.bias
        return output

    def step(state: State, batch: Arrays) -> tuple[State, Array]:
        start, end, time = batch["start"], batch["action"], batch["time"]
        inputs = join(batch["observation"], (1 - time) * start + time * end, time)

        def flow_loss(params: Tree) -> Array:
            return jnp.mean((velocity(params, inputs) - (end - start)) ** 2)

        loss, gradients = jax.value_and_grad(flow_loss)(state["velocity"].params)
        return {"velocity": descend(state["velocity"], gradients)}, loss

    layers = workload.first_weights(w.OBSERVATION_SIZE + w.ACTION_SIZE + 1, w.ACTION_SIZE, seed=0)
    norms = [(jnp.ones(width), jnp.zeros(width)) for width in workload.hidden]
    return {"velocity": trained({"layers": layers, "norms": norms})}, step


def dac(workload: w.Workload) -> tuple[State, Step]:
    schedule = w.SCHEDULE
    time_features = jnp.asarray(schedule.time_features)
    signals, spreads = jnp.asarray(schedule.signal), jnp.asarray(schedule.spread)

    def sample(actor: Tree, observation: Array, noise: Array) -> Array:
        x = noise[0]
        for t in reversed(range(w.DIFFUSION_STEPS)):
            features = jnp.broadcast_to(time_features[t], (len(x), w.TIME_FEATURE_SIZE))
            epsilon = mlp(actor, join(observation, x, features), jax.nn.mish)
            clean = jnp.clip((x - schedule.spread[t] * epsilon) / schedule.signal[t], -1, 1)
            x = schedule.clean_weight[t] * clean + schedule.noisy_weight[t] * x
            if t > 0:
                x += schedule.step_std[t] * noise[t]
        return x

    def step(state: State, batch: Arrays) -> tuple[State, Array]:
        observation, next_observation = batch["observation"], batch["next_observation"]
        next_action = sample(state["target_actor"], next_observation, batch["sampler_noise"])
        next_values = values(state["target_critics"], next_observation, next_action, jax.nn.mish)
        target = batch["reward"] + w.DISCOUNT * (1 - batch["done"]) * (next_values.mean(0) - next_values.std(0))

        def critic_loss(critics: Tree) -> Array:
            return jnp.mean((values(critics, observation, batch["action"], jax.nn.mish) - target) ** 2)

        loss, gradients = jax.value_and_grad(critic_loss)(state["critics"].params)
        critics = descend(state["critics"], gradients)

        t, epsilon = batch["step"], batch["epsilon"]
        spread = spreads[t][:, None]
        noisy = signals[t][:, None] * batch["action"] + spread * epsilon
        guidance = jax.grad(lambda x: values(state["target_critics"], observation, x, jax.nn.mish).mean(0).sum())(noisy)

        def actor_loss(actor: Tree) -> Array:
            predicted = mlp(actor, join(observation, noisy, time_features[t]), jax.nn.mish)
            return jnp.mean((predicted - epsilon) ** 2) + jnp.mean(jnp.sum(spread * predicted * guidance, -1))

        actor = descend(state["actor"], jax.grad(actor_loss)(state["actor"].params))
        return {
            "actor": actor,
            "critics": critics,
            "target_actor": optax.incremental_update(actor.params, state["target_actor"], workload.polyak),
            "target_critics": optax.incremental_update(critics.params, state["target_critics"], workload.polyak),
        }, loss

    actor = workload.first_weights(w.OBSERVATION_SIZE + w.ACTION_SIZE + w.TIME_FEATURE_SIZE, w.ACTION_SIZE, seed=0)
    critics = workload.first_ensemble(w.ENSEMBLE_SIZE)
    return {
        "actor": trained(actor),
        "critics": trained(critics),
        "target_actor": actor,
        "target_critics": critics,
    }, step


def make_update(workload: w.Workload) -> w.Update:
    first_state, step = {"sac": sac, "flow": flow, "dac": dac}[workload.method](workload)
    compiled = jax.jit(step, donate_argnums=0)
    # Copies, since no buffer may be donated twice.
    state = jax.tree.map(jnp.array, first_state)

    def update(batch: w.Batch) -> float:
        nonlocal state
        state, loss = compiled(state, batch)
        return float(loss)

    return update


def make_product(left: w.Floats, right: w.Floats) -> Callable[[], object]:
    product, operands = jax.jit(jnp.matmul), (jnp.asarray(left), jnp.asarray(right))
    return lambda: product(*operands).block_until_ready()
