// What every method of TAAC, GSP and the mixture tokens owes the runner and its users.
import assert from "node:assert/strict";
import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { loadPolicy } from "../../lib/runs/policy";
import { train } from "../../lib/runs/train";
import { runCommand, scratchFolder } from "../support/command";
import { testChain } from "./chains";

const BASE = { steps: 12, learningStarts: 5, batchSize: 4, hidden: [6], evaluationEpisodes: 1, evaluateEvery: null };
const [PLANE, BALL] = [{ task: "multi-goal" }, { task: "pinball-simple-scattered" }];
const PPO = { steps: 12, rolloutSteps: 4, epochs: 1, batchSize: 4, hidden: [6], evaluationEpisodes: 1 };
const MODELS = { ...BASE, steps: 204, learningStarts: 200, subgoals: [0.3, 0.5, 0.6, 0.4], initiationRadius: 0.6 };

const { refuses, optionsOf } = testChain({
  taac: ["taac", PLANE, { ...BASE, coverage: [-7, 7, -7, 7], bootstrap: "released" }],
  nrep: ["sac-nrep", PLANE, BASE],
  ez: ["sac-ez", PLANE, BASE],
  krep: ["sac-krep", PLANE, BASE],
  ntd: ["sac-ntd", PLANE, BASE],
  hybrid: ["sac-hybrid", PLANE, BASE],
  models: ["gsp-models", BALL, MODELS],
  gsp: ["gsp", BALL, { ...BASE, rounds: 1, bonus: 10, mapSteps: [3] }, { models: "models" }],
  dyno: ["dyno", BALL, { ...BASE, rounds: 1 }, { models: "models" }],
  maximix: ["maximix", PLANE, { ...BASE, components: 3, seenEntries: [1] }],
  diayn: ["diayn", PLANE, { ...BASE, skills: 3 }],
  tokens: ["token-ppo", PLANE, { ...PPO, randomEpisodes: 1 }, { tokens: "maximix" }],
  skills: ["token-dqn", PLANE, { ...BASE, updateEvery: 1 }, { tokens: "diayn" }],
  "random set": ["token-ppo", PLANE, { ...PPO, tokens: "ternary" }],
});

test("what does not suit these methods is refused before training, with the reason", async () => {
  for (const name of ["taac", "krep", "maximix", "random set"])
    await refuses(name, { task: "chain-5" }, /needs continuous actions/);
  await refuses("taac", { task: "ball-maze" }, /does not see goals/);
  await refuses("taac", { settings: { coverage: [1, 0] } }, /coverage takes the least and the most/);
  await refuses("models", { task: "pendulum", settings: { subgoalRadius: 0.1 } }, /needs discrete actions/);
  await refuses("models", { task: "lava-cliff" }, /has no subgoals of its own/);
  await refuses("models", { settings: { subgoals: [1, 2, 3] } }, /points of subgoalAxes = 2/);
  await refuses("gsp", { parents: {} }, /needs models. Train them with gsp-models/);
  await refuses("gsp", { settings: { discount: 0.9 } }, /has discount = 0.95, and this run 0.9/);
  await refuses("gsp", { settings: { inputShift: [1] } }, /each of the 4 entries/);
  await refuses("maximix", { settings: { seenEntries: [2] } }, /seenEntries must lie from 0 to 1/);
  await refuses("maximix", { settings: { alpha: 1 } }, /alpha/);
  await refuses("tokens", { task: "pendulum" }, /was trained on multi-goal/);
  await refuses("tokens", { parents: { tokens: "taac" } }, /must come from maximix or diayn/);
  await refuses("tokens", { settings: { tokens: "uniform" } }, /needs no parent/);
  await assert.rejects(
    train({ ...optionsOf("models"), settings: { ...MODELS, subgoals: [9, 9] } }),
    /never came in range of the subgoal \(9, 9\)/,
  );
});

test("the command trains TAAC on a task from a plug-in, and saves a policy in that task's units", async (t) => {
  const folder = scratchFolder(t);
  const [plugin, out] = [join(folder, "oven.cjs"), join(folder, "out")];
  writeFileSync(
    plugin,
    `exports.tasks = [{
      spec: { id: "oven", observation: { shape: [1], dtype: "float32" }, action: { kind: "continuous", low: [100], high: [300] }, timeLimit: 5 },
      start: () => 0, observe: () => Float32Array.of(1), step: (state) => ({ state, reward: 2, terminated: false }),
    }];`,
  );
  const small = ["hidden=4", "batchSize=4", "learningStarts=5"].flatMap((setting) => ["--set", setting]);
  const { stdout, stderr } = await runCommand(
    ["train", "taac", "--plugin", plugin, "--env", "oven", "--steps", "10", ...small, "--out", out, "--json"],
    { workspace: folder },
  );
  assert.equal(JSON.parse(stdout).finalReturn, 10, stderr);
  assert.ok(Math.abs(loadPolicy(out).act([1])[0] - 200) <= 100);
});
