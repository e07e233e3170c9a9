import assert from "node:assert/strict";
import { test } from "node:test";
import { doubleValue, valueNetwork } from "../../lib/algorithms/dqn";
import { epsilonAt } from "../../lib/algorithms/exploration";
import { drawZeta } from "../../lib/algorithms/ez-greedy";
import { chainMdp, chainObservation } from "../../lib/envs/chain";
import { valueIteration } from "../../lib/envs/tabular";
import { holdValues } from "../../lib/papers/ute/exact";
import { train } from "../../lib/runs/train";
import { jit } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import { compiledAndEager } from "./baselines";

test("the online network picks the next action and the target network values it", () => {
  assert.deepEqual(
    compiledAndEager(doubleValue, ndarray([1, 2, 5, 0], [2, 2]), ndarray([90, 3, 4, 70], [2, 2])),
    ndarray([3, 4]),
  );
});

test("ε decays by equal differences or ratios, in steps or episodes, and then stays", () => {
  const settings = {
    epsilonStart: 0.1,
    epsilonEnd: 0.001,
    epsilonDuration: 10,
    epsilonUnit: "steps",
    epsilonDecay: "linear",
  };
  const at = (changes) => [0, 5, 20].map((step) => epsilonAt({ ...settings, ...changes }, { step, episode: step / 5 }));
  assertClose(at({}), [0.1, 0.0505, 0.001], 1e-12);
  assertClose(at({ epsilonDecay: "geometric" }), [0.1, 0.01, 0.001], 1e-12);
  assertClose(at({ epsilonUnit: "episodes" }), [0.1, 0.0901, 0.0604], 1e-12);
});

test("zeta draws have the probabilities n^−μ / ζ(μ)", () => {
  const random = Random.fromSeed(0);
  const share = (exponent, isCounted) =>
    Array.from({ length: 1e5 }, () => drawZeta(exponent, random)).filter(isCounted).length / 1e5;
  assertClose(
    [share(1.25, (n) => n === 1), share(1.25, (n) => n >= 10), share(2, (n) => n === 1)],
    [0.217623, 0.495759, 0.607927],
    0.004,
  );
});

const RANDOM_PLAY = { evaluateEvery: null, evaluationEpisodes: 1, epsilonStart: 1, epsilonEnd: 1 };
const LEARNING = {
  ...RANDOM_PLAY,
  steps: 3000,
  discount: 0.5,
  hidden: [16],
  batchSize: 32,
  learningRate: 3e-3,
  targetRate: 0.1,
};

async function learnedValues(method, changes, outputs) {
  const { policy, result } = await train({ method, task: "chain-3", settings: { ...LEARNING, ...changes } });
  const q = jit(valueNetwork(policy.settings, policy.env, outputs).apply);
  const byState = [0, 1, 2].map((state) => [
    ...q(policy.weights.values, ndarray(chainObservation(3, state), [1, 3])).data,
  ]);
  return { byState, finalReturn: result.metrics.finalReturn };
}

const optimal = valueIteration(chainMdp(3), 0.5);

for (const [method, changes, copies] of [
  ["ddqn", {}, 1],
  ["ddqn", { targetCopyEvery: 50, loss: "mse" }, 1],
  ["ez-greedy", {}, 1],
  ["bootstrapped-dqn", { valueHeads: 2 }, 2],
]) {
  test(`${method} with ${JSON.stringify(changes)} learns Q* of a chain, bootstrapping at its time limit`, async () => {
    const { byState, finalReturn } = await learnedValues(method, changes, 2);
    assertClose(
      byState,
      optimal.actionValues.map((row) => new Array(copies).fill(row).flat()),
      0.01,
    );
    assert.equal(finalReturn, 10);
  });
}

test("treating the time limit as terminal lowers the values", async () => {
  const { byState } = await learnedValues("ddqn", { timeLimitIsTerminal: true }, 2);
  assert.ok(byState[2][1] < optimal.values[2] - 0.05, `Q = ${byState[2][1]}`);
});

test("DAR learns the value of each action at each length", async () => {
  const { byState } = await learnedValues("dar", { lengths: [1, 3] }, 4);
  const exact = holdValues(chainMdp(3), optimal.values, 0.5, 3);
  // A hold that the time limit cuts short is stored under its full length, which blurs the longer values a little.
  assertClose(
    byState,
    [0, 1, 2].map((state) => [...exact[0][state], ...exact[2][state]]),
    0.08,
  );
});

test("random play on the chain earns its exact expected return, stepwise and with random holds", async () => {
  const play = { ...RANDOM_PLAY, steps: 18 * 6000, learningStarts: 1e9, bufferSize: 10 };
  const earned = async (method) =>
    (await train({ method, task: "chain-10", settings: play })).result.metrics.meanTrainingReturn;
  assertClose(await earned("ddqn"), 0.0731463, 0.02);
  assertClose(await earned("temporl"), 2.145884, 0.04);
});
