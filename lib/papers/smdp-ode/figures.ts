import { hivCount } from "../../envs/timed/hiv";
import { GRID_GOAL, GRID_LIMITS, windAt } from "../../envs/timed/windy-grid";
import { learningCurves, pointEstimates } from "../../report/charts";
import { methodColour } from "../../report/colours";
import { asPoints, planePanels, type Point } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { RunResult } from "../../runs/result";
import { linspace, sum } from "../../support/numbers";
import { armsTable } from "../comparisons";
import type { ArmResults, Results } from "../paper";
import { publishedTables } from "../published";
import {
  armEstimates,
  describeSeeds,
  meanCurves,
  type Measure,
  metricOf,
  scoreTable,
  withInterval,
} from "../summaries";
import { ACROBOT, GRID, HIV, LATENT_ODE, ODE_RNN, ORACLE, RNN, TITLES } from "./experiments";

const title = (task: string): string => TITLES[task];
const published = (name: string): ReturnType<typeof publishedTables>[string] => publishedTables("smdp-ode")[name];

export function errorTable(results: Results): Table {
  const arms = results.arms("models");
  const caption = `Open-loop squared error on fresh episodes. ${describeSeeds(arms)}`;
  return scoreTable(caption, arms, metricOf("testError"), { title, digits: 3, published: published("errors") });
}

export function errors(results: Results): FigureSpec {
  const arms = results.arms("models");
  return pointEstimates(armEstimates(arms, metricOf("testError"), title, published("errors")), {
    ...{
      title: "Table 1, rerun",
      subtitle: describeSeeds(arms),
      xTitle: "open-loop squared error",
      independentScales: true,
    },
  });
}

export function errorCurves(results: Results): FigureSpec {
  const arms = results.arms("models");
  const points = meanCurves(arms, "testError", ({ task }) => title(task)).map(
    ({ low: _, high: __, ...point }) => point,
  );
  return learningCurves(points, {
    ...{ title: "The error as the models learn", subtitle: `Mean of ${arms[0].runs.length} seeds`, xTitle: "updates" },
    ...{ yTitle: "open-loop squared error", logY: true, independentScales: true },
  });
}

/** One entry of a test episode, as it happened and as each run foresaw it from its first state. */
export function forecastPoints(
  runs: readonly (readonly [string, RunResult])[],
  entry: number,
  facet?: string,
): Parameters<typeof learningCurves>[0] {
  const { pathIntervals, truePath } = runs[0][1].samples;
  const size = truePath.length / (pathIntervals.length + 1);
  const paths = [
    ["The data", truePath] as const,
    ...runs.map(([label, { samples }]) => [label, samples.predictedPath] as const),
  ];
  return paths.flatMap(([label, path]) =>
    [0, ...pathIntervals].map((_, step) => ({
      label,
      facet,
      x: sum(pathIntervals.slice(0, step)),
      y: path[step * size + entry],
    })),
  );
}

export function forecasts(results: Results): FigureSpec {
  const panel = (task: string, entry: number, facet: string): ReturnType<typeof forecastPoints> =>
    forecastPoints(
      [RNN, LATENT_ODE].map((label) => [label, results.runs("models", task, label)[0]]),
      entry,
      facet,
    );
  return learningCurves(
    [...panel(ACROBOT, 1, "Acrobot: the lower joint's angle"), ...panel(HIV, 4, "HIV: standardised log viral load")],
    {
      ...{ title: "Fifty decisions ahead, from the first state alone", subtitle: "Seed 1, its first test episode" },
      ...{ xTitle: "ticks, or days", yTitle: "value", independentScales: true, width: 360 },
    },
  );
}

export function solverTable(results: Results): Table {
  const arms = results.arms("models").filter(({ arm }) => [ODE_RNN, LATENT_ODE].includes(arm.label));
  return {
    caption: `The same weights under both solvers. ${describeSeeds(arms)}`,
    columns: ["task", "model", "error as trained", "error with adaptive Dormand-Prince"],
    rows: arms.map(({ arm, runs }) => [
      ...[title(arm.task), arm.label],
      ...["testError", "adaptiveError"].map((metric) => withInterval(runs.map(metricOf(metric)), 3)),
    ]),
  };
}

export function regularErrorTable(results: Results): Table {
  const arms = results.arms("models");
  const caption = `Open-loop error where τ is always 7 on the grid, 1 on Acrobot and 5 on HIV. ${describeSeeds(arms)}`;
  return scoreTable(caption, arms, metricOf("regularError"), { title, digits: 3 });
}

/** HIV's are in units of 10⁷, as the paper prints them. */
const earned: Measure = ({ spec, metrics }) => metrics.finalReturn / (spec.task.startsWith(HIV) ? 1e7 : 1);

export function returns(results: Results): FigureSpec {
  const arms = results.arms("policies");
  return pointEstimates(armEstimates(arms, earned, title, published("policies")), {
    ...{ title: "Policies that were learned in each model, on the real task", subtitle: describeSeeds(arms) },
    ...{ xTitle: "return (HIV: in 10⁷)", independentScales: true },
  });
}

export function returnTable(results: Results, experiment: string): Table {
  const arms = results.arms(experiment);
  const caption = `Return on the real task, HIV's in 10⁷. ${describeSeeds(arms)}`;
  return scoreTable(caption, arms, earned, { title, digits: 1, published: published(experiment) });
}

export function gridPaths(results: Results): FigureSpec {
  const [height, width] = GRID_LIMITS;
  const columns = linspace(-width, width, 81);
  const [[low, high], [left, right]] = [GRID_GOAL.x, GRID_GOAL.y];
  const goal: Point[] = [
    [left, low],
    [right, low],
    [right, high],
    [left, high],
  ];
  const panels = [RNN, LATENT_ODE, ORACLE].map((label) => ({
    ...{
      title: label,
      polygons: [goal],
      field: { columns: columns.length, values: [...columns, ...columns].map(windAt) },
    },
    lines: results.runs("policies", GRID, label).map(({ samples }) => ({
      points: asPoints(samples.tracedStates).map(([x, y]): Point => [y, x]),
      colour: methodColour(label),
    })),
  }));
  return planePanels(panels, {
    ...{
      title: "Across the windy grid",
      subtitle: "One episode a seed, from the left to the goal. The wind blows upwards",
    },
    ...{ xTitle: "y", yTitle: "x", xDomain: [-width, width], yDomain: [-height, height] },
    ...{ valueTitle: "wind", scheme: "blues", fieldOpacity: 0.35, width: 220, columns: 3 },
  });
}

export const scheduleTable = (results: Results): Table =>
  armsTable(results.arms("schedules"), {
    "return from daily rewards, in 10⁷": [earned, 1],
    visits: [metricOf("decisions"), 0],
  });

export function schedules(results: Results): FigureSpec {
  const course = ({ arm, runs: [{ samples }] }: ArmResults): Parameters<typeof learningCurves>[0] =>
    samples.tracedTimes.flatMap((x, visit) =>
      x > 250 ? [] : [{ label: arm.label, x, y: hivCount(5, samples.tracedStates[2 * visit + 1]) }],
    );
  return learningCurves(results.arms("schedules").flatMap(course), {
    ...{ title: "The immune response under each schedule", subtitle: "Seed 1, one episode" },
    ...{ xTitle: "day", yTitle: "E", logY: true },
  });
}
