import { FOOTHILL } from "../../datasets/generated/bandits";
import { twoPeaksReward } from "../../envs/bandits";
import { learningCurves } from "../../report/charts";
import { methodColour, PALETTE } from "../../report/colours";
import { asPoints, type PlanePanel, planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { RunResult } from "../../runs/result";
import { linspace } from "../../support/numbers";
import { armsCurves, armsFigure, armsTable } from "../comparisons";
import type { Results } from "../paper";
import { describeSeeds, type Measure, metricOf, summarise } from "../summaries";
import { DATA_RADIUS, outsideShare, pathsOf, returnAt } from "./claims";
import { TEST_STEPS, TOY_STEPS } from "./experiments";

export const PEAK_AXES = {
  xTitle: "first action",
  yTitle: "second action",
  xDomain: [-1, 1],
  yDomain: [-1, 1],
  valueTitle: "true reward",
  valueDomain: [0, 1],
  scheme: "greens",
  fieldOpacity: 0.55,
} as const;

function peaksPanel(title: string): PlanePanel {
  const axis = linspace(-1, 1, 31);
  return {
    title,
    field: { columns: axis.length, values: axis.flatMap((y) => axis.map((x) => twoPeaksReward([x, y]))) },
    circles: [FOOTHILL, -FOOTHILL].map((centre) => ({ centre: [centre, centre], radius: DATA_RADIUS })),
  };
}

/** The first 60 particles, each from a black dot. */
export function pathsPanel(title: string, run: RunResult): PlanePanel {
  const paths = pathsOf(run).slice(0, 60);
  return {
    ...peaksPanel(title),
    lines: paths.map((points) => ({ points, colour: methodColour("VGF") })),
    dots: [{ points: paths.map(([start]) => start), colour: PALETTE.black }],
  };
}

export function paths(results: Results): FigureSpec {
  const [{ runs }] = results.arms("bandit");
  const panels = runs.slice(0, 2).map((run) => pathsPanel(`Seed ${run.spec.seed}`, run));
  return planePanels(panels, {
    ...PEAK_AXES,
    title: "The particles' paths",
    subtitle: "Twenty decisions of three particles, each from a black dot. The circles hold the data",
    width: 320,
  });
}

export function actions(results: Results): FigureSpec {
  const panels = results.arms("bandit").map(({ arm, runs }) => ({
    ...peaksPanel(arm.label),
    dots: [{ points: asPoints(runs[0].samples.actions ?? []), colour: methodColour(arm.label) }],
  }));
  return planePanels(panels, {
    ...PEAK_AXES,
    title: "What each method plays",
    subtitle: "200 decisions of seed 1. The circles hold the data",
    columns: 3,
    width: 200,
  });
}

export const banditTable = (results: Results): Table =>
  armsTable(results.arms("bandit"), { "true reward": [returnAt(), 2], "share outside the data": [outsideShare, 2] });

const pointOf = (
  label: string,
  x: number,
  runs: readonly RunResult[],
  measure: Measure,
): Parameters<typeof learningCurves>[0][number] => {
  const { estimate, low, high } = summarise(runs.map(measure));
  return { label, x, y: estimate, low, high };
};

export function banditBudget(results: Results): FigureSpec {
  const [own] = results.arms("bandit");
  const points = TOY_STEPS.flatMap((steps) => [
    pointOf("True reward", steps, own.runs, returnAt(steps)),
    pointOf("The critic's estimate", steps, own.runs, ({ samples }) => samples.estimates[steps]),
  ]);
  return learningCurves(points, {
    title: "The budget on the bandit",
    subtitle: describeSeeds([own]),
    xTitle: "steps when acting, L",
    yTitle: "reward of the played action",
  });
}

export const cube = (results: Results): FigureSpec =>
  armsFigure(results.arms("cube"), returnAt(), "Offline, on the cube", "return");
export const cubeTable = (results: Results, experiment: string): Table =>
  armsTable(results.arms(experiment), { return: [returnAt(), 1], success: [metricOf("successRate"), 2] });

export function budgets(results: Results): FigureSpec {
  const arms = results.arms("budgets");
  const points = arms.flatMap(({ arm, runs }) =>
    TEST_STEPS.map((steps) => pointOf(arm.label.replace("L =", "training L ="), steps, runs, returnAt(steps))),
  );
  return learningCurves(points, {
    title: "Both budgets on the cube",
    subtitle: describeSeeds(arms),
    xTitle: "steps when acting, L",
    yTitle: "return",
  });
}

export const budgetTable = (results: Results): Table =>
  armsTable(
    results.arms("budgets"),
    Object.fromEntries(TEST_STEPS.map((steps) => [`acting with L = ${steps}`, [returnAt(steps), 1] as const])),
    "Returns. A row's L is that of training.",
  );

export const online = (results: Results): FigureSpec =>
  armsCurves(results.arms("online"), "evaluationReturn", {
    title: "Going online",
    xTitle: "steps of the task",
    yTitle: "return",
  });
