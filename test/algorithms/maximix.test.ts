import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { mixtureActor } from "../../lib/algorithms/maximix/method";
import { actorObjective, drawnComponent, mixtureLogDensity } from "../../lib/algorithms/maximix/mixture";
import { improveMixture, optimalValues, partitions, randomMixture } from "../../lib/algorithms/maximix/tabular";
import { makeEnv, registerTask } from "../../lib/envs/registry";
import { ROOM_CELLS, ROOM_START, roomMoves } from "../../lib/envs/rooms";
import { gumbelNoise } from "../../lib/nn/distributions";
import { tokenEnv } from "../../lib/runs/tokens";
import { train } from "../../lib/runs/train";
import { linspace, range, sum } from "../../lib/support/numbers";
import { gradient } from "../../lib/tensor/autodiff";
import { jit } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";

test("one sweep gives the values of Eqs. (12) to (14), worked out by hand", () => {
  const mixture = [
    [0.6, 0.3, 0.1],
    [0.2, 0.2, 0.6],
  ].map((row) => row.map((chance) => Math.log(chance / 2)));
  const swept = improveMixture(mixture, [0.9, 0, 1.8], 0.5);
  const joint = swept.mixture.map((row) => row.map(Math.exp));
  assertClose([swept.value, ...joint.map(sum)], [1.608474, 0.288511, 0.711489], 1e-6);
  assertClose(
    joint[0].map((chance) => chance / sum(joint[0])),
    [0.754558, 0.079826, 0.165617],
    1e-6,
  );
});

test("in one state, two components end on an even split or on a local optimum", () => {
  const ends = range(20).map((seed) => {
    let swept = { mixture: randomMixture(2, 4, Random.fromSeed(seed)) };
    for (let sweep = 0; sweep < 200; sweep++) swept = improveMixture(swept.mixture, [0, 0, 0, 0], 0.5);
    return swept.value.toFixed(6);
  });
  assert.deepEqual(
    [...new Set(ends)].sort(),
    [Math.log(1 + Math.sqrt(3)), 1.5 * Math.LN2].map((value) => value.toFixed(6)),
  );
});

test("the grid's optimum, by K", () => {
  assert.deepEqual([ROOM_CELLS.length, partitions(4, 4).length, partitions(4, 2).length], [99, 15, 8]);
  const atStart = (components, keepsBlocked) =>
    optimalValues(roomMoves(keepsBlocked), components, 0.5, 0.9)[ROOM_START];
  assertClose(
    [...[1, 2, 3, 4].map((components) => atStart(components)), atStart(4, true)],
    [6.498803, 9.961772, 11.872435, 12.997606, 13.855205],
    1e-6,
  );
});

/** Two components on a line, from their means, log deviations and logits. */
function headOf(parameters, rows) {
  const [mean, logStd, logits] = tf.split(tf.tile(tf.reshape(parameters, [1, 6]), [rows, 1]), 3, 1);
  return { mean: tf.expandDims(mean, 2), logStd: tf.expandDims(logStd, 2), logWeight: tf.logSoftmax(logits) };
}
const PARAMETERS = [-0.5, 0.8, -0.7, -0.3, 0.4, -0.2];

test("the mixture's density on ±1 integrates to 1", () => {
  const actions = linspace(-0.9999, 0.9999, 10_000);
  const { data } = jit((parameters, raw) => tf.exp(mixtureLogDensity(headOf(parameters, 10_000), raw)))(
    ndarray(PARAMETERS),
    ndarray(actions.map(Math.atanh), [10_000, 1]),
  );
  assertClose(sum(data) * (actions[1] - actions[0]), 1, 1e-3);
});

/** The mean of Q − log π_m + α log π_k for Q(a) = a, by quadrature. */
function trueObjective([m0, m1, s0, s1, l0, l1], alpha) {
  const weights = [l0, l1].map((logit) => Math.exp(logit) / (Math.exp(l0) + Math.exp(l1)));
  return sum(
    linspace(-7, 7, 2801).map((raw) => {
      const normals = [
        [m0, s0],
        [m1, s1],
      ].map(([mean, log]) => Math.exp(-0.5 * ((raw - mean) / Math.exp(log)) ** 2 - log) / Math.sqrt(2 * Math.PI));
      const [all, stretch] = [weights[0] * normals[0] + weights[1] * normals[1], Math.cosh(raw) ** 2];
      return (
        0.005 *
        sum(
          normals.map(
            (own, k) => weights[k] * own * (Math.tanh(raw) - Math.log(all * stretch) + alpha * Math.log(own * stretch)),
          ),
        )
      );
    }),
  );
}

test("Eq. (16) and the enumerated objective give the true gradient, and straight-through draws the true shares", () => {
  const [rows, random] = [60_000, Random.fromSeed(0)];
  const draws = { noise: random.normals([rows, 2, 1]), gumbel: gumbelNoise(random, [rows, 2]) };
  const moved = (entry, by) => trueObjective(PARAMETERS.with(entry, PARAMETERS[entry] + by), 0.5);
  const expected = range(6).map((entry) => (moved(entry, 1e-4) - moved(entry, -1e-4)) / 2e-4);
  for (const estimator of ["score", "enumerated", "straight-through"]) {
    const { value, slope, shares } = jit((parameters, drawn) => {
      const objectiveOf = (own) =>
        tf.mean(actorObjective(estimator, headOf(own, rows), drawn, 0.5, (action) => tf.squeeze(action, [1])));
      return {
        value: objectiveOf(parameters),
        slope: gradient(objectiveOf, parameters),
        shares: tf.mean(drawnComponent(headOf(parameters, rows), drawn.gumbel), 0),
      };
    })(ndarray(PARAMETERS), draws);
    assertClose(
      [value.data[0], shares.data[0]],
      [trueObjective(PARAMETERS, 0.5), 1 / (1 + Math.exp(-0.6))],
      0.01,
      estimator,
    );
    // Straight-through is biased only for the weights.
    const judged = estimator === "straight-through" ? 4 : 6;
    assertClose(slope.data.subarray(0, judged), expected.slice(0, judged), 0.01, estimator);
  }
});

const oneState = (id, step) =>
  registerTask({
    spec: {
      id,
      observation: { shape: [1], dtype: "float32" },
      action: { kind: "continuous", low: [0], high: [10] },
      timeLimit: 5,
    },
    ...{ start: () => 0, observe: () => Float32Array.of(1), step: (state, [action]) => ({ state, ...step(action) }) },
  });
oneState("open", (action) => ({ reward: action, terminated: false }));
oneState("cliff", (action) => ({ reward: 0, terminated: action > 7.5 }));
const SMALL = {
  hidden: [24],
  components: 2,
  alpha: 0.5,
  learningStarts: 100,
  learningRate: 0.003,
  targetRate: 0.1,
  batchSize: 128,
  steps: 1100,
  evaluationEpisodes: 1,
};

test("two components learn the best split of a line, and serve as discrete actions in the task's units", async () => {
  const { policy } = await train({
    method: "maximix",
    task: "open",
    settings: { ...SMALL, discount: 0, estimator: "enumerated" },
  });
  const { mean, logStd } = jit(mixtureActor(policy.settings, policy.env).apply)(
    policy.weights.actor,
    ndarray([1], [1, 1]),
  );
  assertClose([...mean.data.toSorted(), ...logStd.data.map(Math.exp)], [-0.7076, 0.7076, 0.4205, 0.4205], 0.08);

  const [env, best] = [tokenEnv(await makeEnv("open"), policy), 5 + 5 * Math.tanh(Math.max(...mean.data))];
  await assert.rejects(env.step([0]), /reset/);
  await env.reset(0);
  for (const token of [0, 1]) assertClose((await env.step([token])).reward, 5 + 5 * Math.tanh(mean.data[token]), 1e-5);
  await assert.rejects(env.step([2]), /2/);
  for (const [method, settings] of [
    ["token-ppo", { rolloutSteps: 100, learningRate: 0.01 }],
    ["token-dqn", { learningRate: 0.01, updateEvery: 1, targetCopyEvery: 50, discount: 0.5 }],
  ]) {
    const { result } = await train({
      method,
      task: "open",
      settings: { ...settings, hidden: [8], steps: 400 },
      parents: { tokens: policy },
    });
    assertClose(result.metrics.finalReturn, 5 * best, 1e-5, method);
  }
});

test("with no reward at all, the tokens keep away from what ends the episode", async () => {
  const { policy } = await train({
    method: "maximix",
    task: "cliff",
    settings: { ...SMALL, components: 4, batchSize: 32 },
  });
  const env = tokenEnv(await makeEnv("cliff"), policy);
  await env.reset(0);
  for (const token of range(4)) assert.equal((await env.step([token])).terminated, false);
});

test("DIAYN's two skills go opposite ways", async () => {
  registerTask({
    spec: {
      id: "echo",
      observation: { shape: [1], dtype: "float32" },
      action: { kind: "continuous", low: [-1], high: [1] },
      timeLimit: 1,
    },
    ...{
      start: () => 0,
      observe: (place) => Float32Array.of(place),
      step: (_, [action]) => ({ state: action, reward: 0, terminated: true }),
    },
  });
  const { policy } = await train({
    method: "diayn",
    task: "echo",
    settings: { hidden: [16], skills: 2, batchSize: 32, learningStarts: 50, steps: 600, learningRate: 0.01 },
  });
  const env = tokenEnv(await makeEnv("echo"), policy);
  const places = [];
  for (const skill of [0, 1]) places.push((await env.reset(0), await env.step([skill])).observation[0]);
  assert.ok(Math.abs(places[0] - places[1]) > 0.7, String(places));
});
