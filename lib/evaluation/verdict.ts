import { InputError } from "../support/errors";
import { Random } from "../tensor/random";
import { rankCorrelationBounds } from "./bootstrap";
import { type Estimate, type Sample, meanBounds, pairedBounds, ratioBounds, welchBounds } from "./statistics";

export type Verdict = "supported" | "contradicted" | "inconclusive" | "not-run";

/** One test of a claim against stored numbers. */
export interface Check {
  label: string;
  verdict: Verdict;
  estimate: number;
  /** The two one-sided 95% bounds. */
  interval: readonly [number, number];
  /** The seeds of the smallest arm; 0 for an exact check. */
  seeds: number;
  /** What support takes, in words, and why it could not be judged if so. */
  rule: string;
}

export interface ComparisonOptions {
  /** What a must exceed b by: a difference (default 0, negative for "no more than this below") or a factor (default 1). */
  readonly margin?: number;
  /** a[i] and b[i] share a checkpoint or a draw of data. */
  readonly paired?: boolean;
  /** Compare the ratio of geometric means, in place of the difference of means. */
  readonly ratio?: boolean;
}

/** Differences below this share of the numbers involved are rounding: 0.8 − 0.7 does not exceed 0.1. */
const ROUNDING = 1e-12;

/** Is mean a − mean b > margin? Each list holds one value a seed. */
export function exceeds(label: string, a: Sample, b: Sample, options: ComparisonOptions = {}): Check {
  const { paired = false, ratio = false, margin = ratio ? 1 : 0 } = options;
  requireFinite(label, "margin", margin);
  if (ratio && margin <= 0) {
    throw new InputError(`${label}: the margin of a ratio is a factor above 0 (1.2 for 20% more), not ${margin}.`);
  }
  const slack = ROUNDING * (ratio ? margin : largestMagnitude([a, b]));
  return judge(label, [a, b], {
    rule: `lower bound of the ${paired ? "paired " : ""}${ratio ? "ratio" : "difference"} > ${show(margin)}`,
    needsPositiveValues: ratio,
    bounds: () => (ratio ? ratioBounds(a, b, { paired }) : paired ? pairedBounds(a, b) : welchBounds(a, b)),
    supports: (lower) => lower > margin + slack,
    contradicts: (_, upper) => upper < margin - slack,
  });
}

/** Is the mean at least `threshold`? */
export function atLeast(label: string, values: Sample, threshold: number): Check {
  requireFinite(label, "threshold", threshold);
  return judge(label, [values], { ...reaches(threshold), bounds: () => meanBounds(values) });
}

/** Is the mean at most `threshold`? */
export function atMost(label: string, values: Sample, threshold: number): Check {
  requireFinite(label, "threshold", threshold);
  const most = threshold + ROUNDING * Math.abs(threshold);
  return judge(label, [values], {
    rule: `upper bound ≤ ${show(threshold)}`,
    bounds: () => meanBounds(values),
    supports: (_, upper) => upper <= most,
    contradicts: (lower) => lower > most,
  });
}

/** Is the mean within `tolerance` of `target`? Two one-sided tests, so noise cannot pass for agreement. */
export function within(label: string, values: Sample, target: number, tolerance: number): Check {
  requireFinite(label, "target", target);
  requireTolerance(label, tolerance);
  const reach = tolerance + ROUNDING * (Math.abs(target) + tolerance);
  return judge(label, [values], {
    rule: `both bounds within ${show(target)} ± ${show(tolerance)}`,
    bounds: () => meanBounds(values),
    supports: (lower, upper) => lower >= target - reach && upper <= target + reach,
    contradicts: (lower, upper) => upper < target - reach || lower > target + reach,
  });
}

/**
 * Do the groups' means rise with `xs`, with a Spearman correlation of at least `threshold`? Negate `xs` for a fall.
 * @param groups for each x, one value a seed
 */
export function rankCorrelationAtLeast(label: string, xs: Sample, groups: readonly Sample[], threshold: number): Check {
  requireFinite(label, "threshold", threshold);
  return judge(label, groups, {
    ...reaches(threshold),
    rule: `lower bound of the rank correlation ≥ ${show(threshold)}`,
    // One fixed seed: the same stored runs always give the same verdict, whatever the label.
    bounds: () => rankCorrelationBounds(xs, groups, Random.fromSeed(0)),
  });
}

/** Does a computed value match a theorem or closed form, to an absolute tolerance? No seeds are involved. */
export function exact(label: string, value: number, expected: number, tolerance: number): Check {
  requireTolerance(label, tolerance);
  const rule = `within ${show(tolerance)} of ${show(expected)}`;
  const check = { label, estimate: value, interval: [value, value] as const, seeds: 0 };
  if (!Number.isFinite(value) || !Number.isFinite(expected)) {
    return { ...check, verdict: "inconclusive", rule: `${rule} (not judged: a value is not finite)` };
  }
  return { ...check, verdict: Math.abs(value - expected) <= tolerance ? "supported" : "contradicted", rule };
}

/** The verdict on a claim that needs all of `checks`. It is `not-run` if none of them ran, or there are none. */
export function combineVerdicts(checks: readonly Pick<Check, "verdict">[]): Verdict {
  const verdicts = checks.map((check) => check.verdict);
  if (verdicts.every((verdict) => verdict === "not-run")) return "not-run";
  if (verdicts.includes("contradicted")) return "contradicted";
  return verdicts.every((verdict) => verdict === "supported") ? "supported" : "inconclusive";
}

interface Criterion {
  readonly rule: string;
  readonly needsPositiveValues?: boolean;
  bounds(): Estimate;
  supports(lower: number, upper: number): boolean;
  contradicts(lower: number, upper: number): boolean;
}

function reaches(threshold: number): Omit<Criterion, "bounds"> {
  const least = threshold - ROUNDING * Math.abs(threshold);
  return {
    rule: `lower bound ≥ ${show(threshold)}`,
    supports: (lower) => lower >= least,
    contradicts: (_, upper) => upper < least,
  };
}

function judge(label: string, arms: readonly Sample[], criterion: Criterion): Check {
  const { rule } = criterion;
  const seeds = arms.length === 0 ? 0 : Math.min(...arms.map((arm) => arm.length));
  if (seeds === 0) return { label, verdict: "not-run", estimate: NaN, interval: [-Infinity, Infinity], seeds, rule };

  const { estimate, interval } = criterion.bounds();
  const check = { label, estimate, interval, seeds };
  const obstacle = obstacleToJudging(arms, estimate, criterion);
  if (obstacle) return { ...check, verdict: "inconclusive", rule: `${rule} (not judged: ${obstacle})` };
  if (criterion.supports(...interval)) return { ...check, verdict: "supported", rule };
  return { ...check, verdict: criterion.contradicts(...interval) ? "contradicted" : "inconclusive", rule };
}

function obstacleToJudging(arms: readonly Sample[], estimate: number, criterion: Criterion): string | undefined {
  const values = arms.flatMap((arm) => Array.from(arm));
  const diverged = values.filter((value) => !Number.isFinite(value)).length;
  if (diverged > 0) return `${diverged} of ${values.length} values not finite`;
  if (criterion.needsPositiveValues && values.some((value) => value <= 0)) return "a ratio needs positive values";
  if (arms.some((arm) => arm.length < 2)) return "fewer than two seeds";
  return Number.isFinite(estimate) ? undefined : "the estimate is undefined";
}

function largestMagnitude(arms: readonly Sample[]): number {
  return arms.flatMap((arm) => Array.from(arm)).reduce((largest, value) => Math.max(largest, Math.abs(value)), 0);
}

function show(value: number): string {
  return String(Number(value.toPrecision(6)));
}

function requireFinite(label: string, name: string, value: number): void {
  if (!Number.isFinite(value)) throw new InputError(`${label}: the ${name} must be a finite number, not ${value}.`);
}

function requireTolerance(label: string, tolerance: number): void {
  requireFinite(label, "tolerance", tolerance);
  if (tolerance < 0) throw new InputError(`${label}: the tolerance must be 0 or more, not ${tolerance}.`);
}
