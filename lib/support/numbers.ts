import { InputError } from "./errors";

export function clamp(value: number, least: number, most: number): number {
  return Math.max(least, Math.min(most, value));
}

/** 0, …, count − 1 */
export function range(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index);
}

/** `count` evenly spaced numbers, both ends included. */
export function linspace(first: number, last: number, count: number): number[] {
  return range(count).map((index) => (count === 1 ? first : first + ((last - first) * index) / (count - 1)));
}

export function sum(values: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += values[index];
  return total;
}

/** Probabilities in proportion to exp(sharpness · value). */
export function softmax(values: ArrayLike<number>, sharpness: number = 1): number[] {
  const scaled = Array.from(values, (value) => sharpness * value);
  const largest = scaled.reduce((most, value) => Math.max(most, value), -Infinity);
  const weights = scaled.map((value) => Math.exp(value - largest));
  const total = sum(weights);
  return weights.map((weight) => weight / total);
}

/** Shortens numbers that are stored only to be drawn or counted. */
export function toDecimals(values: ArrayLike<number>, decimals: number): number[] {
  return Array.from(values, (value) => Number(value.toFixed(decimals)) + 0);
}

export function euclidean(a: ArrayLike<number>, b: ArrayLike<number>): number {
  let total = 0;
  for (let index = 0; index < a.length; index++) total += (a[index] - b[index]) ** 2;
  return Math.sqrt(total);
}

/** Of an even count, the mean of the middle two. */
export function median(values: readonly number[]): number {
  const sorted = values.toSorted((a, b) => a - b);
  return (sorted[Math.floor((sorted.length - 1) / 2)] + sorted[Math.floor(sorted.length / 2)]) / 2;
}

/** log Σ exp */
export function logSumExp(values: readonly number[]): number {
  const largest = Math.max(...values);
  return largest === -Infinity ? largest : largest + Math.log(sum(values.map((value) => Math.exp(value - largest))));
}

/** NaN for an empty sample. */
export function mean(values: ArrayLike<number>): number {
  const rough = sum(values) / values.length;
  // The second pass removes rounding, so that equal values have exactly zero variance.
  return Number.isFinite(rough) ? rough + sum(Array.from(values, (value) => value - rough)) / values.length : rough;
}

/** Shannon entropy in nats of a histogram of counts or weights. NaN when it is empty. */
export function entropy(counts: ArrayLike<number>): number {
  const negative = Array.from(counts).find((count) => count < 0);
  if (negative !== undefined) throw new InputError(`A histogram's counts cannot be negative, but one is ${negative}.`);
  const total = sum(counts);
  if (total === 0) return NaN;
  return sum(Array.from(counts, (count) => (count === 0 ? 0 : -(count / total) * Math.log(count / total))));
}
