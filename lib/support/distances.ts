// Distances between distributions, from samples or from shares.
import { InputError } from "./errors";
import { euclidean, sum } from "./numbers";

type Points = readonly ArrayLike<number>[];

function totalDistance(a: Points, b: Points): number {
  let total = 0;
  for (const point of a) for (const other of b) total += euclidean(point, other);
  return total;
}

/**
 * 2 E|X − Y| − E|X − X′| − E|Y − Y′| between two samples (Székely and Rizzo, 2013). It counts each point
 * against itself, so it is never negative, and about E|X − X′| (1/n + 1/m) where the distributions are equal.
 */
export function energyDistance(a: Points, b: Points): number {
  if (a.length === 0 || b.length === 0) throw new InputError("An energy distance needs points on both sides.");
  const mean = (first: Points, second: Points): number => totalDistance(first, second) / (first.length * second.length);
  return 2 * mean(a, b) - mean(a, a) - mean(b, b);
}

export function totalVariation(p: readonly number[], q: readonly number[]): number {
  if (p.length !== q.length) throw new InputError(`${p.length} shares cannot be compared with ${q.length}.`);
  return sum(p.map((share, index) => Math.abs(share - q[index]))) / 2;
}

/** KL(p ‖ q) in nats. */
export function divergence(p: readonly number[], q: readonly number[]): number {
  if (p.length !== q.length) throw new InputError(`${p.length} shares cannot be compared with ${q.length}.`);
  return sum(p.map((share, index) => (share === 0 ? 0 : share * Math.log(share / q[index]))));
}
