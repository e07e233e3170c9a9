// What every method of TRL, VGF, DFP and FLAG owes the runner and its users.
import assert from "node:assert/strict";
import { test } from "node:test";
import { interaction } from "../../lib/algorithms/loops/fine-tuning";
import { methodNamed } from "../../lib/runs/plugins";
import { makeEnv } from "../../lib/envs/registry";
import { loadPolicy, openAgent } from "../../lib/runs/policy";
import { train } from "../../lib/runs/train";
import { range } from "../../lib/support/numbers";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { temporaryFolder } from "../datasets/helpers";
import { runCommand } from "../support/command";
import { assertClose } from "../support/numeric";
import { contextFor } from "./baselines";
import { meanAction, testChain, writeLineWalk } from "./chains";

const folder = temporaryFolder();
const BASE = { steps: 8, batchSize: 4, hidden: [6], evaluationEpisodes: 1, evaluateEvery: null };
const FLOW = { ...BASE, flowSteps: 1 };
const ONLINE = { steps: 14, online: true, learningStarts: 4, standardiseObservations: true };
const CHUNKED = { ...BASE, chunk: 3, candidates: 2, topOf: 3, top: 2, standardiseObservations: true };
const FLAG = {
  ...FLOW,
  steps: 14,
  learningStarts: 3,
  criticHidden: [6],
  samples: 2,
  timeFrequencies: 2,
  atoms: 11,
  valueLimit: 100,
};

const BALL = { task: "ball-maze", dataset: "ball-maze-trips" };
const SQUARE = { task: "corners", dataset: "corners-labelled" };
const GOALS = { task: "multi-goal" };

const { trained, optionsOf, refuses } = testChain(
  {
    trl: ["trl", BALL, { ...BASE, distanceWeight: 1, goalEntries: [1] }],
    "trl by rejection": [
      "trl",
      BALL,
      { ...FLOW, extraction: "rejection", candidates: 2, waypoints: "random", actorGoals: "mixed" },
    ],
    td: ["gc-td", BALL, { ...BASE, lookahead: 3 }],
    sgt: ["sgt", BALL, { ...BASE, subgoals: 2 }],
    "gc-iql": ["gc-iql", BALL, { ...BASE, goalEntries: [0] }],
    cloning: ["hindsight-bc", BALL, BASE],
    fql: ["fql", SQUARE, FLOW],
    bfn: ["bfn", SQUARE, { ...FLOW, chunk: 2 }],
    vgf: ["vgf", SQUARE, { ...FLOW, particles: 3, trainSteps: 2, standardiseObservations: true }],
    "vgf online": ["vgf", SQUARE, { ...FLOW, ...ONLINE, particles: 3 }, { pretrained: "vgf" }],
    dfp: ["dfp", SQUARE, CHUNKED],
    "dfp online": ["dfp", SQUARE, { ...CHUNKED, ...ONLINE }, { pretrained: "dfp" }],
    mvp: ["mvp", SQUARE, { ...CHUNKED, topWeight: 0.5, improvesOffline: true }],
    flag: [
      "flag",
      GOALS,
      { ...FLAG, guidanceSize: 4, guidanceWarmUp: 0, guidanceRamp: 2, normWarmUp: 3, alsoScore: ["candidates=3"] },
    ],
    "global flag": ["flag", GOALS, { ...FLAG, critic: "plain", sampling: "global" }],
    "exact flag": [
      "flag-exact",
      GOALS,
      { steps: 6, batchSize: 4, hidden: [6], flowSteps: 1, guidanceSize: 4, probes: "exact" },
    ],
  },
  // A bias before a normalisation has no gradient but for rounding, which Adam turns into whole steps.
  { flag: 0.01 },
);

test("what does not suit these methods is refused before training, with the reason", async () => {
  await refuses("trl", SQUARE, /reaches goals, but corners sets none/);
  await refuses(
    "trl",
    { task: undefined, dataset: "two-peaks-poor", settings: { goalEntries: [] } },
    /cannot give journeys: each episode has one step/,
  );
  await refuses("trl", { settings: { goalEntries: [2] } }, /goalEntries must lie from 0 to 1/);
  await refuses("trl", { settings: { discount: 0 } }, /discount must be above 0/);
  await refuses("cloning", { task: "cell-maze" }, /needs continuous actions/);
  for (const name of ["vgf", "dfp", "flag"]) {
    await refuses(name, { task: "chain-5" }, /needs continuous actions/);
    await refuses(name, { task: "ball-maze" }, /does not see goals/);
  }
  await refuses("dfp", { task: "two-peaks", dataset: "two-peaks-poor" }, /No episode .* has 3 steps/);
  await refuses("dfp", { settings: { top: 4 } }, /top, 4, must not exceed topOf, 3/);
  await refuses("dfp", { settings: { bandwidths: [0] } }, /must all be positive/);
  await refuses("dfp online", { task: undefined }, /online needs a task/);
  await refuses("dfp online", { settings: { chunk: 2 } }, /has chunk = 3, and this run 2/);
  await refuses("dfp online", { parents: { pretrained: "mvp" } }, /must come from dfp, not from mvp/);
  await refuses("flag", { settings: { alsoScore: ["samples=3"] } }, /candidates/);
  await refuses("exact flag", { task: "pendulum" }, /An exact critic exists for/);
});

test("a fork of a run's final state goes on with its optimisers and targets, and one of a file with its weights", async () => {
  const [method, { settings }] = [methodNamed("dfp"), optionsOf("dfp")];
  const start = (parents) => method.start({ ...contextFor(method, settings, SQUARE.task, SQUARE.dataset), parents });
  const first = await start({});
  while (first.progress < 1) await first.advance();
  const [finalState, saved] = [
    await first.save(),
    { method: "dfp", settings, env: first.env, weights: first.weights() },
  ];
  const [whole, weighed] = await Promise.all(
    [finalState, null].map((state) => start({ pretrained: openAgent({ ...saved, finalState: state }) })),
  );
  assert.deepEqual((await whole.save()).agent.learner, finalState.agent.learner);
  assert.deepEqual(weighed.weights(), first.weights());
  assert.equal((await weighed.save()).agent.learner.actor.gradientWeight.data[0], 0);
  assert.equal(trained["dfp online"].result.updates, 10);
});

test("online, a chunk is played to its end or the episode's, in the agent's units, and a time limit is no termination", async () => {
  const [steps, decisions] = [[], []];
  const explorer = {
    explore: (seen) => (decisions.push(seen), range(14).map((at) => at / 20)),
    observe: (step) => steps.push(step),
  };
  const units = {
    statistics: { observationMean: ndarray([1, 1]), observationStd: ndarray([0.499, 0.499]) },
    rewardMap: { scale: 2, shift: -1 },
  };
  const play = interaction(await makeEnv("corners"), explorer, units, Random.fromSeed(0));
  for (let step = 0; step < 61; step++) await play.playStep();
  assert.deepEqual(
    [steps[6].action, steps[7].action, steps[59].action, steps[60].action],
    [
      [0.6, 0.65],
      [0, 0.05],
      [0.3, 0.35],
      [0, 0.05],
    ],
  );
  assert.deepEqual([decisions.length, steps[59].ended, steps[59].terminated], [10, true, false]);
  assertClose(steps[0].nextObservation[1] - steps[0].observation[1], (0.05 * 0.05) / 0.5);
  assert.ok(steps.every(({ reward, observation }) => Math.abs(reward) === 1 && observation[0] <= 0));
});

test("the command trains offline and then online, and the saved policy plays whole chunks", async () => {
  const small = [
    "--env",
    "planar-cube-1",
    "--dataset",
    "planar-cube-1-play",
    "--steps",
    "8",
    "--set",
    "hidden=6",
    "--set",
    "batchSize=4",
    "--json",
  ];
  for (const more of [
    ["--out", "offline"],
    ["--out", "online", "--parent", "pretrained=offline", "--set", "online=true", "--set", "learningStarts=5"],
  ]) {
    const { code, stderr, json } = await runCommand(["train", "dfp", ...small, ...more], { workspace: folder });
    assert.equal(code, 0, stderr);
    assert.equal(json().successRate, 0);
  }
  const played = (later) => {
    const policy = loadPolicy(`${folder}/online`);
    return range(6).map((step) => Array.from(policy.act(Array(5).fill(step === 0 ? 0 : later))));
  };
  assert.deepEqual(played(0).slice(0, 5), played(0.5).slice(0, 5));
  assert.notDeepEqual(played(0)[5], played(0.5)[5]);
});

const line = writeLineWalk(`${folder}/line.hdf5`);
const LEARNING = {
  steps: 800,
  batchSize: 64,
  hidden: [24, 24],
  learningRate: 0.005,
  discount: 0.7,
  targetRate: 0.1,
  layerNorm: false,
};
const TOP_K = { chunk: 1, candidates: 1, improvesOffline: true, topWeight: 5, oldRate: 0.05, topOf: 8, top: 2 };

for (const [method, settings] of [
  // One particle, or one candidate, so that choosing among them cannot be the cause.
  ["vgf", { particles: 1, trainSteps: 3, testSteps: 3, stepSize: 0.3, flowSteps: 2 }],
  ["fql", { distillation: 0.1, flowSteps: 2 }],
  ["dfp", { ...TOP_K, noiseSkip: 0.5 }],
  ["mvp", TOP_K],
  ["bfn", { chunk: 2, candidates: 16, flowSteps: 3 }],
]) {
  test(`${method} turns a random walk into going towards the reward`, async () => {
    const { policy } = await train({ method, dataset: await line, settings: { ...LEARNING, ...settings } });
    for (const state of [-0.5, 0])
      assert.ok(meanAction(policy, state) > 0.45, `${state}: ${meanAction(policy, state)}`);
  });
}

for (const [method, settings] of [
  ["trl", { alpha: 0.03, goalEntries: [0] }],
  ["trl", { extraction: "rejection", candidates: 8, flowSteps: 3 }],
  ["gc-td", { alpha: 0.03, lookahead: 2 }],
  ["gc-td", { alpha: 0.03, lookahead: null }],
  ["sgt", { alpha: 0.03, subgoals: 2, farSteps: 10 }],
  ["gc-iql", { alpha: 0.003 }],
]) {
  test(`${method} with ${Object.keys(settings).join(", ")} learns from the same walk to go towards any goal`, async () => {
    const { policy } = await train({ method, dataset: await line, settings: { ...LEARNING, ...settings } });
    for (const goal of [-0.6, 0.6])
      assert.ok(meanAction(policy, 0, goal) * Math.sign(goal) > 0.45, `${goal}: ${meanAction(policy, 0, goal)}`);
  });
}
