import * as tf from "@tensorflow/tfjs";
import assert from "node:assert/strict";
import { test } from "node:test";
import { ACTIVATIONS, normalise } from "../../lib/nn/activations";
import { convnet, NATURE_DQN_LAYERS } from "../../lib/nn/convnet";
import { glorotNormal } from "../../lib/nn/initialisers";
import { pick, regressionLoss } from "../../lib/nn/losses";
import { mlp } from "../../lib/nn/mlp";
import { compose } from "../../lib/nn/network";
import { gradient } from "../../lib/tensor/autodiff";
import { jit } from "../../lib/tensor/jit";
import { ndarray, sizeOf } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose, eagerly } from "../support/numeric";

const DEFINITIONS = {
  relu: (x) => Math.max(0, x),
  "leaky-relu": (x) => Math.max(0.2 * x, x),
  tanh: Math.tanh,
  elu: (x) => (x > 0 ? x : Math.expm1(x)),
  silu: (x) => x / (1 + Math.exp(-x)),
  mish: (x) => x * Math.tanh(Math.log1p(Math.exp(x))),
  gelu: (x) => 0.5 * x * (1 + Math.tanh(Math.sqrt(2 / Math.PI) * (x + 0.044715 * x ** 3))),
};

for (const [name, activation] of Object.entries(ACTIVATIONS)) {
  test(`${name} has the value and the first two derivatives of its definition`, () => {
    const [xs, f, h] = [[-40, -3, -0.7, 0.2, 1.5, 4, 40], DEFINITIONS[name], 1e-4];
    const all = jit((x) => [activation(x), gradient(activation, x)]);
    const expected = [xs.map(f), xs.map((x) => (f(x + h) - f(x - h)) / (2 * h))].map((values) => ndarray(values));
    assertClose(all(ndarray(xs)), expected, 1e-4);
    assertClose(
      eagerly(() => all(ndarray(xs))),
      expected,
      1e-4,
    );
    const curvature = jit((x) => gradient((v) => gradient(activation, v), x))(ndarray(xs));
    assertClose(curvature, ndarray(xs.map((x) => (f(x + h) - 2 * f(x) + f(x - h)) / h ** 2)), 1e-3);
  });
}

test("normalise has the gradient that the chain rule gives its definition", () => {
  const random = Random.fromSeed(0);
  const definition = (x) => {
    const { mean, variance } = tf.moments(x, -1, true);
    return tf.div(tf.sub(x, mean), tf.sqrt(tf.add(variance, 1e-6)));
  };
  const both = (f) => jit((x, weights) => [f(x), gradient((v) => tf.mul(f(v), weights), x)]);
  const inputs = [random.normals([2, 3, 5]), random.normals([2, 3, 5])];
  assertClose(
    both(normalise)(...inputs),
    eagerly(() => both(definition)(...inputs)),
    1e-4,
  );
});

test("an MLP computes what its parameters say, in the order weights, biases", () => {
  const network = mlp({ inputs: 2, hidden: [2], outputs: 1 });
  const parameters = ndarray([1, -1, 2, -3, 0.5, 0.5, 10, 100, 7]);
  // Hidden units: 1 + 4 + 0.5 and −1 − 6 + 0.5, which ReLU cuts.
  assert.deepEqual(jit(network.apply)(parameters, ndarray([1, 2], [1, 2])), ndarray([62], [1, 1]));
  assert.throws(() => jit(network.apply)(parameters, ndarray([1, 2, 3], [1, 3])), /takes 2 inputs/);
  assert.throws(() => jit(network.apply)(ndarray([1]), ndarray([1, 2], [1, 2])), /has 9 parameters/);
});

test("an ensemble equals its members run one by one, in values and gradients", () => {
  const options = { inputs: 3, hidden: [4, 5], outputs: 2, activation: "gelu", layerNorm: true };
  const [single, ensemble] = [mlp(options), mlp({ ...options, ensemble: 3 })];
  const random = Random.fromSeed(1);
  const [parameters, x] = [random.normals(ensemble.initialise(random).shape), random.normals([6, 3])];
  const memberOf = (all, member) => {
    const blocks = tf.split(
      all,
      ensemble.blocks.map(({ shape }) => sizeOf(shape)),
    );
    return tf.concat(blocks.map((block) => tf.split(block, 3)[member]));
  };
  const oneByOne = (all, input) => tf.stack([0, 1, 2].map((member) => single.apply(memberOf(all, member), input)));
  const withGradients = (f) =>
    jit((all, input) => [
      f(all, input),
      gradient((v) => tf.sin(f(v, input)), all),
      gradient((v) => tf.sin(f(all, v)), input),
    ]);
  assertClose(withGradients(ensemble.apply)(parameters, x), withGradients(oneByOne)(parameters, x), 1e-3);
});

test("a composed network gives each part its own stretch of the parameters", () => {
  const part = mlp({ inputs: 1, hidden: [], outputs: 1 });
  const network = compose({ first: part, second: part }, ({ first, second }, x) => second(first(x)));
  assert.deepEqual(jit(network.apply)(ndarray([2, 1, 10, 3]), ndarray([4], [1, 1])), ndarray([93], [1, 1]));
});

test("initial weights have the stated spread", () => {
  const variance = (values) => values.reduce((sum, x) => sum + x * x, 0) / values.length;
  const drawn = (initialiser) =>
    mlp({ inputs: 100, hidden: [], outputs: 300, initialiser }).initialise(Random.fromSeed(2)).data;
  assertClose(300 * variance(drawn(undefined)), 1, 0.02);
  assertClose(100 * variance(drawn(glorotNormal(Math.SQRT2)).subarray(0, 30_000)), 1, 0.02);
});

test("DQN's convolutions give 3,136 features, and compiled gradients equal eager ones", () => {
  assert.equal(convnet([84, 84, 4], NATURE_DQN_LAYERS).features, 3136);
  assert.throws(() => convnet([20, 20, 4], NATURE_DQN_LAYERS), /too small/);
  const network = convnet(
    [11, 9, 2],
    [
      { channels: 3, kernel: 4, stride: 2 },
      { channels: 4, kernel: 2, stride: 1 },
    ],
  );
  const random = Random.fromSeed(3);
  const inputs = [network.initialise(random), random.normals([2, 11, 9, 2])];
  const f = jit((parameters, images) => gradient((v) => tf.sin(network.apply(v, images)), parameters));
  assertClose(
    f(...inputs),
    eagerly(() => f(...inputs)),
    1e-4,
  );
});

test("Huber's loss is quadratic within ±1 and linear outside, and a column is not mistaken for a vector", () => {
  const f = jit((x, y) => [regressionLoss("huber", x, y), gradient((v) => regressionLoss("huber", v, y), x)]);
  assertClose(f(ndarray([1.5, 4, -2]), ndarray([1, 1, 1])), [ndarray([0.125, 2.5, 2.5]), ndarray([0.5, 1, -1])]);
  assert.throws(() => f(ndarray([1, 2], [2, 1]), ndarray([1, 2])), /prediction vs target/);
});

test("pick takes one entry a row from every member", () => {
  const values = ndarray([1, 2, 3, 4, 10, 20, 30, 40], [2, 2, 2]);
  assert.deepEqual(jit(pick)(values, ndarray([1, 0])), ndarray([2, 3, 20, 30], [2, 2]));
});
