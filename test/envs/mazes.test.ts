// The native mazes against the simulators that they copy.
import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { test } from "node:test";
import { loopAction } from "../../lib/algorithms/td-flow/policies";
import { roll } from "../../lib/envs/ball-maze";
import { FLOOR_PLANS } from "../../lib/envs/floor-plans";
import { KNOWN_TASKS } from "../../lib/envs/known";
import { isInWall } from "../../lib/envs/point-mass";
import { makeEnv } from "../../lib/envs/registry";
import { euclidean, range, sum } from "../../lib/support/numbers";
import { ensurePython } from "../../lib/support/python";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";

const random = Random.fromSeed(0);
const { next, reward } = KNOWN_TASKS.get("point-mass-loop");

function pathOf({ start, actions }) {
  let state = start;
  return actions.map((action) => (state = next(state, action)));
}

test("the point mass is dm_control's away from walls, and stops within a hundredth of it at the edge", async () => {
  const free = range(8).map(() => ({
    start: [
      random.uniform(0.12, 0.2),
      random.uniform(-0.2, -0.12),
      random.uniform(-0.1, 0.1),
      random.uniform(-0.1, 0.1),
    ],
    actions: range(35).map(() => [random.uniform(-1.3, 1.3), random.uniform(-1.3, 1.3)]),
  }));
  const pushed = { start: [0.25, 0.1, 0, 0], actions: Array(60).fill([1, 0.3]) };
  const script = join(__dirname, "fixtures", "point_mass.py");
  const real = JSON.parse(
    execFileSync(await ensurePython("simulators"), [script], {
      input: JSON.stringify([...free, pushed]),
      encoding: "utf8",
    }),
  );
  assertClose(free.map(pathOf), real.slice(0, -1), 1e-12);
  assertClose(pathOf(pushed).at(-1), real.at(-1).at(-1), 0.003);
});

test("the point mass never enters the cross, and its script laps the loop", () => {
  let state = [-0.1, 0.1, 0, 0];
  for (let step = 0; step < 3000; step++) {
    state = next(state, [Math.sin(step / 90) + 0.5, Math.cos(step / 140) - 0.5]);
    assert.ok(!isInWall(state[0], state[1]));
  }
  state = [-0.2, 0.2, 0, 0];
  const lap = range(1000).map(() => (state = next(state, loopAction(state))));
  assert.equal(new Set(lap.map(([x, y]) => `${x > 0}${y > 0}`)).size, 4);
  assert.ok(lap.reduce((total, visited) => total + reward(visited), 0) > 800);
  assertClose([reward([-0.12, 0.12, 0.08, 0.08]), reward([-0.12, 0.12, -0.08, -0.08])], [1, 1 / 3]);
});

test("one roll of the ball is close to a step of OGBench's point maze, against walls too", async (t) => {
  const env = await makeEnv("ogbench:pointmaze-medium-navigate-v0");
  t.after(() => env.close());
  let { observation } = await env.reset(0, { task_id: 3 });
  const [misses, action] = [[], [0, 0]];
  let blocked = 0;
  for (let step = 0; step < 600; step++) {
    if (step % 30 === 0) action.splice(0, 2, random.uniform(-1, 1), random.uniform(-1, 1));
    const before = observation;
    ({ observation } = await env.step(Float32Array.from(action)));
    misses.push(euclidean(roll(FLOOR_PLANS.medium, before, action), observation));
    blocked += Number(euclidean([before[0] + 0.2 * action[0], before[1] + 0.2 * action[1]], observation) > 0.02);
  }
  assert.ok(blocked > 100, `${blocked} steps met a wall`);
  const [worst, usual] = [Math.max(...misses), sum(misses) / misses.length];
  assert.ok(worst < 0.05 && usual < 0.003, `${worst} at worst, and ${usual} on average`);
});
