// The actor and the critics of Appendix A.4, and how they meet the model.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { sampleTanhGaussian } from "../../nn/distributions";
import { dropoutMlp, type Masked } from "../../nn/dropout";
import { fanInNormal, orthogonal } from "../../nn/initialisers";
import { mlp } from "../../nn/mlp";
import { compose, type Network } from "../../nn/network";
import { range } from "../../support/numbers";
import { type NdArray, ndarray, type NdData } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Traced } from "../../tensor/tree";
import type { GaussianHead } from "../sac";
import { continuousSize, vectorSize } from "../spaces";
import type { Imagination } from "./expansion";
import { type Dynamics, dynamicsOf, predict, standardState, type World } from "./model";
import type { DhmbpoSettings } from "./settings";

export interface Networks {
  readonly actor: Network<tf.Tensor, GaussianHead>;
  readonly critics: Network<Masked>;
  readonly dynamics: Dynamics;
  readonly sizes: Readonly<Record<"state" | "action" | "members", number>>;
}

export function networksOf(settings: DhmbpoSettings, env: EnvSpec): Networks {
  const { hidden, members } = settings;
  const [state, action] = [vectorSize(env), continuousSize(env)];
  const body = mlp({ inputs: state, hidden, outputs: 2 * action, activation: "silu", initialiser: orthogonal(1) });
  const actor = compose({ body }, (parts, standard: tf.Tensor) => {
    const [mean, spread] = tf.split(parts.body(standard), 2, 1);
    return { mean, logStd: tf.log(tf.add(tf.softplus(spread), 1e-5)) };
  });
  const critics = dropoutMlp({
    ...{ inputs: state + action, hidden, outputs: 1, ensemble: settings.critics, activation: "silu" },
    ...{ epsilons: hidden.map(() => 1e-5), outputInitialiser: fanInNormal(0) },
  });
  return { actor, critics, dynamics: dynamicsOf(settings, env), sizes: { state, action, members } };
}

/** All the chance in a rollout of T steps: [T + 1, B, A] for the actions, and the model's for each step. */
export type RolloutNoise = {
  readonly actions: NdArray;
  readonly model: readonly Readonly<Record<"order" | "inverse" | "change", NdArray<NdData>>>[];
};

export function rolloutNoise({ sizes }: Networks, rows: number, steps: number, random: Random): RolloutNoise {
  const model = range(steps).map(() => {
    const order = random.permutation(sizes.members);
    const inverse = order.map((_, block) => order.indexOf(block));
    return { order: ndarray(order), inverse: ndarray(inverse), change: random.normals([rows, sizes.state]) };
  });
  return { actions: random.normals([steps + 1, rows, sizes.action]), model };
}

export function imagination(
  networks: Networks,
  actor: tf.Tensor,
  world: Traced<World>,
  noise: Traced<RolloutNoise>,
): Imagination {
  const [policy, draws] = [networks.actor.bind(actor), tf.unstack(noise.actions)];
  return {
    act(state, step) {
      const { mean, logStd } = policy(standardState(world.units, state));
      return sampleTanhGaussian(mean, logStd, draws[step]);
    },
    predict: (state, action, step) => predict(networks.dynamics, world, state, action, noise.model[step]),
  };
}
