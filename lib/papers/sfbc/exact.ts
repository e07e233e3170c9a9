// What can be computed without training: Proposition 1, and the solver on a distribution whose score is known.
import * as tf from "@tensorflow/tfjs";
import { type TabularMdp, valueIteration } from "../../envs/tabular";
import { dpmSolve, vpScales } from "../../nn/dpm-solver";
import { range } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import { Random } from "../../tensor/random";
import {
  fixedPoint,
  largestExcess,
  largestGap,
  policyBackUp,
  policyValues,
  randomMdp,
  randomPolicy,
  type Table,
} from "../tabular";

const [DISCOUNT, LONGEST_FOLLOWING] = [0.9, 60];

/** Eq. (11): follow the behaviour for whichever number of steps is best, and then switch to the policy. */
export function planningOperator(mdp: TabularMdp, behaviour: Table, policy: Table, actionValues: Table): Table {
  let followed = policyBackUp(mdp, policy, DISCOUNT, actionValues);
  const best = followed.map((row) => [...row]);
  for (let steps = 1; steps <= LONGEST_FOLLOWING; steps++) {
    followed = policyBackUp(mdp, behaviour, DISCOUNT, followed);
    followed.forEach((row, state) =>
      row.forEach((value, action) => (best[state][action] = Math.max(best[state][action], value))),
    );
  }
  return best;
}

/** The worst violation of each part of Proposition 1 over random MDPs of 5 states and 3 actions; 0 if there is none. */
export function propositionViolations(problems: number): Record<"monotone" | "contraction" | "bounds", number> {
  const worst = { monotone: 0, contraction: 0, bounds: 0 };
  for (const problem of range(problems)) {
    const random = Random.fromSeed(problem);
    const mdp = randomMdp(5, 3, random);
    const [behaviour, policy] = [randomPolicy(mdp, random), randomPolicy(mdp, random)];
    const operator = (values: Table): Table => planningOperator(mdp, behaviour, policy, values);
    const [some, other] = [0, 1].map(() => policy.map((row) => row.map(() => random.uniform(-10, 10))));
    const higher = some.map((row) => row.map((value) => value + random.uniform(0, 5)));
    const settled = fixedPoint(mdp, operator);

    worst.monotone = Math.max(worst.monotone, largestExcess(operator(some), operator(higher)));
    const stretch = largestGap(operator(some), operator(other)) - DISCOUNT * largestGap(some, other);
    worst.contraction = Math.max(worst.contraction, stretch);
    const belowPolicy = largestExcess(policyValues(mdp, policy, DISCOUNT), settled);
    worst.bounds = Math.max(
      worst.bounds,
      belowPolicy,
      largestExcess(settled, valueIteration(mdp, DISCOUNT).actionValues),
    );
  }
  return worst;
}

const [MODE, MODE_STD, NEAR] = [0.9, 0.05, 0.15];

/** The best possible noise predictor for an equal mixture of N(±0.9, 0.05²). */
function mixturePredictor(noisy: tf.Tensor, time: number): tf.Tensor {
  const { signal, noise } = vpScales(time);
  const variance = (signal * MODE_STD) ** 2 + noise ** 2;
  const centre = tf.mul(tf.tanh(tf.mul(noisy, (signal * MODE) / variance)), signal * MODE);
  return tf.mul(tf.sub(noisy, centre), noise / variance);
}

/** What the solver makes of 20,000 draws of noise, given that predictor. */
function mixtureSamples(calls: number): Float32Array {
  return jit((noise: tf.Tensor) => dpmSolve(mixturePredictor, noise, calls))(Random.fromSeed(0).normals([20_000])).data;
}

export function shareNearModes(calls: number): number {
  const samples = mixtureSamples(calls);
  return samples.filter((sample) => Math.abs(Math.abs(sample) - MODE) <= NEAR).length / samples.length;
}
