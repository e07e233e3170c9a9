import { restingBalls } from "../../algorithms/gsp/measure";
import { type Layout, LAYOUTS } from "../../envs/pinball/layouts";
import { learningCurves } from "../../report/charts";
import { methodColour, PALETTE } from "../../report/colours";
import { asPoints, type PlanePanel, planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { RunResult } from "../../runs/result";
import { euclidean } from "../../support/numbers";
import { armsCurves, armsTable } from "../comparisons";
import type { ArmResults, Results } from "../paper";
import { describeSeeds, meanCurves, metricOf } from "../summaries";
import { PARTS } from "./claims";
import { DDQN, GSP, mapStepsAt, UNTEMPTED } from "./experiments";

const TABLE_AXES = { xTitle: "x", yTitle: "y", xDomain: [0, 1], yDomain: [1, 0], dotSize: 8 } as const;

function tablePanel(title: string, { obstacles, subgoals, subgoalRadius }: Layout): PlanePanel {
  return {
    title,
    polygons: obstacles.map((corners) => asPoints(corners)),
    circles: subgoals.map((centre) => ({ centre, radius: subgoalRadius })),
  };
}

export function tables(): FigureSpec {
  const titles = { simple: "Simple", before: "Moving goal, before", after: "And after", hard: "Hard" };
  const panels = Object.entries(titles).map(([name, title]) => {
    const layout = LAYOUTS[name];
    const goal = [0.25, 0.5, 0.75].map((share) => ({
      centre: layout.subgoals[layout.goal],
      radius: share * layout.subgoalRadius,
    }));
    const panel = tablePanel(title, layout);
    return {
      ...panel,
      circles: [...(panel.circles ?? []), ...goal],
      dots: [{ points: [layout.start], colour: PALETTE.vermilion }],
    };
  });
  return planePanels(panels, {
    ...TABLE_AXES,
    title: "The tables",
    subtitle: "The dot is the start, the circles are subgoals, and the filled one is the goal",
    columns: 4,
  });
}

function pathPanel(title: string, label: string, { samples }: RunResult): PlanePanel {
  const points = [LAYOUTS.simple.start, ...asPoints(samples.tracedStates, 4)];
  return { ...tablePanel(title, LAYOUTS.simple), lines: [{ points, colour: methodColour(label) }] };
}

const armsNamed = (results: Results, labels: readonly string[]): ArmResults[] =>
  results.arms("simple").filter(({ arm }) => labels.includes(arm.label));

export function paths(results: Results): FigureSpec {
  const panels = armsNamed(results, [GSP, DDQN]).flatMap(({ arm, runs }) =>
    runs.slice(0, 4).map((run) => pathPanel(`${arm.label}, seed ${run.spec.seed}`, arm.label, run)),
  );
  return planePanels(panels, {
    ...TABLE_AXES,
    title: "The ball's path after training",
    subtitle: "Up to 150 greedy steps",
    columns: 4,
  });
}

/** Values span four powers of ten, so they are drawn as the steps from the goal that they stand for. */
export function valuePanel(title: string, values: readonly number[]): PlanePanel {
  const stepsOf = (value: number): number => Math.log(Math.max(1, value + 100) / 10_100) / Math.log(0.95);
  const valuedDots = restingBalls(LAYOUTS.simple).map(([x, y], place) => ({
    point: [x, y] as const,
    value: stepsOf(values[place]),
  }));
  return { ...tablePanel(title, LAYOUTS.simple), valuedDots: valuedDots.filter(({ value }) => Number.isFinite(value)) };
}

export const VALUE_AXES = { ...TABLE_AXES, valueTitle: "steps", valueDomain: [0, 96] } as const;

export function values(results: Results): FigureSpec {
  const places = restingBalls(LAYOUTS.simple).length;
  const panels = armsNamed(results, [GSP, DDQN]).flatMap(({ arm, runs: [{ samples }] }) => [
    ...mapStepsAt(results.scale).map((step, map) =>
      valuePanel(`${arm.label}, step ${step}`, samples.valueMaps.slice(map * places)),
    ),
    ...(arm.label === GSP ? [valuePanel("The subgoals' projection", samples.projected)] : []),
  ]);
  return planePanels(panels, {
    ...VALUE_AXES,
    title: "The value of a ball at rest, as a number of steps from the goal",
    subtitle: "Seed 1",
    columns: 4,
  });
}

export function models(results: Results): FigureSpec {
  const [layout, { samples }] = [LAYOUTS.simple, results.arms("models")[0].runs[0]];
  const inRange = layout.subgoals.map((centre) =>
    restingBalls(layout).filter(
      (ball) => euclidean(centre, ball) > layout.subgoalRadius && euclidean(centre, ball) <= layout.initiationRadius,
    ),
  );
  const panels = ["predicted", "played"].flatMap((kind) =>
    [0, 1, 2, 3].map((subgoal) => {
      const before = inRange.slice(0, subgoal).flat().length;
      const valuedDots = inRange[subgoal].map(([x, y], place) => ({
        point: [x, y] as const,
        value: samples[kind][before + place],
      }));
      return {
        ...tablePanel(`Subgoal ${subgoal}, ${kind}`, { ...layout, subgoals: [layout.subgoals[subgoal]] }),
        valuedDots,
      };
    }),
  );
  return planePanels(panels, {
    ...TABLE_AXES,
    title: "The discount left on arrival, from rest",
    subtitle: "Seed 1",
    valueTitle: "Γ",
    valueDomain: [0, 1],
    columns: 4,
  });
}

export const modelTable = (results: Results): Table =>
  armsTable(results.arms("models"), {
    "median error of Γ, near": [metricOf("nearError"), 3],
    far: [metricOf("farError"), 3],
    "options that arrive": [metricOf("arrivals"), 2],
    "processor seconds": [({ cpuSeconds }) => cpuSeconds, 0],
  });

const RATE_AXES = { xTitle: "steps of the task", yTitle: "reward for each step" };

export const rates = (results: Results, title: string, labels: readonly string[]): FigureSpec =>
  armsCurves(armsNamed(results, labels), "rewardRate", { title, ...RATE_AXES });

export const rateTable = (results: Results, experiment: string): Table =>
  armsTable(
    results.arms(experiment),
    {
      ...Object.fromEntries(Object.entries(PARTS).map(([part, measure]) => [part, [measure, 0] as const])),
      "processor seconds": [({ cpuSeconds }) => cpuSeconds, 0],
    },
    "Reward for each step; never arriving earns −5. The time leaves out the models' training.",
  );

export function moving(results: Results): FigureSpec {
  const [before, after] = ["before", "after"].map((phase) => meanCurves(results.arms(phase), "rewardRate", () => ""));
  const moved = Math.max(...before.map(({ x }) => x));
  const shared = before.filter(({ label }) => label === GSP).map((point) => ({ ...point, label: UNTEMPTED }));
  const points = [...before, ...shared, ...after.map((point) => ({ ...point, x: point.x + moved }))];
  return learningCurves(
    points.map((point) => ({ ...point, facet: undefined })),
    { ...RATE_AXES, title: "The goal moves half-way", subtitle: describeSeeds(results.arms("after")) },
  );
}
