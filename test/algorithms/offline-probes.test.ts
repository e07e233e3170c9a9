import assert from "node:assert/strict";
import { test } from "node:test";
import { collectDataset } from "../../lib/algorithms/collect";
import { OFFLINE_SETTINGS, offlineMethod, REWARD_SETTINGS } from "../../lib/algorithms/loops/offline";
import { real } from "../../lib/algorithms/settings";
import { episodeCount } from "../../lib/datasets/dataset";
import { datasetFromEpisodes } from "../../lib/datasets/episodes";
import { specOfDataset } from "../../lib/datasets/fit";
import { makeEnv } from "../../lib/envs/registry";
import { train } from "../../lib/runs/train";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";

const acting = { throttle: real(1, "") };

/** Drives the car at one throttle, and values an action at 7 times itself. */
const steady = offlineMethod({
  id: "steady",
  title: "Steady",
  settings: { ...OFFLINE_SETTINGS, ...REWARD_SETTINGS, ...acting },
  acting,
  agent: () => ({
    ...{ save: () => null, restore: () => undefined, update: () => ({}), weights: () => ({}) },
    actionValues: ({ action }) => action.data.map((value) => 7 * value),
  }),
  policies:
    ({ throttle }) =>
    () => ({ reset: () => undefined, act: ([position]) => [position > 50 ? 0.25 : throttle] }),
});
const run = (task, settings) =>
  train({
    method: steady,
    task,
    dataset: "car-both-sides-small",
    settings: { steps: 1, standardiseObservations: false, ...settings },
  });

test("the same weights are scored again under each change, mapped over a grid, and traced", async () => {
  const { result } = await run("car", { alsoScore: ["throttle=0.3"], actionMaps: ["0:100:2 0:1:2"], traceSteps: 3 });
  const { finalReturn, normalisedScore, "finalReturn:throttle=0.3": slow } = result.metrics;
  assert.deepEqual([finalReturn, normalisedScore, slow], [1, 100, 0]);
  assert.deepEqual(result.samples["actions 0:100:2 0:1:2"], [1, 0.25, 1, 0.25]);
  assert.deepEqual(result.samples.tracedActions, [1, 1, 1]);
});

test("the bias is the first action's value less the discounted return, in the rewards that were trained on", async () => {
  // At this throttle the car never arrives, so each of its 100 steps pays only the shift.
  const { result } = await run("car", { throttle: 0.3, biasTask: "car", discount: 0.9, rewardShift: -1 });
  assertClose(result.metrics.valueBias, 2.1 + (1 - 0.9 ** 100) / 0.1);
});

test("without a task nothing is scored, and the actions' bounds come from the data", async () => {
  const { result, policy } = await run(undefined, { traceSteps: 3, alsoScore: ["throttle=0"] });
  assert.deepEqual([Object.keys(result.metrics), policy.env.id], [["meanValue", "steps"], "none"]);
  const spaceOf = (actions, actionKind) =>
    specOfDataset(
      datasetFromEpisodes("", [{ observations: [[0], [0], [0]], actions, rewards: [0, 0], terminated: true }], {
        actionKind,
      }),
    ).action;
  assert.deepEqual(
    spaceOf([
      [0.5, 0],
      [-0.25, 0],
    ]),
    { kind: "continuous", low: [-1, -1], high: [1, 1] },
  );
  assert.deepEqual(
    spaceOf([
      [4, 0],
      [-2, 0.5],
    ]),
    { kind: "continuous", low: [-2, 0], high: [4, 0.5] },
  );
  assert.deepEqual(spaceOf([[3], [0]], "discrete"), { kind: "discrete", count: 4 });
});

test("a recording holds whole episodes that obey the task, and keeps arrivals apart from time limits", async () => {
  let throttle = 0.5;
  const policy = { reset: () => void (throttle = 1.5 - throttle), act: () => [throttle] };
  const data = await collectDataset(await makeEnv("car"), policy, 150, Random.fromSeed(0));
  const ends = Array.from(data.episodeStarts.subarray(1), (end) => [
    data.terminated[end - 1],
    data.truncated[end - 1],
    data.rewards[end - 1],
  ]);
  assert.deepEqual(
    [episodeCount(data), ends],
    [
      2,
      [
        [1, 0, 1],
        [0, 1, 0],
      ],
    ],
  );
  for (let row = 0; row < data.transitions; row++) {
    const [position, speed] = data.observations.subarray(2 * row);
    assertClose(data.observations[2 * data.nextRows[row]], position + (data.actions[row] * speed) / 10);
  }
});

test("an online run stops at the first evaluation that is good enough", async () => {
  const settings = {
    steps: 100,
    evaluateEvery: 10,
    evaluationEpisodes: 1,
    hidden: [4],
    batchSize: 4,
    sampleActions: true,
  };
  const { result, policy } = await train({
    method: "sac",
    task: "runner",
    settings: { ...settings, stopAtReturn: -1 },
  });
  assert.equal(result.metrics.steps, 10);
  assert.notDeepEqual(policy.act(Float32Array.of(0, 0)), policy.act(Float32Array.of(0, 0)));
  assert.equal(
    (await train({ method: "sac", task: "runner", settings: { ...settings, stopAtReturn: 99 } })).result.metrics.steps,
    100,
  );
});
