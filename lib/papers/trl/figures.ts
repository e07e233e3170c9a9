import { MAPPED_GOAL } from "../../algorithms/trl/measure";
import { FINE_CELLS, FINE_GRID } from "../../envs/fine-grid";
import { movesWithin, TRIPS } from "../../envs/floor-plans";
import { centreOf } from "../../envs/ball-maze";
import { learningCurves, pointEstimates } from "../../report/charts";
import { methodColour } from "../../report/colours";
import { type PlanePanel, planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import { armsTable } from "../comparisons";
import { mazeAxes, mazePanel, planOf } from "../maze-pictures";
import type { Results } from "../paper";
import { publishedTables } from "../published";
import { describeSeeds, metricOf, summarise } from "../summaries";
import { CHAIN_LENGTHS, sweepsToSolve } from "./exact";
import { tdLabel, TRL } from "./experiments";

export function sweeps(): FigureSpec {
  const points = [null, 1, 10].flatMap((lookahead) =>
    CHAIN_LENGTHS.map((length) => ({
      label: lookahead === null ? TRL : tdLabel(lookahead),
      x: length,
      y: sweepsToSolve(length, lookahead),
    })),
  );
  return learningCurves(points, {
    title: "Sweeps until every value of a chain is exact",
    xTitle: "length of the chain, T",
    yTitle: "sweeps",
    logX: true,
    logY: true,
  });
}

export const lightsTable = (results: Results): Table =>
  armsTable(results.arms("table"), {
    "distance error, in presses": [metricOf("distanceError"), 1],
    "boards whose best press is right": [metricOf("rightPresses"), 2],
  });

export const gridTable = (results: Results): Table =>
  armsTable(
    results.arms("grid"),
    { "distance error, in moves": [metricOf("distanceError"), 1], "greedy success": [metricOf("greedySuccess"), 2] },
    "Both are over every pair of cells.",
  );

const onGrid = ([row, column]: readonly number[]): [number, number] => [column, row];

/** The distance of every cell from the circled goal, as predicted, or else the true one. */
export function distancePanel(title: string, predicted?: readonly number[]): PlanePanel {
  const away = movesWithin(FINE_GRID, FINE_CELLS[MAPPED_GOAL]);
  return {
    title,
    circles: [{ centre: onGrid(FINE_CELLS[MAPPED_GOAL]), radius: 1.2 }],
    valuedDots: FINE_CELLS.map((cell, number) => ({ point: onGrid(cell), value: predicted?.[number] ?? away(cell) })),
  };
}

export const GRID_AXES = {
  xTitle: "column",
  yTitle: "row",
  xDomain: [1, 34],
  yDomain: [29.5, -3.5],
  valueTitle: "moves",
  valueDomain: [0, 96],
  width: 150,
} as const;

export function distanceMaps(results: Results): FigureSpec {
  const panels = results.arms("grid").map(({ arm, runs }) => distancePanel(arm.label, runs[0].samples.map));
  return planePanels([distancePanel("True"), ...panels], {
    ...GRID_AXES,
    title: "Predicted distances to the circled cell",
    subtitle: "Seed 1. The scale ends at 96",
    columns: 4,
  });
}

export function calibration(results: Results): FigureSpec {
  const arms = results.arms("grid");
  const lengths = arms[0].runs[0].samples.meanByDistance.map((_, below) => below + 1);
  const points = arms.flatMap(({ arm, runs }) =>
    lengths.map((length) => {
      const { estimate, low, high } = summarise(
        runs.map(({ samples }) => Math.log(Math.max(0.1, samples.meanByDistance[length - 1]))),
      );
      return { label: arm.label, x: length, y: Math.exp(estimate), low: Math.exp(low), high: Math.exp(high) };
    }),
  );
  return learningCurves([...points, ...lengths.map((length) => ({ label: "Exact target", x: length, y: length }))], {
    ...{ title: "Predicted against true distance", subtitle: describeSeeds(arms).replace("Mean", "Geometric mean") },
    ...{ xTitle: "true moves", yTitle: "predicted moves", logX: true, logY: true },
  });
}

export function pointmaze(results: Results): FigureSpec {
  const [arms, published] = [results.arms("pointmaze"), publishedTables("trl").standard.values["pointmaze-large"]];
  const estimates = arms.map(({ arm, runs }) => ({
    label: arm.label,
    ...summarise(runs.map((run) => 100 * metricOf("successRate")(run))),
    published: published?.[arm.label],
  }));
  return pointEstimates(estimates, {
    title: "In OGBench's large point maze",
    subtitle: describeSeeds(arms),
    xTitle: "success on its five tasks, %",
  });
}

export const pointmazeTable = (results: Results): Table =>
  armsTable(results.arms("pointmaze"), { success: [metricOf("successRate"), 2] });

export function pointmazePaths(results: Results): FigureSpec {
  const task = "ball-maze-large";
  const panels = results.arms("pointmaze").map(({ arm, runs }) => ({
    ...mazePanel(arm.label, task, centreOf(TRIPS.large[0].goal)),
    lines: runs.map(({ samples }) => ({
      points: planOf(task)
        .place(samples.tracedStates)
        .filter((_, step) => step % 3 === 0),
      colour: methodColour(arm.label),
    })),
  }));
  return planePanels(panels, {
    ...mazeAxes(task),
    title: "The first task",
    subtitle: "Up to 400 steps of one episode of each seed, from the top left towards the circle",
    columns: 3,
    width: 220,
  });
}
