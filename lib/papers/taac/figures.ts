import { COVERAGE_SIDE } from "../../algorithms/taac/backbone";
import { learningCurves, pointEstimates } from "../../report/charts";
import { methodColour } from "../../report/colours";
import { asPoints, type PlanePanel, planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { RunResult } from "../../runs/result";
import { armsTable } from "../comparisons";
import type { ArmResults, Results } from "../paper";
import { publishedTables } from "../published";
import { describeSeeds, metricOf, summarise, withInterval } from "../summaries";
import { areaOn, cellsVisited, repeatShares, solved, TASKS } from "./claims";
import { CAR, CAR_RANGES, PENDULUM, RANDOM, titleOf } from "./experiments";

const TITLES: Readonly<Record<string, string>> = {
  car: titleOf(CAR),
  "longer-car": `${titleOf(CAR)}, for longer`,
  pendulum: titleOf(PENDULUM),
};
const learners = (results: Results, task: string): ArmResults[] =>
  results.arms(task).filter(({ arm }) => arm.label !== RANDOM);

export const CAR_AXES = {
  xTitle: "position",
  yTitle: "velocity",
  xDomain: [CAR_RANGES[0], CAR_RANGES[1]],
  yDomain: [CAR_RANGES[2], CAR_RANGES[3]],
} as const;

export function coverage(results: Results): FigureSpec {
  const panels = results.arms("coverage").map(({ arm, runs }) => ({
    title: arm.label,
    field: { columns: COVERAGE_SIDE, values: runs[0].samples.visits.map((visits) => Math.log10(1 + visits)) },
  }));
  return planePanels(panels, {
    ...CAR_AXES,
    ...{ title: "Where random policies take the car", subtitle: "Seed 1. The goal lies past position 0.45" },
    ...{ valueTitle: "log₁₀ visits", scheme: "blues", width: 200, columns: 3 },
  });
}

export const coverageTable = (results: Results): Table =>
  armsTable(results.arms("coverage"), { [`cells visited, of ${COVERAGE_SIDE ** 2}`]: [cellsVisited, 0] });

/** One episode through the plane, with a dot wherever the action changed. */
export function switchesPanel(title: string, { samples }: RunResult): PlanePanel {
  const [points, actions] = [asPoints(samples.tracedStates), samples.tracedActions];
  return {
    title,
    lines: [{ points, colour: methodColour("TAAC") }],
    dots: [{ points: points.filter((_, step) => actions[step + 1] !== actions[step]), colour: "#000000" }],
  };
}

/** Every seed by itself, because a run either finds the goal or does not. */
export function seedCurves(results: Results, task: string): FigureSpec {
  const points = learners(results, task).flatMap(({ arm, runs }) =>
    runs.flatMap(({ spec, curves }) => {
      const { x, y } = curves.evaluationReturn ?? { x: [], y: [] };
      return x.map((step, at) => ({ label: arm.label, facet: arm.label, x: step, y: y[at], seed: spec.seed }));
    }),
  );
  return learningCurves(points, {
    ...{ title: TITLES[task], subtitle: "A line for each seed", xTitle: "steps of the task", yTitle: "return" },
    ...{ columns: 4, width: 160, height: 110 },
  });
}

export function areas(results: Results): FigureSpec {
  const estimates = TASKS.flatMap((task) =>
    learners(results, task).map(({ arm, runs }) => ({
      label: arm.label,
      facet: TITLES[task],
      ...summarise(runs.map(areaOn(results, task))),
    })),
  );
  return pointEstimates(estimates, {
    ...{ title: "How fast each method learns", xTitle: "mean normalised score over training" },
    subtitle: describeSeeds(TASKS.flatMap((task) => learners(results, task))),
  });
}

export const scoreTable = (results: Results, task: string): Table =>
  armsTable(learners(results, task), {
    "final return": [metricOf("finalReturn"), 0],
    area: [areaOn(results, task), 2],
    ...(task === "car" && { "share of seeds that solve it": [solved, 1] as const }),
  });

export const longerTable = (results: Results): Table =>
  armsTable(results.arms("longer-car"), {
    "final return": [metricOf("finalReturn"), 0],
    "share of seeds that solve it": [solved, 1],
  });

export function repeatTable(results: Results): Table {
  const percent = (task: string, metric: string): string =>
    withInterval(
      repeatShares(results, task, metric).map((share) => 100 * share),
      0,
    );
  return {
    caption:
      "Percent of steps in the final evaluation, with 95% intervals over seeds. On the car, only the seeds that solve it.",
    columns: ["task", "repeats", "repeats of an action within ±0.95", "published repeats (Table 4)"],
    rows: TASKS.map((task) => [
      TITLES[task],
      percent(task, "repeatShare"),
      percent(task, "unsaturatedRepeatShare"),
      publishedTables("taac").repeats.values[TITLES[task]]?.TAAC,
    ]),
  };
}
