// Temporal-difference learning of a flow over future states (Farebrother et al., 2025). TD-Flow, CompPlan and InFOM all
// train with these functions, and differ in their conditions, their weights and their bootstrap.
import * as tf from "@tensorflow/tfjs";
import { type AdamOptions, minimise, type Trainable } from "../../nn/adam";
import type { Updated } from "../../nn/learner";
import { polyak } from "../../nn/target";
import { stopGradient } from "../../tensor/autodiff";
import type { NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import type { Host, Traced } from "../../tensor/tree";
import type { Field, Pair, Transport } from "./transport";

export const BOOTSTRAPS = ["field", "coupled", "fresh", "hybrid"] as const;
export type Bootstrap = (typeof BOOTSTRAPS)[number];

export type FlowDraws = {
  /** [B] One for both terms. */
  readonly time: tf.Tensor;
  /** [B, S] For the one-step term. */
  readonly noise: tf.Tensor;
  /** [B, S] Where the target network's flow starts. */
  readonly start: tf.Tensor;
  /** [B, S] Only the `fresh` bootstrap uses it. */
  readonly freshNoise: tf.Tensor;
};

export function drawForFlow(transport: Transport, random: Random, rows: number, size: number): Host<FlowDraws> {
  const [noise, start, freshNoise] = [0, 1, 2].map(() => random.normals([rows, size]));
  return { time: transport.drawTimes(random, rows), noise, start, freshNoise };
}

/** TD-Flow's Table 4: what the future of the next step, which the target network `next` holds, asks of the field. */
export function bootstrapPair(rule: Bootstrap, transport: Transport, next: Field, draws: FlowDraws): Pair {
  const { time, start, freshNoise } = draws;
  const copyingAt = (position: tf.Tensor): Pair => ({ position, target: next(position, time) });
  const towardsSample = (noise: tf.Tensor): Pair => transport.pair(noise, transport.travel(next, start), time);
  switch (rule) {
    case "fresh": // TD-CFM, Eq. (6): a whole sample, reached from new noise.
      return towardsSample(freshNoise);
    case "coupled": // TD-CFM(C), Eq. (7): reached from the noise that made it.
      return towardsSample(start);
    case "field": // TD²-CFM, Eq. (8): stop the flow at t, and copy its velocity.
      return copyingAt(transport.travel(next, start, time));
    case "hybrid": // InFOM's Eq. (5): the coupled position, but the copied velocity.
      return copyingAt(towardsSample(start).position);
  }
}

/** The squared error [B] of a field on pairs that no gradient reaches. */
function pairError(field: Field, { position, target }: Pair, time: tf.Tensor): tf.Tensor {
  return tf.sum(tf.squaredDifference(field(stopGradient(position), time), stopGradient(target)), 1);
}

/** One backup's ingredients. */
export interface Backup {
  readonly transport: Transport;
  readonly rule: Bootstrap;
  /** The field that is trained, at (s, a). */
  readonly field: Field;
  /** The target network at (s′, a′). */
  readonly next: Field;
  readonly draws: FlowDraws;
}

/** Plain flow matching on `state` [B, S]. */
export function oneStepError({ transport, field, draws }: Omit<Backup, "rule" | "next">, state: tf.Tensor): tf.Tensor {
  return pairError(field, transport.pair(draws.noise, state, draws.time), draws.time);
}

export function bootstrapError({ transport, rule, field, next, draws }: Backup): tf.Tensor {
  return pairError(field, bootstrapPair(rule, transport, next, draws), draws.time);
}

/** Line 12 of TD-Flow's Algorithm 1: the mean of (1 − γ) · oneStep + γ · bootstrap. */
export function mixedLoss(oneStep: tf.Tensor, bootstrap: tf.Tensor, discount: number | tf.Tensor): tf.Tensor {
  return tf.mean(tf.add(tf.mul(oneStep, tf.sub(1, discount)), tf.mul(bootstrap, discount)));
}

export type WithTarget = { readonly online: Trainable; readonly target: NdArray };

/** One Adam step, after which the target network follows. Whatever `lossOf` returns is a diagnostic. */
export function fitWithTarget(
  state: Traced<WithTarget>,
  options: AdamOptions & { readonly targetRate: number },
  lossOf: (parameters: tf.Tensor) => { readonly loss: tf.Tensor },
): Updated<WithTarget> {
  const { next, ...diagnostics } = minimise(state.online, options, lossOf);
  return { state: { online: next, target: polyak(state.target, next.parameters, options.targetRate) }, diagnostics };
}
