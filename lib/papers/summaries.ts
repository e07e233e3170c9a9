// From stored runs to the rows of figures and tables. Every interval here is a two-sided 95% t interval over seeds.
import { mean, meanInterval } from "../evaluation/statistics";
import type { CurvePoint, PointEstimate } from "../report/charts";
import { formatInterval, formatNumber } from "../report/format";
import type { Table } from "../report/table";
import type { RunResult } from "../runs/result";
import { type ArmResults, problemOf, type Results } from "./paper";
import type { PublishedTable } from "./published";

/** One number from one run. */
export type Measure = (run: RunResult) => number;

/** Names a task for a panel or a row. */
export type TaskTitle = (task: string) => string;

export function summarise(values: readonly number[]): { estimate: number; low: number; high: number } {
  const { estimate, interval } = meanInterval(values);
  return { estimate, low: interval[0], high: interval[1] };
}

/** "71.2 [65.0, 77.4]" */
export function withInterval(values: readonly number[], digits: number = 1): string {
  const { estimate, low, high } = summarise(values);
  const lost = values.filter((value) => !Number.isFinite(value)).length;
  if (lost > 0) return `not finite in ${lost} of ${values.length} seeds`;
  if (values.length === 1) return formatNumber(estimate, digits);
  return formatInterval(estimate, low, high, digits);
}

export const averageOf = (values: readonly number[], digits: number = 0): string => formatNumber(mean(values), digits);

/** A metric, which is NaN where a diverged run could not give it. */
export const metricOf =
  (name: string): Measure =>
  (run) =>
    run.metrics[name] ?? NaN;

/** The mean height of a curve, which is NaN where a diverged run has none. */
export const curveMean =
  (name: string): Measure =>
  ({ curves }) =>
    name in curves ? mean(curves[name].y) : NaN;

/** Of the one arm of an experiment that has this label. */
export function runsLabelled(results: Results, experiment: string, label: string): readonly RunResult[] {
  return results.runs(experiment, results.problemsOf(experiment, label)[0] ?? "", label);
}

/** One value a seed. */
export function measured(results: Results, experiment: string, label: string, measure: Measure): number[] {
  return runsLabelled(results, experiment, label).map(measure);
}

/** "Mean and 95% interval over 20 seeds" */
export function describeSeeds(arms: readonly ArmResults[]): string {
  const counts = [...new Set(arms.map(({ runs }) => runs.length))].sort((a, b) => a - b);
  return `Mean and 95% interval over ${counts.join(" or ")} seeds`;
}

/** Each arm's mean curve, as far as all its seeds reach. The seeds must share their x values. */
export function meanCurves(
  arms: readonly ArmResults[],
  curve: string,
  facetOf: (arm: ArmResults["arm"]) => string,
): CurvePoint[] {
  return arms.flatMap(({ arm, runs }) => {
    const curves = runs.map((run) => run.curves[curve] ?? { x: [], y: [] });
    const shortest = curves.reduce((a, b) => (b.x.length < a.x.length ? b : a));
    return shortest.x.map((x, point) => {
      const { estimate, low, high } = summarise(curves.map(({ y }) => y[point]));
      return { label: arm.label, facet: facetOf(arm), x, y: estimate, low, high };
    });
  });
}

export function armEstimates(
  arms: readonly ArmResults[],
  measure: Measure,
  title: TaskTitle,
  published?: PublishedTable,
): PointEstimate[] {
  return arms.map(({ arm, runs }) => ({
    label: arm.label,
    facet: title(problemOf(arm)),
    ...summarise(runs.map(measure)),
    published: published?.values[problemOf(arm)]?.[arm.label],
  }));
}

/** A row for each arm, ours beside the published value. */
export function scoreTable(
  caption: string,
  arms: readonly ArmResults[],
  measure: Measure,
  options: { readonly title: TaskTitle; readonly digits: number; readonly published?: PublishedTable },
): Table {
  const { title, digits, published } = options;
  const rows = armEstimates(arms, measure, title, published).map((row, index) => [
    row.facet,
    row.label,
    formatInterval(row.estimate, row.low ?? NaN, row.high ?? NaN, digits),
    ...(published ? [row.published === undefined ? null : formatNumber(row.published)] : []),
    arms[index].runs.length,
  ]);
  const columns = [
    "task",
    "method",
    "ours [95% interval]",
    ...(published ? [`published (${published.source})`] : []),
    "seeds",
  ];
  return { caption, columns, rows };
}
