// The actor losses of Diffusion-QL, DAC, TDP and TFP, against gradients worked out by hand.
import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { dac, dacLoss } from "../../lib/algorithms/dac";
import { diffusionQl, diffusionQlLoss } from "../../lib/algorithms/diffusion-ql";
import { lowerConfidenceBound } from "../../lib/algorithms/diffusion/ensemble";
import { criticTarget, dualAscent } from "../../lib/algorithms/diffusion/update";
import { tdp, tdpLoss } from "../../lib/algorithms/tdp";
import { bentPath } from "../../lib/algorithms/tfp";
import { mean } from "../../lib/evaluation/statistics";
import { NOISE_SCHEDULES, samplePath } from "../../lib/nn/diffusion";
import { eulerFlow } from "../../lib/nn/flow";
import { gradient } from "../../lib/tensor/autodiff";
import { jit } from "../../lib/tensor/jit";
import { ndarray, zeros } from "../../lib/tensor/ndarray";
import { assertClose, eagerly } from "../support/numeric";
import { compiledAndEager } from "./baselines";

const ddpm = { levels: NOISE_SCHEDULES.vp(5), variance: "beta", clip: false };
const [ACTION, NOISE, GUESS] = [
  [0.3, -0.5, 0.1, 0.6],
  [1, -0.4, 0.2, 0.7],
  [0.8, 0.1, -0.3, 0.5],
];
const [LEVELS, ETA] = [[2, 4], 0.7];
const ALPHA_BARS = ACTION.map((_, entry) => ddpm.levels[LEVELS[entry >> 1] - 1].alphaBar);
const NOISY = ACTION.map(
  (a, entry) => Math.sqrt(ALPHA_BARS[entry]) * a + Math.sqrt(1 - ALPHA_BARS[entry]) * NOISE[entry],
);
const CLONING = GUESS.map((guess, entry) => (ETA * 2 * (guess - NOISE[entry])) / 4);

/** Two critics, of whose mean each axis adds shift + x + bend · x². */
const critic = ({ bend = 0, shift = 0, scale = 1 }) => ({
  values(action) {
    const value = tf.mul(tf.sum(tf.add(tf.add(action, shift), tf.mul(tf.square(action), bend)), 1), scale);
    return tf.stack([tf.mul(value, 0.5), tf.mul(value, 1.5)]);
  },
  slope: (x) => scale * (1 + 2 * bend * x),
  size: (xs) =>
    mean(
      [0, 2].map((row) =>
        Math.abs(scale * xs.slice(row, row + 2).reduce((sum, x) => sum + shift + x + bend * x * x, 0)),
      ),
    ),
});
const [CURVED, DECOY] = [critic({ bend: -0.8, shift: 2 }), critic({ bend: 3, shift: -5 })];

/** The gradient of a loss with respect to the predicted noise itself. A whole sample is twice that prediction. */
function lossGradient(method, loss, changes, { online, target, coin = 0 }) {
  const matrix = (values) => tf.tensor2d(values, [2, 2]);
  const actor = { ddpm, actionSize: 2, predictor: (guess) => () => guess, sample: (guess) => tf.mul(guess, 2) };
  const lossOf = (parameters) =>
    loss(method.settings.parse(changes), {
      ...{
        actor,
        parameters,
        eta: tf.scalar(ETA),
        coin: tf.scalar(coin),
        guided: (rows) => rows,
        path: tf.zeros([5, 2, 2]),
      },
      ...{ observation: tf.zeros([2, 1]), action: matrix(ACTION), noise: matrix(NOISE), time: tf.tensor1d(LEVELS) },
      ...{ onlineValues: online.values, targetValues: target.values },
    }).loss;
  return compiledAndEager((guess) => gradient(lossOf, guess), ndarray(GUESS, [2, 2])).data;
}
const ofDac = (changes, target) => lossGradient(dac, dacLoss, changes, { online: DECOY, target });
const ofTdp = (changes, online, target = online) =>
  lossGradient(tdp, tdpLoss, { clipEstimate: false, ...changes }, { online, target });

test("DAC's minimiser is the true noise less w ∇Q(x_t) / 2ηC, from the target critics", () => {
  for (const [guidance, fade] of [
    ["soft", (alphaBar) => Math.sqrt(1 - alphaBar)],
    ["hard", () => 1],
  ]) {
    const shifted = NOISE.map(
      (noise, entry) =>
        noise - (fade(ALPHA_BARS[entry]) * CURVED.slope(NOISY[entry])) / (2 * ETA * CURVED.size(ACTION)),
    );
    assertClose(
      ofDac({ guidance }, CURVED),
      GUESS.map((guess, entry) => (ETA * 2 * (guess - shifted[entry])) / 4),
    );
  }
});

test("a constant critic leaves cloning; scaling the critic changes nothing, and shifting it does", () => {
  const flat = { values: (action) => tf.add(tf.mul(CURVED.values(action), 0), 3) };
  for (const found of [ofDac({}, flat), ofDac({ guidance: "denoised" }, flat), ofTdp({}, flat)])
    assertClose(found, CLONING);
  assertClose(ofDac({}, critic({ bend: -0.8, shift: 2, scale: 40 })), ofDac({}, CURVED));
  assert.ok(Math.abs(ofDac({}, critic({ bend: -0.8, shift: 20 }))[0] - ofDac({}, CURVED)[0]) > 0.01);
});

test("TDP's three terms have their gradients, from the online critics over the target ones' size", () => {
  const estimate = NOISY.map(
    (x, entry) => (x - Math.sqrt(1 - ALPHA_BARS[entry]) * GUESS[entry]) / Math.sqrt(ALPHA_BARS[entry]),
  );
  const expected = (guidanceWeight, valueWeight) =>
    CLONING.map((cloning, entry) => {
      const chain = Math.sqrt((1 - ALPHA_BARS[entry]) / ALPHA_BARS[entry]);
      const guidance = CURVED.slope(ACTION[entry]) / (4 * DECOY.size(ACTION));
      const value = CURVED.slope(estimate[entry]) / (2 * DECOY.size(estimate));
      return cloning + chain * (guidanceWeight * guidance + valueWeight * value);
    });
  assertClose(ofTdp({ lambda: 0.25 }, CURVED, DECOY), expected(0.75, 0.25));
  assertClose(ofTdp({ zeta: 2.5 }, CURVED, DECOY), expected(1, 2.5));
  assertClose(ofTdp({ zeta: 2.5, guidance: "none" }, CURVED, DECOY), expected(0, 2.5));
});

test("noisy TDP without its value loss is DAC, and for a linear critic λ changes nothing", () => {
  assertClose(ofTdp({ guidance: "noisy", lambda: 0 }, CURVED), ofDac({}, CURVED));
  const atLambda = (lambda) => ofTdp({ lambda, sumOverAxes: true, normaliseValues: false }, critic({}));
  assertClose(atLambda(0.9), atLambda(0));
});

test("Diffusion-QL climbs one twin through its sample, over the other's size", () => {
  const sample = GUESS.map((guess) => 2 * guess);
  for (const [coin, ratio] of [
    [1, 1 / 3],
    [0, 3],
  ]) {
    const found = lossGradient(diffusionQl, diffusionQlLoss, { zeta: 2 }, { online: CURVED, target: DECOY, coin });
    assertClose(
      found,
      CLONING.map((cloning, entry) => cloning - (2 * ratio * CURVED.slope(sample[entry])) / CURVED.size(sample)),
    );
  }
});

test("on Gaussian data only exact guidance reaches the tilted mean: soft, hard and noise-free overshoot it", () => {
  const finalMean = (std, steps, shift) => {
    const chain = { ...ddpm, levels: NOISE_SCHEDULES.vp(steps) };
    const predict = (x, level) => {
      const { alphaBar } = chain.levels[level - 1];
      const variance = alphaBar * std ** 2 + 1 - alphaBar;
      return tf.sub(tf.mul(x, Math.sqrt(1 - alphaBar) / variance), shift(alphaBar, std ** 2 / variance));
    };
    return eagerly(() => jit((noise) => samplePath(chain, predict, noise).sample)(zeros([steps, 1, 1]))).data[0];
  };
  const shifts = [
    (ab, share) => Math.sqrt((1 - ab) * ab) * share,
    (ab) => Math.sqrt(1 - ab),
    () => 1,
    (ab) => Math.sqrt((1 - ab) / ab),
  ];
  for (const [std, steps, means] of [
    [1, 5, [0.99359, 2.48493, 3.02101, 10.97836]],
    [1, 50, [0.99359, 1.88774, 2.87327, 5.4042]],
    [0.2, 5, [0.03999, 0.40976, 0.72223, 0.86783]],
    [0.2, 50, [0.03999, 0.19432, 0.55735, 0.36033]],
  ]) {
    assertClose(
      shifts.map((shift) => finalMean(std, steps, shift)),
      means,
      1e-4,
    );
  }
});

test("dual ascent settles where the cloning loss meets its bound, and keeps its limits", () => {
  const settle = (cloningBound) => {
    const step = jit((eta, loss) => dualAscent({ cloningBound, etaRate: 0.05 }, eta, loss));
    let eta = 1;
    // The loss of the best predictor of N(0, 1) under a unit slope, with T = 5.
    for (let round = 0; round < 12_000; round++) eta = step(eta, 0.288613 + 0.711387 / (4 * eta * eta)).data[0];
    return eta;
  };
  assertClose([settle(1), settle(0.1), settle(null)], [0.711387 ** 0.5 / (2 * (1 - 0.288613) ** 0.5), 100, 1]);
  assertClose(jit((eta, loss) => dualAscent({ cloningBound: 1, etaRate: 0.05 }, eta, loss))(1, 50).data, [1.05]);
});

test("each critic joins the next actions before the critics are joined, and a terminal row ignores them", () => {
  // Copies of the two rows alternate. In the first row the critics score the two actions [0, 2] and [2, 0].
  const critics = {
    apply: () =>
      tf.tensor2d([
        [0, 90, 2, 70],
        [2, 80, 0, 60],
      ]),
  };
  const networks = { actor: { sample: (_, observation) => observation }, critics };
  const batch = { reward: ndarray([1, 1]), discount: ndarray([0.5, 0]), nextObservation: zeros([2, 1]) };
  const target = (maxBackup) =>
    jit((rows) =>
      criticTarget({ nextActions: 2, maxBackup, ensembleTarget: "lcb", pessimism: 1 }, networks, {}, rows, null),
    )(batch).data;
  assertClose(
    [target(true), target(false)],
    [
      [2, 1],
      [1.5, 1],
    ],
  );
});

test("the bound of two critics at ρ = 1 is their minimum, and has a gradient where they agree", () => {
  const values = ndarray([2, 5, 6, 5], [2, 2]);
  assertClose(compiledAndEager((q) => lowerConfidenceBound(q, 1), values).data, [2, 5]);
  assertClose(compiledAndEager((q) => gradient((x) => lowerConfidenceBound(x, 1), q), values).data, [1, 0.5, 0, 0.5]);
});

test("TFP's velocity is its path's derivative, and the bend moves samples only through Euler's error", () => {
  const path = (time) => bentPath({ noise: tf.scalar(-1), action: tf.scalar(0.4) }, time, tf.scalar(2));
  const found = compiledAndEager(
    (time) => ({ ...path(time), slope: gradient((t) => path(t).position, time) }),
    ndarray([0, 0.3, 1], [3, 1]),
  );
  assertClose(found.velocity, found.slope);
  assertClose(found.position.data, [-1, -0.58 + 2 * 0.063, 0.4]);

  // The exact field for data N(0, 0.5²) and α g = 2.
  const field = (x, t) => {
    const bend = bentPath({ noise: tf.scalar(0), action: tf.scalar(0) }, tf.scalar(t), tf.scalar(2));
    return tf.add(
      bend.velocity,
      tf.mul(tf.sub(x, bend.position), (0.25 * t - (1 - t)) / (0.25 * t * t + (1 - t) ** 2)),
    );
  };
  const [coarse, fine] = [10, 400].map(
    (steps) => eagerly(() => jit((start) => eulerFlow(field, start, steps))(0)).data[0],
  );
  assertClose([coarse, fine], [0.107921, 0.003], 1e-4);
});
