import { ENERGY_SETS } from "../../datasets/generated/energy-sets";
import { groupedBars } from "../../report/charts";
import { methodColour, PALETTE } from "../../report/colours";
import { asPoints, type PlaneOptions, planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { RunResult } from "../../runs/result";
import { range } from "../../support/numbers";
import { Random } from "../../tensor/random";
import { keptActions } from "../offline/bandit-measures";
import { actorCostFigure } from "../offline/cost-figures";
import { scoreFigure } from "../offline/figures";
import { BDPO, DAC, DIFFUSION_QL } from "../offline/labels";
import type { Results } from "../paper";
import { describeSeeds, summarise, withInterval } from "../summaries";
import { inPlane, setName } from "./claims";
import { EIGHT_GAUSSIANS, JUDGED_SETS, keptLevels, TEMPERATURE } from "./experiments";
import { dataPoints, modeShares, relativeDistance, targetModeShares, targetPoints } from "./targets";

const PLANE_AXES: PlaneOptions = {
  xTitle: "first action",
  yTitle: "second action",
  xDomain: [-5, 5],
  yDomain: [-5, 5],
  width: 150,
};
const DRAWN = 400;

export function sets(): FigureSpec {
  const panels = Object.entries(ENERGY_SETS).map(([dataset, draw]) => {
    const random = Random.fromSeed(0);
    const pulls = range(DRAWN).map(() => draw(random));
    return {
      title: setName(dataset),
      valuedDots: pulls.map(({ action, reward }) => ({ point: action, value: reward })),
    };
  });
  return planePanels(panels, {
    ...PLANE_AXES,
    title: "Six sets of points, each with its reward",
    valueTitle: "reward",
    valueDomain: [0, 1],
  });
}

export function samples(results: Results): FigureSpec {
  const panels = JUDGED_SETS.flatMap((dataset) => {
    const over = (
      title: string,
      points: ReturnType<typeof dataPoints>,
      colour: string,
    ): Parameters<typeof planePanels>[0][0] => ({
      title: `${setName(dataset)}: ${title}`,
      dots: [
        { points: dataPoints(dataset, DRAWN), colour: "#CCCCCC" },
        { points, colour },
      ],
    });
    const drawn = (label: string): ReturnType<typeof dataPoints> =>
      keptActions(results.runs("energy", dataset, label)[0]).slice(0, DRAWN);
    return [
      over("target", targetPoints(dataset, TEMPERATURE, DRAWN), PALETTE.black),
      ...[BDPO, DAC].map((label) => over(label, drawn(label), methodColour(label))),
    ];
  });
  const subtitle = `${DRAWN} actions of seed 1 over the data in grey. Any that lie outside a panel are on its edge`;
  return planePanels(panels, {
    ...PLANE_AXES,
    title: `The target at η = ${TEMPERATURE}, and what each method samples`,
    subtitle,
    columns: 3,
  });
}

export function distanceTable(results: Results): Table {
  return {
    caption: `Energy distance to the target, as a share of the untilted data's. ${describeSeeds(results.arms("energy"))}.`,
    columns: ["set", BDPO, DAC],
    rows: JUDGED_SETS.map((dataset) => [
      setName(dataset),
      ...[BDPO, DAC].map((label) => withInterval(inPlane(results, dataset, label, relativeDistance), 3)),
    ]),
  };
}

export function modes(results: Results): FigureSpec {
  const bars = targetModeShares().flatMap((exactShare, mode) => [
    { label: "Exact target", group: mode, value: exactShare },
    ...[BDPO, DAC].map((label) => {
      const { estimate, low, high } = summarise(
        inPlane(results, EIGHT_GAUSSIANS, label, (run) => modeShares(run).nearest[mode]),
      );
      return { label, group: mode, value: estimate, low, high };
    }),
  ]);
  const subtitle = describeSeeds(results.arms("energy"));
  return groupedBars(bars, {
    title: "Shares of the eight modes",
    subtitle,
    xTitle: "mode, with the reward mode / 7",
    yTitle: "share of actions",
  });
}

export function values(results: Results): FigureSpec {
  const levels = keptLevels(results.scale);
  const positions = ({ samples: kept }: RunResult, level: number): ReturnType<typeof asPoints> =>
    asPoints(kept[`positions ${level}`] ?? []);
  const panels = JUDGED_SETS.flatMap((dataset) => {
    const [run] = results.runs("energy", dataset, BDPO);
    return levels.map((level, index) => {
      const [grid, here] = [run.samples[`values ${level}`], positions(run, level)];
      const trails = here.map((_, path) => levels.slice(0, index + 1).map((passed) => positions(run, passed)[path]));
      return {
        title: `${setName(dataset)}, n = ${level}`,
        field: grid && { values: grid, columns: Math.sqrt(grid.length) },
        lines: trails.map((points) => ({ points, colour: "#FFFFFF" })),
        dots: [{ points: here, colour: PALETTE.vermilion }],
      };
    });
  });
  const subtitle = "Seed 1. Dots are 24 deterministic samples at that level, and lines join their earlier places";
  return planePanels(panels, {
    ...PLANE_AXES,
    title: "The diffusion value as the noise falls",
    subtitle,
    valueTitle: "V",
    valueDomain: [0, 1.2],
    columns: 4,
  });
}

export const actors = (results: Results): FigureSpec =>
  scoreFigure(results, ["actors"], "Three classes of actor under one objective");
export const sweeps = (results: Results): FigureSpec =>
  scoreFigure(results, ["sweeps"], "One setting changed at a time");
export const cost = (results: Results): FigureSpec =>
  actorCostFigure(results, { bdpo: BDPO, "diffusion-ql": DIFFUSION_QL });
