import tQuantile from "@stdlib/stats-base-dists-t-quantile";
import { InputError } from "../support/errors";
import type { Random } from "../tensor/random";
import { BOUND_LEVEL, type Estimate, type Interval, type Sample } from "./statistics";
import { interquartileMean, mean, spearman } from "./statistics";

const RESAMPLES = 2000;
/** The standard normal quantile at `BOUND_LEVEL`. */
const NORMAL_BOUND = 1.6448536269514722;

function resample(seeds: Sample, random: Random): number[] {
  return Array.from(seeds, () => seeds[random.integer(seeds.length)]);
}

function canResample(groups: readonly Sample[]): boolean {
  return groups.length > 0 && groups.every((seeds) => seeds.length >= 2 && Array.from(seeds).every(Number.isFinite));
}

/** Leaves a share `tail` of the draws out at each end. The ends are draws themselves, never values in between. */
function percentileInterval(draw: () => number, tail: number): Interval {
  const sorted = Float64Array.from({ length: RESAMPLES }, draw).sort();
  const outside = Math.max(0, Math.round(tail * RESAMPLES) - 1);
  return [sorted[outside], sorted[RESAMPLES - 1 - outside]];
}

/**
 * The interquartile mean of all runs of all tasks, with a two-sided 95% percentile interval from a bootstrap that
 * redraws seeds within each task (Agarwal et al., 2021). Unbounded if a task has one seed or a non-finite score.
 * @param scoresByTask for each task, one normalised score a seed; a task weighs as much as it has seeds
 */
export function stratifiedInterquartileMean(scoresByTask: readonly Sample[], random: Random): Estimate {
  const estimate = interquartileMean(scoresByTask.flatMap((seeds) => Array.from(seeds)));
  if (!canResample(scoresByTask)) return { estimate, interval: [-Infinity, Infinity] };
  const draw = (): number => interquartileMean(scoresByTask.flatMap((seeds) => resample(seeds, random)));
  return { estimate, interval: percentileInterval(draw, 0.025) };
}

/**
 * Spearman's correlation between `xs` and the means of `groups`, with one-sided 95% bounds from a bootstrap that
 * redraws seeds within each group.
 * @param groups for each x, one value a seed
 */
export function rankCorrelationBounds(xs: Sample, groups: readonly Sample[], random: Random): Estimate {
  if (xs.length !== groups.length) {
    throw new InputError(`A rank correlation needs one group for each x, but got ${groups.length} for ${xs.length}.`);
  }
  const means = groups.map(mean);
  const estimate = spearman(xs, means);
  if (!canResample(groups) || Number.isNaN(estimate)) return { estimate, interval: [-1, 1] };
  const stretches = groups.map((seeds) => smallSampleStretch(seeds.length));
  const draw = (): number => {
    const redrawn = means.map((centre, at) => centre + stretches[at] * (mean(resample(groups[at], random)) - centre));
    const correlation = spearman(xs, redrawn);
    // Means that all tie show no trend.
    return Number.isNaN(correlation) ? 0 : correlation;
  };
  return { estimate, interval: percentileInterval(draw, 1 - BOUND_LEVEL) };
}

/** A bootstrap of few seeds is too narrow. This factor widens a resampled mean's spread to that of a t bound. */
function smallSampleStretch(seeds: number): number {
  return (Math.sqrt(seeds / (seeds - 1)) * tQuantile(BOUND_LEVEL, seeds - 1)) / NORMAL_BOUND;
}
