// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { mean } from "../../evaluation/statistics";
import { sum } from "../../support/numbers";
import type { Results } from "../paper";
import { averageOf, measured } from "../summaries";
import { meanAreas, solved } from "./claims";
import { METHOD_LABELS, NREP, SAC, TAAC } from "./experiments";

export function car(results: Results): string {
  const count = (label: string): string => {
    const seeds = measured(results, "car", label, solved);
    return `${sum(seeds)} of ${seeds.length}`;
  };
  return `TAAC solves the car in ${count(TAAC)} seeds, SAC in ${count(SAC)}, and SAC with every action held for three steps in ${count(NREP)}.`;
}

export function ranking(results: Results): string {
  const ranked = METHOD_LABELS.toSorted((a, b) => mean(meanAreas(results, b)) - mean(meanAreas(results, a)));
  return `Averaged over both tasks, the areas are ${ranked.map((label) => `${averageOf(meanAreas(results, label), 2)} for ${label}`).join(", ")}.`;
}
