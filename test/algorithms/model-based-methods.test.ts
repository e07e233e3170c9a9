// What the model-based methods owe the runner and their users.
import assert from "node:assert/strict";
import { test } from "node:test";
import { registerTask } from "../../lib/envs/registry";
import { TINY } from "../../lib/papers/dhmbpo/experiments";
import { train } from "../../lib/runs/train";
import { testChain } from "./chains";

const [PLANE, PATIENT, GRID] = [{ task: "multi-goal" }, { task: "hiv-partial" }, { task: "windy-grid" }];
const FIT = {
  steps: 9,
  episodes: 3,
  testEpisodes: 1,
  decisions: 2,
  modelBatch: 2,
  latentSize: 2,
  fieldWidth: 3,
  solverSteps: 1,
};
const DQN = { steps: 12, hidden: [4], batchSize: 3, evaluationEpisodes: 1, bufferSize: 10, targetCopyEpisodes: 1 };
const SHORT = { ...TINY, trainingSteps: 2, roundSteps: 4, evaluateEvery: null };
const MPC = {
  steps: 14,
  learningStarts: 8,
  roundSteps: 4,
  hidden: [4],
  batchSize: 3,
  evaluationEpisodes: 1,
  evaluateEvery: null,
};
const PLANS = {
  ...{ latentSize: 2, fieldWidth: 3, solverSteps: 1, decisions: 2, modelBatch: 4 },
  plans: 3,
  bestPlans: 2,
  mostEpochs: 2,
};

const { refuses, optionsOf } = testChain({
  dhmbpo: ["dhmbpo", PLANE, SHORT],
  "without TR": ["dhmbpo", PLANE, { ...SHORT, trainingSteps: 0, resetOptimisers: false }],
  model: ["smdp-model", GRID, { ...FIT, scheduledSampling: 0.2 }],
  adaptive: ["smdp-model", { task: "pendulum" }, { ...FIT, model: "ode-rnn", solver: "dopri5", solverAttempts: 3 }],
  imagined: ["smdp-dqn", GRID, { ...DQN, seesLatent: true }, { model: "model" }],
  scheduled: ["smdp-dqn", GRID, { ...DQN, schedule: "model", unitRewards: true, lookAhead: 3 }, { model: "model" }],
  mpc: ["smdp-mpc", { task: "timed:Hopper-v5" }, { ...MPC, ...PLANS }],
});

test("what does not suit these methods is refused before training, with the reason", async () => {
  await refuses("dhmbpo", { task: "chain-5" }, /needs continuous actions/);
  await refuses("dhmbpo", { settings: { batchSize: 5 } }, /multiple of members/);
  await refuses("without TR", { settings: { probes: true } }, /both kinds of rollout/);
  await refuses("model", { settings: { longestInterval: 1 } }, /Raise longestInterval/);
  await refuses("imagined", { task: "chain-5" }, /needs a semi-Markov task/);
  await refuses("imagined", { parents: {} }, /need a model/);
  await refuses("imagined", PATIENT, /was trained on windy-grid/);
  await refuses("scheduled", { settings: { unitRewards: false } }, /set unitRewards=true/);
  await refuses("mpc", { task: "pendulum" }, /needs a known reward/);
});

const endOf = async (name, settings) => {
  const options = optionsOf(name);
  const { status, divergence } = (await train({ ...options, settings: { ...options.settings, ...settings } })).result;
  return `${status}: ${divergence}`;
};

test("a solver that runs out of steps, or a model that blows up, ends its run as diverged", async () => {
  assert.match(
    await endOf("adaptive", { tolerance: 1e-12, solverAttempts: 1 }),
    /^diverged: modelLoss was NaN at update 1/,
  );
  for (const name of ["dhmbpo", "model", "mpc"])
    assert.match(await endOf(name, { modelRate: 1e30 }), /^diverged: (modelLoss|validationError)/);

  const { model } = optionsOf("imagined").parents;
  const wild = {
    ...model,
    weights: { model: { ...model.weights.model, data: model.weights.model.data.map(() => 1e20) } },
  };
  const { result } = await train({ ...optionsOf("imagined"), parents: { model: wild } });
  assert.match(result.divergence, /^prediction was/);
});

test("a reward that never changes gives DHMBPO's critics no width, and nothing divides by it", async () => {
  registerTask({
    spec: {
      id: "flat",
      observation: { shape: [1], dtype: "float32" },
      action: { kind: "continuous", low: [-1], high: [1] },
      timeLimit: 9,
    },
    ...{ start: () => 0, observe: () => Float32Array.of(0), step: () => ({ state: 0, reward: 1, terminated: false }) },
  });
  const settings = { ...SHORT, distributionSteps: 0, trainingSteps: 0, temperature: 1e-20, learnTemperature: false };
  const { status, fingerprint } = (await train({ method: "dhmbpo", task: "flat", settings })).result;
  assert.equal(status, "finished");
  assert.ok(Math.abs(fingerprint.actorLoss[0] + 200) < 1e-3 && fingerprint.criticLoss[0] < 1e-6);
});

test("the released code's extras change DHMBPO's rounds as the settings say", async () => {
  const plain = { criticWarmUp: false, longFirstRound: false, resetOptimisers: false, rescaleCritics: false };
  const run = async (changes) => {
    const settings = { ...TINY, trainingSteps: 1, modelBatch: 1, ...plain, ...changes };
    return (await train({ method: "dhmbpo", ...PLANE, settings })).result;
  };
  const usual = await run({});
  // There are two rounds of 8 steps, each with a fit of 2 epochs of 6 batches.
  assert.equal((await run({ criticWarmUp: true })).updates - usual.updates, 2 * (8 / 4));
  assert.equal((await run({ longFirstRound: true })).updates - usual.updates, 4 * (8 + 2 * 6));
  assert.notEqual((await run({ rescaleCritics: true })).weightsSha256, usual.weightsSha256);

  // Adam has nothing to forget before the second round.
  const resetting = async (steps) => [await run({ steps }), await run({ steps, resetOptimisers: true })];
  assert.equal(...(await resetting(16)).map((result) => result.weightsSha256));
  assert.notEqual(...(await resetting(24)).map((result) => result.weightsSha256));
});
