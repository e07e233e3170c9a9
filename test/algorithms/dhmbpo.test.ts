import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { expandedActionValue, expandedValue, rollOut, valueBounds } from "../../lib/algorithms/dhmbpo/expansion";
import { compareScores, patienceFor } from "../../lib/algorithms/dhmbpo/fitting";
import { dhmbpo } from "../../lib/algorithms/dhmbpo/method";
import { memberLoss, predict, stackMembers } from "../../lib/algorithms/dhmbpo/model";
import { networksOf, rolloutNoise } from "../../lib/algorithms/dhmbpo/networks";
import { gradientStatistics, meanGradient } from "../../lib/algorithms/dhmbpo/probes";
import { registerTask } from "../../lib/envs/registry";
import { expansionOf, linearSystem } from "../../lib/papers/dhmbpo/exact";
import { train } from "../../lib/runs/train";
import { range } from "../../lib/support/numbers";
import { gradient } from "../../lib/tensor/autodiff";
import { jit } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import { compiledAndEager, linear } from "./baselines";

const random = Random.fromSeed(0);

test("on a linear system, the expansion's value and gradient have their closed forms, whatever the critic's offset", () => {
  for (const [steps, slope] of [
    [0, 1.645283],
    [1, 2.592966],
    [5, 3.738671],
    [9, 3.864785],
  ]) {
    assertClose(expansionOf(steps), { value: -2.396226, gradient: slope });
    assertClose(expansionOf(steps, 3), { value: -2.396226 + 3 * 0.9 ** steps, gradient: slope });
  }
  const states = jit((start) => tf.concat(rollOut(linearSystem(0.4), start, 3).states))(ndarray([2], [1, 1]));
  assertClose([...states.data], [2, 1.6, 1.28, 1.024]);
});

test("the first entropy counts in V̂ alone, and nothing counts after a terminal state, not even NaN", () => {
  const imagination = {
    act: (state, step) => ({ action: state, logDensity: tf.fill([2], -(step + 1)) }),
    predict: (state, _, step) => ({
      reward: tf.tensor([1, step ? NaN : 7]),
      next: state,
      continues: tf.tensor([true, step > 0]),
    }),
  };
  const [q, v] = compiledAndEager(
    (start) => {
      const parts = [rollOut(imagination, start, 2), () => tf.tensor([8, NaN]), { discount: 0.5, temperature: 0.1 }];
      return [expandedActionValue(...parts), expandedValue(...parts)];
    },
    ndarray([0, 0], [2, 1]),
  );
  const expected = [1 + 0.5 * (1 + 0.2) + 0.25 * (8 + 0.3), 7];
  assertClose([[...q.data], [...v.data]], [expected, expected.map((value) => value + 0.1)]);
});

test("the bounds are the outer percentiles of the soft rewards, over 1 − γ", () => {
  const bounds = compiledAndEager(
    (reward) =>
      valueBounds(
        { rewards: [reward], draws: [{ logDensity: tf.fill([300], -10) }] },
        { discount: 0.9, temperature: 0.1 },
      ),
    ndarray([...random.permutation(300)]),
  );
  assertClose([...bounds.data], [30, 2980]);
});

test("each block of rows meets one member, whose own σ it takes, and moves in the task's units", () => {
  const env = { id: "pendulum", observation: { shape: [1] }, action: { kind: "continuous", low: [-1], high: [1] } };
  const networks = networksOf(dhmbpo.settings.parse({ hidden: [], members: 3 }), env);
  const members = range(3).map(() => random.normals([8]));
  const units = {
    stateMean: ndarray([3]),
    stateStd: ndarray([2]),
    changeMean: ndarray([1, -1]),
    changeStd: ndarray([5, 0.5]),
  };
  const [state, action] = [random.normals([3, 1]), random.normals([3, 1])];
  const noise = {
    ...rolloutNoise(networks, 3, 1, random).model[0],
    order: ndarray(Int32Array.of(1, 2, 0)),
    inverse: ndarray(Int32Array.of(2, 0, 1)),
  };
  const { reward, next } = compiledAndEager(
    (all, scales, ...rest) =>
      predict(networks.dynamics, { units: scales, ensemble: stackMembers(networks.dynamics, all) }, ...rest),
    ...[members, units, state, action, noise],
  );
  for (const [member, row] of noise.order.data.entries()) {
    const { data } = members[member];
    const [gain, move] = linear(data, [(state.data[row] - 3) / 2, action.data[row]], 2);
    const moved = state.data[row] - 1 + 0.5 * (move + Math.exp(data[7]) * noise.change.data[member]);
    assertClose([reward.data[row], next.data[row]], [1 + 5 * gain, moved]);
  }
});

test("a member's loss is least where σ² is the weighted mean of the squared errors", () => {
  const slopeAt = jit((logStd) =>
    gradient(
      (own) => memberLoss({ mean: tf.zeros([2, 1]), logStd: own }, tf.tensor([[1], [3]]), null, tf.tensor([3, 1])),
      logStd,
    ),
  );
  assertClose(slopeAt(ndarray([0.5 * Math.log(3)])).data[0], 0);
  assert.ok(slopeAt(ndarray([0.5 * Math.log(5)])).data[0] > 0.1);
});

test("weights are saved at p < 0.1, by z or by t, and Hopper's patience is 124 epochs", () => {
  const at = (statistic, count) =>
    compareScores(
      range(count).map((row) => (-1) ** row + statistic / Math.sqrt(count - 1)),
      new Float32Array(count),
    );
  assert.deepEqual([at(-1.282, 1000), at(-1.281, 1000), at(0.01, 1000)], ["better", "promising", "worse"]);
  assert.deepEqual([at(-1.64, 4), at(-1.63, 4), patienceFor(11)], ["better", "promising", 124]);
});

test("the paper's bias holds the spread between states", () => {
  const [gradients, reference] = [range(9).map(() => random.normals([5]).data), random.normals([5]).data];
  const { shift, standardError, paperBias } = gradientStatistics(gradients, reference);
  assertClose(paperBias, shift ** 2 + 8 * standardError ** 2);
  assert.equal(gradientStatistics(gradients, meanGradient(gradients)).shift, 0);
});

function trainOn(id, step, changes) {
  registerTask({
    spec: {
      id,
      observation: { shape: [1], dtype: "float32" },
      action: { kind: "continuous", low: [-2], high: [2] },
      timeLimit: 20,
    },
    ...{ start: () => 0, observe: (place) => Float32Array.of(place), step },
  });
  const settings = {
    ...{
      steps: 500,
      learningStarts: 400,
      roundSteps: 100,
      discount: 0.9,
      distributionSteps: 2,
      trainingSteps: 2,
      evaluationEpisodes: 1,
    },
    ...{
      hidden: [16],
      members: 2,
      critics: 2,
      batchSize: 32,
      modelBatch: 64,
      mostEpochs: 10,
      learningRate: 0.01,
      modelRate: 0.01,
      targetRate: 0.1,
    },
  };
  return train({ method: "dhmbpo", task: id, settings: { ...settings, ...changes } });
}

test("on a user's task, gradients through the model find the action that pays one step later", async () => {
  const { policy } = await trainOn("echo", (place, [push]) => ({
    state: push,
    reward: -((place - 1) ** 2),
    terminated: false,
  }));
  assertClose(policy.act([1])[0], 1, 0.15);
});

test("the models learn where a user's episodes end, and the agent stays clear although the reward tempts it", async () => {
  const ledge = (_, [push]) => ({ state: push, reward: push > 1 ? 0.4 : 0.2, terminated: push > 1 });
  const { result } = await trainOn("ledge", ledge, { trainingSteps: 0 });
  assertClose(result.metrics.finalReturn, 20 * 0.2);
});
