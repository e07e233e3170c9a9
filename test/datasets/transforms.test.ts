import assert from "node:assert/strict";
import { test } from "node:test";
import { datasetFromEpisodes } from "../../lib/datasets/episodes";
import { checkDatasetFitsTask } from "../../lib/datasets/fit";
import { normalisedScore } from "../../lib/datasets/scores";
import { episodeReturns, observationStatistics } from "../../lib/datasets/summary";
import { actionsInUnitRange, standardiseObservations, transformRewards } from "../../lib/datasets/transforms";
import { refusal, unpack } from "./helpers";

// The final states are decoys: they start no transition, so they must not count in the statistics.
const episodes = [
  {
    observations: [
      [1e7 - 1, 5],
      [1e7 + 1, 5],
      [1e7 + 3, 6],
    ],
    actions: [[0], [4]],
    rewards: [1, 2],
    terminated: true,
  },
  {
    observations: [
      [1e7 - 1, 5],
      [1e7 + 1, 5],
      [0, 90],
    ],
    actions: [[1], [9]],
    rewards: [3, 8],
    terminated: false,
  },
];
const dataset = datasetFromEpisodes("small", episodes);
const continuous = { kind: "continuous", low: [0], high: [4] };
const task = { id: "task", observation: { shape: [2], dtype: "float32" }, action: continuous };

test("statistics survive a large mean and a constant column", () => {
  const statistics = observationStatistics(dataset);
  assert.deepEqual(statistics, { mean: Float32Array.of(1e7, 5), std: Float32Array.of(1, 0) });
  const { observation, nextObservation } = unpack(standardiseObservations(dataset, statistics, 1))[0][1];
  assert.deepEqual(
    [observation, nextObservation],
    [
      [0.5, 0],
      [1.5, 1],
    ],
  );
});

test("reward transforms leave the original alone", () => {
  const rewards = (...args) => Array.from(transformRewards(dataset, ...args).rewards);
  assert.deepEqual(rewards("iql-range"), [125, 250, 375, 1000]);
  assert.deepEqual(rewards("minus-one", 10), [0, 10, 20, 70]);
  assert.deepEqual(rewards("none", 2), [2, 4, 6, 16]);
  assert.deepEqual(rewards({ scale: 4, shift: -2 }), [2, 6, 10, 30]);
  assert.deepEqual(Array.from(episodeReturns(dataset)), [3, 11]);
  assert.throws(() => rewards("iql"), refusal(/Choose from: none, iql-range, minus-one/));
  assert.throws(() => rewards("none", 1e38), refusal(/transition 3 is Infinity/));
  assert.throws(
    () => transformRewards(datasetFromEpisodes("one", [episodes[0]]), "iql-range"),
    refusal(/every episode/),
  );
});

test("actions are mapped from the task's bounds and clipped", () => {
  assert.deepEqual(Array.from(actionsInUnitRange(dataset, continuous, 0.25).actions), [-0.75, 0.75, -0.5, 0.75]);
});

test("a dataset must fit its task", () => {
  const refuses = (data, changes, pattern) =>
    assert.throws(() => checkDatasetFitsTask(data, { ...task, ...changes }), refusal(pattern));
  const discrete = datasetFromEpisodes("discrete", episodes, { actionKind: "discrete", observationShape: [1, 2] });
  const unrewarded = { ...dataset, hasRewards: false };
  checkDatasetFitsTask(dataset, task);
  checkDatasetFitsTask(discrete, { ...task, action: { kind: "discrete", count: 10 } });
  checkDatasetFitsTask(unrewarded, { ...task, goal: task.observation });
  checkDatasetFitsTask(unrewarded, task, { needsRewards: false });
  refuses(dataset, { observation: { shape: [3] } }, /observations have shape \[2\], and the task's \[3\]/);
  refuses(discrete, { observation: { shape: [2, 1] } }, /\[1, 2\], and the task's \[2, 1\]/);
  refuses(dataset, { action: { ...continuous, low: [0, 0] } }, /actions have shape \[1\], and the task's \[2\]/);
  refuses(discrete, { action: { kind: "discrete", count: 9 } }, /transition 3 is 9, .* from 0 to 8/);
  refuses(discrete, {}, /actions are discrete/);
  refuses(unrewarded, {}, /no "rewards"/);
});

test("malformed episodes are refused", () => {
  const build = (changes) => () => datasetFromEpisodes("bad", [episodes[0], { ...episodes[1], ...changes }]);
  assert.throws(build({ rewards: [1] }), refusal(/episode 1 has 3 observations, 2 actions and 1 rewards/));
  assert.throws(build({ rewards: [1, NaN] }), refusal(/reward of episode 1, step 1 holds NaN/));
  assert.throws(build({ actions: [[1], [1, 2]] }), refusal(/action of episode 1, step 1 has 2 values, not 1/));
  assert.throws(() => datasetFromEpisodes("bad", []), refusal(/no episodes/));
});

test("normalised scores run from D4RL's random return to its expert's", () => {
  for (const [id, random, expert] of [
    ["gym:Hopper-v5", -20.272305, 3234.3],
    ["gym:HalfCheetah-v4", -280.178953, 12135],
    ["gym:Walker2d-v5", 1.629008, 4592.3],
  ]) {
    assert.equal(normalisedScore(id, random), 0);
    assert.ok(Math.abs(normalisedScore(id, (random + 3 * expert) / 4) - 75) < 1e-9);
  }
  for (const id of ["gym:Ant-v5", "gym:Hopper-v50", "pendulum"]) assert.equal(normalisedScore(id, 100), undefined);
});
