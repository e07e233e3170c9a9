import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { methodNamed } from "../../lib/runs/plugins";
import { sacInitialState, sacNetworks } from "../../lib/algorithms/sac";
import { actionEntropyTarget, choiceEntropyTarget, rewardNormaliser } from "../../lib/algorithms/taac/backbone";
import { retraceWeights } from "../../lib/algorithms/taac/retracing";
import { coinEntropy, compareThrough, switchLogit, taacActorLoss } from "../../lib/algorithms/taac/update";
import { sampleWindowRows, tracedReturns } from "../../lib/algorithms/taac/windows";
import { headedCritics } from "../../lib/algorithms/critics";
import { ReplayBuffer } from "../../lib/datasets/replay";
import { registerTask } from "../../lib/envs/registry";
import { fixedPoint, trueValues } from "../../lib/papers/taac/exact";
import { train } from "../../lib/runs/train";
import { range, sum } from "../../lib/support/numbers";
import { gradient } from "../../lib/tensor/autodiff";
import { jit } from "../../lib/tensor/jit";
import { ndarray, zeros } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";

const listed = (tensor) => Array.from(tensor.dataSync());
const EVEN = { favoursSwitching: false };

test("the entropy targets, and the switch in closed form", () => {
  assertClose(
    [0.1, 0.184].map((share) => actionEntropyTarget(1, share)),
    [-1.609438, -0.999672],
    1e-6,
  );
  assertClose([choiceEntropyTarget(2, 0.05), choiceEntropyTarget(3, 2 / 3)], [0.198515, Math.log(3)], 1e-6);
  const logit = switchLogit(EVEN, tf.scalar(2), tf.scalar(1), 0.5);
  const [[chance], [entropy]] = [tf.sigmoid(logit), coinEntropy(logit)].map(listed);
  // Eq. (9): the best value with its bonus is α′ log Σ exp(Q / α′).
  assertClose([chance, 1 + chance + 0.5 * entropy], [0.880797, 0.5 * Math.log(Math.exp(2) + Math.exp(4))], 1e-5);
  assert.deepEqual(listed(switchLogit({ favoursSwitching: true }, tf.scalar(1), tf.scalar(2), 0.5)), [0]);
  assertClose(jit(coinEntropy)(ndarray([-1e12, 0, 1e12])).data, [0, Math.LN2, 0], 1e-6);
});

test("the actor's gradient is that of the soft maximum of the two values", () => {
  const valueOf = (action) => tf.neg(tf.square(tf.sub(action, 0.3)));
  const lossOf = (action) =>
    taacActorLoss(EVEN, { value: valueOf(action), logDensity: tf.zeros([1]) }, valueOf(tf.tensor1d([-0.2])), {
      acting: tf.scalar(0),
      choosing: tf.scalar(0.2),
    }).loss;
  const soft = (action) => 0.2 * Math.log(Math.exp(-((action - 0.3) ** 2) / 0.2) + Math.exp(-0.25 / 0.2));
  assertClose(
    jit((action) => gradient(lossOf, action))(ndarray([0.6])).data,
    [-(soft(0.6001) - soft(0.5999)) / 2e-4],
    1e-4,
  );
});

/** Rewards 1, 2 and 4 at γ = ½, through states whose values are 10, 20 and 40 plus the action. The proposal is 0.5. */
function target({ stored = [0, 0, 0], drawn = [0, 0, 0], live = [1, 1, 1], discount = [0.5, 0.5, 0.5], ...settings }) {
  const networks = {
    actor: { apply: (_, seen) => ({ mean: tf.fill([seen.shape[0], 1], Math.atanh(0.5)), logStd: tf.zeros([3, 1]) }) },
    critics: { apply: (_, { observation, action }) => tf.reshape(tf.add(observation, action), [1, -1]) },
  };
  const state = { actor: {}, critics: {}, logTemperature: { parameters: tf.zeros([2]) } };
  const windows = {
    ...{ reward: tf.tensor1d([1, 2, 4]), discount: tf.tensor1d(discount), live: tf.tensor1d(live) },
    ...{ switched: tf.tensor1d(stored), action: tf.zeros([3, 1]), nextObservation: tf.tensor2d([[10], [20], [40]]) },
  };
  const all = { ...methodNamed("taac").settings.parse({}), ...settings };
  return listed(
    compareThrough(all, networks, state, windows, { noise: tf.zeros([3, 1]), coin: tf.sub(1, tf.tensor1d(drawn)) }),
  )[0];
}

test("compare-through stops at the first switch of either policy, at a termination and at a time limit", () => {
  const chance = 1 / (1 + Math.exp(-0.5));
  for (const [changes, expected] of [
    [{}, 8],
    [{ stored: [1, 0, 0] }, 8],
    [{ stored: [0, 1, 0] }, 6],
    [{ drawn: [1, 0, 0] }, 6.25],
    [{ stored: [0, 0, 1] }, 7],
    [{ drawn: [0, 1, 0] }, 7.125],
    [{ live: [1, 1, 0], discount: [0.5, 0, 0] }, 2],
    [{ live: [1, 1, 0] }, 7],
    [{ stored: [1, 1, 1], drawn: [1, 1, 0], backup: "uncorrected" }, 8],
    [{ drawn: [1, 0, 0], bootstrap: "released" }, 6 + 0.25 * chance],
  ]) {
    assertClose(target(changes), expected, 1e-5, JSON.stringify(changes));
  }
});

test("Retrace is the first value plus the errors that follow, each under the product of its traces", () => {
  const random = Random.fromSeed(0);
  for (let trial = 0; trial < 10; trial++) {
    const [reward, q, value, logRatio] = range(4).map(() => Array.from(random.normals([4]).data));
    const trace = retraceWeights(tf.tensor1d(logRatio), { logDensity: tf.zeros([4]) }, 4);
    const steps = { reward: tf.tensor1d(reward), discount: tf.fill([4], 0.9), live: tf.ones([4]) };
    const [first] = listed(
      tracedReturns(steps, { value: tf.tensor1d(value), trace, stored: tf.tensor1d([...q.slice(1), 0]) }, 4),
    );
    const weightOf = (step) => 0.9 ** step * Math.exp(sum(logRatio.slice(1, step + 1).map((log) => Math.min(0, log))));
    assertClose(
      first,
      q[0] + sum(range(4).map((step) => weightOf(step) * (reward[step] + 0.9 * value[step] - q[step]))),
      1e-5,
    );
  }
});

test("in one state, compare-through finds the true values and plain returns do not", () => {
  const problem = {
    discount: 0.9,
    rewards: [[0, 1]],
    transitions: [[[1], [1]]],
    policy: [[0.2, 0.8]],
    behaviour: [[0.8, 0.2]],
  };
  for (const q of [trueValues(problem), fixedPoint(problem, 3, true)]) assertClose(q[0], [7.2, 8.2], 1e-8);
  assertClose(fixedPoint(problem, 3, false)[0][0], 3.414022, 1e-6);
});

test("a window crosses neither an episode's end nor the newest record of a full ring", () => {
  const buffer = new ReplayBuffer({ ended: { shape: [] }, step: { shape: [] } }, 10);
  for (const step of range(24)) buffer.add({ step, ended: Number(step === 17) });
  const { rows, live } = sampleWindowRows(buffer, Random.fromSeed(0), 100, 4);
  const steps = buffer.gather(rows).step.data;
  assert.equal(new Set(steps.subarray(0, 100)).size, 10);
  steps.forEach((step, at) => {
    const [first, ahead] = [steps[at % 100], Math.floor(at / 100)];
    const last = first <= 17 ? 17 : 23;
    assert.deepEqual([step, live[at]], [Math.min(first + ahead, last), Number(first + ahead <= last)]);
  });
});

test("the normaliser follows its recursion, stays finite at first, and treats a hold as its steps", () => {
  const rewards = rewardNormaliser(5);
  assert.deepEqual(Array.from(rewards.normalise(ndarray([1])).data), [0]);
  rewards.normalise(ndarray([0]));
  const { data } = rewards.normalise(ndarray([6]), ndarray([3]));
  assertClose([rewards.save().first, rewards.save().second], [1.622222, 3.222222], 1e-6);
  assertClose(data, [(3 * (2 - 1.622222)) / Math.sqrt(3.222222 - 1.622222 ** 2)], 1e-5);
});

const ONE_STATE = {
  observation: { shape: [1], dtype: "float32" },
  action: { kind: "continuous", low: [2], high: [4] },
};
const oneState = (id, timeLimit, rewardOf) =>
  registerTask({
    spec: { id, ...ONE_STATE, timeLimit },
    start: () => 0,
    step: (state, [action]) => ({ state, reward: rewardOf(action), terminated: false }),
    observe: () => Float32Array.of(1),
  });
oneState("steady", 4, () => 1);
oneState("peak", 10, (action) => -((action - 3.5) ** 2));

const SMALL = {
  hidden: [16],
  batchSize: 16,
  learningStarts: 40,
  learningRate: 0.01,
  targetRate: 0.2,
  discount: 0.5,
  evaluateEvery: null,
  evaluationEpisodes: 1,
};

for (const [method, own = {}] of [
  ["taac"],
  ["sac-nrep"],
  ["sac-ez"],
  ["sac-krep"],
  ["sac-ntd"],
  ["sac-hybrid"],
  ["sac-hybrid", { backup: "compare-through" }],
]) {
  const name = `${method} ${own.backup ?? ""}`.trim();
  // Episodes last 4 steps and holds 3, so the limit falls inside a hold. Ending there would give at most 1.875.
  test(`${name} values a reward of 1 at 1 / (1 − γ), although a time limit cuts its repeats`, async () => {
    const settings = { ...SMALL, ...own, steps: 500, rewardClip: null, temperature: 1e-4, learnTemperature: false };
    const heads = { "sac-krep": 3, "sac-hybrid": 2 }[method];
    const seen = method === "sac-hybrid" ? [1, 0] : [1];
    const twins = heads ? headedCritics(seen.length + 1, heads, [16]) : sacNetworks(SMALL, 1, 1).critics;
    const valuesAfter = async (changes) => {
      const { policy } = await train({ method, task: "steady", settings: { ...settings, ...changes } });
      return jit(twins.apply)(policy.weights.critics, {
        observation: ndarray(seen, [1, seen.length]),
        action: zeros([1, 1]),
      }).data;
    };
    const values = await valuesAfter({});
    assertClose(
      values,
      values.map(() => 2),
      0.03,
    );
    if (method === "sac-nrep") assert.ok((await valuesAfter({ timeLimitIsTerminal: true }))[0] < 1.6);
  });

  test(`${name} finds the best action, in the task's own units`, async () => {
    const { policy } = await train({
      method,
      task: "peak",
      settings: {
        ...SMALL,
        ...own,
        ...(method === "sac-hybrid" ? { steps: 1200 } : { steps: 700, temperature: 0.1 }),
        ...(method === "sac-ez" && { epsilonDuration: 200 }),
      },
    });
    policy.reset();
    assert.ok(Math.abs(range(4).map(() => policy.act([1])[0])[3] - 3.5) < 0.2);
  });
}

test("two temperatures start alike, and a task's id cannot be taken twice", () => {
  const { logTemperature } = sacInitialState(
    { temperature: Math.E },
    sacNetworks(SMALL, 1, 1),
    Random.fromSeed(0),
    [2],
  );
  assertClose(logTemperature.parameters.data, [1, 1], 1e-6);
  assert.throws(() => oneState("pendulum", 1, () => 0), /"pendulum" is taken/);
});
