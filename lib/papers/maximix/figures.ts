import { ROOM_CELLS, ROOMS, roomState } from "../../envs/rooms";
import { mean } from "../../evaluation/statistics";
import { groupedBars, learningCurves } from "../../report/charts";
import { methodColour, PALETTE } from "../../report/colours";
import { heatMap } from "../../report/heat-map";
import { asPoints, type PlanePanel, planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { RunResult } from "../../runs/result";
import { armsCurves, armsTable } from "../comparisons";
import type { Results } from "../paper";
import { describeSeeds, metricOf, summarise, withInterval } from "../summaries";
import { occupancyValues, ofMixture } from "./claims";
import { ALPHAS, mixtureLabel, SIZES } from "./experiments";

export function rooms(): FigureSpec {
  const values = occupancyValues();
  const cells = ROOMS.flatMap((line, row) =>
    [...line].map((mark, column) => ({
      ...{ row, column, value: values[roomState(row, column)] },
      ...(mark === "S" && { text: "S" }),
      ...(mark === "X" && { text: "×", colour: PALETTE.vermilion }),
    })),
  );
  return heatMap(cells, {
    title: `Our grid, with ${ROOM_CELLS.length} states`,
    subtitle: "Each cross is a pit",
    valueTitle: "most entropy to come",
  });
}

export function components(results: Results): FigureSpec {
  const bars = [2, 3, 4].flatMap((size) => {
    const { runs } = results.arms("table").filter(({ arm }) => arm.label === mixtureLabel(size, 0.5))[0];
    return runs[0].samples.atStart.map((value, at) => ({
      ...{ label: `component ${1 + Math.floor(at / 4)}`, facet: `K = ${size}`, value },
      group: ["up", "right", "down", "left"][at % 4],
    }));
  });
  return groupedBars(bars, {
    title: "Who takes which move at S",
    subtitle: "Seed 1, α = 0.5",
    xTitle: "move",
    yTitle: "probability",
    columns: 3,
    width: 200,
  });
}

export function entropies(results: Results): FigureSpec {
  const panels = { componentEntropy: "Of a component", mixtureEntropy: "Of the mixture, summed over time" };
  const points = Object.entries(panels).flatMap(([metric, facet]) =>
    SIZES.flatMap((size) =>
      ALPHAS.map((alpha) => {
        const { estimate, low, high } = summarise(ofMixture(results, "table", metric, size, alpha));
        return { label: `K = ${size}`, facet, x: alpha, y: estimate, low, high };
      }),
    ),
  );
  return learningCurves(points, {
    ...{
      title: "Entropy, averaged over states",
      subtitle: describeSeeds(results.arms("table")),
      xTitle: "α",
      yTitle: "nats",
    },
    ...{ independentScales: true, width: 280, height: 220 },
  });
}

export function optimumTable(results: Results): Table {
  return {
    caption: `The mean value over states, at α = 0.5. ${describeSeeds(results.arms("table"))}.`,
    columns: ["K", "the iteration", { header: "the optimum", digits: 3 }],
    rows: SIZES.map((size) => [
      String(size),
      withInterval(ofMixture(results, "table", "meanValue", size, 0.5), 3),
      mean(ofMixture(results, "table", "meanOptimum", size, 0.5)),
    ]),
  };
}

export const ACTION_AXES = {
  xTitle: "first action",
  yTitle: "second action",
  xDomain: [-1.05, 1.05],
  yDomain: [-1.05, 1.05],
  dotSize: 6,
} as const;

export const modesPanel = (title: string, { samples }: RunResult): PlanePanel => ({
  title,
  dots: [{ points: asPoints(samples.modes ?? []), colour: methodColour("Tokens") }],
});

export function modes(results: Results): FigureSpec {
  const panels = results
    .arms("components")
    .map(({ arm, runs }) => modesPanel(arm.label.replace(/^.*\(|\)/g, ""), runs[0]));
  return planePanels(panels, {
    ...ACTION_AXES,
    title: "Swimmer's tokens at one state",
    subtitle: "Seed 1",
    columns: 3,
  });
}

export const diversityTable = (results: Results): Table =>
  armsTable(results.arms("components"), {
    "deviation before the tanh": [metricOf("componentStd"), 2],
    "distance between modes": [metricOf("modeDistance"), 2],
    "components in use": [metricOf("usedComponents"), 1],
  });

export const curves = (results: Results, experiment: string, title: string): FigureSpec =>
  armsCurves(results.arms(experiment), "evaluationReturn", {
    title,
    xTitle: "steps with the reward",
    yTitle: "return",
  });

export function returnTable(results: Results, experiment: string): Table {
  const table = armsTable(results.arms(experiment), {
    "final return": [metricOf("finalReturn"), 0],
    "mean return while training": [metricOf("meanTrainingReturn"), 0],
  });
  return { ...table, columns: ["actions", ...table.columns.slice(1)] };
}

export const survivalTable = (results: Results): Table =>
  armsTable(
    results.arms("hopper").filter(({ arm }) => arm.method !== "ppo"),
    { "steps until Hopper falls": [metricOf("randomLength"), 0] },
    "Each step takes one of the 16 at random.",
  );
