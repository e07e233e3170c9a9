// Eq. (12): the library's DQN, with the discount γ^τ and prioritised replay.
import * as tf from "@tensorflow/tfjs";
import { Priorities } from "../../datasets/priorities";
import { ReplayBuffer } from "../../datasets/replay";
import type { EnvSpec } from "../../envs/env";
import type { Diagnostics } from "../../nn/learner";
import { pick } from "../../nn/losses";
import { together } from "../../support/resumable";
import type { Resumable } from "../../support/snapshot";
import { jit } from "../../tensor/jit";
import type { Random } from "../../tensor/random";
import { stackRows } from "../../tensor/rows";
import type { Traced } from "../../tensor/tree";
import { tdTarget } from "../critics";
import { dqnLearner, type DqnLearner, type DqnSettings, valueNetwork } from "../dqn";
import { type TracedTransitions, transitionFields } from "../loops/off-policy";
import type { Clock } from "../loops/online";
import type { Weights } from "../method";
import { discreteCount } from "../spaces";
import { timedTransition } from "./sequences";

export interface Decision {
  readonly observation: Float32Array;
  readonly action: number;
  readonly reward: number;
  readonly interval: number;
  readonly nextObservation: Float32Array;
  readonly terminated: boolean;
}

export interface TimedLearner extends Resumable {
  readonly dqn: DqnLearner;
  /** Stores the decision, and makes one update. */
  learn(decision: Decision, clock: Clock): Diagnostics;
  /** max Q of each. */
  values(observations: readonly Float32Array[]): Float32Array;
}

export function timedLearner(
  settings: DqnSettings & { readonly prioritised: boolean },
  env: EnvSpec,
  random: Random,
): TimedLearner {
  const q = valueNetwork(settings, env, discreteCount(env));
  const dqn = dqnLearner(settings, env, random, discreteCount(env), q);
  const [buffer, batches] = [new ReplayBuffer(transitionFields(env, 1), settings.bufferSize), random.split("batches")];
  const priorities = new Priorities(settings.prioritised ? settings.bufferSize : 1);
  const errors = jit((weights: Traced<Weights>, batch: TracedTransitions) => {
    const taken = pick(q.apply(weights.values, batch.observation), tf.squeeze(batch.action, [1]));
    return tf.sub(taken, tdTarget(batch, dqn.bootstrap(weights, batch.nextObservation)));
  });
  const best = jit((parameters: tf.Tensor, observations: tf.Tensor) => tf.max(q.apply(parameters, observations), 1));
  const rank = (rows: readonly number[]): void =>
    errors(dqn.bootstrapWeights(), buffer.gather(rows)).data.forEach((error, at) => priorities.set(rows[at], error));

  return {
    ...together({ dqn, buffer, batches, priorities }),
    dqn,
    learn(decision, clock) {
      buffer.add(timedTransition(decision, settings.discount));
      if (!settings.prioritised) return dqn.update(buffer.sample(batches, settings.batchSize), clock);
      rank([buffer.newest]);
      const { rows, weight } = priorities.sample(batches, settings.batchSize);
      const diagnostics = dqn.update({ ...buffer.gather(rows), weight }, clock);
      rank(rows);
      return diagnostics;
    },
    values: (observations) => best(dqn.learner.state.values.parameters, stackRows(observations)).data,
  };
}
