// What every method of the three occupancy papers owes the runner and its users.
import assert from "node:assert/strict";
import { test } from "node:test";
import { sampleFutures } from "../../lib/runs/futures";
import { loadPolicy } from "../../lib/runs/policy";
import { train } from "../../lib/runs/train";
import { refusal, temporaryFolder } from "../datasets/helpers";
import { runCommand } from "../support/command";
import { meanAction, testChain, writeLineWalk } from "./chains";

const folder = temporaryFolder();
const BASE = { steps: 8, batchSize: 4, hidden: [6] };
const SCORED = { ...BASE, evaluationEpisodes: 1, evaluateEvery: null };
const FIELD = { encoderHidden: [4], timeHidden: [4], timeFrequencies: 1, bootstrapSteps: 1, samplingSteps: 1 };
const MEASURED = { ...BASE, encoderHidden: [4], discount: 0.5, evaluationStarts: 1, evaluationSamples: 4 };
const INFOM = { ...SCORED, encoderHidden: [4], latentSize: 2, flowSteps: 1 };
const GOALS = { ...SCORED, flowSteps: 1 };
const PLANS = { steps: 2, stepLimit: 5, candidates: 2 };

const MASS = { task: "point-mass-top-right", dataset: "point-mass-uniform" };
const BALL = { task: "ball-maze", dataset: "ball-maze-trips" };
const SQUARE = { task: "corners", dataset: "corners-labelled" };

const CASES = {
  fb: [
    "fb",
    MASS,
    { ...SCORED, backwardHidden: [4], embeddingSize: 3, keptStates: 10, goalShare: 0.5, relabelRewards: true },
  ],
  reward: ["reward-model", MASS, { ...BASE, relabelRewards: true }],
  family: ["td-flow", MASS, { ...MEASURED, ...FIELD, likelihoodSteps: 1 }, { policy: "fb", reward: "reward" }],
  diffusion: ["td-flow", MASS, { ...MEASURED, ...FIELD, likelihoodSteps: 1, path: "diffusion", script: "loop" }],
  gan: ["td-gan", MASS, { ...MEASURED, script: "loop" }],
  vae: ["td-vae", MASS, { ...MEASURED, script: "reach" }],
  gpi: ["gpi", { task: MASS.task }, { ...PLANS, futures: 2, proposal: "local" }, { model: "family", reward: "reward" }],
  "FB's own GPI": ["gpi", { task: MASS.task }, { ...PLANS, valuation: "forward" }, { model: "family" }],
  "gc-bc": ["gc-bc", BALL, GOALS],
  hfbc: ["hfbc", BALL, GOALS],
  "gc-td3": ["gc-td3", BALL, GOALS],
  "gc-1s": ["gc-1s", BALL, GOALS],
  crl: ["crl", BALL, { ...GOALS, embeddingSize: 3 }],
  jumpy: ["jumpy-model", BALL, { ...BASE, ...FIELD, maxDiscount: 0.9 }, { policy: "hfbc" }],
  compplan: [
    "compplan",
    { task: BALL.task },
    { ...PLANS, chains: 2, horizons: [2, 4], replanEvery: 2 },
    { model: "jumpy" },
  ],
  pretraining: ["infom-pretrain", SQUARE, INFOM],
  infom: ["infom", SQUARE, { ...INFOM, futures: 2 }, { pretrained: "pretraining" }],
  "discrete infom": ["infom", SQUARE, { ...INFOM, futures: 2, codes: 3, latentFrom: "posterior" }],
  rebrac: ["rebrac", SQUARE, SCORED],
};

// Some of CRL's gradients are zero but for rounding, which Adam turns into whole steps.
const { trained, refuses } = testChain(CASES, { crl: 0.02 });

test("a task or a parent that does not fit is refused before any training", async () => {
  await refuses("family", { task: "corners" }, /"policy" was trained on point-mass-top-right, with observations of 4/);
  await refuses("family", { settings: { script: "loop" } }, /both a parent "policy" and script/);
  await refuses("family", { parents: { policy: "gan" } }, /does not act/);
  await refuses("family", { parents: { polcy: "fb" } }, /Did you mean "policy"/);
  await refuses("family", { parents: { policy: `${folder}/none` } }, /There is no policy at/);
  await refuses("gan", SQUARE, /steers the point-mass tasks/);
  await refuses("gan", { task: "chain-5", settings: { script: "none" } }, /needs continuous actions/);
  await refuses("gpi", { parents: {} }, /needs a model.*--parent model=DIR/);
  await refuses("gpi", { parents: { model: "gan" } }, /knows one policy/);
  await refuses("gpi", { parents: { model: "fb" } }, /must come from td-flow or td-gan or td-vae, not from fb/);
  await refuses("FB's own GPI", { parents: { model: "vae" } }, /needs a model that was trained on an fb parent/);
  await refuses("jumpy", { task: "corners" }, /goal/);
  await refuses("jumpy", { parents: { policy: "rebrac" } }, /must come from gc-bc/);
  await refuses("jumpy", { settings: { measuredDiscounts: [0.95] } }, /from 0 to maxDiscount/);
  await refuses(
    "compplan",
    { settings: { horizons: [5, 11] } },
    /beyond the model's maxDiscount, 0.9. Keep horizons at or below 10/,
  );
  await refuses("compplan", { settings: { proposal: "unconditional" } }, /too few masked rows/);
  await refuses("compplan", { settings: { goalEntries: [0, 2] } }, /goalEntries must lie from 0 to 1/);
  await refuses("compplan", { task: "cell-maze" }, /4 discrete actions/);
  await refuses("infom", { settings: { latentSize: 3 } }, /has latentSize = 2, and this run 3/);
  const { policy } = trained.pretraining;
  const model = { ...policy.weights.model, data: policy.weights.model.data.map(() => NaN) };
  await refuses(
    "infom",
    { parents: { pretrained: { ...policy, weights: { ...policy.weights, model } } } },
    /has diverged/,
  );
});

test("the command chains a policy, its model and a planner, whose file then acts by itself", async () => {
  const flags = (name) =>
    Object.entries(CASES[name][2]).flatMap(([key, value]) => (value === null ? [] : ["--set", `${key}=${value}`]));
  const run = (method, name, ...more) =>
    runCommand(["train", method, "--env", BALL.task, ...flags(name), "--out", name, ...more], { workspace: folder });
  for (const step of [
    ["gc-bc", "gc-bc", "--dataset", BALL.dataset],
    ["jumpy-model", "jumpy", "--dataset", BALL.dataset, "--parent", "policy=gc-bc"],
    ["compplan", "compplan", "--parent", "model=jumpy"],
  ]) {
    const { code, stderr } = await run(...step);
    assert.equal(code, 0, stderr);
  }
  const planner = loadPolicy(`${folder}/compplan`);
  assert.throws(() => planner.act([0, 0]), refusal(/goal/));
  planner.reset([4, 4]);
  assert.equal(planner.act([0, 0]).length, 2);
  assert.equal(
    sampleFutures(`${folder}/jumpy`, { observation: [0, 0], action: [1, 0], goal: [4, 4], discount: 0.5, count: 3 })
      .length,
    3,
  );
});

const line = writeLineWalk(`${folder}/line.hdf5`);
const LEARNING = { steps: 1000, batchSize: 64, hidden: [24, 24], learningRate: 0.005 };

for (const [method, settings] of [
  [
    "infom",
    { encoderHidden: [8], latentSize: 2, flowSteps: 4, futures: 4, alpha: 0.1, actorDelay: 1, targetRate: 0.1 },
  ],
  [
    "infom",
    {
      encoderHidden: [8],
      latentSize: 2,
      flowSteps: 4,
      futures: 2,
      intentions: 2,
      alpha: 0.1,
      targetRate: 0.1,
      improvement: "explicit",
    },
  ],
  ["rebrac", { actorPenalty: 0.02, criticPenalty: 0, targetRate: 0.1 }],
  ["fb", { backwardHidden: [16], embeddingSize: 4, backwardRate: 0.002, actorRate: 0.002, targetRate: 0.1 }],
]) {
  test(`${method} ${settings.improvement ?? ""} turns a random walk into going towards the reward`, async () => {
    const { policy } = await train({
      method,
      dataset: await line,
      settings: { ...LEARNING, discount: 0.7, ...settings },
    });
    for (const state of [-0.5, 0, 0.3])
      assert.ok(meanAction(policy, state) > 0.6, `${state}: ${meanAction(policy, state)}`);
  });
}

for (const [method, settings] of [
  ["gc-bc", { discount: 0.2 }],
  ["hfbc", { discount: 0.2, lookahead: 1 }],
  ["gc-td3", { discount: 0.7, distillation: 0.02, targetRate: 0.1 }],
  ["gc-1s", { discount: 0.7, distillation: 0.02, targetRate: 0.1 }],
  ["crl", { discount: 0.5, embeddingSize: 8 }],
]) {
  test(`${method} learns from the same walk to go towards any goal`, async () => {
    const { policy } = await train({
      method,
      dataset: await line,
      settings: { ...LEARNING, flowSteps: 3, ...settings },
    });
    for (const goal of [-0.45, 0.45]) {
      assert.ok(meanAction(policy, 0, goal) * Math.sign(goal) > 0.45, `${goal}: ${meanAction(policy, 0, goal)}`);
    }
  });
}
