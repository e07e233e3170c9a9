import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { createHash } from "node:crypto";
import { join } from "node:path";
import { before, test } from "node:test";
import { makeEnv, makeVectorEnv } from "../../lib/envs/registry";
import { InputError } from "../../lib/support/errors";
import { ensurePython } from "../../lib/support/python";
import { Random } from "../../lib/tensor/random";

const random = Random.fromSeed(0);
const reals = (steps, size, bound = 1) =>
  Array.from({ length: steps }, () => Array.from({ length: size }, () => random.uniform(-bound, bound)));
const choices = (steps, count) => Array.from({ length: steps }, () => [random.integer(count)]);

const cases = [
  { id: "gym:Hopper-v5", name: "Hopper-v5", actions: reals(200, 3), info: ["x_position"], ends: "terminated" },
  {
    id: "gym:FrozenLake-v1,map_name=8x8,is_slippery=True,max_episode_steps=6",
    name: "FrozenLake-v1",
    arguments: { map_name: "8x8", max_episode_steps: 6 },
    actions: choices(9, 4),
    ends: "truncated",
  },
  {
    id: "dmc:walker-walk,time_limit=1",
    name: ["walker", "walk"],
    arguments: { time_limit: 1 },
    actions: reals(50, 6),
    ends: "truncated",
    spec: { timeLimit: 40 },
  },
  {
    id: "ogbench:pointmaze-teleport-navigate-v0",
    name: "pointmaze-teleport-navigate-v0",
    options: { task_id: 3 },
    // Straight into a teleporter, whose exit NumPy's global generator chooses.
    actions: Array(40).fill([0, -1]),
    hasGoal: true,
    info: ["success"],
    spec: { timeLimit: 1000, taskCount: 5, goal: { shape: [2], dtype: "float32" } },
  },
  {
    id: "ogbench:cube-single-play-v0",
    name: "cube-single-play-v0",
    options: { task_id: 2 },
    actions: reals(10, 5),
    hasGoal: true,
    info: ["success"],
  },
  {
    id: "ogbench:antmaze-medium-navigate-singletask-task2-v0",
    name: "antmaze-medium-navigate-singletask-task2-v0",
    actions: reals(10, 8),
    spec: { goal: undefined, taskCount: undefined },
  },
  {
    id: "atari:Breakout,noops=30,max_episode_steps=60",
    name: "Breakout",
    sticky: 0.25,
    noops: 30,
    limit: 60,
    actions: choices(70, 4),
    info: ["lives"],
    ends: "truncated",
    spec: { observation: { shape: [84, 84, 4], dtype: "uint8" }, action: { kind: "discrete", count: 4 } },
  },
].map((entry) => ({ seed: 4_000_000_000, info: [], hasGoal: false, ...entry }));

let expected;
before(async () => {
  const script = join(__dirname, "fixtures", "drive_directly.py");
  const options = { input: JSON.stringify(cases), stdio: "pipe", encoding: "utf8" } as const;
  expected = JSON.parse(execFileSync(await ensurePython("simulators"), [script], options));
});

const summary = (values) =>
  values instanceof Uint8Array ? createHash("sha256").update(values).digest("hex") : Array.from(values);

cases.forEach((entry, index) => {
  test(`${entry.id} equals the simulator driven directly, also beside another copy and across a restore`, async (t) => {
    const warnings = t.mock.method(process, "emitWarning");
    const envs = await makeVectorEnv(entry.id, 2);
    t.after(() => envs.close());
    for (const [key, value] of Object.entries(entry.spec ?? {})) assert.deepEqual(envs.spec[key], value);

    const [{ observation, goal }] = await envs.reset([entry.seed, 1], entry.options);
    const rows: object[] = [{ observation: summary(observation), ...(goal && { goal: summary(goal) }) }];
    for (const [time, action] of entry.actions.entries()) {
      if (time === 3) {
        // The copies change places, so each replays its episode in a simulator with another history.
        await envs.restore((await envs.save()).reverse());
      }
      const steps = await (time < 3 ? envs.step([action, action]) : envs.step([action], [1]));
      const { info, observation, ...rest } = steps[0];
      const reported = Object.fromEntries(entry.info.map((key) => [key, info[key]]));
      rows.push({ ...rest, ...reported, observation: summary(observation) });
      if (rest.terminated || rest.truncated) break;
    }
    assert.deepEqual(rows, expected[index]);
    if (entry.ends) assert.equal(rows.at(-1)[entry.ends], true);
    assert.equal(warnings.mock.callCount(), 0);

    if (!entry.hasGoal) return;
    await assert.rejects(envs.reset([0, 0], { task_id: 6 }), /task_id must be a whole number from 1 to 5/);
    await assert.rejects(envs.reset([0, 0], { taskId: 1 }), /Did you mean "task_id"/);
    const [first, second] = await envs.reset([0, 0], [{ task_id: 1 }, { task_id: 2 }]);
    assert.notDeepEqual(first.goal, second.goal);
  });
});

test("dm_control's zero discount terminates", async (t) => {
  const env = await makeEnv("dmc:lqr-lqr_2_1");
  t.after(() => env.close());
  assert.equal(env.spec.timeLimit, undefined);
  assert.deepEqual(env.spec.observation.parts, [
    { key: "position", offset: 0, shape: [2] },
    { key: "velocity", offset: 2, shape: [2] },
  ]);
  // The task ends once its masses are at rest, which damping the driven one brings about.
  let step = { ...(await env.reset(0)), terminated: false, truncated: false };
  for (let time = 0; time < 20_000 && !step.terminated; time++) step = await env.step([-3 * step.observation[2]]);
  assert.deepEqual([step.terminated, step.truncated], [true, false]);
});

test("a repeated dm_control action adds its rewards, and stops at the time limit", async (t) => {
  const id = "dmc:cartpole-balance,time_limit=0.05";
  const [plain, repeated] = await Promise.all([makeEnv(id), makeEnv(`${id},action_repeat=3`)]);
  t.after(() => Promise.all([plain.close(), repeated.close()]));
  assert.deepEqual([plain.spec.timeLimit, repeated.spec.timeLimit], [5, 2]);
  await Promise.all([plain.reset(1), repeated.reset(1)]);
  for (const repeats of [3, 2]) {
    let sum = { reward: 0 };
    for (let time = 0; time < repeats; time++) {
      const step = await plain.step([0.5]);
      sum = { ...step, reward: sum.reward + step.reward };
    }
    assert.deepEqual(await repeated.step([0.5]), sum);
  }
});

test("an Atari game that is lost terminates, and fire=true serves Breakout's first ball", async (t) => {
  const env = await makeEnv("atari:Breakout,sticky=0,fire=true");
  t.after(() => env.close());
  const [NOOP, FIRE] = [[0], [1]];
  await env.reset(0);
  let step = await env.step(NOOP);
  assert.equal(step.info.lives, 5);
  for (let time = 0; time < 60; time++) step = await env.step(NOOP);
  assert.equal(step.info.lives, 4);
  while (!step.terminated && !step.truncated) step = await env.step(FIRE);
  assert.deepEqual([step.terminated, step.info.lives], [true, 0]);
});

test("the native copies equal Gymnasium's tasks step for step, from equal seeds", async (t) => {
  const pump = (observation) => [Math.sign(observation[1]) * random.uniform(0.2, 1.3)];
  const flail = () => [random.uniform(-3, 3)];
  for (const [nativeId, gymId, endings] of [
    ["pendulum", "gym:Pendulum-v1", ["truncated"]],
    ["mountain-car-continuous", "gym:MountainCarContinuous-v0", ["terminated", "truncated"]],
  ] as const) {
    const [native, original] = [await makeEnv(nativeId), await makeEnv(gymId)];
    t.after(() => original.close());
    assert.deepEqual({ ...native.spec, id: gymId }, original.spec);
    const seen = new Set();
    for (const seed of [0, 1, 2, 3, 2 ** 31, 2 ** 32 - 1]) {
      let { observation } = await native.reset(seed);
      assert.deepEqual(observation, (await original.reset(seed)).observation);
      for (;;) {
        const spin = () => [3 * Math.sign(observation[2])];
        const action = seed === 0 ? [0] : seed % 2 ? flail() : nativeId === "pendulum" ? spin() : pump(observation);
        const [ours, theirs] = [await native.step(action), await original.step(action)];
        assert.ok(ours.observation.every((value, index) => Math.abs(value - theirs.observation[index]) < 1e-6));
        assert.ok(Math.abs(ours.reward - theirs.reward) < 1e-8);
        assert.deepEqual([ours.terminated, ours.truncated], [theirs.terminated, theirs.truncated]);
        observation = ours.observation;
        if (!ours.terminated && !ours.truncated) continue;
        seen.add(ours.terminated ? "terminated" : "truncated");
        break;
      }
    }
    assert.deepEqual([...seen].sort(), endings);
  }
});

test("each suite refuses a name or an argument that it does not know", async () => {
  for (const [id, message] of [
    ["gym:Hoper-v5", /Did you mean: `Hopper`/],
    ["gym:Pendulum-v1,gravity=1", /unexpected keyword argument 'gravity'/],
    ["dmc:walker-wlak", /Did you mean "walker-walk"/],
    ["ogbench:pointmaze-medum-navigate-v0", /Did you mean "pointmaze-medium-v0"/],
    ["atari:pong", /Did you mean "Pong"/],
    ["atari:Pong,sticky=2", /probability from 0 to 1/],
  ] as const) {
    await assert.rejects(makeEnv(id), (error) => error instanceof InputError && message.test(error.message));
  }
});
