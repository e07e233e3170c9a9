import assert from "node:assert/strict";
import { test } from "node:test";
import { methodNamed } from "../../lib/runs/plugins";
import { SlidingWindowBandit } from "../../lib/algorithms/ute/bandit";
import { chooseLength, extensionLoss, extensionNetwork } from "../../lib/algorithms/ute/extension";
import { extendHold, followingPolicy } from "../../lib/algorithms/ute/holds";
import { torso, valueNetwork } from "../../lib/algorithms/dqn";
import { chainMdp, chainObservation } from "../../lib/envs/chain";
import { lavaMdp } from "../../lib/envs/lava";
import { valueIteration } from "../../lib/envs/tabular";
import { holdValues, propositionGap } from "../../lib/papers/ute/exact";
import { train } from "../../lib/runs/train";
import { gradient } from "../../lib/tensor/autodiff";
import { jit } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import { compiledAndEager } from "./baselines";

const [RIGHT, DOWN] = [2, 3];

test("λ trades the heads' mean against their spread", () => {
  // Means 1, 1, 0 and standard deviations 0, 0.816, 1.414.
  const heads = ndarray([1, 0, 2, 1, 2, -1, 1, 1, -1], [3, 1, 3]);
  const chosen = (lambda) => compiledAndEager(chooseLength, heads, lambda).data[0];
  assert.deepEqual([-1, 1, 3].map(chosen), [1, 2, 3]);
  // The third overtakes the second at λ = 1.673; dividing by B − 1 would move that to 1.366.
  assert.deepEqual([1.6, 1.7].map(chosen), [2, 3]);
});

test("one head has no spread, so λ changes nothing; large equal values give no NaN", () => {
  for (const lambda of [-5, 5]) assert.equal(jit(chooseLength)(ndarray([1, 3, 2], [1, 1, 3]), lambda).data[0], 2);
  assert.equal(jit(chooseLength)(ndarray([4097.1, 4098.3, 4097.1, 4098.3, 4097.1, 4098.3], [3, 1, 2]), 1).data[0], 2);
});

test("the heads' loss reaches only the length that was played, in the heads that the mask keeps", () => {
  const values = ndarray([5, 90, 90, 1, 7, 90, 90, 4], [2, 2, 2]);
  // Targets: 1 + 0.25 · 8 = 3 after one step, and 2 after a termination, whatever follows it.
  const holds = { length: ndarray([1, 2]), reward: ndarray([1, 2]), discount: ndarray([0.25, 0]) };
  const lossAndGradient = (v, batch, next) => [
    extensionLoss("mse", v, batch, next),
    gradient((x) => extensionLoss("mse", x, batch, next), v),
  ];
  assertClose(compiledAndEager(lossAndGradient, values, holds, ndarray([8, 99])), [
    ndarray([(4 + 1 + 16 + 4) / 4], []),
    ndarray([1, 0, 0, -0.5, 2, 0, 0, 1], [2, 2, 2]),
  ]);
  const firstHeadOnly = { ...holds, mask: ndarray([1, 0, 1, 0], [2, 2]) };
  const [, masked] = compiledAndEager(lossAndGradient, values, firstHeadOnly, ndarray([8, 99]));
  assertClose(masked, ndarray([1, 0, 0, -0.5, 0, 0, 0, 0], [2, 2, 2]));
});

test("a hold of three steps stores six records, each with its own return and discount", () => {
  const records = [];
  let starts = [];
  [1, 2, 4].forEach((reward, step) => records.push(...(starts = extendHold(starts, step, reward, 0.5))));
  assert.deepEqual(
    records.map(({ observation, length, reward, discount }) => [observation, length, reward, discount]),
    [
      [0, 1, 1, 0.5],
      [0, 2, 2, 0.25],
      [1, 1, 2, 0.5],
      [0, 3, 3, 0.125],
      [1, 2, 4, 0.25],
      [2, 1, 4, 0.5],
    ],
  );
  assert.deepEqual(
    extendHold(starts, 3, 8, 0).map(({ reward, discount }) => [reward, discount]),
    [
      [4, 0],
      [6, 0],
      [8, 0],
      [8, 0],
    ],
  );
});

test("the exact values of holds on Cliff", () => {
  const mdp = lavaMdp("lava-cliff");
  const byLength = holdValues(mdp, valueIteration(mdp, 0.99).values, 0.99, 7);
  const fromStart = (action) => byLength.map((values) => values[mdp.start][action]);
  assertClose(fromStart(DOWN), [0.868746, 0.868746, 0.868746, 0.851458, 0.834514, 0.826169, 0.817907], 1e-6);
  assertClose(fromStart(RIGHT), [0.868746, -0.99, -0.99, -0.99, -0.99, -0.99, -0.99], 1e-6);
});

for (const id of ["lava-cliff", "lava-bridge", "lava-zigzag"]) {
  test(`on ${id}, Q* is a fixed point of the n-step update with Eq. (5)'s filter, and not without`, () => {
    const mdp = lavaMdp(id);
    const { values, actionValues } = valueIteration(mdp, 0.99);
    const byLength = holdValues(mdp, values, 0.99, 7);
    assert.ok(propositionGap(mdp, 0.99, 7) < 1e-9);
    let wrongWithoutFilter = 0;
    actionValues.forEach((row, state) =>
      row.forEach((optimal, action) => {
        const targets = byLength.map((ofLength) => ofLength[state][action]);
        targets.forEach((target, index) => assert.ok(target <= (targets[index - 1] ?? optimal) + 1e-9));
        const longestBest = targets.findLastIndex((target) => target > Math.max(...targets) - 1e-9) + 1;
        const kept = followingPolicy([1, 2, 3, 4, 5, 6, 7], new Array(7).fill(longestBest), 7);
        assert.equal(kept.length, longestBest);
        for (const index of kept) assertClose(targets[index], optimal, 1e-8);
        wrongWithoutFilter += targets.filter((target) => target < optimal - 1e-3).length;
      }),
    );
    assert.ok(wrongWithoutFilter > 0);
  });
}

test("the bandit tries each arm, then follows the better one, and returns to one that has left its window", () => {
  const bandit = new SlidingWindowBandit(3, { banditWindow: 5, banditBonus: 0.1, banditEpsilon: 0 });
  const random = Random.fromSeed(0);
  const pulls = Array.from({ length: 9 }, () => {
    const arm = bandit.choose(random);
    bandit.record(arm, [0, 1, 5][arm]);
    return arm;
  });
  assert.deepEqual(pulls, [0, 1, 2, 2, 2, 2, 0, 1, 2]);
});

const QUICK = { evaluateEvery: null, evaluationEpisodes: 1, hidden: [16], batchSize: 16 };

test("with J = 1, UTE's action values learn exactly as DDQN's do", async () => {
  // One stored transition, so that the two agents' differently consumed streams draw the same batches.
  const settings = { ...QUICK, steps: 60, bufferSize: 1 };
  const ddqn = await train({ method: "ddqn", task: "chain-5", settings });
  const ute = await train({ method: "ute", task: "chain-5", settings: { ...settings, maxLength: 1, headHidden: [4] } });
  assert.deepEqual(ute.policy.weights.values, ddqn.policy.weights.values);
});

for (const variant of [
  { nStep: false, masks: "stored" },
  { nStep: true, masks: "per-update" },
]) {
  test(`on a short chain, the heads learn the exact values of holds, with ${JSON.stringify(variant)}`, async () => {
    const shape = { maxLength: 3, heads: 2, headHidden: [32], trunkHidden: [], actionEmbedding: null };
    const learning = {
      steps: 3000,
      discount: 0.5,
      learningRate: 4e-3,
      targetRate: 0.1,
      epsilonEnd: 1,
      extensionBatchSize: 32,
    };
    const settings = { ...QUICK, ...shape, ...learning, ...variant };
    // Holds of every length must be played, which TempoRL's random lengths see to.
    const { policy, result } = await train({ method: "temporl", task: "chain-3", settings });
    const mdp = chainMdp(3);
    const exact = holdValues(mdp, valueIteration(mdp, 0.5).values, 0.5, 3);
    const heads = jit(extensionNetwork(shape, torso(policy.env), 1).apply);
    const q = jit(valueNetwork(methodNamed("ute").settings.parse(settings), policy.env, 2).apply);
    for (const state of [0, 1, 2]) {
      const observation = ndarray(chainObservation(3, state), [1, 3]);
      assertClose([...q(policy.weights.values, observation).data], exact[0][state], 0.08);
      for (const action of [0, 1]) {
        const learned = heads(policy.weights.extension, { observation, action: ndarray([action], [1, 1]) });
        const expected = exact.map((ofLength) => ofLength[state][action]);
        assertClose([...learned.data], [...expected, ...expected], 0.08);
      }
    }
    assert.equal(result.metrics.finalReturn, 10);
  });
}
