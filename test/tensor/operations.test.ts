import * as tf from "@tensorflow/tfjs";
import assert from "node:assert/strict";
import { test } from "node:test";
import { gradient } from "../../lib/tensor/autodiff";
import { addonVersion } from "../../lib/support/addons";
import { compile, isLeaf } from "../../lib/tensor/compiler/program";
import { SUPPORTED_KERNELS } from "../../lib/tensor/compiler/trace";
import { jit } from "../../lib/tensor/jit";
import { Random } from "../../lib/tensor/random";
import { mapLeaves } from "../../lib/tensor/tree";
import cuda from "./cuda-kernels.json";
import { assertClose, eagerly } from "../support/numeric";

const M = [3, 4];
const ints = (values, shape?) => tf.tensor(values, shape, "int32");
const positive = (x) => tf.add(tf.square(x), 0.5);
const whole = (x) => tf.cast(tf.mul(x, 5), "int32");

// name: [function, ...shapes of its arguments]
const SMOOTH = {
  addN: [(a, b) => tf.addN([a, b, a]), M, M],
  pow: [(a, b) => tf.pow(positive(a), b), M, [4]],
  "pow of a negative base": [(a) => tf.pow(a, 3), M],
  clip: [(x) => tf.clipByValue(x, -0.5, 0.7), M],
  leakyRelu: [(x) => tf.leakyRelu(x, 0.1), M],
  atanh: [(x) => tf.atanh(tf.mul(tf.tanh(x), 0.9)), M],
  "mish far from zero": [(x) => tf.tanh(tf.softplus(tf.mul(x, 30))), M],
  where: [(a, b) => tf.where(tf.less(a, b), tf.square(a), b), M, [4]],
  "where with logic": [
    (a, b) =>
      tf.where(
        tf.logicalOr(tf.logicalNot(tf.greater(a, 0)), tf.logicalAnd(tf.greaterEqual(b, 0), tf.lessEqual(a, 1))),
        a,
        b,
      ),
    M,
    M,
  ],
  "like-shaped constants": [(x) => tf.add(tf.mul(x, tf.onesLike(x)), tf.add(tf.zerosLike(x), tf.fill([4], 2))), M],
  ranges: [(x) => tf.mul(tf.add(x, tf.range(8, 0, -2)), tf.linspace(-1, 2, 4)), M],
  reshape: [(x) => tf.reshape(x, [2, -1]), M],
  "expandDims and squeeze": [(x) => tf.squeeze(tf.expandDims(tf.expandDims(x, -1), 1), [3]), M],
  transpose: [(x) => tf.transpose(tf.transpose(x, [2, 0, 1]), [0, 2, 1]), [2, 3, 4]],
  "transpose of a unit axis": [(x) => tf.transpose(x, [1, 0, 2]), [3, 1, 4]],
  reverse: [(x) => tf.reverse(x, [0, -1]), [2, 3, 4]],
  tile: [(x) => tf.tile(x, [2, 3]), M],
  broadcastTo: [(x) => tf.reshape(tf.broadcastTo(x, [2, 3, 4]), [2, 1, 3, 4]), [3, 1]],
  pad: [
    (x) =>
      tf.pad(
        x,
        [
          [1, 0],
          [2, 1],
        ],
        0.5,
      ),
    M,
  ],
  concat: [(a, b) => tf.concat([a, b, a], -1), M, [3, 2]],
  "slice of a concat": [(a, b) => tf.slice(tf.concat([a, b], 1), [1, 4], [2, 1]), M, [3, 2]],
  stack: [(a, b) => tf.stack([a, b], 1), M, M],
  slice: [(x) => tf.slice(x, [1, 1], [-1, 2]), M],
  split: [(x) => tf.concat(tf.split(x, [1, -1, 1], 1).toReversed(), 1), M],
  "part of a split": [(x) => tf.split(x, 2, -1)[1], M],
  unstack: [(x) => tf.mul(tf.unstack(x, 1)[0], tf.unstack(x, 1)[2]), M],
  "unstack along a negative axis": [(x) => tf.unstack(x, -1)[1], M],
  "unstack and split into one part": [(x) => tf.split(tf.unstack(x)[0], 1)[0], [1, 4]],
  gather: [(x) => tf.gather(x, ints([2, 0, 2])), M],
  "gather of a matrix of indices": [
    (x) =>
      tf.gather(
        x,
        ints([
          [2, 0],
          [1, 1],
        ]),
        1,
      ),
    [2, 3, 4],
  ],
  "gather by row": [
    (x) =>
      tf.gather(
        x,
        ints([
          [2, 2],
          [0, 1],
        ]),
        1,
        1,
      ),
    [2, 3, 4],
  ],
  "gather one a row": [(x) => tf.gather(x, tf.argMax(x, 1), 1, 1), M],
  segments: [(x) => tf.unsortedSegmentSum(x, ints([1, 0, 1]), 3), M],
  softmax: [(x) => tf.softmax(x), M],
  logSoftmax: [(x) => tf.logSoftmax(x), M],
  logSumExp: [(x) => tf.logSumExp(x, 0), M],
  moments: [(x) => tf.moments(x, 0).variance, M],
  norm: [(x) => tf.norm(x), M],
  cumsum: [(x) => tf.add(tf.cumsum(x, 1), tf.cumsum(x, 0, true, true)), M],
  topk: [(x) => tf.topk(x, 2).values, [2, 3, 4]],
  "product of a transpose": [(a, b) => tf.matMul(tf.transpose(a), tf.transpose(b)), M, [2, 3]],
  "dense layer": [(x, w, b) => tf.relu(tf.add(tf.matMul(x, w), b)), M, [4, 2], [2]],
  "product plus a column": [(x, w, b) => tf.add(tf.matMul(x, w), b), M, [4, 2], [3, 1]],
};
for (const name of [
  "neg",
  "abs",
  "square",
  "exp",
  "expm1",
  "sin",
  "cos",
  "erf",
  "tanh",
  "sigmoid",
  "softplus",
  "relu",
  "elu",
]) {
  SMOOTH[name] = [(x) => tf[name](x), M];
}
for (const name of ["sqrt", "rsqrt", "reciprocal", "log", "log1p"]) SMOOTH[name] = [(x) => tf[name](positive(x)), M];
for (const name of ["add", "sub", "mul", "div", "maximum", "minimum", "squaredDifference"]) {
  for (const shapes of [
    [M, M],
    [
      [3, 1],
      [2, 1, 4],
    ],
    [[], M],
  ]) {
    SMOOTH[`${name} of ${JSON.stringify(shapes)}`] = [
      (a, b) => tf[name](a, name === "div" ? positive(b) : b),
      ...shapes,
    ];
  }
}
for (const name of ["sum", "mean", "max", "min"]) {
  for (const axis of [undefined, 0, 1, -1, [0, 1], [0, 2]]) {
    SMOOTH[`${name} over ${axis}`] = [(x) => tf[name](x, axis, axis === 1), [2, 3, 4]];
  }
}
for (const [transposeA, transposeB] of [
  [false, false],
  [true, false],
  [false, true],
  [true, true],
]) {
  for (const [batchA, batchB] of [
    [[], []],
    [[2], [2]],
    [[], [2]],
    [[2], []],
    [[1], [1]],
  ]) {
    SMOOTH[`matMul of [${batchA}] by [${batchB}], transposed ${transposeA} and ${transposeB}`] = [
      (a, b) => tf.matMul(a, b, transposeA, transposeB),
      [...batchA, ...(transposeA ? [4, 3] : [3, 4])],
      [...batchB, ...(transposeB ? [5, 4] : [4, 5])],
    ];
  }
}
for (const padding of ["valid", "same", 1]) {
  for (const strides of [1, 2, [3, 2]]) {
    SMOOTH[`conv2d, ${padding}, stride ${strides}`] = [
      (x, w) => tf.conv2d(x, w, strides, padding),
      [2, 7, 6, 2],
      [3, 2, 2, 3],
    ];
  }
}

const DISCRETE = {
  roundings: [(x) => [tf.floor, tf.ceil, tf.round, tf.sign, tf.step].map((op) => op(tf.mul(x, 3))), M],
  "step at zero": [(x) => [tf.step(tf.relu(x)), tf.step(x, 0.2), tf.step(tf.mul(x, 1e-30))], M],
  integers: [(a, b) => [tf.floorDiv(whole(a), ints(3)), tf.mod(whole(a), ints(3)), tf.mul(whole(a), whole(b))], M, M],
  equality: [(a, b) => [tf.equal(whole(a), whole(b)), tf.notEqual(tf.less(a, 0), tf.less(b, 0))], M, M],
  positions: [(x) => [tf.argMax(x, 1), tf.argMin(x, 0), tf.topk(x, 2).indices, tf.argMax(tf.zerosLike(x), 1)], M],
  oneHot: [(x) => [tf.oneHot(tf.argMax(x, 1), 4), tf.oneHot(tf.argMax(x, 1), 4, 3, -1, "float32")], M],
  counting: [(x) => [tf.any(tf.greater(x, 1), 1), tf.all(tf.greater(x, -1), 0), tf.sum(tf.greater(x, 0), 0)], M],
  "small arguments": [(x) => [tf.mul(tf.log1p(tf.mul(x, 1e-9)), 1e9), tf.mul(tf.expm1(tf.mul(x, 1e-9)), 1e9)], M],
  "dilated conv2d": [(x, w) => tf.conv2d(x, w, 1, "same", "NHWC", 2), [1, 7, 6, 2], [3, 2, 2, 3]],
};

const kernelsUsed = new Set();

const operatorsUsed = new Set();

function agreed(fn, args) {
  const engine = tf.engine();
  const { runKernel } = engine;
  engine.runKernel = (name, ...rest) => (kernelsUsed.add(name), runKernel.call(engine, name, ...rest));
  const compiled = jit(fn)(...args);
  engine.runKernel = runKernel;
  assertClose(
    compiled,
    eagerly(() => jit(fn)(...args)),
    5e-5,
  );
  assertClose(asForCuda(fn, args), compiled, 5e-5);
  return compiled;
}

/** The graph that a GPU would get, run on the CPU. */
function asForCuda(fn, args) {
  const [{ session, run }, leaves] = [compile(fn, args, {}, true), []];
  mapLeaves(args, isLeaf, (leaf) => leaves.push(leaf));
  for (const { op, dtype } of session.model.operators) operatorsUsed.add(`${op} ${dtype}`);
  return run(leaves);
}

for (const [name, [fn, ...shapes]] of Object.entries(SMOOTH)) {
  test(`${name}: compiled, eager and finite differences agree, to second order`, () => {
    const random = Random.fromSeed(1).split(name);
    // Finite differences must not straddle the kink that many operations have at zero.
    const awayFromZero = ({ data, shape }) => ({ data: data.map((x) => x + 0.02 * Math.sign(x)), shape });
    const args = shapes.map((shape) => awayFromZero(random.normals(shape)));
    const weights = random.normals(agreed(fn, args).shape);
    const score = (w, ...xs) => tf.sum(tf.mul(fn(...xs), w));
    const gradientsOf = (w, ...xs) => xs.map((x, i) => gradient((v) => score(w, ...xs.with(i, v)), x));
    const gradients = agreed(gradientsOf, [weights, ...args]);

    const directions = args.map(({ shape }) => random.normals(shape));
    const moved = (h) =>
      args.map((arg, i) => ({ ...arg, data: arg.data.map((x, k) => x + h * directions[i].data[k]) }));
    const slopeOf = (f) => (f(moved(1e-3)) - f(moved(-1e-3))) / 2e-3;
    const along = (arrays) =>
      arrays.reduce((total, { data }, i) => data.reduce((sum, g, k) => sum + g * directions[i].data[k], total), 0);
    const [compiledScore, compiledGradients] = [jit(score), jit(gradientsOf)];
    assertClose(
      along(gradients),
      slopeOf((xs) => compiledScore(weights, ...xs).data[0]),
      2e-2,
      "slope",
    );

    const slope = (w, ds, xs) => tf.addN(gradientsOf(w, ...xs).map((g, i) => tf.sum(tf.mul(g, ds[i]))));
    const curvatures = agreed(
      (w, ds, xs) => xs.map((x, i) => gradient((v) => slope(w, ds, xs.with(i, v)), x)),
      [weights, directions, args],
    );
    assertClose(
      along(curvatures),
      slopeOf((xs) => along(compiledGradients(weights, ...xs))),
      3e-2,
      "curvature",
    );
  });
}

for (const [name, [fn, ...shapes]] of Object.entries(DISCRETE)) {
  test(`${name}: compiled and eager agree`, () => {
    const random = Random.fromSeed(1).split(name);
    agreed(
      fn,
      shapes.map((shape) => random.normals(shape)),
    );
  });
}

test("ONNX Runtime's CUDA provider has a kernel for every operator that those cases compile to", () => {
  asForCuda(
    (x, w) => tf.relu(tf.add(tf.matMul(x, w), 1)),
    [M, [4, 2]].map((shape) => Random.fromSeed(0).normals(shape)),
  );
  assert.equal(cuda.version, addonVersion("onnxruntime-node"), "Run python/devices/cuda_kernels.py again.");
  const lacks = ([op, dtype]) => cuda.kernels[op] !== "any" && !cuda.kernels[op]?.includes(dtype);
  assert.ok(operatorsUsed.size > 60);
  assert.deepEqual(
    [...operatorsUsed].filter((used) => lacks(used.split(" "))),
    [],
  );
});

test("the cases above use every supported kernel", () => {
  assert.deepEqual(
    SUPPORTED_KERNELS.filter((kernel) => !kernelsUsed.has(kernel)),
    [],
  );
});
