// The plain figure and table of an experiment: each arm's mean of some measures.
import { learningCurves, pointEstimates, type PointEstimate } from "../report/charts";
import type { FigureSpec } from "../report/svg";
import type { Table } from "../report/table";
import type { ArmResults } from "./paper";
import { describeSeeds, meanCurves, type Measure, summarise, withInterval } from "./summaries";

/** @param references further rows, such as a script's score */
export function armsFigure(
  arms: readonly ArmResults[],
  measure: Measure,
  title: string,
  xTitle: string,
  references: readonly PointEstimate[] = [],
): FigureSpec {
  const estimates = arms.map(({ arm, runs }) => ({ label: arm.label, ...summarise(runs.map(measure)) }));
  return pointEstimates([...estimates, ...references], { title, subtitle: describeSeeds(arms), xTitle });
}

/** @param columns by header, a measure and its decimal places */
export function armsTable(
  arms: readonly ArmResults[],
  columns: Readonly<Record<string, readonly [Measure, number]>>,
  note: string = "",
): Table {
  return {
    caption: `${describeSeeds(arms)}. ${note}`.trimEnd(),
    columns: ["method", ...Object.keys(columns)],
    rows: arms.map(({ arm, runs }) => [
      arm.label,
      ...Object.values(columns).map(([measure, digits]) => withInterval(runs.map(measure), digits)),
    ]),
  };
}

export function armsCurves(
  arms: readonly ArmResults[],
  curve: string,
  titles: Record<"title" | "xTitle" | "yTitle", string>,
  yDomain?: readonly [number, number],
): FigureSpec {
  const points = meanCurves(arms, curve, () => "").map((point) => ({ ...point, facet: undefined }));
  return learningCurves(points, { ...titles, subtitle: describeSeeds(arms), yDomain });
}
