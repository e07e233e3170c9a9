import assert from "node:assert/strict";
import { test } from "node:test";
import { openModels } from "../../lib/algorithms/gsp/models";
import { mixedStep, planSubgoals, project } from "../../lib/algorithms/gsp/planning";
import { methodNamed } from "../../lib/runs/plugins";
import { LAYOUTS } from "../../lib/envs/pinball/layouts";
import { pinballTable } from "../../lib/envs/pinball/physics";
import { makeEnv, registerTask } from "../../lib/envs/registry";
import { openAgent, weightsSha256 } from "../../lib/runs/policy";
import { train } from "../../lib/runs/train";
import { clamp, range } from "../../lib/support/numbers";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";

test("the ball rolls and bounces to the places that the authors' simulator gives", () => {
  const { roll } = pinballTable(LAYOUTS.simple);
  for (const [actions, expected] of [
    [[0], [0.204, 0.9, 0.199, 0]],
    [range(10).map(() => 3), [0.2, 0.7403985, 0, -0.995]],
    [range(15).map(() => 2), [0.07760299, 0.9, 0.18519888, 0]],
    [range(40).map((step) => 3 * (step % 2)), [0.22103303, 0.70420922, 0.50091358, 0.355005]],
  ]) {
    assertClose(actions.reduce(roll, [0.2, 0.9, 0, 0]), expected, 1e-7);
  }
});

test("on every table a bounce keeps the speed, the ball stays out of obstacles, and the subgoals are free", async () => {
  for (const [name, layout] of Object.entries(LAYOUTS)) {
    const [table, point, random] = [
      pinballTable(layout),
      pinballTable({ ...layout, ballRadius: 0 }),
      Random.fromSeed(0),
    ];
    assert.ok([layout.start, ...layout.subgoals].every(point.isFree), name);
    const env = await makeEnv(`pinball-${name}-scattered`);
    for (let seed = 0; seed < 30; seed++) {
      let ball = Array.from(env.reset(seed).observation);
      for (let step = 0; step < 30; step++) {
        const speed = Math.hypot(clamp(ball[2], -1, 1), clamp(ball[3], -1, 1));
        ball = table.roll(ball, 4);
        assertClose(Math.hypot(ball[2], ball[3]), 0.995 * speed, 1e-9);
        ball = table.roll(ball, random.integer(5));
        assert.ok(point.isFree(ball), name);
      }
    }
  }
  assert.ok(!pinballTable(LAYOUTS.simple).isFree([0.72, 0.55]));
});

test("entering the goal is an ordinary step, and the next one pays", async () => {
  const env = await makeEnv("pinball-simple");
  env.reset(0);
  env.restore({ ...env.save(), state: [0.94, 0.105, 0, -0.5] });
  assert.deepEqual(
    range(2)
      .map(() => env.step([4]))
      .map(({ reward, terminated }) => [reward, terminated]),
    [
      [-5, false],
      [10_000, true],
    ],
  );
});

test("the projection and the mixed target, in closed form", () => {
  const options = { reward: [(-5 * (1 - 0.99 ** 10)) / 0.01, 0], discount: [0.99 ** 10, 1], inRange: [1, 0] };
  assertClose(project(options, [10_000, 1e6]), 8996.011788, 1e-9);
  assert.equal(project({ ...options, inRange: [0, 0] }, [1, 1]), undefined);
  const [reward, discount] = mixedStep(1, 0.9, 0.1, 4);
  assertClose(reward / (1 - discount), 7.157895, 1e-6);
  assert.deepEqual(mixedStep(1, 0.9, 0.1, undefined), [1, 0.9]);
  // A bonus around a loop of two subgoals is a geometric series.
  const loop = [0, 1].map((from) => ({ reward: [0, 0], discount: [0.5, 0.5], inRange: [from, 1 - from] }));
  assertClose(planSubgoals(loop, [NaN, NaN], [3, 0]), [4, 2], 1e-9);
});

/** A corridor from 0 to 6, at a cost of 1 a step. A step from `goal` pays 100 and ends the episode. */
function corridor(id, goal) {
  registerTask({
    spec: { id, observation: { shape: [1], dtype: "float32" }, action: { kind: "discrete", count: 2 }, timeLimit: 12 },
    start: ({ random }) => random.integer(7),
    step: (place, [action]) =>
      place === goal
        ? { state: place, reward: 100, terminated: true }
        : { state: clamp(place + 2 * action - 1, 0, 6), reward: -1, terminated: false },
    observe: (place) => Float32Array.of(place),
  });
}
corridor("corridor", 6);
corridor("corridor-turned", 0);

const MODELS = {
  ...{ subgoals: [0, 3, 6], subgoalAxes: 1, subgoalRadius: 0.5, initiationRadius: 3.5, leastReward: -1, discount: 0.8 },
  ...{ hidden: [24, 24], steps: 1700, learningStarts: 200, learningRate: 0.001, targetRate: 0.2 },
};
const LEARNER = {
  hidden: [24, 24],
  discount: 0.8,
  steps: 700,
  learningStarts: 100,
  rounds: 1,
  valueScale: 30,
  inputShift: [3],
  learningRate: 0.003,
  epsilonStart: 0.5,
  epsilonEnd: 0.5,
};

test("learned models, plans and policies are right in a corridor, also after its goal has moved", async () => {
  const { policy: models } = await train({ method: "gsp-models", task: "corridor", settings: MODELS });
  const { optionsAt } = openModels(openAgent(models));
  for (const [place, subgoal, steps] of [
    [1, 1, 2],
    [2, 0, 2],
    [3, 2, 3],
    [5, 2, 1],
  ]) {
    const { reward, discount, action } = optionsAt([place]);
    assertClose(
      [reward[subgoal] / 5, discount[subgoal], action[subgoal]],
      [0.8 ** steps - 1, 0.8 ** steps, Number(3 * subgoal > place)],
      0.06,
    );
  }
  const trueValues = [6, 3, 0].map((steps) => 105 * 0.8 ** steps - 5);
  const heads = (policy, way) =>
    assert.deepEqual(
      [1, 2, 3, 4, 5].map((place) => policy.act([place])[0]),
      range(5).map(() => way),
    );
  const first = await train({ method: "gsp", task: "corridor", settings: { ...LEARNER, mix: 1 }, parents: { models } });
  assertClose(first.result.samples.subgoalValues, trueValues, 0.15);
  heads(first.policy, 1);

  const parents = { models, earlier: first.policy };
  const moved = await train({
    method: "gsp",
    task: "corridor-turned",
    settings: { ...LEARNER, mix: 0.5, bonus: 50 },
    parents,
  });
  assertClose(moved.result.samples.subgoalValues.slice(0, 2), trueValues.toReversed().slice(0, 2), 0.15);
  heads(moved.policy, 0);
  heads((await train({ method: "dyno", task: "corridor", settings: LEARNER, parents: { models } })).policy, 1);

  const plain = { ...methodNamed("gsp").settings.parse({}), ...LEARNER, valueScale: 1, inputShift: [], steps: 130 };
  const ofDdqn = Object.fromEntries(
    Object.entries(plain).filter(([name]) => name in methodNamed("ddqn").settings.shape),
  );
  const runs = await Promise.all([
    train({ method: "ddqn", task: "corridor", settings: ofDdqn }),
    train({ method: "gsp", task: "corridor", settings: { ...plain, mix: 0 } }),
    train({ method: "gsp", task: "corridor", settings: { ...plain, mix: 0 }, parents: { models } }),
  ]);
  assert.equal(
    new Set(runs.map(({ policy }) => weightsSha256({ values: policy.weights.values }))).size,
    1,
    "β = 0 is DDQN",
  );
});
