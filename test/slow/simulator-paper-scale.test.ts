// `paper` scale on the real simulators, with the published networks, a few updates, and files that they recorded.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { before, test } from "node:test";
import { loadDataset } from "../../lib/datasets/registry";
import { relabelledFor, statesToRelabel } from "../../lib/datasets/relabel";
import { makeEnv } from "../../lib/envs/registry";
import * as papers from "../../lib/papers/all";
import { oracleEntries, withGoals } from "../../lib/papers/ogbench";
import { train } from "../../lib/runs/train";
import { ensurePython } from "../../lib/support/python";
import { temporaryFolder } from "../datasets/helpers";
import { assertClose } from "../support/numeric";
import { done, start } from "./brief-training";

process.env.REPLICATE_DATASETS = temporaryFolder();
let liveRewards;

before(async () => {
  const args = [join(__dirname, "record_play.py"), process.env.REPLICATE_DATASETS];
  liveRewards = JSON.parse(execFileSync(await ensurePython("simulators"), args, { encoding: "utf8" }));
});

const sizeOf = (agent) => agent.weights.model.data.length;

test("rewards that are worked out from stored states are those that the simulator paid", async () => {
  for (const [name, task, dataset] of [
    ["walker", "dmc:walker-walk,unit_actions=true", "exorl-walker-rnd"],
    ["quadruped", "dmc:quadruped-run,unit_actions=true", "exorl-quadruped-rnd"],
    ["cube", "ogbench:cube-single-play-singletask-task2-v0", "cube-single-play-ft-v0"],
  ]) {
    const env = await makeEnv(task);
    try {
      const { rewards } = await relabelledFor(env, await loadDataset(dataset, { extras: await statesToRelabel(env) }));
      assertClose(rewards, liveRewards[name], 1e-4, name);
      assert.ok(env.spec.action.low.every((low) => low === -1) && env.spec.action.high.every((high) => high === 1));
    } finally {
      await env.close();
    }
  }
});

test("TD-Flow models a TD3 policy on dm_control's walker", async () => {
  const { result, policy } = await start(papers.tdFlow.paper, "walker-walk", "TD²-CFM");
  assert.deepEqual([result.spec.settings.hidden, policy.parents.policy.method], [[512, 512, 512], "td3"]);
  assert.ok(sizeOf(policy) > 3e6);
  for (const name of ["distance", "negativeLogLikelihood", "valueError"])
    assert.ok(Number.isFinite(result.metrics[name]), name);
});

test("GPI plans over FB's policies there", async () => {
  const { result, policy } = await start(papers.tdFlow.paper, "gpi-walker-walk", "GPI");
  const { model } = policy.parents;
  assert.deepEqual([model.settings.hidden, model.parents.policy.settings.embeddingSize], [[1024, 1024, 1024], 100]);
  assert.ok(result.metrics.finalReturn >= 0 && sizeOf(model) > 1e7);
  done.clear();
});

for (const [experiment, method] of [
  ["antmaze-medium-crl", "crl"],
  ["cube-single-gc-bc", "gc-bc"],
]) {
  test(`CompPlan plans in OGBench's ${experiment}, after training its policy and its model`, async () => {
    const { result, policy } = await start(papers.compplan.paper, experiment, "CompPlan");
    const { model } = policy.parents;
    assert.deepEqual(
      [model.settings.hidden, model.parents.policy.method, result.samples.lengths],
      [[1024, 1024, 1024], method, [2]],
    );
    assert.ok(sizeOf(model) > 1e7);
    done.clear();
  });
}

test("InFOM and its baselines pre-train and fine-tune on dm_control and on OGBench", async () => {
  for (const [experiment, label, published] of [
    ["quadruped-run", "InFOM", { latentSize: 512, divergenceWeight: 0.005, alpha: 0.3 }],
    ["cube-single-task2", "InFOM (code's gradient)", { expectile: 0.95, alpha: 30, encoderGradient: "current" }],
    ["quadruped-run", "IQL", { inverseTemperature: 10 }],
    ["quadruped-run", "ReBRAC", { actorPenalty: 1 }],
  ]) {
    const { result } = await start(papers.infom.paper, experiment, label);
    for (const [name, value] of Object.entries({ ...published, hidden: [512, 512, 512, 512] }))
      assert.deepEqual(result.spec.settings[name], value, name);
    assert.ok(Number.isFinite(result.metrics.finalReturn));
  }
});

test("the oracle's goal is the chosen entries of the whole one", async () => {
  for (const name of ["cube-double", "puzzle-3x3", "scene", "antsoccer-arena"]) {
    const { task } = withGoals(name);
    const goals = await Promise.all(
      [task, task.replace("-v0", "-oraclerep-v0")].map(async (id) => {
        const env = await makeEnv(id);
        try {
          return (await env.reset(0, { task_id: 4 })).goal;
        } finally {
          await env.close();
        }
      }),
    );
    // The whole goal is observed after two random steps, in which things settle a little.
    assertClose(
      oracleEntries(name).map((entry) => goals[0][entry]),
      Array.from(goals[1]),
      0.1,
      name,
    );
  }
});

test("TRL and SGT train on OGBench's cube with oracle goals, and are scored there", async () => {
  for (const [label, published] of [
    ["TRL", { alpha: 1, distanceWeight: 0.7 }],
    ["SGT", { alpha: 5, subgoals: 8 }],
  ]) {
    const { result, policy } = await start(papers.trl.paper, "cube-single", label);
    for (const [name, value] of Object.entries(published)) assert.equal(result.spec.settings[name], value, name);
    assert.equal(result.metrics.successRate, 0);
    assert.equal(policy.weights.critics.data.length, 2 * ((28 + 3 + 5 + 1) * 512 + 2 * 513 * 512 + 6 * 512 + 513));
  }
});

test("VGF trains on OGBench's relabelled cube", async () => {
  const { result } = await start(papers.vgf.paper, "cube-single", "VGF (task 2)");
  assert.deepEqual([result.spec.settings.hidden, result.metrics.finalReturn], [[512, 512, 512, 512], -10]);
});

test("DFP trains offline on OGBench's three cubes, and goes on in the simulator", async () => {
  const { result } = await start(papers.dfp.paper, "cube-triple-task2", "DFP", { steps: 6, learningStarts: 5 });
  assert.deepEqual(
    [result.spec.settings.online, result.spec.settings.hidden, result.updates],
    [true, [512, 512, 512, 512], 1],
  );
  assert.equal(result.metrics.successRate, 0);
});

for (const [experiment, valueLimit] of [
  ["cheetah", 1600],
  ["dog-run", 200],
]) {
  test(`FLAG learns on the real ${experiment} with its categorical critics`, async () => {
    const { result, policy } = await start(papers.flag.paper, experiment, "FLAG");
    assert.deepEqual([result.spec.settings.valueLimit, result.updates], [valueLimit, 1]);
    assert.ok(policy.weights.critics.data.length > 2 * 2048 * 2048 && Number.isFinite(result.metrics.finalReturn));
  });
}

test("TAAC learns on the real double pendulum and Hopper, with each group's settings", async () => {
  for (const [experiment, published] of [
    ["pendulum", [1e-4, 5, false]],
    ["hopper", [3e-4, null, true]],
  ]) {
    const { result } = await start(papers.taac.paper, experiment, "TAAC");
    const { hidden, learningRate, rewardClip, favoursSwitching } = result.spec.settings;
    assert.deepEqual(
      [hidden, learningRate, rewardClip, favoursSwitching, result.updates],
      [[256, 256], ...published, 1],
    );
  }
});

test("GSP learns its models and plans on the hard table, with the published networks", async () => {
  const [arm] = papers.gsp.paper.experiments("paper").at(-1).arms;
  const { settings, ...pretraining } = arm.parents(1).models;
  const models = await train({
    ...pretraining,
    task: "pinball-hard-scattered",
    settings: { ...settings, steps: 601, learningStarts: 600 },
  });
  const { result } = await train({
    ...arm,
    settings: { ...arm.settings, steps: 3, learningStarts: 2 },
    parents: { models: models.policy },
  });
  assert.deepEqual([models.result.updates, result.updates, result.samples.subgoalValues.length], [1, 4, 9]);
  assert.ok(models.policy.weights.models.data.length > 18 * 130_000);
});

test("a mixture learns on the real Ant, and PPO plays its tokens", async () => {
  const { result, policy } = await start(papers.maximix.paper, "ant", "Tokens (K = 64)");
  const { hidden, components } = policy.parents.tokens.settings;
  assert.deepEqual([hidden, components, result.updates], [[256, 256], 64, 1]);
});
