import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import fc from "fast-check";
import { bestThrough, temporalTarget, transitiveTarget, weightedLoss } from "../../lib/algorithms/trl/backups";
import { splitJourneys } from "../../lib/algorithms/trl/methods";
import { fewestPresses, FLIPS } from "../../lib/algorithms/trl/table";
import { datasetFromEpisodes } from "../../lib/datasets/episodes";
import { FINE_CELLS, FINE_GRID } from "../../lib/envs/fine-grid";
import { movesWithin } from "../../lib/envs/floor-plans";
import { recursionDepths, sweepsToSolve } from "../../lib/papers/trl/exact";
import { range } from "../../lib/support/numbers";
import { gradient } from "../../lib/tensor/autodiff";
import { ndarray, zeros } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { labelledEpisodes } from "../datasets/helpers";
import { assertClose } from "../support/numeric";
import { compiledAndEager } from "./baselines";

const DISCOUNT = 0.9;
const column = (values) => ndarray(values, [values.length, 1]);
const logit = (value) => Math.log(value / (1 - value));

/** Rows i, k and j of a chain, whose states are their own numbers. */
function journeys(...triples) {
  const [i, k, j] = range(3).map((at) => triples.map((triple) => triple[at]));
  const [action, before, after] = [
    zeros([triples.length, 1]),
    ndarray(k.map((row, at) => row - i[at])),
    ndarray(j.map((row, at) => row - k[at])),
  ];
  return {
    observation: column(i),
    waypoint: column(k),
    goal: column(j),
    action,
    waypointAction: action,
    before,
    after,
  };
}

/** Q = γ^(stretch · distance), just below 1 where that is 0. */
const onChain =
  (stretch) =>
  ({ observation, goal }) => {
    const value = tf.minimum(tf.pow(DISCOUNT, tf.mul(tf.abs(tf.sub(goal, observation)), stretch)), 1 - 1e-6);
    return tf.transpose(tf.log(tf.div(value, tf.sub(1, value))));
  };
const stepsBy = (backup, target, batch) =>
  compiledAndEager((given) => tf.div(backup(target, given, DISCOUNT), Math.log(DISCOUNT)), batch).data;

test("the depth of the recursion, and the sweeps of a chain", () => {
  const depths = recursionDepths(100);
  assertClose([...depths.slice(2, 7), depths[10], depths[100]], [1, 2, 8 / 3, 10 / 3, 3.8, 5.306878, 12.586372]);
  assert.deepEqual(
    [sweepsToSolve(2, null), sweepsToSolve(3, null), sweepsToSolve(10, 1), sweepsToSolve(10, 10)],
    [1, 2, 9, 1],
  );
});

test("on a chain, the true values are a fixed point of both targets", () => {
  const batch = journeys([0, 0, 1], [0, 1, 2], [2, 2, 9], [2, 5, 9], [2, 8, 9]);
  for (const backup of [transitiveTarget, temporalTarget])
    assertClose(stepsBy(backup, onChain(1), batch), [1, 2, 7, 7, 7], 1e-3);
});

test("legs of at most one step are known, and longer ones are the target network's", () => {
  const batch = journeys([0, 0, 1], [0, 1, 2], [0, 0, 5], [0, 1, 5], [0, 2, 5], [0, 4, 5]);
  assertClose(stepsBy(transitiveTarget, onChain(2), batch), [1, 2, 10, 9, 10, 9], 1e-3);
  assertClose(stepsBy(temporalTarget, onChain(2), journeys([0, 1, 5], [0, 3, 5], [0, 5, 5])), [9, 7, 5], 1e-3);
});

test("the loss is flat at the expectile of its targets, and weighs a journey by its length", () => {
  const slopes = (settings, values, targets) =>
    compiledAndEager(
      (logits) => gradient((own) => weightedLoss(settings, own, tf.log(tf.tensor1d(targets))), logits),
      ndarray(values.map(logit)),
    ).data;
  const [near, far] = slopes(
    { discount: 0.99, expectile: 0.7, distanceWeight: 0 },
    [0.814569, 0.814569],
    [0.99 ** 10, 0.99 ** 50],
  );
  assertClose([near + far, near], [0, (0.7 * (0.814569 - 0.99 ** 10)) / 2]);
  assertClose(slopes({ discount: 0.9, expectile: 0.7, distanceWeight: 1 }, [0.5], [0.9 ** 9]), [
    0.3 * 0.1 * (0.5 - 0.9 ** 9),
  ]);
});

test("SGT takes each row's best waypoint", () => {
  const others = { waypoints: column([2, 9, 7, 5]), waypointActions: zeros([4, 1]) };
  const values = compiledAndEager(
    (batch, given) => bestThrough(onChain(1), batch, given),
    journeys([0, 0, 4], [1, 1, 3]),
    others,
  );
  assertClose(values.data, [0.9 ** 4, 0.9 ** 6], 1e-4);
});

test("start, waypoint and goal lie in that order in one trajectory", () => {
  const episodes = fc.array(fc.tuple(fc.integer({ min: 2, max: 9 }), fc.boolean()), { minLength: 1, maxLength: 6 });
  const property = fc.property(episodes, fc.constantFrom("geometric", "trajectory"), (ends, valueGoals) => {
    const [dataset, batches] = [datasetFromEpisodes("labelled", labelledEpisodes(ends)), Random.fromSeed(0)];
    const rows = Int32Array.from(
      ends.flatMap(([steps], episode) => range(steps - 1).map((step) => dataset.episodeStarts[episode] + step)),
    );
    const split = splitJourneys(
      { valueGoals, discount: 0.7 },
      { dataset, batches },
      rows,
      (start, end) => start + batches.integer(end - start),
    );
    rows.forEach((row, at) => {
      const [episode, step] = dataset.observations.subarray(2 * row);
      const [before, after] = [split.before.data[at], split.after.data[at]];
      assert.ok(before >= 0 && after >= 1);
      assert.deepEqual([...split.waypoint.data.subarray(2 * at, 2 * at + 2)], [episode, step + before]);
      assert.deepEqual([...split.goal.data.subarray(2 * at, 2 * at + 2)], [episode, step + before + after]);
    });
  });
  fc.assert(property, { seed: 1 });
});

test("Lights Out's distances are those of a breadth-first search, and the fine grid has its known size", () => {
  const [searched, queue] = [[0], [0]];
  for (const board of queue) {
    for (const flip of FLIPS.filter((bits) => searched[board ^ bits] === undefined)) {
      searched[board ^ flip] = searched[board] + 1;
      queue.push(board ^ flip);
    }
  }
  assert.deepEqual(fewestPresses(), searched);
  // OGBench's first and fourth tasks.
  assert.deepEqual([searched[0b110101011], searched[0b010101010 ^ 0b111111111]], [2, 9]);
  assert.equal(FINE_CELLS.length, 414);
  assert.equal(Math.max(...FINE_CELLS.map((goal) => Math.max(...FINE_CELLS.map(movesWithin(FINE_GRID, goal))))), 55);
});
