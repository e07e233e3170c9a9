// How many of N importance weights count, when the policy is N(0, I) and its target N(0, 0.3² I).
import { range, softmax, sum } from "../../support/numbers";
import { Random } from "../../tensor/random";

const [SAMPLES, TARGET_STD, SPREAD, TRIALS] = [8, 0.3, Math.exp(-2), 2000];
export const SHARPNESSES = [1, 0.1];

/** The mean of 1 / Σw², with log weights of `sharpness` · log(target / policy). */
export function effectiveSamples(size: number, sharpness: number, isLocal: boolean): number {
  const random = Random.fromSeed(size);
  const counts = range(TRIALS).map(() => {
    const anchor = random.normals([size]).data;
    const logRatios = range(SAMPLES).map(() => {
      const point = anchor.map((centre) => (isLocal ? centre + SPREAD * random.normal() : random.normal()));
      return 0.5 * (1 - 1 / TARGET_STD ** 2) * sum(point.map((value) => value * value));
    });
    return 1 / sum(softmax(logRatios, sharpness).map((weight) => weight * weight));
  });
  return sum(counts) / TRIALS;
}
