import { atDiscount } from "../../algorithms/compplan/measure";
import { CELL_SIDE } from "../../envs/ball-maze";
import { learningCurves } from "../../report/charts";
import { methodColour, PALETTE } from "../../report/colours";
import { asPoints, type PlanePanel, planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { RunResult } from "../../runs/result";
import { linspace } from "../../support/numbers";
import { mazeAxes, mazePanel, planOf } from "../maze-pictures";
import type { Results } from "../paper";
import { describeSeeds, metricOf, summarise, withInterval } from "../summaries";
import { accuracy, successWithin } from "./claims";
import {
  ACTION_PLAN,
  COMPPLAN,
  GPI,
  LONG_DISCOUNT,
  MAX_V,
  SHORT_DISCOUNT,
  SHORT_LIMIT,
  ZERO_SHOT,
} from "./experiments";

export { mazeAxes };

/** The subgoal that each plan of a traced episode starts with, as a flat list of pairs. */
export function firstSubgoals({ spec: { settings }, samples }: RunResult, episode: number): number[] {
  if (settings.planner !== "subgoals") return [];
  return asPoints(samples[`plans ${episode}`] ?? [], 2 * (settings.horizons as number[]).length).flat();
}

/** One traced episode: its path, and the first subgoal of each plan in black. */
export function episodePanel(title: string, label: string, run: RunResult, episode: number = 0): PlanePanel {
  const { spec, samples } = run;
  const { place } = planOf(spec.task);
  return {
    ...mazePanel(title, spec.task, samples[`goal ${episode}`]),
    lines: [
      {
        points: place(samples[`path ${episode}`]),
        colour: label === ZERO_SHOT ? PALETTE.charcoal : methodColour(label),
      },
    ],
    dots: [{ points: place(firstSubgoals(run, episode)), colour: PALETTE.black }],
  };
}

const PLANNERS = [COMPPLAN, ZERO_SHOT, GPI, ACTION_PLAN];

export function exactEpisodes(results: Results): FigureSpec {
  const panels = PLANNERS.map((label) => {
    const [run] = results.runs("exact", "cell-maze", label);
    return episodePanel(
      `${label}: ${run.samples.returns[0] ? "there after" : "not there in"} ${run.samples.lengths[0]} steps`,
      label,
      run,
    );
  });
  const subtitle =
    "The first episode of seed 1, towards the circle. Black dots are the subgoals that CompPlan chose to follow";
  return planePanels(panels, { ...mazeAxes("cell-maze"), title: "In the cell maze", subtitle, columns: 2, width: 280 });
}

export function learnedEpisodes(results: Results): FigureSpec {
  const arms = results.arms("learned").filter(({ arm }) => [COMPPLAN, ZERO_SHOT].includes(arm.label));
  const panels = arms.flatMap(({ arm, runs }) =>
    [0, 1, 2, 3, 4].map((episode) => episodePanel(`${arm.label}, task ${episode + 1}`, arm.label, runs[0], episode)),
  );
  const subtitle =
    "The first episode of each task in seed 1, towards the circle. Black dots are the subgoals that CompPlan chose to follow";
  return planePanels(panels, {
    ...mazeAxes(arms[0].arm.task),
    title: "In the ball maze",
    subtitle,
    columns: 5,
    width: 160,
  });
}

export function successByLimit(results: Results): FigureSpec {
  const arms = results.arms("exact").filter(({ arm }) => [...PLANNERS, MAX_V].includes(arm.label));
  const points = arms.flatMap(({ arm, runs }) =>
    linspace(10, 100, 19).map((limit) => {
      const { estimate, low, high } = summarise(runs.map(successWithin(limit)));
      return { label: arm.label, x: limit, y: estimate, low, high };
    }),
  );
  return learningCurves(points, {
    title: "With exact models",
    subtitle: describeSeeds(arms),
    xTitle: "step limit",
    yTitle: "success rate",
    yDomain: [0, 1],
  });
}

export function successTable(results: Results, experiment: string): Table {
  const [arms, limits] = [results.arms(experiment), results.scale === "paper" ? [Infinity] : [SHORT_LIMIT, 100]];
  return {
    caption: `Success rates. ${describeSeeds(arms)}. A plan is blind if none of its sampled futures reaches the goal.`,
    columns: [
      "planner",
      ...limits.map((limit) => (limit < Infinity ? `within ${limit} steps` : "success")),
      "blind plans",
    ],
    rows: arms.map(({ arm, runs }) => [
      arm.label,
      ...limits.map((limit) => withInterval(runs.map(successWithin(limit)), 2)),
      arm.label === ZERO_SHOT ? null : withInterval(runs.map(metricOf("blindShare")), 2),
    ]),
  };
}

const DISCOUNTS = [SHORT_DISCOUNT, LONG_DISCOUNT];

export function modelTable(results: Results): Table {
  const arms = results.arms("models");
  return {
    caption: `Earth mover's distance to the true future; a cell is ${CELL_SIDE} wide. ${describeSeeds(arms)}.`,
    columns: ["model", "γ", "distance", "between two true samples", "share inside walls"],
    rows: DISCOUNTS.flatMap((discount) =>
      arms.map(({ arm }) => [
        arm.label,
        String(discount),
        ...["distance", "floor", "impossibleShare"].map((metric) =>
          withInterval(accuracy(results, arm.label, metric, discount), 2),
        ),
      ]),
    ),
  };
}

export function futures(results: Results): FigureSpec {
  const arms = results.arms("models");
  const { task } = arms[0].arm;
  const { place } = planOf(task);
  const panels = DISCOUNTS.flatMap((discount) => {
    const panel = (label: string, { samples }: RunResult, name: string, colour: string): PlanePanel => ({
      ...mazePanel(`${label}, γ = ${discount}`, task),
      circles: [
        ...place(samples.start).map((centre) => ({ centre, radius: 0.15 })),
        ...place(samples.goal).map((centre) => ({ centre, radius: 0.4 })),
      ],
      dots: [{ points: place(samples[atDiscount(name, discount)]), colour }],
    });
    return [
      panel("True", arms[0].runs[0], "trueFutures", PALETTE.black),
      ...arms.map(({ arm, runs }) => panel(arm.label, runs[0], "futures", methodColour(arm.label))),
    ];
  });
  const subtitle = "Seed 1. The policy starts in the small circle, and aims for the large one";
  return planePanels(panels, {
    ...mazeAxes(task),
    title: "One model, asked at two horizons",
    subtitle,
    columns: 3,
    width: 210,
  });
}
