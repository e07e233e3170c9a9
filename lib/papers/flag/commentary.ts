// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import type { Results } from "../paper";
import { averageOf, type Measure, measured } from "../summaries";
import { bestOf32, modesFound, oneSample } from "./claims";
import { EXACT_GLOBAL, FLAG, GLOBAL, SAC, withSamples } from "./experiments";

export function modes(results: Results): string {
  const found = (label: string): string =>
    averageOf(measured(results, "multi-goal", withSamples(label, 2), modesFound), 1);
  return `With two samples, FLAG finds ${found(FLAG)} of the six modes on average. Global sampling finds ${found(GLOBAL)}, or ${found(EXACT_GLOBAL)} with the policy's density in its weights.`;
}

export function cheetah(results: Results): string {
  const of = (label: string, measure: Measure): string => averageOf(measured(results, "cheetah", label, measure));
  return `FLAG returns ${of(FLAG, oneSample)} with one sample and ${of(FLAG, bestOf32)} with the best of 32. Global sampling returns ${of(GLOBAL, oneSample)} and ${of(GLOBAL, bestOf32)}, and SAC ${of(SAC, oneSample)}.`;
}
