// Optimal transport between two equally large sets of points, which is an assignment problem.
import { InputError } from "./errors";
import { euclidean } from "./numbers";

/**
 * The least total cost of giving each row its own column, by shortest augmenting paths (Jonker and Volgenant, 1987).
 * @param costs [size, size], all finite
 */
function leastAssignmentCost(costs: Float64Array, size: number): number {
  const [rowPrices, columnPrices, reach] = [0, 1, 2].map(() => new Float64Array(size));
  const [rowAt, columnAt, cameFrom] = [0, 1, 2].map(() => new Int32Array(size).fill(-1));
  const settled = new Uint8Array(size);
  for (let source = 0; source < size; source++) {
    reach.fill(Infinity);
    settled.fill(0);
    let [column, length] = [-1, 0];
    for (let row = source; row >= 0; row = rowAt[column]) {
      const base = length - rowPrices[row];
      length = Infinity;
      for (let other = 0; other < size; other++) {
        if (settled[other]) continue;
        const through = base + costs[row * size + other] - columnPrices[other];
        if (through < reach[other]) {
          reach[other] = through;
          cameFrom[other] = row;
        }
        if (reach[other] < length || (reach[other] === length && rowAt[other] < 0)) {
          length = reach[other];
          column = other;
        }
      }
      settled[column] = 1;
    }
    rowPrices[source] += length;
    for (let other = 0; other < size; other++) {
      if (!settled[other] || other === column) continue;
      rowPrices[rowAt[other]] += length - reach[other];
      columnPrices[other] -= length - reach[other];
    }
    while (column >= 0) {
      const row = (rowAt[column] = cameFrom[column]);
      [columnAt[row], column] = [column, columnAt[row]];
    }
  }
  return Array.from(columnAt).reduce((total, column, row) => total + costs[row * size + column], 0);
}

/** The mean Euclidean distance under the best pairing of `a` with `b`: exact, in cubic time. NaN if a point is not finite. */
export function earthMoversDistance(a: readonly ArrayLike<number>[], b: readonly ArrayLike<number>[]): number {
  if (a.length === 0 || a.length !== b.length || [...a, ...b].some((point) => point.length !== a[0].length)) {
    throw new InputError(
      "An earth mover's distance needs as many points on each side, at least one, all of one length.",
    );
  }
  const costs = new Float64Array(a.length ** 2);
  a.forEach((point, row) => b.forEach((other, column) => (costs[row * b.length + column] = euclidean(point, other))));
  return costs.every(Number.isFinite) ? leastAssignmentCost(costs, a.length) / a.length : NaN;
}
