import assert from "node:assert/strict";
import { test } from "node:test";
import fc from "fast-check";
import { gatherObservations, gatherTransitions, sampleRows, sampleTransitions } from "../../lib/datasets/batches";
import { datasetFromEpisodes } from "../../lib/datasets/episodes";
import { ACTOR_GOALS, gatherGoals, sampleGoalRows, sampleGoals, VALUE_GOALS } from "../../lib/datasets/goals";
import { relabelRewards } from "../../lib/datasets/transforms";
import { gatherActionChunks, gatherWindows, sampleWindows } from "../../lib/datasets/windows";
import { Random } from "../../lib/tensor/random";
import { anyEpisodes, labelledEpisodes, refusal } from "./helpers";

const SEEDED = { seed: 1, numRuns: 150 };
const rowOf = ({ data, shape }, index) =>
  Array.from(data.subarray((index * data.length) / shape[0], ((index + 1) * data.length) / shape[0]));
const twoEpisodes = datasetFromEpisodes(
  "two",
  labelledEpisodes([
    [5, false],
    [3, true],
  ]),
);

test("every sampled transition is one that happened", () => {
  fc.assert(
    fc.property(anyEpisodes, fc.nat(), (episodes, seed) => {
      const batch = sampleTransitions(datasetFromEpisodes("any", episodes), Random.fromSeed(seed), 40);
      assert.deepEqual(
        Object.values(batch).map(({ shape }) => shape),
        [[40, 2], [40, 3], [40], [40, 2], [40]],
      );
      for (let index = 0; index < 40; index++) {
        const [episode, step] = rowOf(batch.observation, index);
        const { actions, rewards, terminated } = episodes[episode];
        assert.deepEqual(rowOf(batch.action, index), actions[step]);
        assert.deepEqual(rowOf(batch.nextObservation, index), [episode, step + 1]);
        assert.equal(batch.reward.data[index], rewards[step]);
        assert.equal(batch.terminated.data[index], Number(terminated && step === rewards.length - 1));
      }
    }),
    SEEDED,
  );
});

test("windows and action chunks equal slices of their own episode", () => {
  fc.assert(
    fc.property(
      anyEpisodes,
      fc.integer({ min: 1, max: 11 }),
      fc.constantFrom(0, 0.5, 0.99, 1),
      (episodes, steps, discount) => {
        const dataset = datasetFromEpisodes("any", episodes);
        const starts = episodes.flatMap(({ rewards }, episode) => rewards.map((_, step) => [episode, step]));
        const rows = starts.map((_, row) => row);
        const batch = gatherWindows(dataset, rows, { steps, discount });
        const chunks = gatherActionChunks(dataset, rows, steps);
        starts.forEach(([episode, step], row) => {
          const { rewards, actions, terminated } = episodes[episode];
          const window = rewards.slice(step, step + steps);
          const ends = terminated && step + window.length === rewards.length;
          const padded = (values, length) => Array.from({ length }, (_, index) => values[index] ?? 0);
          assert.ok(
            Math.abs(batch.return.data[row] - window.reduceRight((sum, reward) => reward + discount * sum, 0)) < 1e-4,
          );
          assert.ok(Math.abs(batch.discount.data[row] - (ends ? 0 : discount ** window.length)) < 1e-7);
          assert.equal(batch.steps.data[row], window.length);
          assert.deepEqual(rowOf(batch.observation, row), [episode, step]);
          assert.deepEqual(rowOf(batch.action, row), actions[step]);
          assert.deepEqual(rowOf(batch.nextObservation, row), [episode, step + window.length]);
          assert.deepEqual(rowOf(chunks.actions, row), padded(actions.slice(step).flat(), 3 * steps));
          assert.deepEqual(
            rowOf(chunks.valid, row),
            padded(
              window.map(() => 1),
              steps,
            ),
          );
        });
      },
    ),
    SEEDED,
  );
});

test("a window stops at a termination inside an episode", () => {
  const dataset = relabelRewards(twoEpisodes, new Float32Array(8).fill(-1), Uint8Array.of(0, 1, 0, 0, 0, 0, 0, 0));
  const batch = gatherWindows(dataset, [0, 2, 7], { steps: 4, discount: 0.5 });
  assert.deepEqual(Array.from(batch.return.data), [-1.5, -1.75, -1]);
  assert.deepEqual(Array.from(batch.discount.data), [0, 0.125, 0.5]);
});

test("future goals lie later in the same episode, unless the row is its last", () => {
  fc.assert(
    fc.property(anyEpisodes, fc.nat(), fc.constantFrom(0, 0.5, 0.999), (episodes, seed, discount) => {
      const dataset = datasetFromEpisodes("any", episodes);
      const random = Random.fromSeed(seed);
      const rows = sampleRows(dataset, random, 40);
      const states = gatherObservations(dataset, rows);
      const batch = sampleGoals(
        dataset,
        random,
        rows,
        { current: 0, geometric: 0.5, trajectory: 0.5, random: 0 },
        discount,
      );
      for (let index = 0; index < 40; index++) {
        const [[episode, step], [goalEpisode, goalStep]] = [rowOf(states, index), rowOf(batch.goal, index)];
        const last = episodes[episode].rewards.length - 1;
        assert.equal(goalEpisode, episode);
        assert.ok(goalStep >= Math.min(step + 1, last) && goalStep <= last);
        assert.deepEqual([batch.reward.data[index], batch.terminated.data[index]], step === last ? [0, 1] : [-1, 0]);
      }
    }),
    SEEDED,
  );
});

test("rows and goals follow their exact distributions", () => {
  const draws = 60_000;
  const random = Random.fromSeed(3);
  const assertShares = (rows, shares) =>
    shares.forEach((share, row) => {
      const observed = rows.filter((drawn) => drawn === row).length / draws;
      assert.ok(
        Math.abs(observed - share) <= 4 * Math.sqrt((share * (1 - share)) / draws),
        `row ${row}: ${observed}, not ${share}`,
      );
    });
  const goalsOfFirstRow = (mix) => sampleGoalRows(twoEpisodes, random, new Int32Array(draws), mix, 0.75);
  assertShares(sampleRows(twoEpisodes, random, draws), new Array(8).fill(1 / 8));
  assertShares(goalsOfFirstRow(ACTOR_GOALS), [0, 1 / 6, 1 / 3, 1 / 3, 1 / 6, 0, 0, 0]);
  const geometric = [0, 0.25, 0.25 * 0.75, 0.25 * 0.75 ** 2, 0.75 ** 3, 0, 0, 0];
  assertShares(
    goalsOfFirstRow(VALUE_GOALS),
    geometric.map((share, row) => (row === 0 ? 0.2 : 0) + 0.5 * share + 0.3 / 8),
  );
});

test("success means the same row, not an equal state", () => {
  const still = datasetFromEpisodes("still", [
    { observations: [[1], [1], [1]], actions: [[0], [0]], rewards: [0, 0], terminated: false },
  ]);
  assert.deepEqual(Array.from(gatherGoals(still, [0, 0], [0, 1]).reward.data), [0, -1]);
});

test("pixels stay bytes in the dataset, and keep their shape in a batch", () => {
  const frames = [0, 100].map((first) => Uint8Array.from({ length: 128 }, (_, index) => first + index));
  const episode = { observations: frames, actions: [[2]], rewards: [0], terminated: true };
  const dataset = datasetFromEpisodes("pixels", [episode], { observationShape: [2, 8, 8], actionKind: "discrete" });
  assert.ok(dataset.observations instanceof Uint8Array);
  assert.deepEqual(gatherTransitions(dataset, [0]).nextObservation, {
    data: Float32Array.from(frames[1]),
    shape: [1, 2, 8, 8],
  });
});

test("impossible settings and rows are refused", () => {
  const random = Random.fromSeed(0);
  assert.throws(() => sampleWindows(twoEpisodes, random, 4, { steps: 0, discount: 0.9 }), refusal(/steps/));
  assert.throws(() => sampleWindows(twoEpisodes, random, 4, { steps: 2, discount: NaN }), refusal(/discount/));
  assert.throws(
    () => sampleGoals(twoEpisodes, random, [0], { ...VALUE_GOALS, random: 0 }, 0.9),
    refusal(/add up to 1/),
  );
  assert.throws(() => sampleGoals(twoEpisodes, random, [0], VALUE_GOALS, 1), refusal(/below 1/));
  for (const row of [-1, 0.5, 8])
    assert.throws(() => gatherTransitions(twoEpisodes, [row]), /not one of the dataset's 8 rows/);
});
