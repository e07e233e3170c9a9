import assert from "node:assert/strict";
import { test } from "node:test";
import { chainMdp } from "../../lib/envs/chain";
import { lavaMdp } from "../../lib/envs/lava";
import {
  evaluateFiniteHorizon,
  optimiseFiniteHorizon,
  tabularEnv,
  tabularMdp,
  valueIteration,
} from "../../lib/envs/tabular";

const near = (actual, expected, tolerance) =>
  assert.ok(Math.abs(actual - expected) <= tolerance, `${actual} is not within ${tolerance} of ${expected}`);
const episodeReturn = (mdp, probabilities) => evaluateFiniteHorizon(mdp, () => probabilities)[0].values[mdp.start];
const changed = (mdp, move) => tabularMdp({ ...mdp, isTerminal: (state) => mdp.terminal[state], move });

// Each step pays 1 and then ends the episode with probability 1/4.
const leaky = tabularMdp({
  stateCount: 2,
  actionCount: 1,
  start: 0,
  horizon: 3,
  isTerminal: (state) => state === 1,
  move: () => [
    { next: 0, probability: 0.75, reward: 1 },
    { next: 1, probability: 0.25, reward: 1 },
  ],
});

test("value iteration finds the shortest safe path of each grid", () => {
  for (const [id, steps] of [
    ["lava-cliff", 15],
    ["lava-bridge", 13],
    ["lava-zigzag", 20],
  ] as const) {
    near(valueIteration(lavaMdp(id), 0.99).values[0], 0.99 ** (steps - 1), 1e-12);
  }
  assert.equal(valueIteration(lavaMdp("lava-cliff"), 0.99).actionValues[1][2], -1);
});

test("with holds of up to 7 steps, a shortest path over Cliff or Bridge takes 4 decisions", () => {
  for (const id of ["lava-cliff", "lava-bridge"] as const) {
    const mdp = lavaMdp(id);
    const { values, actionValues } = valueIteration(mdp, 0.99);
    let reached = new Set([mdp.start]);
    let decisions = 0;
    for (; !reached.has(9); decisions++) {
      const further = new Set(reached);
      for (const from of reached) {
        for (let action = 0; action < 4; action++) {
          for (let state = from, held = 0; held < 7 && actionValues[state][action] > values[state] - 1e-9; held++) {
            state = mdp.transitions[state][action][0].next;
            further.add(state);
          }
        }
      }
      reached = further;
    }
    assert.equal(decisions, 4);
  }
});

test("uniform actions reach the goal and the lava with the known probabilities", () => {
  for (const [id, goal, lava] of [
    ["lava-cliff", 3.09013e-4, 0.941507],
    ["lava-bridge", 1.10683e-4, 0.984105],
  ] as const) {
    const mdp = lavaMdp(id);
    const chanceOf = (reward) =>
      episodeReturn(
        changed(mdp, (s, a) => mdp.transitions[s][a].map((t) => ({ ...t, reward: Number(t.reward === reward) }))),
        [0.25, 0.25, 0.25, 0.25],
      );
    near(chanceOf(1), goal, 5e-10);
    near(chanceOf(-1), lava, 5e-7);
  }
});

test("the chain's returns are the known ones", () => {
  near(episodeReturn(chainMdp(10), [0, 1]), 10, 0);
  near(episodeReturn(chainMdp(10), [1, 0]), 0.017, 1e-15);
  near(episodeReturn(chainMdp(10), [0.5, 0.5]), 0.0731463, 5e-8);
  for (const length of [3, 10, 70]) assert.equal(optimiseFiniteHorizon(chainMdp(length))[0].values[1], 10);
  near(valueIteration(chainMdp(10), 0.999).values[1], 0.999 ** 8 / 0.001, 1e-8);
});

test("the best normalised return under 10% random actions is the known one", () => {
  for (const [id, best] of [
    ["lava-cliff", 0.996],
    ["lava-bridge", 0.846],
  ] as const) {
    const mdp = lavaMdp(id);
    const slippery = changed(mdp, (state, chosen) =>
      mdp.transitions[state].map(([t], action) => ({ ...t, probability: action === chosen ? 0.925 : 0.025 })),
    );
    near((optimiseFiniteHorizon(slippery)[0].values[0] + 1) / 2, best, 5e-4);
  }
});

test("a stochastic MDP has its closed-form values", () => {
  near(valueIteration(leaky, 0.8).values[0], 1 / (1 - 0.6), 1e-10);
  near(valueIteration(leaky, 0).values[0], 1, 0);
  assert.deepEqual(
    evaluateFiniteHorizon(leaky, () => [1], 0.5).map(({ values }) => values[0]),
    [1 + 0.375 + 0.375 ** 2, 1.375, 1],
  );
});

test("a policy is told how many steps have passed", () => {
  // Right for 12 steps earns 4; the 6 steps left do not reach the other end.
  assert.equal(evaluateFiniteHorizon(chainMdp(10), (_, step) => (step < 12 ? [0, 1] : [1, 0]))[0].values[1], 4);
});

test("playing a stochastic MDP earns its exact value on average, and a restored episode draws the same", () => {
  const env = tabularEnv("leaky", leaky, (state) => Float32Array.of(state));
  const finish = () => {
    for (let total = 1; ; total++) {
      const { terminated, truncated } = env.step([0]);
      if (terminated || truncated) return total;
    }
  };
  let mean = 0;
  for (let seed = 0; seed < 4000; seed++) {
    env.reset(seed);
    const saved = env.save();
    const total = finish();
    env.restore(saved);
    assert.equal(finish(), total);
    mean += total / 4000;
  }
  near(mean, 1 + 0.75 + 0.75 ** 2, 0.05);
});

test("an impossible MDP, policy or discount is refused", () => {
  assert.throws(() => changed(leaky, () => ({ next: 2, reward: 0 })), /leads to 2/);
  assert.throws(() => changed(leaky, () => [{ next: 0, reward: 0, probability: 0.5 }]), /sum to 0.5/);
  assert.throws(() => changed(leaky, () => ({ next: 0, reward: NaN })), /reward of NaN/);
  assert.throws(() => episodeReturn(leaky, [0.5, 0.5]), /1 probabilities/);
  assert.throws(() => valueIteration(leaky, 1), /discount/);
});
