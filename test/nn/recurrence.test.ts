import assert from "node:assert/strict";
import { test } from "node:test";
import * as tf from "@tensorflow/tfjs";
import { dropoutMasks } from "../../lib/nn/dropout";
import { gruCell } from "../../lib/nn/gru";
import { mlp } from "../../lib/nn/mlp";
import { dormandPrince, rungeKutta } from "../../lib/nn/runge-kutta";
import { mean, range } from "../../lib/support/numbers";
import { gradient } from "../../lib/tensor/autodiff";
import { compile } from "../../lib/tensor/compiler/program";
import { jit, productFlops } from "../../lib/tensor/jit";
import { ndarray, zeros } from "../../lib/tensor/ndarray";
import { Random } from "../../lib/tensor/random";
import { compiledAndEager, linear } from "../algorithms/baselines";
import { assertClose, eagerly } from "../support/numeric";

const random = Random.fromSeed(0);
const TIMES = [0, 0.3, 1, 2.5];
const adaptive = (attempts) => (field, start, time) =>
  dormandPrince(field, start, time, { relative: 1e-5, absolute: 1e-6, attempts });

for (const [name, solve] of Object.entries({ rk4: (...args) => rungeKutta(...args, 16), dopri5: adaptive(12) })) {
  test(`${name} turns each row by its own time, as exp(Aτ) does, and differentiates by the speed`, () => {
    const { end, slope } = compiledAndEager(
      (speed, start, time) => {
        const turned = (by) =>
          solve(
            (z) =>
              tf.mul(
                tf.matMul(z, [
                  [0, 1],
                  [-1, 0],
                ]),
                by,
              ),
            start,
            time,
          );
        return { end: turned(speed), slope: gradient(turned, speed) };
      },
      ...[ndarray([1, 1, 1, 1], [4, 1]), ndarray([1, 0, 1, 0, 1, 0, 1, 0], [4, 2]), ndarray(TIMES, [4, 1])],
    );
    assertClose(
      [...end.data],
      TIMES.flatMap((time) => [Math.cos(time), Math.sin(time)]),
      5e-5,
    );
    assertClose(
      [...slope.data],
      TIMES.map((time) => time * (Math.cos(time) - Math.sin(time))),
      3e-4,
    );
  });
}

test("a row that dopri5 cannot finish becomes NaN, and leaves the others alone", () => {
  const { data } = jit((start, time) => adaptive(20)(tf.square, start, time))(
    ndarray([1, 1], [2, 1]),
    ndarray([0.5, 2], [2, 1]),
  );
  assertClose(data[0], 2, 1e-4);
  assert.ok(Number.isNaN(data[1]));
});

test("the GRU follows its equations", () => {
  const [cell, input, hidden] = [gruCell(1, 2), [0.7], [0.2, -0.9]];
  const parameters = cell.initialise(random);
  const [outer, inner] = [linear(parameters.data, input, 6), linear(parameters.data.slice(12), hidden, 6)];
  const gate = (at) => 1 / (1 + Math.exp(-outer[at] - inner[at]));
  const expected = hidden.map(
    (old, at) => gate(2 + at) * old + (1 - gate(2 + at)) * Math.tanh(outer[4 + at] + gate(at) * inner[4 + at]),
  );
  assertClose(
    [...jit(cell.apply)(parameters, { input: ndarray(input, [1, 1]), hidden: ndarray(hidden, [1, 2]) }).data],
    expected,
  );
});

const field = mlp({ inputs: 3, hidden: [5, 4], outputs: 3, activation: "tanh" });
const chainGradient = (steps) => (parameters, start) =>
  gradient((own) => tf.square(rungeKutta(field.bind(own), start, tf.ones([2, 1]), steps)), parameters);
const chainInputs = [field.initialise(random), random.normals([2, 3])];

test("pooling an unrolled graph keeps its gradient", () => {
  for (const steps of [1, 2, 9]) {
    const expected = eagerly(() => jit(chainGradient(steps))(...chainInputs));
    assertClose(jit(chainGradient(steps), { recurrent: true })(...chainInputs), expected, 1e-5);
  }
});

test("an unrolled graph grows in proportion to its length, and pooling drops a third of it", () => {
  const nodes = (steps, recurrent) =>
    compile(chainGradient(steps), chainInputs, { recurrent }).session.model.operators.length;
  const [short, middle, long] = [10, 20, 40].map((steps) => nodes(steps, true));
  assert.equal(long - middle, 2 * (middle - short));
  assert.ok(short < (2 / 3) * nodes(10, false));
});

test("products are counted as two operations for each term", () => {
  const product = jit((a, b, c) => [tf.relu(tf.matMul(a, b, true)), tf.matMul(c, b)]);
  assert.equal(
    productFlops(() => product(zeros([5, 2]), zeros([5, 3]), zeros([7, 4, 5]))),
    2 * 5 * 3 * (2 + 7 * 4),
  );
});

test("dropout masks drop every place at their rate, afresh each time, and have mean 1", () => {
  const draw = dropoutMasks([2, 2], 0.25);
  const masks = range(20_000).map(() => [...draw(random).data]);
  for (const at of range(4)) assertClose(mean(masks.map((mask) => Number(mask[at] === 0))), 0.25, 0.01);
  assertClose(mean(masks.flat()), 1, 0.005);
  assert.deepEqual([...dropoutMasks([3], 0)(random).data], [1, 1, 1]);
});
