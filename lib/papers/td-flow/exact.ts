// The paper's two theorems, on cases small enough to compute.
import * as tf from "@tensorflow/tfjs";
import { type Bootstrap, bootstrapPair, drawForFlow, type FlowDraws } from "../../algorithms/occupancy/objective";
import { type Field, flowTransport } from "../../algorithms/occupancy/transport";
import { successorMeasure } from "../../envs/occupancy";
import { sampleStd } from "../../evaluation/statistics";
import { timeColumn } from "../../nn/time-features";
import { combine, identity, type Matrix, multiply } from "../../support/linear";
import { linspace, range, sum } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import { Random } from "../../tensor/random";
import { randomShares } from "../tabular";

const STATES = 5;
const GRID = linspace(-5, 9, 1401);

/** W₁ at time t between two mixtures of the straight paths to the states 0 to 4, as the area between their distributions. */
function pathDistance(a: readonly number[], b: readonly number[], time: number): number {
  const gaps = GRID.map(() => 0);
  for (const state of range(STATES)) {
    const spread = Math.max(1 - time, 1e-3);
    const density = GRID.map((x) => Math.exp(-0.5 * ((x - time * state) / spread) ** 2));
    const total = sum(density);
    let below = 0;
    density.forEach((value, at) => (gaps[at] += ((a[state] - b[state]) * (below += value)) / total));
  }
  return sum(gaps.map(Math.abs)) * (GRID[1] - GRID[0]);
}

/** Theorem 1: the largest distance to the Monte Carlo path over all states, before and after each ideal iteration. */
export function iterationErrors(discount: number, time: number, iterations: number): number[] {
  const random = Random.fromSeed(0);
  const chain = range(STATES).map(() => randomShares(STATES, random));
  const truth = successorMeasure(chain, discount);
  let weights: Matrix = identity(STATES);
  return range(iterations + 1).map(() => {
    const error = Math.max(...weights.map((row, state) => pathDistance(row, truth[state], time)));
    weights = combine([1 - discount, chain], [discount, multiply(chain, weights)]);
    return error;
  });
}

/** The velocity of the straight-path flow from N(0, 1) to N(mean, std²). */
export function gaussianField(mean: number, std: number): Field {
  return (x, given) => {
    const time = timeColumn(given);
    const variance = tf.add(tf.square(tf.mul(time, std)), tf.square(tf.sub(1, time)));
    return tf.add(
      tf.mul(tf.div(tf.sub(tf.mul(time, std * std), tf.sub(1, time)), variance), tf.sub(x, tf.mul(time, mean))),
      mean,
    );
  };
}

export const TARGET = { mean: 2, std: 0.5 };
const DRAWS = 400_000;

/**
 * Theorem 2: the variance of one sample's gradient, at each γ, where the target network is that Gaussian flow and the
 * trained field is a constant θ. The gradient of half the loss is then θ less the weighted regression targets.
 */
export function gradientVariances(rule: Bootstrap, discounts: readonly number[]): number[] {
  const transport = flowTransport({ solver: "midpoint", steps: 10 });
  const targetsOf = jit((draws: FlowDraws) => ({
    oneStep: transport.pair(draws.noise, tf.onesLike(draws.noise), draws.time).target,
    bootstrap: bootstrapPair(rule, transport, gaussianField(TARGET.mean, TARGET.std), draws).target,
  }));
  const { oneStep, bootstrap } = targetsOf(drawForFlow(transport, Random.fromSeed(0), DRAWS, 1));
  return discounts.map(
    (discount) =>
      sampleStd(oneStep.data.map((value, row) => (1 - discount) * value + discount * bootstrap.data[row])) ** 2,
  );
}
