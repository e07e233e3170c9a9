import * as tf from "@tensorflow/tfjs";
import assert from "node:assert/strict";
import { test } from "node:test";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import { adamStep, minimise, trainable } from "../../lib/nn/adam";
import { Learner } from "../../lib/nn/learner";
import { mlp } from "../../lib/nn/mlp";
import { polyak } from "../../lib/nn/target";
import { jit } from "../../lib/tensor/jit";
import { ndarray } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose } from "../support/numeric";

/** Algorithm 2 of Loshchilov and Hutter (2019) as printed, in double precision. Without decay it is Adam. */
function printedAdam(start, gradients, { learningRate, beta1 = 0.9, beta2 = 0.999, epsilon = 1e-8, weightDecay = 0 }) {
  let [x, m, v] = [start, 0, 0];
  gradients.forEach((g, index) => {
    [m, v] = [beta1 * m + (1 - beta1) * g, beta2 * v + (1 - beta2) * g * g];
    const [mHat, vHat] = [m / (1 - beta1 ** (index + 1)), v / (1 - beta2 ** (index + 1))];
    x -= learningRate * (mHat / (Math.sqrt(vHat) + epsilon) + weightDecay * x);
  });
  return x;
}

for (const options of [
  { learningRate: 0.01 },
  { learningRate: 0.02, beta1: 0.5, beta2: 0.9, epsilon: 0.1, weightDecay: 0.3 },
]) {
  test(`300 steps follow the printed algorithm, with ${JSON.stringify(options)}`, () => {
    const random = Random.fromSeed(0);
    const scales = [1e-8, 1e-3, 1, 1e4, 0];
    const gradients = Array.from({ length: 300 }, () =>
      ndarray(scales.map((scale) => scale * (0.3 + random.normal()))),
    );
    const step = jit((state, gradient) => adamStep(state, gradient, options));
    const { parameters } = gradients.reduce(
      (state, gradient) => step(state, gradient),
      trainable(ndarray(scales.map(() => 1))),
    );
    const expected = scales.map((_, entry) =>
      printedAdam(
        1,
        gradients.map(({ data }) => data[entry]),
        options,
      ),
    );
    assertClose(parameters, ndarray(expected), 2e-5);
  });
}

test("gradients are clipped by entry or by norm before they enter the moments", () => {
  const seen = (options) =>
    jit((state, gradient) => adamStep(state, gradient, { learningRate: 1, ...options }).gradientSum)(
      trainable(ndarray([0, 0])),
      ndarray([3, -4]),
    );
  assertClose(seen({ clipEntries: 3.5 }), ndarray([3, -3.5]));
  assertClose(seen({ clipNorm: 1 }), ndarray([0.6, -0.8]));
  assertClose(seen({ clipNorm: 10 }), ndarray([3, -4]));
});

test("a target moves the stated fraction of the way", () => {
  assertClose(jit((target, online) => polyak(target, online, 0.25))(ndarray([0, 8]), ndarray([4, 0])), ndarray([1, 6]));
});

test("memory is flat over 100,000 updates, which fit a line", () => {
  setFlagsFromString("--expose-gc");
  const collect = runInNewContext("gc");
  const random = Random.fromSeed(1);
  // Wide enough that its state crosses into the runtime as arrays of its own, as a real network's does.
  const network = mlp({ inputs: 1, hidden: [2800], outputs: 1 });
  const update = new Learner(trainable(network.initialise(random))).compile((state, x) => {
    const { next, loss } = minimise(state, { learningRate: 1e-4 }, (parameters) => ({
      loss: tf.mean(tf.squaredDifference(network.apply(parameters, x), tf.add(tf.mul(x, 3), 1))),
    }));
    return { state: next, diagnostics: { loss } };
  });
  const heldAfter = (updates) => {
    for (let count = 0; count < updates; count++) update(random.uniforms([2, 1]));
    collect();
    collect();
    return process.memoryUsage();
  };
  const [early, late] = [heldAfter(10_000), heldAfter(90_000)];
  // Keeping one array an update would add 3 GB, and one small object 4 MB.
  assert.ok(late.rss - early.rss < 40e6, `resident memory grew by ${late.rss - early.rss} bytes`);
  assert.ok(late.heapUsed - early.heapUsed < 2e6, `the heap grew by ${late.heapUsed - early.heapUsed} bytes`);
  assert.ok(update(random.uniforms([2, 1])).loss < 1e-3);
});
