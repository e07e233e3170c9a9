// Proportional prioritised replay: Schaul et al. (2016).
import type { Resumable } from "../support/snapshot";
import { type NdArray, ndarray } from "../tensor/ndarray";
import type { Random } from "../tensor/random";

const [EXPONENT, CORRECTION, FLOOR] = [0.6, 0.4, 1e-5];

/** A priority for each row of a replay buffer, in a tree of sums. */
export class Priorities implements Resumable<Float64Array> {
  private sums: Float64Array;

  constructor(private readonly capacity: number) {
    this.sums = new Float64Array(2 * capacity);
  }

  set(row: number, error: number): void {
    let at = this.capacity + row;
    this.sums[at] = (Math.abs(error) + FLOOR) ** EXPONENT;
    while ((at >>= 1) > 0) this.sums[at] = this.sums[2 * at] + this.sums[2 * at + 1];
  }

  /** Rows in proportion to their priorities, with importance weights of which the largest is 1. */
  sample(random: Random, count: number): { rows: number[]; weight: NdArray } {
    const rows = Array.from({ length: count }, () => {
      let [at, mass] = [1, random.uniform() * this.sums[1]];
      while (at < this.capacity) {
        at *= 2;
        if (mass >= this.sums[at] && this.sums[at + 1] > 0) mass -= this.sums[at++];
      }
      return at - this.capacity;
    });
    const priorities = rows.map((row) => this.sums[this.capacity + row]);
    const least = Math.min(...priorities);
    return { rows, weight: ndarray(priorities.map((priority) => (least / priority) ** CORRECTION)) };
  }

  save(): Float64Array {
    return this.sums;
  }

  restore(saved: Float64Array): void {
    this.sums = saved.slice();
  }
}
