// The expected figures are closed forms, or come from a separate NumPy implementation.
import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { mean, sampleStd } from "../../lib/evaluation/statistics";
import {
  addNoise,
  cleanEstimate,
  ddimPath,
  NOISE_SCHEDULES,
  reverseMean,
  reverseStd,
  samplePath,
} from "../../lib/nn/diffusion";
import { gaussianDivergence } from "../../lib/nn/distributions";
import { dpmSolve, solverOrders, vpScales, vpScalesOf } from "../../lib/nn/dpm-solver";
import { eulerFlow } from "../../lib/nn/flow";
import { mlp } from "../../lib/nn/mlp";
import { shareNearModes } from "../../lib/papers/sfbc/exact";
import { jit } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { compiledAndEager } from "../algorithms/baselines";
import { assertClose, eagerly } from "../support/numeric";

const ddpm = { levels: NOISE_SCHEDULES.vp(5), variance: "beta", clip: false };
const unitGaussian = (chain) => (x, level) => tf.mul(x, Math.sqrt(1 - chain.levels[level - 1].alphaBar));

test("the schedules have their constants", () => {
  assertClose(
    ddpm.levels.map(({ beta }) => beta),
    [0.195875, 0.458818, 0.635781, 0.754878, 0.835031],
  );
  assertClose(
    ddpm.levels.map(({ alphaBar }) => alphaBar),
    [0.804125, 0.435178, 0.1585, 0.038852, 0.006409],
  );
  assertClose(NOISE_SCHEDULES.vp(50)[49].alphaBar, Math.exp(-5.05), 1e-9);
  assertClose(NOISE_SCHEDULES.cosine(10)[4].alphaBar, 0.493844);
  assertClose(
    [vpScales(0.5), vpScales(1).signal, vpScales(0.001).noise],
    [{ signal: 0.281183, noise: 0.959654 }, 0.006572, 0.010485],
  );
  assertClose(jit(vpScalesOf)(ndarray([0.5, 0.001])).noise.data, [0.959654, 0.010485]);
});

test("with a level for each row, the true noise gives back the action, and a step has Ho's mean and either variance", () => {
  const [clean, noise, levels] = [
    [0.5, -2, 0.3],
    [1, 0.4, -1.5],
    [1, 3, 5],
  ];
  const found = compiledAndEager(
    (action, epsilon, level) => {
      const noisy = addNoise(ddpm, action, epsilon, level);
      return {
        noisy,
        estimates: [false, true].map((clip) => cleanEstimate({ ...ddpm, clip }, noisy, epsilon, level)),
        mean: reverseMean(ddpm, noisy, epsilon, level),
        stds: ["beta", "posterior"].map((variance) => reverseStd({ ...ddpm, variance }, level)),
      };
    },
    ndarray(clean, [3, 1]),
    ndarray(noise, [3, 1]),
    ndarray(levels),
  );
  assertClose(
    found.estimates.map(({ data }) => data),
    [clean, [0.5, -1, 0.3]],
  );
  const expected = levels.map((level, row) => {
    const { alpha, beta, alphaBar } = ddpm.levels[level - 1];
    return (found.noisy.data[row] - (beta * noise[row]) / Math.sqrt(1 - alphaBar)) / Math.sqrt(alpha);
  });
  assertClose(found.mean.data, expected);
  assertClose(
    found.stds.map(({ data }) => data.map((std) => std * std)),
    [
      [0, 0.635781, 0.835031],
      [0, 0.426741, 0.807762],
    ],
  );
});

test("given the exact predictor of N(0, 1), sampling keeps that variance until the last, noiseless step", () => {
  const sample = jit((noise) => samplePath(ddpm, unitGaussian(ddpm), noise).sample);
  const { data } = sample(Random.fromSeed(0).normals([5, 40_000, 1]));
  assertClose([mean(data), sampleStd(data) ** 2], [0, 0.804125], 0.012);
  const fine = { ...ddpm, levels: NOISE_SCHEDULES.vp(200) };
  assertClose(
    eagerly(() => jit((start) => ddimPath(fine, unitGaussian(fine), start).sample)(ndarray([1], [1, 1]))).data,
    [1],
    0.01,
  );
});

test("DPM-Solver spends its calls as the released code does, and tends to the ODE's solution", () => {
  assert.deepEqual([15, 5, 10, 1].map(solverOrders), [[3, 3, 3, 3, 2, 1], [3, 2], [3, 3, 3, 1], [1]]);
  let calls = 0;
  const predict = (x, time) => {
    const { signal, noise } = vpScales(time);
    calls++;
    return tf.mul(tf.sub(x, 0.5 * signal), noise / ((0.2 * signal) ** 2 + noise ** 2));
  };
  const ends = [5, 10, 15, 25, 300].map((count) => eagerly(() => jit((x) => dpmSolve(predict, x, count))(1)).data[0]);
  assertClose(ends, [0.764853, 0.608399, 0.64041, 0.6659, 0.699332], 1e-4);
  assert.equal(calls, 355);
  assertClose([5, 10, 15, 25].map(shareNearModes), [0.025, 0.952, 0.993, 1], 0.005);
});

test("Euler steps read the field at the start of each step", () => {
  const end = jit((start) => eulerFlow((x, time) => tf.add(x, time), start, 2))(1);
  assertClose(end.data, [1.5 + (1.5 + 0.5) / 2]);
});

test("the divergence of two Gaussians is the textbook one, in that direction", () => {
  const [p, q] = [
    { mean: ndarray([1, 0]), logStd: ndarray([0, 0]) },
    { mean: ndarray([0, 0]), logStd: ndarray([Math.LN2, 0]) },
  ];
  assertClose(compiledAndEager(gaussianDivergence, p, q).data, [Math.LN2 + 2 / 8 - 0.5]);
});

test("LayerNorm stands before or after the activation", () => {
  const parameters = ndarray([1, 3, 0, 0, 1, 1, 0, 0]);
  const output = (layerNorm) =>
    jit(mlp({ inputs: 1, hidden: [2], layerNorm }).apply)(parameters, ndarray([1], [1, 1])).data;
  assertClose(
    [output("before"), output(true)],
    [
      [0, 1],
      [-1, 1],
    ],
  );
});
