// The ensemble of Appendix A.1 to A.3. Each member gives the mean of the standardised [r, Δs], and has its own σ.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { healthyRange } from "../../envs/healthy";
import { dropoutMlp, type Masked } from "../../nn/dropout";
import type { Initialiser } from "../../nn/initialisers";
import { network, type Network } from "../../nn/network";
import { type NdArray, sizeOf } from "../../tensor/ndarray";
import type { Traced } from "../../tensor/tree";
import { continuousSize, vectorSize } from "../spaces";
import type { Prediction } from "./expansion";
import type { DhmbpoSettings } from "./settings";

/** Means and standard deviations of the states [S], and of the changes [r, Δs]. */
export type Units = Readonly<Record<"stateMean" | "stateStd" | "changeMean" | "changeStd", NdArray>>;

export const standardState = (units: Pick<Traced<Units>, "stateMean" | "stateStd">, state: tf.Tensor): tf.Tensor =>
  tf.div(tf.sub(state, units.stateMean), units.stateStd);

/** `ending` is the logit of termination, if the models learn it. */
export type Belief = { readonly mean: tf.Tensor; readonly logStd: tf.Tensor; readonly ending?: tf.Tensor };

export interface Dynamics {
  /** One member, or all of them if its blocks are stacked. */
  readonly member: Network<Masked, Belief>;
  readonly healthy: ReturnType<typeof healthyRange>;
  /** AdamW's decay of each parameter. */
  readonly decay: Float32Array;
}

const kaiming: Initialiser = (fanIn) => ({
  weight: (random) => Math.sqrt(2 / fanIn) * random.normal(),
  bias: (random) => random.normal() / Math.sqrt(4 * fanIn),
});

/** 0.0075, 0.005 and 0.0025 for three layers. */
export const dropoutRate = ({ hidden }: DhmbpoSettings, layer: number): number => 0.0025 * (hidden.length - layer);

export function dynamicsOf(settings: DhmbpoSettings, env: EnvSpec): Dynamics {
  const healthy = settings.termination === "auto" ? healthyRange(env) : undefined;
  const changes = 1 + vectorSize(env);
  const body = dropoutMlp({
    ...{ inputs: vectorSize(env) + continuousSize(env), hidden: settings.hidden, outputs: changes + (healthy ? 0 : 1) },
    ...{ activation: settings.modelActivation, initialiser: kaiming },
    epsilons: settings.modelLayerNorm ? settings.hidden.map((_, layer) => Math.max(10 ** -layer, 0.01)) : null,
  });
  const blocks = [...body.blocks, { shape: [changes], draw: () => 0 }];
  const member = network(blocks, (tensors, input: Masked): Belief => {
    const [output, logStd] = [body.forward(tensors, input), tensors[body.blocks.length]];
    if (healthy) return { mean: output, logStd };
    const [mean, ending] = tf.split(output, [changes, 1], -1);
    return { mean, logStd, ending };
  });
  const rateOf = (block: number): number => (block === body.blocks.length ? 0.01 : 0.00025 * (1 + (block >> 1)));
  const decay = blocks.flatMap(({ shape }, block) => new Array<number>(sizeOf(shape)).fill(rateOf(block)));
  return { member, healthy, decay: Float32Array.from(decay) };
}

/** Real transitions. `continues` [B] is 0 at a terminal next state. */
export type Observed = Readonly<Record<"state" | "action" | "reward" | "next" | "continues", tf.Tensor>>;

export const modelInput = (units: Traced<Units>, state: tf.Tensor, action: tf.Tensor): tf.Tensor =>
  tf.concat([standardState(units, state), action], 1);

export function standardChange(units: Traced<Units>, { state, reward, next }: Observed): tf.Tensor {
  const change = tf.concat([tf.expandDims(reward, 1), tf.sub(next, state)], 1);
  return tf.div(tf.sub(change, units.changeMean), units.changeStd);
}

/** Appendix A.3.1: one member's Gaussian loss, with each transition's bootstrap `weight` [B]. */
export function memberLoss(belief: Belief, change: tf.Tensor, continues: tf.Tensor, weight: tf.Tensor): tf.Tensor {
  const error = tf.mul(tf.sub(change, belief.mean), tf.exp(tf.neg(belief.logStd)));
  const terms = tf.sum(tf.add(tf.maximum(belief.logStd, Math.log(1e-3)), tf.mul(tf.square(error), 0.5)), 1);
  if (!belief.ending) return tf.mean(tf.mul(weight, terms));
  const logit = tf.squeeze(belief.ending, [1]);
  const crossEntropy = tf.sub(tf.softplus(logit), tf.mul(tf.sub(1, continues), logit));
  return tf.mean(tf.mul(weight, tf.add(terms, crossEntropy)));
}

/** Appendix A.3.2: each transition's score [B] under the Gaussian that has the ensemble's mean and variance. */
export function validationScores({ mean, logStd }: Belief, change: tf.Tensor): tf.Tensor {
  const centre = tf.mean(mean, 0);
  const variance = tf.add(tf.mean(tf.square(tf.sub(mean, centre)), 0), tf.exp(tf.mul(tf.mean(logStd, 0), 2)));
  return tf.mul(tf.sum(tf.add(tf.div(tf.square(tf.sub(centre, change)), variance), tf.log(variance)), 1), 0.5);
}

/** The members' parameters as blocks with a leading axis, so that they run as one batched product. */
export function stackMembers({ member }: Dynamics, members: readonly tf.Tensor[]): tf.Tensor[] {
  const sizes = member.blocks.map(({ shape }) => sizeOf(shape));
  return tf.split(tf.stack([...members]), sizes, 1).map((part, block) => {
    const { shape } = member.blocks[block];
    return tf.reshape(part, [members.length, ...(shape.length === 1 ? [1] : []), ...shape]);
  });
}

export type World = { readonly units: Units; readonly ensemble: readonly NdArray[] };

/** `order` [E] deals the batch's E blocks to the members, `inverse` undoes it, and `change` [B, S] is standard normal. */
export type ModelNoise = Readonly<Record<"order" | "inverse" | "change", tf.Tensor>>;

/** One step, in which each row meets one member (TS-1). The reward gets no noise. */
export function predict(
  { member, healthy }: Dynamics,
  { units, ensemble }: Traced<World>,
  state: tf.Tensor,
  action: tf.Tensor,
  noise: ModelNoise,
): Prediction {
  const [[rows, size], [members]] = [state.shape, noise.order.shape];
  const inBlocks = (x: tf.Tensor): tf.Tensor => tf.reshape(x, [members, rows / members, -1]);
  const inRows = (x: tf.Tensor): tf.Tensor => tf.reshape(tf.gather(x, noise.inverse), [rows, -1]);
  const input = tf.gather(inBlocks(modelInput(units, state, action)), noise.order);
  const { mean, logStd, ending } = member.forward(ensemble, { input });
  const draws = inBlocks(tf.concat([tf.zeros([rows, 1]), noise.change], 1));
  const change = tf.add(tf.mul(inRows(tf.add(mean, tf.mul(tf.exp(logStd), draws))), units.changeStd), units.changeMean);
  const [reward, move] = tf.split(change, [1, size], 1);
  const next = tf.add(state, move);

  const continues = ending
    ? tf.less(tf.squeeze(inRows(ending), [1]), 0)
    : typeof healthy === "object"
      ? tf.all(tf.logicalAnd(tf.greater(next, [...healthy.low]), tf.less(next, [...healthy.high])), 1)
      : tf.ones([rows], "bool");
  return { reward: tf.squeeze(reward, [1]), next, continues };
}
