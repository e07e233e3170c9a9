// What every method of the four offline papers owes the runner and its users.
import assert from "node:assert/strict";
import { test } from "node:test";
import { methodNamed } from "../../lib/runs/plugins";
import { datasetFromEpisodes } from "../../lib/datasets/episodes";
import { writeD4rl } from "../../lib/datasets/write";
import { train } from "../../lib/runs/train";
import { linspace } from "../../lib/support/numbers";
import { setDevice } from "../../lib/tensor/device";
import { refusal, temporaryFolder } from "../datasets/helpers";
import { assertClose } from "../support/numeric";
import { assertResumesAndReloads, roomReward, ROOMS } from "./baselines";

const DATA = { datasetEpisodes: 2, batchSize: 4, hidden: [6], criticHidden: [6], evaluationEpisodes: 1 };
const ENSEMBLE = { ...DATA, critics: 2, actorTargetRate: 0.3, learningRate: 0.01, criticRate: 0.01 };
const SAMPLER = { ...ENSEMBLE, candidates: 2, nextActions: 2, maxBackup: true };
const DDPM = { ...SAMPLER, diffusionSteps: 2, timeFrequencies: 2, timeHidden: [3, 3] };
const SFBC = {
  ...DATA,
  criticBatchSize: 4,
  planningSamples: 16,
  solverCalls: 1,
  candidates: 3,
  behaviourShare: 0.25,
  rounds: 3,
};

/** With the losses that a fingerprint must hold, and the number of `advance` calls after which to pause. */
const CASES = [
  ["diffusion-ql", DDPM, ["criticLoss", "actorLoss"], 7],
  ["dac", { ...DDPM, guidance: "denoised", rewardNoise: 0.1 }, ["criticLoss", "actorLoss", "eta"], 7],
  ["tdp", DDPM, ["criticLoss", "actorLoss", "eta"], 7],
  ["tfp", { ...SAMPLER, flowSteps: 2 }, ["criticLoss", "actorLoss"], 7],
  ["bdpo", { ...DDPM, valueDraws: 2, actorDelay: 2 }, ["cloningLoss", "criticLoss", "valueLoss", "actorLoss"], 13],
  ["bdpo-simple", { ...ENSEMBLE, actorDelay: 2 }, ["cloningLoss", "criticLoss", "actorLoss"], 5],
  // In the middle of the first sweep, and of the second.
  ["sfbc", { ...SFBC, hidden: [6, 4] }, ["cloningLoss", "criticLoss"], 13],
  ["sfbc", { ...SFBC, behaviour: "vae", sweep: "paper" }, ["cloningLoss", "criticLoss"], 23],
];

for (const [id, changes, losses, pause] of CASES) {
  const run = { task: "runner", dataset: "runner-medium", settings: { ...changes, steps: 20 } };

  test(`${id} resumes bit for bit after ${pause} pieces of work, and its saved policy acts as trained`, (t) =>
    assertResumesAndReloads(t, methodNamed(id), { ...run, pause }));

  test(`${id} has all its losses in its fingerprint, compiled as eagerly`, async (t) => {
    const fingerprint = async () =>
      (await train({ ...run, method: id, task: undefined, settings: { ...changes, steps: 8 } })).result.fingerprint;
    const compiled = await fingerprint();
    for (const loss of losses) assert.ok(compiled[loss]?.length > 0, loss);
    t.after(() => setDevice("cpu"));
    setDevice("eager");
    assertClose(await fingerprint(), compiled, 1e-3);
  });
}

const ROOMS_FILE = `${temporaryFolder()}/rooms.hdf5`;
const episodes = ROOMS.flatMap((room) =>
  linspace(-1, 1, 41).map((action) => ({
    observations: [room.observation, room.observation],
    actions: [[action]],
    rewards: [roomReward(room, action)],
    terminated: room.terminated,
  })),
);
const written = writeD4rl(datasetFromEpisodes("rooms", episodes), ROOMS_FILE);

const LEARNING = {
  ...{ steps: 600, batchSize: 64, hidden: [16, 16], criticHidden: [16, 16], activation: "silu", critics: 2 },
  ...{ learningRate: 0.01, criticRate: 0.01, finalRateShare: 0, targetRate: 0.2, actorTargetRate: 0.2, actorDelay: 1 },
  ...{ rewardTransform: "none", discount: 0.5, clipNorm: null },
};
// One candidate, so that the actor itself must have learned.
const GENERATING = { ...LEARNING, candidates: 1, nextActions: 1 };
const GUIDED = { ...GENERATING, cloningBound: null, actorTargetAfter: 0, actorTargetEvery: 1 };
const DENOISING = { timeFrequencies: 2, timeHidden: [], diffusionSteps: 3, samplerVariance: "posterior" };
const STAGES = { steps: 900, behaviourShare: 1 / 3, behaviourRate: 0.01, behaviourTargetRate: 1, eta: 0.01 };

for (const [method, settings] of [
  ["diffusion-ql", { ...GUIDED, ...DENOISING, zeta: 30 }],
  ["dac", { ...GUIDED, ...DENOISING, eta: 1.2 }],
  ["tdp", { ...GUIDED, ...DENOISING, eta: 0.05, lambda: 0.9 }],
  ["fbrac", { ...GUIDED, eta: 0.03, flowSteps: 3 }],
  ["bdpo", { ...GENERATING, ...DENOISING, ...STAGES, valueDraws: 1, keepCloning: false, valueLayerNorm: false }],
  ["bdpo-simple", { ...LEARNING, ...STAGES }],
]) {
  test(`${method} finds each room's best action in uniform data, and bootstraps at a time limit`, async () => {
    await written;
    const { result, policy } = await train({ method, dataset: ROOMS_FILE, settings });
    for (const room of ROOMS) {
      const rewards = Array.from({ length: 200 }, () => roomReward(room, policy.act(room.observation)[0]));
      const earned = rewards.reduce((a, b) => a + b) / 200;
      // The data earns 0.4.
      assert.ok(earned > 0.8, `earns ${earned}`);
    }
    // Half the rows bootstrap, at γ = 1/2, from a value that is between 1.6 and 2.
    assertClose(result.metrics.meanValue, 0.4 + 0.45, 0.06);
  });
}

test("what does not suit these methods is refused before training, with the reason", async () => {
  const start = (method, settings, dataset = "runner-medium", task = "runner") =>
    train({ method, task, dataset, settings });
  await assert.rejects(start("dac", {}, "runner-medium", "chain-5"), refusal(/needs continuous actions/));
  await assert.rejects(start("bdpo", {}, "runner-medium", "car"), refusal(/does not fit the task car/));
  await assert.rejects(start("bdpo", { keepLevels: [9] }), refusal(/levels from 1 to 5/));
  await assert.rejects(start("tdp", { plateauWidth: 0.3 }), refusal(/does not fit the dataset runner-medium/));
  await assert.rejects(start("diffusion-ql", { critics: 1 }), refusal(/twin critics/));
  await assert.rejects(start("sfbc", { steps: 1 }), refusal(/2 rounds need at least as many steps/));
  await assert.rejects(start("sfbc", { alsoScore: ["round=3"] }), refusal(/no round 3/));
  await assert.rejects(start("dac", { alsoScore: ["candidate=3"] }), refusal(/Did you mean "candidates"/));
  await assert.rejects(start("dac", { alsoScore: ["candidates=0"] }), refusal(/candidates cannot be "0"/));
  await assert.rejects(start("dac", { actionMaps: ["0:1"] }), refusal(/entry of actionMaps/));
  await assert.rejects(start("dac", { biasTask: "car" }), refusal(/biasTask car must have/));
  await assert.rejects(start("bc", { biasTask: "runner-long" }), refusal(/no critic/));
  await assert.rejects(start("collect", {}), refusal(/step of an experiment/));
  await assert.rejects(train({ method: "sac" }), refusal(/Name one with --env/));
});

test("a rate that blows the weights up ends a run as diverged", async () => {
  for (const [method, changes] of [
    ["dac", DDPM],
    ["sfbc", SFBC],
  ]) {
    const settings = { ...changes, steps: 60, criticRate: 1e30, ...(method === "dac" && { clipNorm: null }) };
    assert.equal(
      (await train({ method, task: "runner", dataset: "runner-medium", settings })).result.status,
      "diverged",
    );
  }
});
