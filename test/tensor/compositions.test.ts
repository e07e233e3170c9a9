import * as tf from "@tensorflow/tfjs";
import { test } from "node:test";
import { gradient, stopGradient } from "../../lib/tensor/autodiff";
import { jit, releaseCompiled } from "../../lib/tensor/jit";
import { Random } from "../../lib/tensor/random";
import { assertClose, eagerly } from "../support/numeric";

const SHAPES = [[], [3], [1, 3], [3, 1], [3, 3], [2, 1, 3], [2, 3, 3]];
const CONSTANTS = [0, 1, -1, 2, 0.5, 3];

/** A random program over a growing pool of values, rich in the patterns that the compiler rewrites. */
function randomProgram(seed, inputs) {
  const random = Random.fromSeed(seed);
  const oneOf = (options) => options[random.integer(options.length)];
  const pool = [...inputs];
  const some = () => (random.bernoulli(0.6) ? pool.at(-1) : oneOf(pool));
  const axisOf = (x) => random.integer(x.rank);
  const lifted = (x) => (x.rank === 0 ? tf.reshape(x, [1]) : x);
  const matrix = (x) => tf.mul(x, tf.ones([3, 3]));
  const moves = [
    (x) => oneOf([tf.tanh, tf.sigmoid, tf.relu, tf.neg, tf.sin, tf.elu, tf.softplus, stopGradient])(x),
    (x) => tf.tanh(tf.softplus(x)),
    (x) => tf.square(tf.tanh(x)),
    (x) => oneOf([tf.add, tf.sub, tf.mul])(x, tf.tanh(oneOf(pool))),
    (x) => oneOf([tf.add, tf.sub])(tf.neg(oneOf(pool)), x),
    (x) => oneOf([tf.add, tf.sub, tf.mul])(x, tf.fill(oneOf(SHAPES), oneOf(CONSTANTS))),
    (x) => oneOf([tf.add, tf.sub, tf.mul])(oneOf(CONSTANTS), x),
    (x) => tf.div(x, oneOf([2, 3, -4])),
    (x) => tf.div(x, tf.add(tf.square(oneOf(pool)), 1)),
    (x) => tf.where(tf.greater(oneOf(inputs), 0), x, oneOf(pool)),
    (x) => oneOf([tf.sum, tf.mean, tf.logSumExp])(lifted(x), axisOf(lifted(x)), true),
    (x) => oneOf([tf.sum, tf.mean])(x.rank > 0 && random.bernoulli(0.5) ? tf.sum(x, 0) : x),
    (x) => (x.rank < 3 ? tf.expandDims(x, 0) : tf.transpose(x, [0, 2, 1])),
    (x) =>
      x.rank === 1 ? tf.expandDims(x, 1) : x.rank === 2 ? tf.transpose(x) : tf.reshape(tf.reshape(x, [-1]), x.shape),
    (x) =>
      tf.mul(tf.matMul(matrix(x), matrix(tf.tanh(oneOf(pool))), random.bernoulli(0.5), random.bernoulli(0.5)), 0.5),
    (x) => tf.relu(tf.add(tf.matMul(matrix(x), inputs[4]), oneOf(pool))),
    (x) => tf.split(tf.concat([matrix(x), matrix(tf.sin(x))], -1), 2, -1)[random.integer(2)],
    (x) => tf.split(tf.concat([matrix(x), matrix(tf.sin(x))], -1), [2, 3, 1], -1)[1],
    (x) => tf.concat(tf.split(matrix(x), 3, -1).toReversed(), -1),
    (x) => tf.softmax(matrix(x)),
  ];
  for (let count = 0; count < 14; count++) pool.push(oneOf(moves)(some()));
  return pool.slice(-3);
}

const CASES = Number(process.env.COMPOSITIONS ?? 120);

test(`compiled and eager agree on ${CASES} random programs, in values and gradients`, () => {
  for (let seed = 0; seed < CASES; seed++) {
    const program = jit((inputs) => {
      const score = (xs) => tf.addN(randomProgram(seed, xs).map((y) => tf.mean(tf.sin(y))));
      const gradients = inputs.map((x, i) => gradient((v) => score(inputs.with(i, v)), x));
      return { values: randomProgram(seed, inputs), gradients };
    });
    const random = Random.fromSeed(seed).split("inputs");
    const inputs = SHAPES.map((shape) => random.normals(shape));
    assertClose(
      program(inputs),
      eagerly(() => program(inputs)),
      1e-4,
      `program ${seed}`,
    );
    releaseCompiled();
  }
});
