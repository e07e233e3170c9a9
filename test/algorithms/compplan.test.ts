import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { finiteJumps } from "../../lib/algorithms/compplan/exact";
import { consistencyLoss } from "../../lib/algorithms/compplan/objective";
import { arrivals, compositionalPlanner } from "../../lib/algorithms/compplan/planner";
import { chainValues, consistencyWeights, phasesOf } from "../../lib/algorithms/compplan/switching";
import { drawForFlow } from "../../lib/algorithms/occupancy/objective";
import { flowTransport } from "../../lib/algorithms/occupancy/transport";
import { methodNamed } from "../../lib/runs/plugins";
import { FLOOR_PLANS, movesWithin, openCells, TRIPS } from "../../lib/envs/floor-plans";
import { timeColumn } from "../../lib/nn/time-features";
import { ndarray, zeros } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { stackRows } from "../../lib/tensor/rows";
import { assertClose } from "../support/numeric";
import { compiledAndEager, mean } from "./baselines";

const weightsOf = (...given) => phasesOf(...given).map(({ weight }) => weight);

test("the weights of Definition 1 and of Eq. (4)", () => {
  assertClose(weightsOf([0.45, 0.72, 0.9], 0.9), [0.181818, 0.292208, 0.525974]);
  const published = [50, 50, 100, 100, 200].map((horizon) => 1 - 1 / horizon);
  assertClose(weightsOf(published, 0.999), [0.05, 0.0475, 0.09025, 0.081225, 0.146205]);
  assertClose(weightsOf(published, 0.999, true)[4], 0.731025);
  // Switching at every step is model-predictive control, and one phase is GPI.
  assertClose(weightsOf([0, 0, 0.9], 0.9), [0.1, 0.09, 0.81]);
  assertClose(weightsOf([0.9], 0.9), [1]);
  assertClose(consistencyWeights(0.9, 0.6), [0.1, 0.225, 0.675]);
  assertClose(consistencyWeights(0.9, 0.9), [0.1, 0.9, 0]);
});

test("switching between copies of one policy changes nothing", () => {
  const world = finiteJumps({ moves: [[[0, 1, 0]], [[0, 0, 1]], [[1, 0, 0]]], policies: [[[1], [1], [1]]] });
  const none = zeros([50_000, 1]);
  const valuesOf = (rewards) =>
    chainValues(
      world,
      phasesOf([0.2, 0.6, 0.9], 0.9),
      { states: none, actions: none, subgoals: [none, none, none] },
      ({ data }) => data.map(rewards),
      Random.fromSeed(0),
    );
  assertClose(mean(valuesOf((state) => Number(state === 1))), 0.369004, 0.004);
  assert.ok(valuesOf(() => 1).every((value) => Math.abs(value - 1) < 1e-12));
});

test("the giant maze has 86 cells, and its five tasks their known lengths", () => {
  assert.equal(openCells(FLOOR_PLANS.giant).length, 86);
  assert.deepEqual(
    TRIPS.giant.map(({ start, goal }) => movesWithin(FLOOR_PLANS.giant, goal)(start)),
    [30, 26, 30, 26, 17],
  );
});

test("Eq. (5), row by row, with a field that is constant in x and t", () => {
  const [rows, random] = [3, Random.fromSeed(0)];
  const transport = flowTransport({ solver: "euler", steps: 2 });
  const velocity = (scale, s, a, goal, discount) => scale * (s + 2 * a + 3 * goal + 4 * discount);
  const network = {
    field:
      (scale, { observation, action, goal }, discount) =>
      () =>
        tf.mul(scale, tf.addN([observation, tf.mul(action, 2), tf.mul(goal, 3), tf.mul(timeColumn(discount), 4)])),
  };
  const parts = { network, transport, policy: (s, goal) => tf.sub(goal, s), inRange: (state) => state };
  const [discounts, shorter] = [
    [0.9, 0.5, 0.7],
    [0.6, 0.5, 0.7],
  ];
  const weights = discounts.map((discount, row) => consistencyWeights(discount, shorter[row]));
  const draw = (count = rows) => random.normals([count, 1]);
  // The first row has the consistency loss, and the last no goal.
  const batch = {
    ...{
      observation: draw(),
      action: draw(),
      goal: draw(),
      nextObservation: draw(),
      nextAction: draw(),
      actionNoise: draw(),
    },
    ...{
      noGoal: ndarray([0, 0, 1], [rows, 1]),
      noAction: zeros([rows, 1]),
      discount: ndarray(discounts),
      shorter: ndarray(shorter),
    },
    weights: stackRows([0, 1, 2].map((term) => weights.map((row) => row[term]))),
    draws: drawForFlow(transport, random, rows, 1),
    further: { jumpNoise: draw(1), actionNoise: draw(1), start: draw(1) },
  };
  const expected = weights.map(([first, second, third], row) => {
    const [s, a, goal, next, recorded, noise] = [
      batch.observation,
      batch.action,
      batch.goal,
      batch.nextObservation,
      batch.nextAction,
      batch.draws.noise,
    ].map(({ data }) => data[row]);
    const own = velocity(0.5, s, a, goal, discounts[row]);
    const short = velocity(0.2, next, row === 2 ? recorded : goal - next, goal, shorter[row]);
    const landed = batch.further.jumpNoise.data[0] + short;
    const long = velocity(0.2, landed, goal - landed, goal, discounts[row]);
    return first * (own - (next - noise)) ** 2 + second * (own - short) ** 2 + third * (own - long) ** 2;
  });
  const loss = compiledAndEager(
    (online, target, given) => consistencyLoss(parts, online, target, given),
    ndarray([0.5]),
    ndarray([0.2]),
    batch,
  );
  assertClose(loss.data[0], mean(expected), 1e-4);
});

test("a goal of several parts is reached only when each is near", () => {
  const reached = arrivals({ goalEntries: [0, 1, 3, 4], goalParts: 2, goalRadius: 0.5 }, [0, 0, 0, 1, 1]);
  const states = stackRows([
    [0.3, 0.3, 9, 1.3, 1.3],
    [0, 0, 0, 1.4, 1.4],
    [NaN, 0, 0, 1, 1],
  ]);
  assert.deepEqual([...reached(states)], [1, 0, 0]);
});

test("every planner values with equally many jumps", () => {
  const space = { shape: [2], dtype: "float32" };
  const env = { id: "plane", observation: space, goal: space, action: { kind: "continuous", low: [-1], high: [1] } };
  const jumpsOf = (planner) => {
    let jumps = 0;
    const world = {
      act: ({ shape }) => zeros([shape[0], 1]),
      jump: (states) => ((jumps += states.shape[0]), zeros(states.shape)),
    };
    const settings = methodNamed("compplan").settings.parse({ planner, candidates: 4, chains: 5, horizons: [2, 3, 4] });
    compositionalPlanner(settings, env, world, 1)([0, 0], [1, 1], Random.fromSeed(0));
    return jumps;
  };
  // Beyond those 60, each subgoal that is proposed takes one.
  assert.deepEqual(["subgoals", "gpi", "actions", "none"].map(jumpsOf), [60 + 12, 60 + 4, 60, 0]);
});
