// What every method of the UTE study owes the runner.
import assert from "node:assert/strict";
import { test } from "node:test";
import { METHODS } from "../../lib/algorithms/registry";
import { methodNamed } from "../../lib/runs/plugins";
import { train } from "../../lib/runs/train";
import { setDevice } from "../../lib/tensor/device";
import { assertClose } from "../support/numeric";
import { assertResumesAndReloads } from "./baselines";

const DISCRETE = { hidden: [12], batchSize: 4, epsilonDuration: 60, learningRate: 0.01 };
const CONTINUOUS = { hidden: [8], batchSize: 4, learningStarts: 15 };
const HEADS = { heads: 3, headHidden: [6], trunkHidden: [6], extensionBatchSize: 5 };

const CASES = [
  ["ddqn", "lava-bridge", { ...DISCRETE, targetCopyEvery: 7 }],
  ["bootstrapped-dqn", "chain-5", { ...DISCRETE, valueHeads: 3 }],
  ["ez-greedy", "chain-5", { ...DISCRETE, zetaExponent: 1.25 }],
  ["dar", "chain-5", { ...DISCRETE, lengths: [2, 5] }],
  ["temporl", "lava-bridge", { ...DISCRETE, ...HEADS, heads: 1, actionEmbedding: 3 }],
  ["ute", "chain-5", { ...DISCRETE, ...HEADS, nStep: true, masks: "stored", valueHeads: 2 }],
  ["ute", "lava-bridge", { ...DISCRETE, ...HEADS, masks: "per-update" }],
  ["figar", "pendulum", CONTINUOUS],
  ["t-ddpg", "pendulum", { ...CONTINUOUS, ...HEADS, heads: 1 }],
  ["ute-ddpg", "pendulum", { ...CONTINUOUS, ...HEADS }],
];

for (const [id, task, settings] of CASES) {
  test(`${id} on ${task} resumes bit for bit from inside a hold, and its saved policy acts as trained`, async (t) => {
    await assertResumesAndReloads(t, methodNamed(id), { settings: { ...settings, steps: 110 }, task, pause: 47 });
  });

  test(`${id} on ${task} makes the same first updates compiled and eagerly`, async (t) => {
    const run = () => train({ method: id, task, settings: { ...settings, steps: 25, evaluationEpisodes: 1 } });
    const compiled = await run();
    t.after(() => setDevice("cpu"));
    setDevice("eager");
    assert.equal(Object.values(compiled.result.fingerprint)[0].length, 8);
    assertClose((await run()).result.fingerprint, compiled.result.fingerprint, 1e-4);
  });
}

test("a rate that blows the weights up ends a run as diverged", async () => {
  for (const [method, task] of [
    ["ute", "chain-5"],
    ["ute-ddpg", "pendulum"],
  ]) {
    const small = method === "ute" ? DISCRETE : CONTINUOUS;
    const settings = { ...small, ...HEADS, steps: 300, learningRate: 1e30, evaluationEpisodes: 1 };
    assert.equal((await train({ method, task, settings })).result.status, "diverged");
  }
});

test("a task that does not suit a method is refused with the reason", async () => {
  await assert.rejects(train({ method: "ute", task: "pendulum" }), /needs discrete actions/);
  await assert.rejects(train({ method: "ute-ddpg", task: "chain-5" }), /needs continuous actions/);
  await assert.rejects(
    train({ method: "ute", task: "chain-5", settings: { evaluationTask: "chain-6" } }),
    /evaluationTask/,
  );
  await assert.rejects(train({ method: "sac", task: "ogbench:pointmaze-medium-navigate-v0" }), /does not see goals/);
});

test("every setting of every method has a default and a description", () => {
  for (const { id, settings } of METHODS) {
    const defaults = settings.parse({});
    for (const [name, schema] of Object.entries(settings.shape)) {
      assert.ok(name in defaults && schema.description, `${id}: ${name}`);
    }
  }
});
