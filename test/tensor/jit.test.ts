import * as tf from "@tensorflow/tfjs";
import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { packageRoot } from "../../lib/support/paths";
import { gradient, jvp, stopGradient, valueAndGradient } from "../../lib/tensor/autodiff";
import { compile } from "../../lib/tensor/compiler/program";
import { SUPPORTED_KERNELS } from "../../lib/tensor/compiler/trace";
import { setDevice } from "../../lib/tensor/device";
import { jit, releaseCompiled } from "../../lib/tensor/jit";
import { ndarray, zeros } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { assertClose, eagerly } from "../support/numeric";

const vector = (...values) => ndarray(values);
const scalar = (value) => ndarray([value], []);

function onBothDevices(name, body) {
  test(`${name}, compiled`, body);
  test(`${name}, eagerly`, () => eagerly(body));
}

onBothDevices("nested arguments and results keep their structure", () => {
  const f = jit((input, scale, mode) => ({
    sums: [tf.mul(tf.add(input.pair[0], input.pair[1]), scale), tf.sum(input.pair[0])],
    same: input.pair[1],
    sameScalar: scale,
    constant: tf.ones([2]),
    mode,
  }));
  assert.deepEqual(f({ pair: [vector(1, 2), vector(10, 20)], unused: zeros([9000]) }, 2, "text"), {
    sums: [vector(22, 44), scalar(3)],
    same: vector(10, 20),
    sameScalar: scalar(2),
    constant: vector(1, 1),
    mode: "text",
  });
});

onBothDevices("bytes arrive as floats and integers as integers", () => {
  const f = jit((pixels, rows) => tf.gather(tf.div(pixels, 2), rows));
  assert.deepEqual(f(ndarray(Uint8Array.of(255, 1, 4)), ndarray(Int32Array.of(1, 0))), vector(0.5, 127.5));
});

test("a function is traced once for each shape and option, and a number is never frozen", () => {
  let traces = 0;
  const f = jit((x, rate, negate) => (traces++, tf.mul(negate ? tf.neg(x) : x, rate)));
  assert.deepEqual([f(vector(1), 2, false), f(vector(1), 3, false)], [vector(2), vector(3)]);
  assert.equal(traces, 1);
  assert.deepEqual(
    [f(vector(1, 2), 3, false), f(vector(1), 3, true), f(vector(4), 1, false)],
    [vector(3, 6), vector(-3), vector(4)],
  );
  assert.equal(traces, 3);
});

test("a later call changes neither earlier results nor the arguments, also after a release", () => {
  const f = jit((small, large) => [tf.add(small, 1), tf.add(large, 1)]);
  const inputs = [zeros([2]), zeros([9000])];
  const first = f(...inputs);
  releaseCompiled();
  const second = f(...first);
  assert.deepEqual(
    [inputs, first, second].map((pair) => pair.map(({ data }) => data.at(-1))),
    [
      [0, 0],
      [1, 1],
      [2, 2],
    ],
  );
});

test("where an array lies in memory does not change a bit of the result", () => {
  const { data } = Random.fromSeed(0).normals([10_001]);
  const f = jit((x) => [tf.sum(x), tf.sum(tf.square(x)), tf.mean(tf.exp(x))]);
  for (const offset of [1, 2, 3, 4, 12]) {
    const moved = new Float32Array(data.length + offset).subarray(offset);
    moved.set(data);
    assert.deepEqual(f(ndarray(moved)), f(ndarray(data)));
  }
});

test("what a trace would silently freeze, or cannot do, is an error that names the cause", () => {
  const variable = tf.variable(tf.scalar(1), true, "rate");
  const refusals = [
    [(x) => (x.dataSync()[0] > 0 ? x : tf.neg(x)), /value was read inside jit/],
    [(x) => tf.acosh(x), /cannot compile the operation Acosh/],
    [(x) => tf.add(x, tf.randomNormal([1])), /random draw/],
    [(x) => tf.mul(x, variable), /variable "rate"/],
    [(x) => tf.matMul(tf.ones([2, 3]), tf.tile(tf.expandDims(x), [2, 2])), /\[2, 3\] and \[2, 2\] do not fit/],
  ];
  for (const [f, message] of refusals) assert.throws(() => jit(f)(vector(1)), message);
  assert.throws(() => jit(tf.neg)(Float32Array.of(1)), /ndarray\(data, shape\)/);
  assert.throws(() => jit(tf.neg)({ data: Float64Array.of(1), shape: [1] }), /not Float64Array/);
  assert.throws(() => jit(tf.neg)({ data: Float32Array.of(1), shape: [2] }), /shape \[2\] has 1 values/);
  assert.throws(() => setDevice("gpu"), /Unknown device/);
  // A failed trace leaves ordinary TensorFlow.js working.
  assert.equal(tf.add(1, 2).arraySync(), 3);
});

test("a tensor made before the trace is a constant, and stays usable", () => {
  const table = tf.tensor1d([1, 2]);
  assert.deepEqual(jit((x) => tf.mul(x, table))(vector(3, 3)), vector(3, 6));
  assert.deepEqual(table.arraySync(), [1, 2]);
});

onBothDevices("no gradient passes stopGradient, and an unused input gets zero", () => {
  const f = jit((x) => [gradient((v) => tf.mul(v, stopGradient(v)), x), gradient(() => tf.square(x), x)]);
  assert.deepEqual(f(vector(3, -2)), [vector(3, -2), vector(0, 0)]);
});

onBothDevices("gradients nest, and jvp gives the directional derivative", () => {
  const cube = (v) => tf.mul(tf.square(v), v);
  const f = jit((x, tangent) => ({
    second: gradient((v) => gradient(cube, v), x),
    ...jvp((v) => tf.stack([tf.sum(cube(v)), tf.sum(v)]), x, tangent),
  }));
  assertClose(f(vector(1, 2), vector(10, 1)), {
    second: vector(6, 12),
    value: vector(9, 3),
    derivative: vector(42, 11),
  });
});

test("eager calls and traces leave no tensor behind", () => {
  const f = jit((x) => valueAndGradient((v) => ({ loss: tf.sum(tf.square(v)), extra: tf.exp(v) }), x));
  const before = tf.memory().numTensors;
  assertClose(
    eagerly(() => f(vector(0, 3))),
    f(vector(0, 3)),
  );
  assert.equal(tf.memory().numTensors, before);
});

test("the compiler folds a dense layer into one operator, shares repeats and drops what is unused", () => {
  const layer = (x, w, b) => tf.relu(tf.add(tf.matMul(x, w), b));
  const f = (...args) => (tf.exp(args[0]), tf.mul(tf.add(layer(...args), layer(...args)), tf.ones([99, 99])));
  const { operators } = compile(f, [zeros([99, 99]), zeros([99, 99]), zeros([99])]).session.model;
  assert.deepEqual(
    operators.map(({ op }) => op),
    ["FusedGemm", "Add"],
  );
});

test("the manual lists every supported kernel", () => {
  const manual = readFileSync(join(packageRoot, "docs", "engine.md"), "utf8");
  assert.deepEqual(
    SUPPORTED_KERNELS.filter((kernel) => !new RegExp(`\\b${kernel}\\b`).test(manual)),
    [],
  );
});

test("an argument that is only reshaped comes back with its new shape, be it a number or an array", () => {
  const reshaped = jit((x) => tf.reshape(x, [1]));
  for (const scalar of [3, ndarray([3], [])]) assert.deepEqual(reshaped(scalar), ndarray([3]));
});
