import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { sequenceLoss } from "../../lib/algorithms/smdp-ode/fitting";
import { transition } from "../../lib/algorithms/smdp-ode/model";
import { plan } from "../../lib/algorithms/smdp-ode/planner";
import { padded } from "../../lib/algorithms/smdp-ode/sequences";
import { intervalScores } from "../../lib/algorithms/smdp-ode/worlds";
import { Priorities } from "../../lib/datasets/priorities";
import { registerTask } from "../../lib/envs/registry";
import { between, timedDynamics } from "../../lib/envs/timed/task";
import { train } from "../../lib/runs/train";
import { mean, range } from "../../lib/support/numbers";
import { jit } from "../../lib/tensor/jit";
import { ndarray, zeros } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import { compiledAndEager } from "./baselines";

const random = Random.fromSeed(0);

test("each model takes in the decision and lets time pass in its own order", () => {
  const parts = {
    gru: (x, z) => tf.add(tf.mul(z, 10), tf.sum(x, 1, true)),
    jump: (joined) => tf.sum(joined, 1, true),
    flow: (z, time) => tf.mul(z, time),
    decay: (time) => tf.sub(time, 4),
  };
  const after = (model, time) =>
    jit(transition(model, parts))(...[2, 3, time].map((x) => ndarray([x], [1, 1]))).data[0];
  const models = ["rnn", "latent-rnn", "dt-rnn", "decay-rnn", "ode-rnn", "latent-ode"];
  assertClose(
    models.map((model) => after(model, 5)),
    [23, 23, 28, 20 / Math.E + 3, 103, 25],
  );
  assert.deepEqual([after("decay-rnn", 1), after("ode-rnn", 1)], [23, 23]);
});

test("the loss averages over real steps, and feeds predictions back where it is told to", () => {
  const sequence = (states, intervals) => ({
    states: states.map((x) => [x]),
    actions: intervals.map(() => [0]),
    intervals,
  });
  const batch = padded([sequence([1, 2, 7], [2, 1]), sequence([0, 4], [1])], 3);
  const model = {
    advance: (_, x, time) => tf.add(tf.sum(x, 1, true), time),
    decode: (z) => z,
    time: (z) => tf.tile(tf.tensor([[0, Math.log(3)]]), [z.shape[0], 1]),
    encode: () => ({ mean: tf.fill([2, 1], 2), logStd: tf.zeros([2, 1]) }),
  };
  const lossOf = (settings, own) =>
    compiledAndEager(
      (...args) => sequenceLoss({ latentSize: 1, ...settings }, model, ...args),
      batch,
      zeros([2, 1]),
      own,
    ).loss.data[0];
  assertClose(lossOf({ model: "rnn", timerWeight: 0 }, null), (1 + 16 + 9) / 3);
  assertClose(lossOf({ model: "rnn", timerWeight: 0 }, ndarray([1, 1, 1, 0, 0, 0], [6, 1])), (1 + 9 + 9) / 3);
  assertClose(
    lossOf({ model: "latent-rnn", timerWeight: 0.5 }, null),
    26 / 3 + 2 - (0.5 * Math.log(0.75 * 0.25 * 0.25)) / 3,
  );
});

/** One state that pays 1 for each decision until the clock stops it. */
const WAITING = {
  ...{ id: "waiting", observationSize: 1, actions: 1, duration: 10, hasKnownIntervals: true },
  ...{
    start: () => [0],
    advance: (state) => state,
    observe: (state) => state,
    reward: () => 1,
    isTerminal: () => false,
  },
  interval: (_state, _action, stream) => between(1, 7, stream),
};

test("Q settles on 1/(1 − E γ^τ), and not on 1/(1 − γ^Eτ), with time limits bootstrapped", async () => {
  registerTask(timedDynamics(WAITING));
  const settings = {
    steps: 3000,
    discount: 0.8,
    hidden: [],
    learningRate: 0.003,
    batchSize: 256,
    evaluationEpisodes: 1,
  };
  const { policy } = await train({
    ...{ method: "smdp-dqn", task: "waiting" },
    settings: { ...settings, prioritised: false, targetCopyEpisodes: 5 },
  });
  const expected = 1 / (1 - mean(range(7).map((unit) => 0.8 ** (unit + 1))));
  assert.ok(expected - 1 / (1 - 0.8 ** 4) > 0.12);
  assertClose(policy.weights.values.data[1], expected, 0.012);
});

test("a Latent-ODE learns a drift from irregular intervals, and a policy from it alone reaches the goal", async () => {
  registerTask(
    timedDynamics({
      ...{
        ...WAITING,
        id: "drift",
        actions: 2,
        duration: 30,
        interval: (_state, _action, stream) => between(1, 3, stream),
      },
      ...{
        advance: ([x], action, time) => [x + 0.2 * time * (2 * action - 1)],
        isTerminal: ([x]) => x > 0.7,
        reward: () => -1,
      },
    }),
  );
  const fit = {
    steps: 500,
    decisions: 4,
    episodes: 200,
    latentSize: 4,
    modelRate: 0.02,
    weightDecay: 0,
    solverSteps: 1,
    timerWeight: 0,
  };
  const model = await train({ method: "smdp-model", task: "drift", settings: fit });
  // A model that ignored τ would err by 0.027 in one step.
  assert.ok(model.result.metrics.testError < 0.01, `${model.result.metrics.testError}`);
  const settings = {
    steps: 800,
    hidden: [16],
    batchSize: 16,
    learningRate: 0.01,
    discount: 0.9,
    targetCopyEpisodes: 1,
    evaluationEpsilon: 0,
  };
  const { result } = await train({ method: "smdp-dqn", task: "drift", settings, parents: { model: model.policy } });
  assert.ok(result.metrics.finalReturn > -3, `${result.metrics.finalReturn}`);
});

test("with exact values, waiting longer ties while the action stays best, and then loses", () => {
  const values = [10, 10, 10, 10];
  assertClose(intervalScores([1, 1, 0, 1], values, 0.9), [10, 10, 10 - 0.81, 10 - 0.81]);
});

test("the planner discounts by elapsed time, stops at a terminal state, and averages its best first actions", () => {
  const foresight = (interval, isTerminal) => ({
    ...{ act: (states) => new Float32Array(states.shape[0]), isTerminal, reward: (_, action) => -action[0] },
    value: (states) => states.data.map((x) => 2 * x),
    step: (latent, _, action) => ({
      latent,
      state: action,
      interval: ndarray(
        action.data.map(() => interval),
        action.shape,
      ),
    }),
  });
  const settings = { plans: 200, bestPlans: 20, decisions: 1, discount: 0.8, explorationNoise: 0.1 };
  const choose = (...rules) =>
    plan(settings, foresight(...rules), { latent: zeros([200, 1]), state: zeros([200, 1]) }, random)[0];
  // The best tenth of a normal law lies 1.755 deviations out on average.
  assertClose(
    [choose(3, () => false), choose(4, () => false), choose(1, () => true)],
    [0.1755, -0.1755, -0.1755],
    0.03,
  );
});

test("rows are replayed in proportion to their errors to the power 0.6, and weighted against that", () => {
  const priorities = new Priorities(5);
  [1, 32, 1].forEach((error, row) => priorities.set(row, -error));
  const { rows, weight } = priorities.sample(random, 20_000);
  assertClose(
    range(5).map((row) => rows.filter((drawn) => drawn === row).length / 20_000),
    [0.1, 0.8, 0.1, 0, 0],
    0.01,
  );
  assertClose([weight.data[rows.indexOf(0)], weight.data[rows.indexOf(1)]], [1, 8 ** -0.4], 1e-4);
});
