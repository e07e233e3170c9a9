// Selecting from behaviour candidates: Eq. (8) at a large α.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { InputError } from "../../support/errors";
import { range, sum } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import { critics, type Critics } from "../critics";
import { type Sizes, sizesOf } from "../diffusion/actors";
import { repeated } from "../diffusion/ensemble";
import type { PolicyMaker } from "../loops/policies";
import { asBatch } from "../spaces";
import { behaviourModel } from "./behaviour";
import type { SfbcSettings } from "./settings";

/** One network, with no target copy: its targets are fixed while it is fitted. */
export function sfbcCritic({ criticHidden }: SfbcSettings, { observationSize, actionSize }: Sizes): Critics {
  return critics(observationSize + actionSize, 1, { hidden: criticHidden, activation: "silu" });
}

/** The weights of the critic that round `round` ended with. The present one is `critic`. */
export const criticOfRound = (round: number): string => `critic ${round}`;

/** The mean of the `count` candidates with the highest values. `actions` holds one candidate after another. */
export function meanOfBest(actions: ArrayLike<number>, values: ArrayLike<number>, count: number): number[] {
  const size = actions.length / values.length;
  const best = range(values.length)
    .sort((a, b) => values[b] - values[a])
    .slice(0, count);
  return range(size).map((axis) => sum(best.map((candidate) => actions[candidate * size + axis])) / best.length);
}

export function sfbcPolicies(settings: SfbcSettings, env: EnvSpec): PolicyMaker {
  const { candidates, averageBest, round, rounds, steps } = settings;
  if (steps < rounds) throw new InputError(`${rounds} rounds need at least as many steps, not ${steps}.`);
  if (round !== null && round > rounds) throw new InputError(`There is no round ${round} among ${rounds} rounds.`);
  const [model, critic] = [behaviourModel(settings, sizesOf(env)), sfbcCritic(settings, sizesOf(env))];
  const propose = jit((behaviour: tf.Tensor, chooser: tf.Tensor, state: tf.Tensor, noise: tf.Tensor) => {
    const observation = repeated(state, candidates);
    const action = model.sample(behaviour, observation, noise);
    return { action, value: tf.squeeze(critic.apply(chooser, { observation, action }), [0]) };
  });
  return (weights, random) => ({
    reset: () => undefined,
    act(observation) {
      const chooser = (round !== null && weights[criticOfRound(round)]) || weights.critic;
      const noise = random.normals([candidates, model.noiseSize]);
      const { action, value } = propose(weights.behaviour, chooser, asBatch(env, observation), noise);
      return meanOfBest(action.data, value.data, averageBest);
    },
  });
}
