// The paper's theory on a line, where π_old is N(0, 1), Q is the action itself and α is 1.
import * as tf from "@tensorflow/tfjs";
import { meanShift, printedField } from "../../algorithms/dfp/drift";
import { bestOf } from "../../algorithms/guided/sets";
import { mean, sampleStd } from "../../evaluation/statistics";
import { linspace, sum } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import { ndarray } from "../../tensor/ndarray";
import { Random } from "../../tensor/random";

/** Where 500 particles from N(0, 1) end, after 200 steps towards samples of π⁺, which is N(1, 1). */
export function driftedMoments(repels: boolean): Record<"mean" | "variance", number> {
  const random = Random.fromSeed(0);
  const positives = ndarray(
    random.normals([2000]).data.map((value) => value + 1),
    [1, 2000, 1],
  );
  const step = jit((x: tf.Tensor, y: tf.Tensor) =>
    tf.add(x, tf.mul(repels ? printedField(x, y, 0.3) : meanShift(x, y, 0.3), 0.5)),
  );
  let particles = random.normals([1, 500, 1]);
  for (let taken = 0; taken < 200; taken++) particles = step(particles, positives);
  return { mean: mean(particles.data), variance: sampleStd(particles.data) ** 2 };
}

export const POOL_SIZES = [16, 64, 256, 1024];
const [WIDTH, UPPER_QUARTILE, REPEATS] = [0.5, 0.6744898, 200];
const PLACES = linspace(0, 2, 21);

/** The attraction of π_old cut to its best quarter, by quadrature. */
function truncatedAttraction(place: number): number {
  const points = linspace(UPPER_QUARTILE + 5e-4, UPPER_QUARTILE + 6 - 5e-4, 6000);
  const weights = points.map((y) => Math.exp(-0.5 * y * y - (0.5 * (y - place) ** 2) / WIDTH ** 2));
  return sum(points.map((y, at) => weights[at] * (y - place))) / sum(weights);
}

/** For each N, the root mean square by which the attraction of the best N / 4 misses that. */
export function topKErrors(): number[] {
  const [random, truth] = [Random.fromSeed(0), ndarray(PLACES.map(truncatedAttraction), [1, PLACES.length, 1])];
  const errorOf = jit((pool: tf.Tensor, expected: tf.Tensor) => {
    const best = bestOf(pool, (sets) => tf.squeeze(sets, [2]), (pool.shape[1] as number) / 4);
    const places = tf.tile(tf.tensor(PLACES, [1, PLACES.length, 1]), [REPEATS, 1, 1]);
    return tf.sqrt(tf.mean(tf.squaredDifference(meanShift(places, best, WIDTH), expected)));
  });
  return POOL_SIZES.map((size) => errorOf(random.normals([REPEATS, size, 1]), truth).data[0]);
}
