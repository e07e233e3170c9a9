import { mean } from "../../evaluation/statistics";
import { methodColour } from "../../report/colours";
import { planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import { outsideShare } from "../offline/bandit-measures";
import { BANDIT_AXES, banditPanel, scoreFigure } from "../offline/figures";
import { TDP } from "../offline/labels";
import type { Results } from "../paper";
import { describeSeeds, type Measure, withInterval } from "../summaries";
import { insideBest, nearestWorse } from "./claims";

const shortName = (label: string): string => label.replace(/^TDP \(([A-Z].*)\)$/, "$1");

/** The length of the critic's gradient across the best cluster, from the kept grid. The true reward has none there. */
export const criticSlope: Measure = ({ samples: { valueGrid = [] } }) => {
  const side = Math.sqrt(valueGrid.length);
  const at = (x: number, y: number): number =>
    valueGrid[Math.round(((y + 1) / 2) * (side - 1)) * side + Math.round(((x + 1) / 2) * (side - 1))];
  return Math.hypot(at(0.9, -0.8) - at(0.7, -0.8), at(0.8, -0.7) - at(0.8, -0.9)) / 0.2;
};

export function bandit(results: Results, experiment: string, title: string): FigureSpec {
  const panels = results
    .arms(experiment)
    .map(({ arm, runs }) => banditPanel(shortName(arm.label), runs[0], methodColour(TDP)));
  const subtitle = "200 actions of seed 1. The best cluster is at the bottom right, and each circle holds 99% of one";
  return planePanels(panels, {
    ...BANDIT_AXES,
    title,
    subtitle,
    columns: panels.length === 4 ? 4 : 3,
    valueDomain: [0, 5.5],
  });
}

export function fullSize(results: Results): FigureSpec {
  const panels = results
    .arms("bandit-full-size")
    .flatMap(({ arm, runs }) =>
      runs.map((run) => banditPanel(`${shortName(arm.label)}, seed ${run.spec.seed}`, run, methodColour(TDP))),
    );
  const subtitle = "200 actions each. The paper shows all of TDP's inside the bottom right circle";
  return planePanels(panels, {
    ...BANDIT_AXES,
    title: "At the paper's size",
    subtitle,
    columns: 3,
    valueDomain: [0, 5.5],
  });
}

export function banditTable(results: Results, experiment: string): Table {
  const arms = results.arms(experiment);
  return {
    caption: `Shares of the actions. ${describeSeeds(arms)}.`,
    columns: [
      "loss",
      "inside the best cluster",
      "off the data",
      "nearest a worse cluster",
      { header: "critic's slope on the best", digits: 2 },
    ],
    rows: arms.map(({ arm, runs }) => [
      shortName(arm.label),
      ...[insideBest, outsideShare, nearestWorse].map((measure) => withInterval(runs.map(measure), 2)),
      mean(runs.map(criticSlope)),
    ]),
  };
}

export const ablations = (results: Results): FigureSpec =>
  scoreFigure(results, ["ablations"], "Each ingredient left out, at TDP's η");
export const flows = (results: Results): FigureSpec =>
  scoreFigure(results, ["flows"], "A flow policy with and without guidance");
