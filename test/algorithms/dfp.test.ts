import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { driftLoss, meanShift, printedField, releasedField } from "../../lib/algorithms/dfp/drift";
import { meanFlowErrors } from "../../lib/algorithms/dfp/methods";
import { topKActor } from "../../lib/algorithms/dfp/top-k";
import { gradient, valueAndGradient } from "../../lib/tensor/autodiff";
import { jit } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";
import { compiledAndEager } from "./baselines";

const line = (...values) => ndarray(values, [1, values.length, 1]);
const random = Random.fromSeed(0);

test("the mean shift of a Gaussian is known, and that of one point is the way to it", () => {
  const cloud = ndarray(
    random.normals([200_000]).data.map((value) => 1 + 0.5 * value),
    [1, 200_000, 1],
  );
  assertClose(jit((x, y) => meanShift(x, y, 0.4))(line(0.3), cloud).data[0], 0.273171, 0.002);
  for (const width of [0.01, 3])
    assertClose(compiledAndEager((x, y) => meanShift(x, y, width), line(-1, 0.2), line(0.5)).data, [1.5, 0.3]);
});

test("in the printed field a sample is repelled by the others and not by itself, and its loss is |V|²", () => {
  const [samples, positive] = [line(0, 0.2), line(0.5)];
  assertClose(compiledAndEager((x, y) => printedField(x, y, 0.01), samples, positive).data, [0.3, 0.5]);
  const { value, gradient: slopes } = compiledAndEager(
    (x, y) => valueAndGradient((own) => ({ loss: driftLoss({ form: "printed", bandwidths: [0.01] }, own, y) }), x),
    samples,
    positive,
  );
  assertClose([value.loss.data[0], ...slopes.data], [0.17, -0.3, -0.5]);
});

test("the released force on a worked case, which no shift or stretch changes", () => {
  for (const [scale, shift] of [
    [1, 0],
    [3, -2],
  ]) {
    const [x, y] = [[0, 0.2, 0.6], [0.5]].map((values) => line(...values.map((value) => scale * value + shift)));
    const field = compiledAndEager((samples, positives) => releasedField(samples, positives, [0.5]), x, y);
    assertClose([field.scale.data[0] / scale, ...field.force.data], [0.275, 0.2914, 1.4454, 0.9088], 0.005);
  }
});

test("the released loss is 1, and its gradient is the force", () => {
  const [x, y] = [random.normals([3, 4, 2]), random.normals([3, 2, 2])];
  const { value, gradient: slopes } = compiledAndEager(
    (samples, positives) =>
      valueAndGradient(
        (own) => ({ loss: driftLoss({ form: "released", bandwidths: [0.3] }, own, positives) }),
        samples,
      ),
    x,
    y,
  );
  const { force, scale } = jit((samples, positives) => releasedField(samples, positives, [0.3]))(x, y);
  assertClose(value.loss.data[0], 1);
  assertClose(
    slopes.data,
    force.data.map((push) => (-2 * push) / (scale.data[0] * 24)),
  );
});

test("the exact mean velocity of a Gaussian satisfies the MeanFlow identity, and r = t is flow matching", () => {
  // Data N(0, 1/4) at time 0 flows to N(0, 1) at time 1, with z ∝ σ(t).
  const spread = (time) => tf.sqrt(tf.add(tf.square(tf.mul(tf.sub(1, time), 0.5)), tf.square(time)));
  const exact = (rows) => {
    const [z, early, late] = tf.split(rows, 3, 1);
    return tf.div(tf.mul(z, tf.sub(1, tf.div(spread(early), spread(late)))), tf.sub(tf.add(late, 1e-6), early));
  };
  const [count, noise] = [100_000, random.normals([100_000, 1])];
  const action = ndarray(
    random.normals([count]).data.map((value) => value / 2),
    [count, 1],
  );
  // The target is noisy, so the exact field does not make the loss 0. It makes it flat.
  const slopeAt = jit((scale, data, start) =>
    gradient(
      (own) =>
        tf.mean(
          meanFlowErrors(
            (rows) => tf.mul(exact(rows), own),
            data,
            start,
            tf.tile(tf.tensor2d([[0.3, 0.9]]), [count, 1]),
            0,
          ),
        ),
      scale,
    ),
  );
  assert.ok(Math.abs(slopeAt(1, action, noise).data[0]) < 0.01 && slopeAt(1.3, action, noise).data[0] > 0.1);

  const plain = compiledAndEager(
    (data, start, times) => meanFlowErrors((rows) => tf.sum(rows, 1, true), data, start, times, 2),
    ndarray([0.5], [1, 1]),
    ndarray([-1], [1, 1]),
    ndarray([0.2, 0.2], [1, 2]),
  );
  assertClose(plain.data[0], 3 * (0.2 + 0.4 + 1.5) ** 2);
});

test("the positives are the slow copy's best K, only once it improves, and no gradient reaches them", () => {
  const policy = {
    act: (shift, _, noise) => tf.add(noise, shift),
    draw: () => ({}),
    losses: (own, _, terms) => ({ losses: terms.map((positives) => tf.sum(tf.mul(positives, own))) }),
  };
  const slopeOf = (changes) => {
    const actor = topKActor(
      { top: 2, topOf: 4, topWeight: 0.5, online: false, improvesOffline: false, ...changes },
      { action: 1 },
      policy,
    );
    const step = (oldNoise, own) => ({
      observation: tf.zeros([1, 1]),
      action: tf.ones([1, 1]),
      draws: { oldNoise },
      old: tf.add(own, 0.1),
      judge: { meanValue: (sets) => tf.exp(tf.sum(sets, 2)) },
    });
    return compiledAndEager(
      (start, oldNoise) => gradient((own) => actor.loss(own, step(oldNoise, own)).loss, start),
      ndarray([0.1]),
      line(0.3, -0.5, 0.95, 0),
    ).data[0];
  };
  assertClose(
    [{}, { online: true, topWeight: 0 }, { online: true }, { improvesOffline: true }].map(slopeOf),
    [1, 1, 1.75, 1.75],
  );
});
