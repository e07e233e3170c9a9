// Every learned model of futures, against a successor measure that is known in closed form.
import assert from "node:assert/strict";
import { before, test } from "node:test";
import { trueFutures } from "../../lib/algorithms/td-flow/batches";
import { policyFamily } from "../../lib/algorithms/td-flow/policies";
import { datasetFromEpisodes } from "../../lib/datasets/episodes";
import { writeD4rl } from "../../lib/datasets/write";
import { KNOWN_TASKS } from "../../lib/envs/known";
import { sampleFutures } from "../../lib/runs/futures";
import { train } from "../../lib/runs/train";
import { range } from "../../lib/support/numbers";
import { Random } from "../../lib/tensor/random";
import { copiesOf, rowsOf } from "../../lib/tensor/rows";
import { refusal, temporaryFolder } from "../datasets/helpers";
import { assertClose } from "../support/numeric";
import { mean } from "./baselines";

const folder = temporaryFolder();
const [CYCLE, FORK, ENDING] = ["cycle", "fork", "ending"].map((name) => `${folder}/${name}.hdf5`);

const episode = (states, actionAt = () => 0, terminated = false) => ({
  observations: states.map((state) => [state]),
  actions: states.slice(1).map((_, step) => [actionAt(step)]),
  rewards: states.slice(1).map(() => 0),
  terminated,
});

before(async () => {
  await writeD4rl(datasetFromEpisodes("cycle", [episode(range(3001).map((step) => step % 3))]), CYCLE);
  await writeD4rl(
    datasetFromEpisodes(
      "ending",
      range(20).map(() => episode([0, 1, 2], undefined, true)),
    ),
    ENDING,
  );
  // Each action moves to the state of its sign, and the data tosses a coin.
  const random = Random.fromSeed(0);
  const states = range(2001).map(() => (random.bernoulli(0.5) ? 1 : -1));
  await writeD4rl(datasetFromEpisodes("fork", [episode(states, (step) => 0.9 * states[step + 1])]), FORK);
});

/** After at least one step round the cycle 0 → 1 → 2 → 0, from 0. */
const cycleFuture = (discount) => [discount ** 2, 1, discount].map((share) => share / (1 + discount + discount ** 2));

function sharesOf(model, query, states = [0, 1, 2]) {
  const futures = sampleFutures(model, { observation: [0], action: [0], count: 4000, ...query });
  const nearest = futures.map(([x]) => states.reduce((a, b) => (Math.abs(b - x) < Math.abs(a - x) ? b : a)));
  return states.map((state) => mean(nearest.map((found) => Number(found === state))));
}

/** Wrong answers, such as a future that starts a step early, differ by 0.28 or more. */
const assertShares = (shares, expected, tolerance = 0.06) =>
  assert.ok(
    shares.every((share, state) => Math.abs(share - expected[state]) < tolerance),
    `${shares} against ${expected}`,
  );

const SMALL = {
  steps: 1500,
  batchSize: 128,
  architecture: "mlp",
  hidden: [32, 32],
  activation: "silu",
  learningRate: 0.01,
  decayShare: 0.5,
  adamEpsilon: 1e-8,
  weightDecay: 0,
  targetRate: 0.1,
};
const FLOW = { ...SMALL, timeFrequencies: 1, bootstrapSteps: 4 };
const DIFFUSION = { ...FLOW, path: "diffusion", noiseSkip: true, bootstrapSteps: 10, samplingSteps: 20 };

for (const [label, method, settings, tolerance] of [
  ["TD²-CFM", "td-flow", FLOW],
  [
    "TD²-CFM with FiLM",
    "td-flow",
    { ...FLOW, architecture: "unet", hidden: [16, 16], encoderHidden: [16], timeHidden: [8], bootstrapSteps: 2 },
  ],
  ["TD-CFM(C)", "td-flow", { ...FLOW, bootstrap: "coupled" }],
  ["TD-CFM on a curved path", "td-flow", { ...FLOW, bootstrap: "fresh", path: "curved" }],
  ["TD²-DD", "td-flow", DIFFUSION],
  ["TD-DD", "td-flow", { ...DIFFUSION, bootstrap: "fresh", bootstrapSteps: 20, samplingSteps: 50 }],
  ["the VAE", "td-vae", { ...SMALL, beta: 0.2 }, 0.1],
  // A GAN barely holds three separate points.
  ["the GAN", "td-gan", { ...SMALL, learningRate: 0.001, steps: 3000, penalty: 5 }, 0.2],
]) {
  test(`${label} learns the successor measure of a cycle`, async () => {
    const { policy } = await train({ method, dataset: CYCLE, settings: { ...settings, discount: 0.5 } });
    assertShares(sharesOf(policy), cycleFuture(0.5), tolerance);
  });
}

test("a future stays at the state where its task ends", async () => {
  const { policy } = await train({ method: "td-flow", dataset: ENDING, settings: { ...FLOW, discount: 0.7 } });
  assertShares(sharesOf(policy), [0, 0.3, 0.7]);
});

// The paper's own bootstrap is biased, and ten Euler steps are coarse.
for (const [bootstrap, flowSteps, tolerance] of [
  ["field", 20, 0.1],
  ["hybrid", 10, 0.15],
]) {
  test(`InFOM's ${bootstrap} bootstrap learns the cycle's occupancy, which starts at the present state`, async () => {
    const layers = { hidden: [24, 24], encoderHidden: [], latentSize: 1, layerNorm: false, learningRate: 0.002 };
    const settings = {
      ...layers,
      steps: 2500,
      batchSize: 256,
      discount: 0.5,
      targetRate: 0.1,
      clipSteps: false,
      divergenceWeight: 1,
      bootstrap,
      flowSteps,
    };
    const { policy } = await train({ method: "infom-pretrain", dataset: CYCLE, settings });
    assertShares(sharesOf(policy), [4 / 7, 2 / 7, 1 / 7], tolerance);
  });
}

const CLONING = { steps: 600, batchSize: 128, hidden: [16, 16], learningRate: 0.01, flowSteps: 3, discount: 0 };

for (const consistencyShare of [0, 0.5]) {
  test(`a jumpy model with a consistency share of ${consistencyShare} learns each goal's future at each γ`, async () => {
    // With goals one step ahead, the cloned policy goes to its goal at once, unlike the data.
    const { policy: base } = await train({ method: "gc-bc", dataset: FORK, settings: CLONING });
    const settings = { ...FLOW, steps: 2500, bootstrapSteps: 6, maxDiscount: 0.8, consistencyShare };
    const { policy: model } = await train({
      method: "jumpy-model",
      dataset: FORK,
      settings,
      parents: { policy: base },
    });
    for (const goal of [-1, 1]) {
      for (const discount of [0.1, 0.4, 0.7]) {
        const query = { observation: [goal], action: [-0.9 * goal], goal: [goal], discount };
        assertShares(sharesOf(model, query, [goal, -goal]), [discount, 1 - discount], 0.07);
      }
    }
    assert.throws(() => sharesOf(model, { goal: [1], discount: 0.9 }), refusal(/a discount from 0 to 0.8/));
    assert.throws(() => sharesOf(base), refusal(/gc-bc does not model future states/));
  });
}

test("the Monte Carlo reference learns the mean future of the point mass's straight run", async () => {
  const settings = { ...FLOW, steps: 1000, script: "reach", monteCarlo: true, discount: 0.8, evaluationStarts: 0 };
  const { policy } = await train({
    method: "td-flow",
    task: "point-mass-top-right",
    dataset: "point-mass-uniform",
    settings,
  });
  // Far from its point the policy pushes at full force, so v = 0.1 − 0.15 · 0.9375ᵏ after k steps.
  const query = { observation: [-0.2, 0.25, -0.05, 0], action: [1, 0], index: [1.2, 0.25 / 0.17], count: 4000 };
  const speed = mean(sampleFutures(policy, query).map((state) => state[2]));
  const expected = 0.1 - (0.15 * 0.2 * 0.9375) / (1 - 0.8 * 0.9375);
  assertClose(speed, expected, 0.015);
  const [known, random] = [KNOWN_TASKS.get("point-mass-top-right"), Random.fromSeed(0)];
  const from = {
    states: copiesOf(known.next(query.observation, query.action), 20_000),
    indices: copiesOf(query.index, 20_000),
  };
  const taught = trueFutures(known, policyFamily("reach", known.dynamics.spec, {}), from, 0.8, random);
  assertClose(mean(rowsOf(taught).map((state) => state[2])), expected, 0.001);

  for (const [change, reason] of [
    [{ index: undefined }, /index must be 2 numbers/],
    [{ action: [1] }, /action must be 2 finite numbers/],
    [{ observation: [0, 0, NaN, 0] }, /observation must be 4 finite/],
    [{ count: 0.5 }, /count must be a whole number/],
    [{ discount: 0.5 }, /td-flow takes no discount/],
  ]) {
    assert.throws(() => sampleFutures(policy, { ...query, ...change }), refusal(reason));
  }
});
