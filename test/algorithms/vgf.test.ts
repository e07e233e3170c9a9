import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { bestOf, squaredDistances } from "../../lib/algorithms/guided/sets";
import { guidedUpdate } from "../../lib/algorithms/guided/update";
import { medianSharpness, steinDirection, transportParticles } from "../../lib/algorithms/vgf/transport";
import { sampleStd } from "../../lib/evaluation/statistics";
import { trainable } from "../../lib/nn/adam";
import { median } from "../../lib/support/numbers";
import { jit } from "../../lib/tensor/jit";
import { ndarray, zeros } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import { compiledAndEager, mean, sum } from "./baselines";

const line = (...values) => ndarray(values, [1, values.length, 1]);
const itself = (sets) => tf.sum(sets, 2);
const moved = (reward, start, steps, options) =>
  compiledAndEager((sets) => transportParticles(reward, sets, steps, options)[steps], start).data;

test("the best of N normal draws has its known mean", () => {
  for (const [count, top, expected] of [
    [3, 1, 0.846284],
    [5, 1, 1.162964],
    [20, 1, 1.867475],
    [16, 4, 1.20104],
  ]) {
    assertClose(
      mean(jit((sets) => bestOf(sets, itself, top))(Random.fromSeed(0).normals([200_000, count, 1])).data),
      expected,
      0.007,
    );
  }
});

test("the direction of three particles on a line, and of three that coincide", () => {
  const direction = (particles, options) =>
    compiledAndEager((sets) => steinDirection(sets, tf.onesLike(sets), options), particles).data;
  assertClose(direction(line(0, 0.1, 0.4), {}), [-1.89393, 2.72719, 0.33344], 1e-4);
  assertClose(direction(line(0.4, 0, 0.1), {}), [0.33344, -1.89393, 2.72719], 1e-4);
  assertClose(direction(line(0.3, 0.3, 0.3), { temperature: 0.5 }), [2, 2, 2]);
  assertClose(sum(direction(line(0, 0.1, 0.4), { temperature: 1e9 })), 0);
  assertClose(direction(line(0, 0.1, 0.4), { kernel: "smoothing" }), [1.25005 / 3, 1.25005 / 3, 1 / 3], 1e-4);
});

test("the kernel's width comes from the median of all squared distances, odd or even", () => {
  for (const count of [2, 3, 5, 10]) {
    const sets = Random.fromSeed(count).normals([1, count, 2]);
    const { squared, sharpness } = jit((x) => ({
      squared: squaredDistances(x, x),
      sharpness: medianSharpness(squaredDistances(x, x)),
    }))(sets);
    assertClose(sharpness.data[0], 1 / (1e-6 + median([...squared.data]) / Math.log(count + 1)));
  }
});

test("one particle climbs by plain steps, and by ε a coordinate with Adam", () => {
  const bowl = (sets) => tf.mul(itself(tf.square(tf.sub(sets, 0.5))), -0.5);
  assertClose(moved(bowl, line(-0.3), 4, { stepSize: 0.1, temperature: 0.5, stepRule: "plain" }), [
    0.5 - 0.8 * 0.8 ** 4,
  ]);
  const slope = (sets) => itself(tf.mul(sets, tf.tensor1d([1e-3, -50, 1])));
  assertClose(moved(slope, ndarray([0, 0, 0.9], [1, 1, 3]), 3, { stepSize: 0.05 }), [0.15, -0.15, 1], 1e-4);
});

test("many steps forget the start, and end at exp(Q / α)", () => {
  const options = { stepSize: 0.2, temperature: 0.25, stepRule: "plain", bound: Infinity };
  const step = jit((sets) => transportParticles((x) => tf.mul(itself(tf.square(x)), -0.5), sets, 1, options)[1]);
  let particles = Random.fromSeed(0).uniforms([1, 60, 1], 2, 3);
  for (let taken = 0; taken < 600; taken++) particles = step(particles);
  assertClose([mean(particles.data), sampleStd(particles.data)], [0, 0.5], 0.03);
});

test("a target takes the mean of the candidates or the current critics' best, and its value from the target critics", () => {
  // Each of two critics is a multiple of the action. The current ones prefer low actions, and the target ones high.
  const critics = { apply: (slopes, { action }) => tf.mul(tf.expandDims(slopes, 1), tf.transpose(action)) };
  const state = {
    actor: trainable(ndarray([0])),
    old: null,
    critics: { online: trainable(ndarray([-1, -1])), target: ndarray([2, 4]) },
  };
  const batch = {
    observation: zeros([1, 1]),
    nextObservation: zeros([1, 1]),
    action: zeros([1, 1]),
    reward: ndarray([1]),
    discount: ndarray([0.5]),
  };
  for (const [averagesTargets, combine, target] of [
    [true, "mean", 1 + 0.5 * 3 * 0.4],
    [true, "min", 1 + 0.5 * 2 * 0.4],
    [false, "mean", 1 + 0.5 * 3 * 0.1],
  ]) {
    const actor = { averagesTargets, propose: (_, __, noise) => noise, loss: (own) => ({ loss: tf.sum(own) }) };
    const update = (...given) =>
      guidedUpdate({ combine, learningRate: 0.1, targetRate: 0.1 }, { actor, critics }, ...given, {});
    assert.ok(
      Math.abs(
        compiledAndEager(update, state, batch, line(0.3, 0.1, 0.8)).diagnostics.criticLoss.data[0] - target ** 2,
      ) < 1e-5,
      combine,
    );
  }
});
