import assert from "node:assert/strict";
import { execFileSync, spawn } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import fc from "fast-check";
import { encodeFrame, FrameDecoder } from "../../lib/envs/bridge/frames";
import { parseBridgedId } from "../../lib/envs/bridge/id";
import { makeEnv, makeVectorEnv } from "../../lib/envs/registry";
import { ensurePython } from "../../lib/support/python";

const WALK = "gym:user_tasks:Walk-v0";
const fixtures = join(__dirname, "fixtures");
process.env.PYTHONPATH = fixtures;
before(() => ensurePython("simulators"));

async function open(t, id, options = {}) {
  const env = await makeEnv(id, options);
  t.after(() => env.close());
  return env;
}

async function play(env, count) {
  const steps = [];
  while (steps.length < count) steps.push(await env.step([0.1]));
  return steps;
}

const observations = (steps) => steps.map((step) => step.observation);

/** The processes still running in a group. A simulator leads its own. */
function runningIn(group) {
  const rows = execFileSync("ps", ["-A", "-o", "pgid=,stat=,pid="], { encoding: "utf8" }).trim().split("\n");
  const columns = rows.map((row) => row.trim().split(/\s+/));
  return columns.filter(([pgid, state]) => Number(pgid) === group && state[0] !== "Z").map((row) => Number(row[2]));
}

async function assertEnds(group) {
  for (let tries = 0; tries < 200 && runningIn(group).length > 0; tries++) await sleep(100);
  assert.deepEqual(runningIn(group), []);
}

/** Starts a Node program that finds its environment through the current folder. */
async function startOwner(t, mode) {
  const env = { ...process.env, PYTHONPATH: "" };
  const owner = spawn(process.execPath, ["--import", "tsx", "owner.ts", mode], { cwd: fixtures, env, detached: true });
  t.after(() => owner.kill("SIGKILL"));
  const printed = { stdout: "", stderr: "" };
  for (const name of ["stdout", "stderr"]) owner[name].on("data", (text) => (printed[name] += text));
  const closed = once(owner, "close");
  await Promise.race([once(owner.stdout, "data"), closed]);
  assert.ok(printed.stdout, printed.stderr);
  return { owner, printed, closed, ...JSON.parse(printed.stdout) };
}

test("an id carries arguments", () => {
  assert.deepEqual(parseBridgedId('gym:my.tasks:A-v0,size=[1,2],on=False,map=8x8,p=.5,name="7",to={"a":1,"b":2}'), {
    suite: "gym",
    name: "my.tasks:A-v0",
    arguments: { size: [1, 2], on: false, map: "8x8", p: 0.5, name: "7", to: { a: 1, b: 2 } },
  });
  for (const id of ["gym:", "gym:A-v0,x", "gym:A-v0?x=1", "gym:A-v0,x=", "gym:A-v0,x=[1", "gym:A-v0,x=1,x=2"]) {
    assert.throws(() => parseBridgedId(id), { name: "InputError" });
  }
});

test("a frame survives any cutting into chunks", () => {
  const property = fc.property(fc.string({ unit: "grapheme" }), fc.uint8Array(), fc.nat(30), (text, body, extra) => {
    const bytes = encodeFrame({ text }, body);
    const decoder = new FrameDecoder();
    for (let round = 0; round < 2; round++) {
      const frames = [];
      for (let at = 0; at < bytes.length; at += extra + 1)
        frames.push(decoder.push(bytes.subarray(at, at + extra + 1)));
      assert.deepEqual(frames.filter(Boolean), [{ header: { text }, body: Buffer.from(body) }]);
    }
  });
  fc.assert(property, { seed: 1 });
});

test("nested and discrete observations are flattened, and only numeric infos pass", async (t) => {
  const env = await open(t, "gym:user_tasks:Nested-v0");
  assert.deepEqual(env.spec.observation, {
    shape: [14],
    dtype: "float32",
    parts: [
      { key: "arm.0", offset: 0, shape: [3] },
      { key: "arm.1", offset: 3, shape: [2, 2] },
      { key: "dials", offset: 7, shape: [5] },
      { key: "lamps", offset: 12, shape: [2] },
    ],
  });
  await env.reset(0);
  assert.deepEqual(await env.step([2]), {
    observation: Float32Array.of(0, 0, 1, 1, 2, 3, 4, 0, 1, 0, 0, 1, 0, 1),
    reward: 0.1,
    terminated: false,
    truncated: false,
    info: { success: 1, größe: 0.5, gap: Infinity },
  });
});

test("a task that ends on its last step is terminated only, and misuse is refused", async (t) => {
  const env = await open(t, `${WALK},ends_at=10`);
  await assert.rejects(env.step([0]), /no episode has started/);
  assert.deepEqual((await env.reset(0, { start: 5 })).observation, Float32Array.of(5));
  await assert.rejects(env.step([NaN]), /is NaN/);
  await assert.rejects(env.step([0, 0]), /not an array of 2/);
  const unawaited = env.step([0]);
  await assert.rejects(env.step([0]), /previous call has not finished/);
  const { pid } = (await unawaited).info;
  const last = (await play(env, 9)).at(-1);
  assert.deepEqual([last.terminated, last.truncated], [true, false]);
  await assert.rejects(env.step([0]), /episode has ended/);
  assert.ok(runningIn(pid).includes(pid));
  await env.close();
  assert.deepEqual(runningIn(pid), []);
  await assert.rejects(env.reset(0), /has been closed/);
});

for (const id of [WALK, "pendulum"]) {
  test(`copies of ${id} behave as lone tasks, whatever their neighbours do`, async (t) => {
    const [lone, envs] = await Promise.all([open(t, id), makeVectorEnv(id, 3)]);
    t.after(() => envs.close());
    await envs.reset([4, 5, 6]);
    const seen = [(await envs.step([[0], [0.1], [1]]))[1]];
    await envs.reset([9], {}, [0]);
    await assert.rejects(envs.step([[0], [0], [NaN]]), /is NaN/);
    await assert.rejects(envs.step([[0]]), /3 copies need/);
    await assert.rejects(envs.step([[0], [0]], [1, 1]), /distinct numbers from 0 to 2/);
    seen.push((await envs.step([[0.1], [0]], [1, 0]))[0]);
    const saved = await envs.save();
    await envs.reset([0, 0, 0]);
    await envs.restore(saved);
    while (!seen.at(-1).truncated) seen.push((await envs.step([[0], [0.1]], [0, 1]))[1]);
    await assert.rejects(envs.step([[0]], [1]), /episode has ended/);
    await lone.reset(5);
    assert.deepEqual(observations(seen), observations(await play(lone, lone.spec.timeLimit)));
  });
}

test("an exception comes with its traceback, and a new process resumes from before it", async (t) => {
  const [env, fresh] = await Promise.all([open(t, `${WALK},quirk=raise`), open(t, `${WALK},quirk=raise`)]);
  await fresh.restore(await env.save());
  await env.reset(3, { start: 2 });
  (await env.step([0.3])).observation.fill(0);
  const saved = await env.save();
  await fresh.restore(saved);
  assert.deepEqual(observations(await play(fresh, 1)), observations(await play(env, 1)));
  const failure = { name: "SimulatorError", message: /raised RuntimeError: the wheel came off\n.*in misbehave/s };
  await assert.rejects(env.step([0]), failure);
  await assert.rejects(env.reset(0), failure);
  assert.deepEqual(await env.save(), await fresh.save());
});

for (const quirk of ["unseeded", "remembers"]) {
  test(`a restore that cannot be exact (${quirk}) warns and cuts the episode short`, async (t) => {
    const warnings = t.mock.method(process, "emitWarning", () => {});
    const env = await open(t, `${WALK},quirk=${quirk}`);
    await env.reset(0);
    const { observation } = (await play(env, 4)).at(-1);
    await env.restore(await env.save());
    assert.match(warnings.mock.calls[0].arguments[0], /did not repeat its saved episode/);
    await env.restore(await env.save());
    const cut = { observation, reward: 0, terminated: false, truncated: true, info: { interrupted: 1 } };
    assert.deepEqual(await env.step([0]), cut);
    await env.reset(1);
    assert.equal((await play(env, 10)).filter((step) => step.reward === 1).length, 10);
  });
}

for (const [quirk, message] of [
  ["abort", /exited with code 3.*out of fuel/s],
  ["segfault", /ended by SIGSEGV.*in misbehave/s],
  ["hang", /no answer in 3 s.*in misbehave/s],
  ["nan", /gave NaN as entry 0/],
  ["wrong-shape", /shape \(2,\), but its space declares \(1,\)/],
] as const) {
  test(`a simulator's fault (${quirk}) is reported, and leaves no process`, async (t) => {
    t.mock.method(process.stderr, "write", () => true);
    const env = await open(t, `${WALK},quirk=${quirk}`, { timeoutSeconds: 3 });
    await env.reset(0);
    const [{ info }] = await play(env, 2);
    await assert.rejects(env.step([0]), { name: "SimulatorError", message });
    await assertEnds(info.pid);
  });
}

test("what cannot be used is refused with the reason", async () => {
  for (const [id, message, options] of [
    [`${WALK},quirk=text`, /Text observation is not supported/],
    [`${WALK},quirk=buttons`, /MultiBinary\(3\) is not supported/],
    [`${WALK},quirk=unbounded`, /action space is unbounded/],
    [`${WALK},quirk=needs-package`, /a_package_that_is_absent'\. Install/],
    ["gym:no_such_module:Walk-v0", /no Python module "no_such_module".*PYTHONPATH/],
    ["Hopper-v5", /write "gym:Hopper-v5"/],
    [WALK, /Cannot start Python/, { python: join(fixtures, "absent") }],
    [WALK, /positive number of seconds/, { timeoutSeconds: 0 }],
  ]) {
    await assert.rejects(makeEnv(id, options), { name: "InputError", message });
  }
});

test("a program that forgets to close its simulator still exits, and the simulator with it", async (t) => {
  const { closed, pid } = await startOwner(t, "forget");
  assert.deepEqual(await closed, [0, null]);
  await assertEnds(pid);
});

test("killing the program ends a hung simulator and the simulator's own child", async (t) => {
  const { owner, pid, helper } = await startOwner(t, "hang");
  assert.ok(runningIn(pid).includes(helper));
  owner.kill("SIGKILL");
  await assertEnds(pid);
});

test("Ctrl-C and a scheduler's SIGTERM leave the simulator working, and its prints go to stderr", async (t) => {
  const { owner, printed, closed, pid } = await startOwner(t, "interrupt");
  process.kill(-pid, "SIGTERM");
  process.kill(-owner.pid, "SIGINT");
  assert.deepEqual(await closed, [0, null]);
  assert.deepEqual(printed.stdout.split("\n").slice(1), ["reward 1", ""]);
  assert.match(printed.stderr, /from Python.*from native code/s);
  await assertEnds(pid);
});
