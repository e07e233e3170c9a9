"""The benchmark's updates in eager PyTorch, with its fused Adam and no gradient that goes unused."""

import math
from collections.abc import Callable, Iterable
from copy import deepcopy

import torch
from torch import Tensor, nn
from torch.nn import functional

from peers import workloads as w

torch.set_num_threads(1)
# XLA and our engine flush denormal numbers too; Adam's decaying moments would otherwise slow PyTorch alone.
torch.set_flush_denormal(True)

Tensors = dict[str, Tensor]
Step = Callable[[Tensors], Tensor]


def adam(parameters: Iterable[Tensor]) -> Callable[[Tensor], None]:
    """A function that takes one step down a loss, differentiating for these parameters only."""
    trained = list(parameters)
    optimiser = torch.optim.Adam(trained, lr=w.LEARNING_RATE, fused=True)

    def descend(loss: Tensor) -> None:
        optimiser.zero_grad()
        torch.autograd.backward(loss, inputs=trained)
        optimiser.step()

    return descend


def target_of(online: nn.Module, polyak: float) -> tuple[nn.Module, Callable[[], object]]:
    """A frozen copy, and the function that moves it towards the original."""
    target = deepcopy(online).requires_grad_(False)
    followers: list[Tensor] = list(target.parameters())
    leaders = [parameter.detach() for parameter in online.parameters()]
    return target, lambda: torch._foreach_lerp_(followers, leaders, polyak)


def linear(layer: w.Layer) -> nn.Module:
    module = nn.Linear(layer.weight.shape[0], layer.weight.shape[1])
    module.load_state_dict({"weight": torch.tensor(layer.weight.T), "bias": torch.tensor(layer.bias)})
    return module


class EnsembleLinear(nn.Module):  # type: ignore[misc, unused-ignore]
    def __init__(self, layer: w.Layer) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.tensor(layer.weight))
        self.bias = nn.Parameter(torch.tensor(layer.bias))

    def forward(self, x: Tensor) -> Tensor:
        return torch.baddbmm(self.bias, x.expand(len(self.weight), -1, -1), self.weight)


def mlp(
    layers: list[w.Layer],
    after_hidden: Callable[[int], list[nn.Module]],
    dense: Callable[[w.Layer], nn.Module] = linear,
) -> nn.Module:
    hidden = [module for layer in layers[:-1] for module in (dense(layer), *after_hidden(layer.bias.shape[-1]))]
    return nn.Sequential(*hidden, dense(layers[-1]))


def join(*parts: Tensor) -> Tensor:
    return torch.cat(parts, dim=-1)


def sac(workload: w.Workload) -> Step:
    def relu_network(layers: list[w.Layer]) -> nn.Module:
        return mlp(layers, lambda _: [nn.ReLU(inplace=True)])

    actor = relu_network(workload.first_weights(w.OBSERVATION_SIZE, 2 * w.ACTION_SIZE, seed=0))
    critics = nn.ModuleList(map(relu_network, workload.first_critics(2)))
    targets, move_targets = target_of(critics, workload.polyak)
    log_temperature = torch.zeros((), requires_grad=True)
    train_actor, train_critics = adam(actor.parameters()), adam(critics.parameters())
    train_temperature = adam([log_temperature])

    def act(observation: Tensor, noise: Tensor) -> tuple[Tensor, Tensor]:
        mean, log_std = actor(observation).chunk(2, dim=-1)
        log_std = log_std.clamp(w.LOG_STD_MIN, w.LOG_STD_MAX)
        unsquashed = mean + log_std.exp() * noise
        log_slope = 2 * (math.log(2) - unsquashed - functional.softplus(-2 * unsquashed))
        log_density = -0.5 * (noise.square() + math.log(2 * math.pi)) - log_std - log_slope
        return unsquashed.tanh(), log_density.sum(-1)

    def values(twins: nn.Module, observation: Tensor, action: Tensor) -> list[Tensor]:
        inputs = join(observation, action)
        return [critic(inputs).squeeze(-1) for critic in twins.children()]

    def step(batch: Tensors) -> Tensor:
        observation, next_observation = batch["observation"], batch["next_observation"]
        with torch.no_grad():
            temperature = log_temperature.exp()
            next_action, next_log_density = act(next_observation, batch["next_action_noise"])
            next_value = torch.minimum(*values(targets, next_observation, next_action))
            target = batch["reward"] + w.DISCOUNT * (1 - batch["done"]) * (next_value - temperature * next_log_density)
        first, second = values(critics, observation, batch["action"])
        loss = functional.mse_loss(first, target) + functional.mse_loss(second, target)
        train_critics(loss)

        action, log_density = act(observation, batch["action_noise"])
        train_actor((temperature * log_density - torch.minimum(*values(critics, observation, action))).mean())
        train_temperature(log_temperature * (-log_density.detach().mean() - w.TARGET_ENTROPY))
        move_targets()
        return loss

    return step


def flow(workload: w.Workload) -> Step:
    velocity = mlp(
        workload.first_weights(w.OBSERVATION_SIZE + w.ACTION_SIZE + 1, w.ACTION_SIZE, seed=0),
        lambda width: [nn.GELU(approximate="tanh"), nn.LayerNorm(width, eps=w.LAYER_NORM_EPSILON)],
    )
    train = adam(velocity.parameters())

    def step(batch: Tensors) -> Tensor:
        start, end, time = batch["start"], batch["action"], batch["time"]
        loss = functional.mse_loss(velocity(join(batch["observation"], start.lerp(end, time), time)), end - start)
        train(loss)
        return loss

    return step


def dac(workload: w.Workload) -> Step:
    schedule = w.SCHEDULE
    time_features = torch.tensor(schedule.time_features)
    signals, spreads = torch.tensor(schedule.signal)[:, None], torch.tensor(schedule.spread)[:, None]
    actor_inputs = w.OBSERVATION_SIZE + w.ACTION_SIZE + w.TIME_FEATURE_SIZE
    actor = mlp(workload.first_weights(actor_inputs, w.ACTION_SIZE, seed=0), lambda _: [nn.Mish()])
    critics = mlp(workload.first_ensemble(w.ENSEMBLE_SIZE), lambda _: [nn.Mish()], dense=EnsembleLinear)
    target_actor, move_target_actor = target_of(actor, workload.polyak)
    target_critics, move_target_critics = target_of(critics, workload.polyak)
    train_actor, train_critics = adam(actor.parameters()), adam(critics.parameters())

    def sample(observation: Tensor, noise: Tensor) -> Tensor:
        x = noise[0]
        for t in reversed(range(w.DIFFUSION_STEPS)):
            epsilon = target_actor(join(observation, x, time_features[t].expand(len(x), -1)))
            clean = ((x - schedule.spread[t] * epsilon) / schedule.signal[t]).clamp(-1, 1)
            x = schedule.clean_weight[t] * clean + schedule.noisy_weight[t] * x
            if t > 0:
                x += schedule.step_std[t] * noise[t]
        return x

    def step(batch: Tensors) -> Tensor:
        observation, next_observation = batch["observation"], batch["next_observation"]
        with torch.no_grad():
            next_action = sample(next_observation, batch["sampler_noise"])
            next_values = target_critics(join(next_observation, next_action)).squeeze(-1)
            std, mean = torch.std_mean(next_values, dim=0, correction=0)
            target = batch["reward"] + w.DISCOUNT * (1 - batch["done"]) * (mean - std)
        values = critics(join(observation, batch["action"])).squeeze(-1)
        loss = functional.mse_loss(values, target.expand_as(values))
        train_critics(loss)

        t, epsilon = batch["step"], batch["epsilon"]
        spread = spreads[t]
        noisy = (signals[t] * batch["action"] + spread * epsilon).requires_grad_()
        (guidance,) = torch.autograd.grad(target_critics(join(observation, noisy)).mean(0).sum(), noisy)
        predicted = actor(join(observation, noisy.detach(), time_features[t]))
        train_actor(functional.mse_loss(predicted, epsilon) + (predicted * (spread * guidance)).sum(-1).mean())
        move_target_actor()
        move_target_critics()
        return loss

    return step


def make_update(workload: w.Workload) -> w.Update:
    step = {"sac": sac, "flow": flow, "dac": dac}[workload.method](workload)
    return lambda batch: step({name: torch.from_numpy(column) for name, column in batch.items()}).item()


def make_product(left: w.Floats, right: w.Floats) -> Callable[[], object]:
    a, b, output = torch.tensor(left), torch.tensor(right), torch.empty(len(left), right.shape[1])
    return lambda: torch.mm(a, b, out=output)
