import { CORNERS, PAID_RADIUS } from "../../envs/corners";
import { methodColour, PALETTE } from "../../report/colours";
import { asPoints, type PlanePanel, planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { RunResult } from "../../runs/result";
import { armsFigure, armsTable } from "../comparisons";
import { NotRun, type Results } from "../paper";
import { metricOf } from "../summaries";
import { bestReturn } from "./exact";
import { AS_CODED, INFOM, IQL, ONE_STEP } from "./experiments";

export const SQUARE_AXES = { xTitle: "x", yTitle: "y", xDomain: [-1, 1], yDomain: [-1, 1] } as const;
const PAID = [{ centre: CORNERS[0], radius: PAID_RADIUS }];
const INTENTION_COLOURS = [PALETTE.vermilion, PALETTE.blue, PALETTE.green, PALETTE.orange];

export function returnFigure(results: Results, experiment: string, title: string): FigureSpec {
  const best = results.scale === "paper" ? [] : [{ label: "Straight to the reward", estimate: bestReturn() }];
  return armsFigure(results.arms(experiment), metricOf("finalReturn"), title, "return", best);
}

export const returnTable = (results: Results, experiment: string): Table =>
  armsTable(results.arms(experiment), { return: [metricOf("finalReturn"), 1] });

export function intentionTable(results: Results): Table {
  const columns = {
    "probe on z": [metricOf("probeAccuracy"), 2],
    "probe on s′, a′": [metricOf("inputAccuracy"), 2],
    "KL in nats": [metricOf("divergence"), 3],
    "spread over z": [metricOf("rewardSpread"), 3],
  } as const;
  return armsTable(results.arms("intentions"), columns, "After pre-training. A probe that guesses scores 0.25.");
}

export function latents(results: Results): FigureSpec {
  const panels = results
    .arms("intentions")
    .filter(({ arm }) => arm.label !== ONE_STEP)
    .map(({ arm, runs: [{ samples }] }) => ({
      title: arm.label,
      dots: INTENTION_COLOURS.map((colour, corner) => ({
        colour,
        points: asPoints(samples.latents ?? []).filter((_, row) => samples.intentions[row] === corner),
      })),
    }));
  return planePanels(panels, {
    ...{
      title: "Sampled intentions",
      subtitle: "Seed 1, on the two axes of z that differ most by corner. Each colour is one true corner",
    },
    ...{ xTitle: "first axis", yTitle: "second axis", xDomain: [-6, 6], yDomain: [-6, 6], columns: 2, width: 240 },
  });
}

/** The futures of the centre under the most and the least rewarded of 64 intentions. */
export function futuresPanel(title: string, { samples }: RunResult): PlanePanel {
  const dots = [
    { points: asPoints(samples.worstFutures ?? []), colour: PALETTE.blue },
    { points: asPoints(samples.bestFutures ?? []), colour: PALETTE.vermilion },
  ];
  return { title, circles: PAID, dots };
}

export function futures(results: Results): FigureSpec {
  const panels = results.arms("intentions").map(({ arm, runs }) => futuresPanel(arm.label, runs[0]));
  const subtitle =
    "Seed 1. Red is the most rewarded of 64 intentions from the prior, and blue the least. The circle pays";
  return planePanels(panels, { ...SQUARE_AXES, title: "Futures of the centre", subtitle, columns: 3, width: 220 });
}

export function episodes(results: Results): FigureSpec {
  if (results.scale === "paper") throw new NotRun("The square is not part of this scale.");
  const panels = results
    .arms("control")
    .filter(({ arm }) => [INFOM, AS_CODED, ONE_STEP, IQL].includes(arm.label))
    .map(({ arm, runs }) => {
      const paths = runs.map(({ samples }) => asPoints(samples.tracedStates ?? []));
      const colour = methodColour(arm.label);
      return {
        title: arm.label,
        circles: PAID,
        lines: paths.map((points) => ({ points, colour })),
        dots: [{ points: paths.flatMap((path) => path.slice(-1)), colour: PALETTE.black }],
      };
    });
  return planePanels(panels, {
    ...SQUARE_AXES,
    title: "What the policies do",
    subtitle: "One episode of each seed, which ends at a black dot. The circle pays",
    columns: 4,
  });
}
