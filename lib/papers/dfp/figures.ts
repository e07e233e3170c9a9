import { TIMED } from "../../algorithms/dfp/timing";
import { methodColour } from "../../report/colours";
import { asPoints, type PlanePanel, planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { RunResult } from "../../runs/result";
import { armsCurves, armsFigure, armsTable } from "../comparisons";
import type { Results } from "../paper";
import { publishedTables } from "../published";
import { curveMean, describeSeeds, metricOf, withInterval } from "../summaries";
import { emptiestMode, milliseconds, MODE_RADIUS, MODES, onModes } from "./claims";

export const MODE_AXES = {
  xTitle: "first action",
  yTitle: "second action",
  xDomain: [-1, 1],
  yDomain: [-1, 1],
} as const;

export function modesPanel(title: string, label: string, { samples }: RunResult): PlanePanel {
  return {
    title,
    circles: MODES.map((centre) => ({ centre, radius: MODE_RADIUS })),
    dots: [{ points: asPoints(samples.actions ?? []), colour: methodColour(label) }],
  };
}

export function modes(results: Results, experiment: string, title: string): FigureSpec {
  const panels = results.arms(experiment).map(({ arm, runs }) => modesPanel(arm.label, arm.label, runs[0]));
  return planePanels(panels, {
    ...MODE_AXES,
    title,
    subtitle: "Samples of seed 1. The circles hold the data, and the top right one pays most",
    columns: 4,
  });
}

export const modesTable = (results: Results): Table =>
  armsTable(results.arms("modes"), { "share on a mode": [onModes, 2], "on the emptiest": [emptiestMode, 2] });
export const topK = (results: Results): FigureSpec =>
  armsFigure(
    results.arms("top-k"),
    metricOf("finalReturn"),
    "K at λ = 0.5, and λ at K = 4",
    "mean reward of one sample; the best is 0",
  );

export const online = (results: Results): FigureSpec =>
  armsCurves(
    results.arms("online"),
    "successRate",
    { title: "Going online", xTitle: "steps of the task", yTitle: "success rate" },
    [0, 1],
  );
export const offlineTable = (results: Results): Table =>
  armsTable(results.arms("offline"), { "success before going online": [metricOf("successRate"), 2] });
export const onlineTable = (results: Results): Table =>
  armsTable(results.arms("online"), {
    "success over the curve": [curveMean("successRate"), 2],
    "at its end": [metricOf("successRate"), 2],
    "return at its end": [metricOf("finalReturn"), 1],
  });

export function costTable(results: Results): Table {
  const { values } = publishedTables("dfp").times;
  return {
    caption: `Milliseconds. Ours are processor time on one core, and the published ones are of a GPU, each with its own unit of work. ${describeSeeds(results.arms("cost"))}.`,
    columns: ["work", "ours", { header: "published (Table 9)", digits: 2 }],
    rows: TIMED.map((work) => [
      work,
      withInterval(milliseconds(results, work), work.includes("update") ? 0 : 2),
      values[work]?.ms,
    ]),
  };
}
