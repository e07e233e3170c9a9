// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { mean } from "../../evaluation/statistics";
import { sum } from "../../support/numbers";
import type { Results } from "../paper";
import { averageOf, measured } from "../summaries";
import { areas, meanAreas, solved } from "./claims";
import { METHOD_LABELS, NREP, SAC, TAAC } from "./experiments";

export function car(results: Results): string {
  const count = (label: string): string => {
    const seeds = measured(results, "car", label, solved);
    return `${sum(seeds)} of ${seeds.length}`;
  };
  const late = measured(results, "car", TAAC, ({ metrics }) => Number(metrics.finalReturn >= 80));
  return `TAAC solves the car in ${count(TAAC)} seeds, SAC in ${count(SAC)}, and SAC with every action held for three steps in ${count(NREP)}. At the last evaluation alone, ${sum(late)} of TAAC's seeds reach 80.`;
}

export function ranking(results: Results): string {
  const ranked = METHOD_LABELS.toSorted((a, b) => mean(meanAreas(results, b)) - mean(meanAreas(results, a)));
  return `Averaged over both tasks, the areas are ${ranked.map((label) => `${averageOf(meanAreas(results, label), 2)} for ${label}`).join(", ")}.`;
}

export function seeds(results: Results): string {
  const [all, used] = [areas(results, "car", TAAC), meanAreas(results, TAAC).length];
  return `The average over both tasks pairs their seeds, so it takes only TAAC's first ${used} on the car. Those have an area of ${averageOf(all.slice(0, used), 2)}, and all ${all.length} of ${averageOf(all, 2)}.`;
}
