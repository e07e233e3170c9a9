import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { before, test } from "node:test";
import { bc } from "../../lib/algorithms/bc";
import { iql } from "../../lib/algorithms/iql";
import {
  cosineDecay,
  OFFLINE_SETTINGS,
  offlineMethod,
  REWARD_SETTINGS,
  sampleBatch,
} from "../../lib/algorithms/loops/offline";
import { td3Bc } from "../../lib/algorithms/td3-bc";
import { datasetFromEpisodes } from "../../lib/datasets/episodes";
import { writeD4rl } from "../../lib/datasets/write";
import { makeEnv } from "../../lib/envs/registry";
import { loadPolicy } from "../../lib/runs/policy";
import { train } from "../../lib/runs/train";
import { ensurePython } from "../../lib/support/python";
import { Random } from "../../lib/tensor/random";
import { refusal, temporaryFolder } from "../datasets/helpers";
import { runCommand } from "../support/command";
import { assertClose } from "../support/numeric";
import { assertResumesAndReloads, contextFor } from "./baselines";

const folder = temporaryFolder();
const [PENDULUM, CHAIN] = [join(folder, "pendulum.hdf5"), join(folder, "chain.hdf5")];

/** The first entry has mean 10 and deviation 10. Pendulum's torques lie within ±2. */
const TORQUES = [
  {
    observations: [
      [0, 1, -1],
      [20, -1, 1],
    ],
    actions: [[1]],
    rewards: [1],
    terminated: true,
  },
  {
    observations: [
      [20, -1, 1],
      [40, 0, 0],
    ],
    actions: [[-1.5]],
    rewards: [5],
    terminated: false,
  },
];
const MOVES = [
  {
    observations: [
      [1, 1, 0],
      [1, 1, 1],
      [1, 1, 0],
    ],
    actions: [[1], [0]],
    rewards: [0, 0],
    terminated: false,
  },
];

before(async () => {
  await writeD4rl(datasetFromEpisodes("torques", TORQUES), PENDULUM);
  await writeD4rl(datasetFromEpisodes("moves", MOVES, { actionKind: "discrete" }), CHAIN);
});

/** The distinct transitions that the loop hands to an agent. */
async function transitionsSeen(settings) {
  const seen = [];
  const spy = offlineMethod({
    id: "spy",
    title: "Spy",
    settings: { ...OFFLINE_SETTINGS, ...REWARD_SETTINGS },
    agent(context, _, data) {
      const batch = sampleBatch(data, context.settings);
      for (const terminated of [true, false]) {
        const row = batch.discount.data.findIndex((discount) => (discount === 0) === terminated);
        const [action, reward, discount] = [batch.action, batch.reward, batch.discount].map(({ data }) => data[row]);
        seen.push([batch.observation.data[3 * row], batch.nextObservation.data[3 * row], action, reward, discount]);
      }
      return {};
    },
    policies: () => undefined,
  });
  await (await spy.start(contextFor(spy, { discount: 0.5, ...settings }, "pendulum", PENDULUM))).close();
  return seen;
}

test("an agent gets standardised states, actions within ±1, mapped rewards, and γ at a time limit", async () => {
  const mapped = await transitionsSeen({ rewardTransform: "iql-range", rewardScale: 2, rewardShift: -1 });
  assertClose(
    mapped,
    [
      [-1, 1, 0.5, 499, 0],
      [1, 3, -0.75, 2499, 0.5],
    ],
    1e-4,
  );
  assertClose(await transitionsSeen({ standardiseObservations: false }), [
    [0, 20, 0.5, 1, 0],
    [20, 40, -0.75, 5, 0.5],
  ]);
});

test("a policy observes and acts in the task's units, and is evaluated on schedule", async () => {
  const settings = {
    steps: 300,
    evaluateEvery: 150,
    evaluationEpisodes: 1,
    hidden: [16],
    batchSize: 16,
    learningRate: 0.01,
  };
  const { result, policy } = await train({ method: bc, task: "pendulum", dataset: PENDULUM, settings });
  assertClose(
    TORQUES.map(({ observations }) => policy.act(Float32Array.from(observations[0]))[0]),
    [1, -1.5],
    0.01,
  );
  assert.throws(() => policy.act(Float32Array.of(1, 2)), refusal(/has 3 values, not 2/));
  assert.deepEqual(result.curves.evaluationReturn.x, [150, 300]);
  assertClose(result.curves.evaluationReturn.y[1], result.metrics.finalReturn);
  assert.deepEqual(Object.keys(result.metrics), ["finalReturn", "steps"]);
  const unevaluated = await train({
    method: bc,
    task: "pendulum",
    dataset: PENDULUM,
    settings: { ...settings, evaluateEvery: null },
  });
  assert.equal(unevaluated.result.weightsSha256, result.weightsSha256);
});

test("the cosine decay starts at 1 and ends at 0", () => {
  assertClose(
    [0, 2, 3, 6].map((step) => cosineDecay(step, 6)),
    [1, 0.75, 0.5, 0],
  );
});

test("what cannot be trained is refused at the start, with the reason", async () => {
  const start = (method, task, dataset) => method.start(contextFor(method, {}, task, dataset));
  await assert.rejects(start(iql, "pendulum"), refusal(/iql learns from a dataset.*--dataset/));
  await assert.rejects(start(iql, "pendulum", join(folder, "absent.hdf5")), refusal(/absent.hdf5" was not found/));
  await assert.rejects(start(bc, "mountain-car-continuous", PENDULUM), refusal(/does not fit.*shape \[3\].*\[2\]/));
  await assert.rejects(start(bc, "pendulum", CHAIN), refusal(/actions are discrete/));
  for (const method of [iql, td3Bc])
    await assert.rejects(start(method, "chain-3", CHAIN), refusal(/needs continuous actions/));
});

for (const [method, task, dataset] of [
  [bc, "chain-3", CHAIN],
  [bc, "pendulum", PENDULUM],
  [iql, "pendulum", PENDULUM],
  [td3Bc, "pendulum", PENDULUM],
]) {
  test(`${method.id} on ${task} resumes, and its policy reloads`, (t) => {
    const settings = { steps: 20, batchSize: 8, hidden: [8] };
    return assertResumesAndReloads(t, method, { task, dataset, settings, pause: 7 });
  });
}

test("replicate train iql scores a D4RL file of real Hopper steps", async (t) => {
  const env = await makeEnv("gym:Hopper-v5");
  t.after(() => env.close());
  const random = Random.fromSeed(11);
  const arrays = { observations: [], actions: [], rewards: [], terminals: [], timeouts: [] };
  for (let episode = 0; episode < 8; episode++) {
    let step = await env.reset(episode);
    while (!step.terminated && !step.truncated) {
      const action = Array.from(random.uniforms([3], -1, 1).data);
      arrays.observations.push(Array.from(step.observation));
      step = await env.step(action);
      arrays.actions.push(action);
      arrays.rewards.push(step.reward);
      arrays.terminals.push(step.terminated);
      arrays.timeouts.push(step.truncated);
    }
  }
  const [file, out] = [join(folder, "hopper.hdf5"), join(folder, "iql")];
  execFileSync(await ensurePython("oracles"), [join(__dirname, "write_d4rl.py"), file], {
    input: JSON.stringify(arrays),
  });

  const options = ["--steps", "50", "--set", "hidden=16", "--set", "evaluationEpisodes=1", "--out", out, "--json"];
  const run = await runCommand(["train", "iql", "--env", "gym:Hopper-v5", "--dataset", file, ...options], {
    workspace: folder,
  });
  assert.equal(run.code, 0, run.stderr);
  const { status, updates, finalReturn, normalisedScore } = run.json();
  assert.deepEqual([status, updates], ["finished", 50]);
  assertClose(normalisedScore, (100 * (finalReturn + 20.272305)) / (3234.3 + 20.272305));

  // The saved policy, played from the evaluation's start, earns exactly the reported return.
  const policy = loadPolicy(out);
  let step = await env.reset(Random.fromSeed(0).split("evaluation").split(50).split("starts").uint32());
  let total = 0;
  while (!step.terminated && !step.truncated) {
    step = await env.step(policy.act(step.observation));
    total += step.reward;
  }
  assert.equal(total, finalReturn);
});
