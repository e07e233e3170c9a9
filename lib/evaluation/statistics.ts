import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { InputError } from "../support/errors";
import { mean } from "../support/numbers";

export { entropy, mean } from "../support/numbers";

/** Numbers, usually one a seed. Nothing here drops a NaN: it reaches the result. */
export type Sample = ArrayLike<number>;
export type Interval = readonly [number, number];

export interface Estimate {
  readonly estimate: number;
  readonly interval: Interval;
}

/** The level of every one-sided bound. A lower and an upper bound together form a 90% interval. */
export const BOUND_LEVEL = 0.95;

const UNBOUNDED: Interval = [-Infinity, Infinity];

function sum(values: Sample, term: (value: number, index: number) => number): number {
  let total = 0;
  for (let index = 0; index < values.length; index++) total += term(values[index], index);
  return total;
}

/** With n − 1 in the denominator; NaN for fewer than two values. */
export function sampleStd(values: Sample): number {
  if (values.length < 2) return NaN;
  const centre = mean(values);
  return Math.sqrt(sum(values, (value) => (value - centre) ** 2) / (values.length - 1));
}

function standardError(values: Sample): number {
  return sampleStd(values) / Math.sqrt(values.length);
}

function tBounds(estimate: number, error: number, degreesOfFreedom: number, level: number): Estimate {
  if (!Number.isFinite(estimate) || !Number.isFinite(error)) return { estimate, interval: UNBOUNDED };
  const reach = error === 0 ? 0 : error * tQuantile(level, degreesOfFreedom);
  return { estimate, interval: [estimate - reach, estimate + reach] };
}

/** The mean with its two-sided Student t interval, for figures and tables. Unbounded for fewer than two values. */
export function meanInterval(values: Sample, confidence: number = 0.95): Estimate {
  if (!(confidence > 0 && confidence < 1)) {
    throw new InputError(`A confidence level must lie between 0 and 1, such as 0.95, not ${confidence}.`);
  }
  return tBounds(mean(values), standardError(values), values.length - 1, (1 + confidence) / 2);
}

/** The mean with its two one-sided 95% Student t bounds. */
export function meanBounds(values: Sample): Estimate {
  return tBounds(mean(values), standardError(values), values.length - 1, BOUND_LEVEL);
}

/** mean a − mean b with one-sided 95% bounds, for independent samples whose sizes and variances may differ. */
export function welchBounds(a: Sample, b: Sample): Estimate {
  const [errorA, errorB] = [standardError(a), standardError(b)];
  const error = Math.hypot(errorA, errorB);
  const degreesOfFreedom = 1 / ((errorA / error) ** 4 / (a.length - 1) + (errorB / error) ** 4 / (b.length - 1));
  return tBounds(mean(a) - mean(b), error, degreesOfFreedom, BOUND_LEVEL);
}

/** The mean of a[i] − b[i] with one-sided 95% bounds, where the two share a checkpoint or a draw of data. */
export function pairedBounds(a: Sample, b: Sample): Estimate {
  requireEqualLengths("A paired comparison", a, b);
  return meanBounds(Array.from(a, (value, index) => value - b[index]));
}

/** The ratio of the geometric means of a and b, bounded on logarithms. Unbounded unless all values are positive. */
export function ratioBounds(a: Sample, b: Sample, options: { readonly paired?: boolean } = {}): Estimate {
  const compare = options.paired ? pairedBounds : welchBounds;
  const { estimate, interval } = compare(Array.from(a, Math.log), Array.from(b, Math.log));
  return { estimate: Math.exp(estimate), interval: [Math.exp(interval[0]), Math.exp(interval[1])] };
}

/** Ranks from 1; tied values share the mean of their ranks. */
function ranks(values: Sample): number[] {
  const order = Array.from(values, (_, index) => index).sort((left, right) => values[left] - values[right]);
  const result = new Array<number>(order.length);
  for (let first = 0, last = 0; first < order.length; first = ++last) {
    while (last + 1 < order.length && values[order[last + 1]] === values[order[first]]) last++;
    for (let place = first; place <= last; place++) result[order[place]] = (first + last) / 2 + 1;
  }
  return result;
}

/** Spearman's rank correlation. NaN when either side is constant or holds a NaN. */
export function spearman(xs: Sample, ys: Sample): number {
  requireEqualLengths("A rank correlation", xs, ys);
  if (Array.from(xs).includes(NaN) || Array.from(ys).includes(NaN)) return NaN;
  const middle = (xs.length + 1) / 2;
  const [x, y] = [xs, ys].map((values) => ranks(values).map((rank) => rank - middle));
  const dot = (left: Sample, right: Sample): number => sum(left, (value, index) => value * right[index]);
  return dot(x, y) / Math.sqrt(dot(x, x) * dot(y, y));
}

/** The mean without the lowest and the highest ⌊n / 4⌋ values. */
export function interquartileMean(values: Sample): number {
  const sorted = Float64Array.from(values).sort();
  if (sorted.includes(NaN)) return NaN;
  const cut = Math.floor(sorted.length / 4);
  return mean(sorted.subarray(cut, sorted.length - cut));
}

function requireEqualLengths(what: string, a: Sample, b: Sample): void {
  if (a.length !== b.length) {
    throw new InputError(`${what} needs two lists of equal length, but got ${a.length} and ${b.length} values.`);
  }
}
