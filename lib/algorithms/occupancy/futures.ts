// Samples of a true discounted future, to measure a model against.
import type { Random } from "../../tensor/random";

/** How many steps pass before one is drawn, each with probability 1 − γ: from 0 up. */
export function geometricWait(discount: number, random: Random): number {
  return Math.floor(Math.log(1 - random.uniform()) / Math.log(discount));
}

/** After this many steps, a thousandth of the future is left. */
export const stepsToCover = (discount: number): number => Math.max(1, Math.ceil(Math.log(1e-3) / Math.log(discount)));

/** `count` states at geometric times along `paths`, which take turns. A path that has ended stays where it is. */
export function resampled<State>(
  paths: readonly (readonly State[])[],
  discount: number,
  count: number,
  random: Random,
): State[] {
  return Array.from({ length: count }, (_, index) => {
    const path = paths[index % paths.length];
    return path[Math.min(geometricWait(discount, random), path.length - 1)];
  });
}
