import { PROBE_STATES } from "../../algorithms/flag/exact-critic";
import { BOWL_SIZES } from "../../envs/bandits";
import { learningCurves } from "../../report/charts";
import { methodColour } from "../../report/colours";
import { type PlanePanel, planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { RunResult } from "../../runs/result";
import { armsCurves, armsTable } from "../comparisons";
import type { Results } from "../paper";
import { describeSeeds, metricOf, summarise, withInterval } from "../summaries";
import { actionsAt, bestOf32, MODE_RADIUS, modesFound, oneSample, regrets, TARGET_MODES } from "./claims";
import { effectiveSamples, SHARPNESSES } from "./exact";
import { inDimensions, SAC, SAMPLERS } from "./experiments";

export const ACTION_AXES = {
  xTitle: "first action",
  yTitle: "second action",
  xDomain: [-1.05, 1.05],
  yDomain: [-1.05, 1.05],
} as const;

export function modesPanel(title: string, label: string, run: RunResult, state: number): PlanePanel {
  return {
    title,
    circles: TARGET_MODES[state].map((centre) => ({ centre, radius: MODE_RADIUS })),
    dots: [{ points: actionsAt(run, state), colour: methodColour(label) }],
  };
}

export function modes(results: Results, state: number): FigureSpec {
  const panels = results.arms("multi-goal").map(({ arm, runs }) => modesPanel(arm.label, arm.label, runs[0], state));
  return planePanels(panels, {
    ...ACTION_AXES,
    title: `Actions at (${PROBE_STATES[state].join(", ")})`,
    subtitle: "Seed 1. The circles are the target's modes",
    columns: 3,
    width: 190,
  });
}

export const modesTable = (results: Results): Table =>
  armsTable(results.arms("multi-goal"), { "modes found, of 6": [modesFound, 1] });

export function weightsTable(): Table {
  return {
    caption: "How many of eight weights count, as the mean of 1 / Σw²",
    columns: ["1 / λ_ref", "sampling", ...BOWL_SIZES.map((size) => ({ header: `d = ${size}`, digits: 2 }))],
    rows: SHARPNESSES.flatMap((sharpness) =>
      [true, false].map((isLocal) => [
        String(sharpness),
        isLocal ? "local" : "global",
        ...BOWL_SIZES.map((size) => effectiveSamples(size, sharpness, isLocal)),
      ]),
    ),
  };
}

export function bowls(results: Results): FigureSpec {
  const points = Object.keys(SAMPLERS).flatMap((label) =>
    BOWL_SIZES.map((size) => {
      const { estimate, low, high } = summarise(regrets(results, "bowls", inDimensions(label, size)));
      return { label, x: size, y: estimate, low, high };
    }),
  );
  return learningCurves(points, {
    title: "As the action grows",
    subtitle: describeSeeds(results.arms("bowls")),
    xTitle: "action dimensions, d",
    yTitle: "regret, as a share of the first policy's",
  });
}

export const bowlTable = (results: Results, experiment: string): Table =>
  armsTable(results.arms(experiment), {
    "final regret": [metricOf("regret"), 3],
    "mean over training": [metricOf("meanRegret"), 3],
  });

export const cheetah = (results: Results): FigureSpec =>
  armsCurves(results.arms("cheetah"), "evaluationReturn", {
    title: "HalfCheetah, playing one sample",
    xTitle: "steps of the task",
    yTitle: "return",
  });

export function cheetahTable(results: Results): Table {
  const arms = results.arms("cheetah");
  return {
    caption: `Final returns. ${describeSeeds(arms)}. SAC plays its mean.`,
    columns: ["method", "one sample", "best of 32"],
    rows: arms.map(({ arm, runs }) => [
      arm.label,
      withInterval(runs.map(oneSample), 0),
      arm.label === SAC ? null : withInterval(runs.map(bestOf32), 0),
    ]),
  };
}
