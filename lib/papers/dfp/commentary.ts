// What each figure shows, in words. Every number and comparison is computed, so none can go stale.
import { TIMED } from "../../algorithms/dfp/timing";
import { mean } from "../../evaluation/statistics";
import { formatNumber, formatPercent } from "../../report/format";
import type { Results } from "../paper";
import { measured, metricOf, withInterval } from "../summaries";
import { milliseconds, topKGain } from "./claims";
import { DFP, MVP, PLAIN_DFP, TOP_MVP } from "./experiments";

export function gains(results: Results): string {
  const points = (improved: string, plain: string): string =>
    withInterval(
      topKGain(results, improved, plain).map((gain) => 100 * gain),
      0,
    );
  const last = (label: string): number => mean(measured(results, "online", label, metricOf("successRate")));
  const atEnd = (improved: string, plain: string): string => formatNumber(100 * (last(improved) - last(plain)), 0);
  return `Top-K changes the success over the curve by ${points(DFP, PLAIN_DFP)} points for the drifting policy, and by ${points(TOP_MVP, MVP)} for MeanFlow. At the end, the changes are ${atEnd(DFP, PLAIN_DFP)} and ${atEnd(TOP_MVP, MVP)} points.`;
}

export function cost(results: Results): string {
  const extra = mean(milliseconds(results, TIMED[2])) / mean(milliseconds(results, TIMED[3])) - 1;
  return `On a processor, top-K adds ${formatPercent(extra)} to an update.`;
}
