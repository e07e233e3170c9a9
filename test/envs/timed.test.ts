import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { healthyRange } from "../../lib/envs/healthy";
import { makeEnv } from "../../lib/envs/registry";
import { timedAcrobot } from "../../lib/envs/timed/acrobot";
import { hiv } from "../../lib/envs/timed/hiv";
import { LOCOMOTION_RULES } from "../../lib/envs/timed/locomotion";
import { windyGrid } from "../../lib/envs/timed/windy-grid";
import { integrate } from "../../lib/support/dormand-prince";
import { range } from "../../lib/support/numbers";
import { ensurePython } from "../../lib/support/python";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";

const random = Random.fromSeed(0);
const patient = hiv(false);

test("HIV follows SciPy's stiff solver, also through the rebound after 200 days of both drugs", async () => {
  const cases = [[patient.advance(patient.start(), 3, 200), 0, 14]];
  for (let state = patient.start(); cases.length < 20; state = patient.advance(...cases.at(-1)))
    cases.push([state, random.integer(4), 1 + random.integer(14)]);
  const doses = (action) => [0.7 * (action % 2), 0.3 * (action >> 1)];
  const scipy = execFileSync(await ensurePython("oracles"), [join(__dirname, "scipy_hiv.py")], {
    input: JSON.stringify(cases.map(([state, action, days]) => [state, doses(action), days])),
    encoding: "utf8",
  });
  assertClose(
    cases.map((each) => patient.advance(...each)),
    JSON.parse(scipy),
    1e-5,
  );
});

test("HIV has its two equilibria, and its known returns at five days a visit", async () => {
  for (const state of [
    [163572.75, 4.99542, 11944.943, 45.599, 63918.596, 23.54398],
    [967838.67, 620.5183, 76.0121, 6.09178, 415.3756, 353108.04],
  ])
    assertClose(patient.advance(state, 0, 5), state, 1e-4);
  for (const [action, expected] of [
    [0, 690114.0],
    [3, 1630272.7],
  ]) {
    const env = await makeEnv("hiv-partial");
    assertClose([...env.reset(0, { interval: 5 }).observation], [-1.07537, -1.036, 0.92769, -1.73184], 1e-4);
    const steps = range(200).map(() => env.step([action]));
    assertClose(
      steps.reduce((total, { reward }, visit) => total + 0.995 ** (5 * visit) * reward, 0),
      expected,
      1e-4,
    );
    assert.deepEqual([steps[198].truncated, steps[199].truncated, steps[199].terminated], [false, true, false]);
  }
});

test("a solution that blows up gives NaN, and does not hang", () => {
  const square = (y, slope) => void (slope[0] = y[0] ** 2);
  assertClose(integrate(square, [1], 0.5, 1e-9), [2], 1e-7);
  assert.deepEqual(integrate(square, [1], 2, 1e-9), [NaN]);
  assert.deepEqual(integrate(square, [NaN], 2, 1e-9), [NaN]);
});

test("the acrobot takes one coarse step an interval, or one a tick", () => {
  const after = (isFine, ticks) => timedAcrobot(isFine).advance([0, 0, 0, 0], 2, ticks);
  assertClose(after(false, 1), [-0.013263, 0.0342872, -0.1286619, 0.3345011], 1e-6);
  assertClose(after(false, 5), [-0.0937444, 0.3598281, 0.2711861, -0.2397412], 1e-6);
  assertClose(after(true, 5), [-0.152156, 0.4701077, -0.0334661, 0.3374553], 1e-6);
});

test("the wind blows only within its bands, and walls are slid along", () => {
  assertClose(windyGrid(0).advance([0, -2.9], 1, 7, random), [0.17, -1.71], 1e-9);
  assertClose(windyGrid(0).advance([3.5, 4], 4, 2, random), [3.5, 4 + 0.17 * Math.SQRT2], 1e-9);
  assert.deepEqual(
    [
      [0, 2],
      [0, 3],
    ].map((next) => windyGrid().reward([0, 0], [0], next, 3)),
    [7, -3],
  );
});

test("the rules that planners are given are those that MuJoCo's tasks follow", async () => {
  for (const id of [...LOCOMOTION_RULES.keys(), "gym:Hopper-v5", "gym:Walker2d-v5"]) {
    const env = await makeEnv(id);
    try {
      const [rules, healthy, intervals] = [LOCOMOTION_RULES.get(id), healthyRange(env.spec), new Set()];
      let [{ observation }, falls] = [await env.reset(1), 0];
      for (let step = 0; step < 150; step++) {
        const action = random.uniforms([env.spec.action.low.length], -1, 1).data;
        const { observation: next, reward, terminated, info } = await env.step(action);
        const isOut = () => !next.every((value, at) => value > healthy.low[at] && value < healthy.high[at]);
        assert.equal(rules ? rules.isTerminal(next) : isOut(), terminated, id);
        if (rules) assertClose(rules.reward(observation, action, next, info.interval), reward, 1e-3, id);
        intervals.add(info.interval);
        observation = terminated ? (await env.reset(++falls + 1)).observation : next;
      }
      assert.equal(falls > 0, /Hopper|Walker/.test(id), id);
      if (rules) assert.equal(intervals.size, id.includes("Cheetah") ? 9 : 7);
    } finally {
      await env.close();
    }
  }
  assert.equal(healthyRange({ id: "gym:Hopper-v5,healthy_z_range=[0,9]", observation: { shape: [11] } }), undefined);
});
