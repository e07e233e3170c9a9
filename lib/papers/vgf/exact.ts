// Theorem 1 on random cases: plain steps, a fixed kernel, and a linear reward.
import * as tf from "@tensorflow/tfjs";
import { squaredDistances } from "../../algorithms/guided/sets";
import { transportParticles } from "../../algorithms/vgf/transport";
import { range } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import { Random } from "../../tensor/random";

const [SETTINGS, SETS] = [10, 300];
export const CASES = SETTINGS * SETS;

/** The largest ratio of the particles' squared MMD from their start to the theorem's bound. */
export function largestBoundRatio(): number {
  const random = Random.fromSeed(0);
  const ratios = range(SETTINGS).flatMap(() => {
    const [count, size, steps] = [1 + random.integer(8), 1 + random.integer(4), 1 + random.integer(5)];
    const [stepSize, width, temperature] = [random.uniform(0.01, 0.3), random.uniform(0.2, 2), random.uniform(0.2, 2)];
    const ratiosOf = jit((start: tf.Tensor, slope: tf.Tensor) => {
      const end = transportParticles((sets) => tf.sum(tf.mul(sets, slope), 2), start, steps, {
        stepSize,
        width,
        temperature,
        stepRule: "plain",
        bound: Infinity,
      })[steps];
      const kernel = (x: tf.Tensor, y: tf.Tensor): tf.Tensor =>
        tf.mean(tf.exp(tf.mul(squaredDistances(x, y), -0.5 / width ** 2)), [1, 2]);
      const discrepancy = tf.sub(tf.add(kernel(start, start), kernel(end, end)), tf.mul(kernel(start, end), 2));
      const [steepest, lipschitz] = [tf.sqrt(tf.sum(tf.square(slope), [1, 2])), 1 / (width * Math.sqrt(Math.E))];
      return tf.div(
        discrepancy,
        tf.mul(tf.add(tf.div(steepest, temperature), lipschitz), 2 * stepSize * steps * lipschitz),
      );
    });
    return Array.from(ratiosOf(random.normals([SETS, count, size]), random.uniforms([SETS, 1, size], -5, 5)).data);
  });
  return Math.max(...ratios);
}
