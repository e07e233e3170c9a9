import { generatedDataset } from "../../datasets/generated";
import { groupedBars, learningCurves, pointEstimates } from "../../report/charts";
import { planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import { linspace, range } from "../../support/numbers";
import { dataNote, MAZE_AXES, mazePanel, onPlan } from "../offline/figures";
import { IQL, SFBC } from "../offline/labels";
import { problemsOf, runsOn, scores } from "../offline/scores";
import type { Results } from "../paper";
import { publishedTables } from "../published";
import { describeSeeds, summarise, withInterval } from "../summaries";
import { carScores, withCalls } from "./claims";
import { shareNearModes } from "./exact";
import { carDatasets, GAUSSIAN, PAPER_SWEEP, VAE, WHOLE_ROAD } from "./experiments";

const SIDES = { both: "Both sides", single: "One side" } as const;
const ON_THE_CAR = (["both", "single"] as const).flatMap((sides) => [SFBC, IQL].map((label) => ({ sides, label })));

export function carTable(results: Results): Table {
  const { source, values } = publishedTables("sfbc").car;
  return {
    caption: `Success in per cent. ${describeSeeds(results.arms("car"))}.`,
    columns: ["data", "method", "ours [95% interval]", { header: `published (${source})`, digits: 1 }],
    rows: ON_THE_CAR.map(({ sides, label }) => [
      SIDES[sides],
      label,
      withInterval(carScores(results, sides, label)),
      values[carDatasets("paper")[sides]]?.[label],
    ]),
  };
}

export function carActions(results: Results): FigureSpec {
  const panels = ON_THE_CAR.map(({ sides, label }) => {
    const [{ samples }] = results.runs("car", carDatasets(results.scale)[sides], label);
    return {
      title: `${label}, ${SIDES[sides].toLowerCase()}`,
      field: { values: samples[`actions ${WHOLE_ROAD}`] ?? [], columns: 21 },
    };
  });
  return planePanels(panels, {
    ...{
      title: "The action that each policy plays",
      subtitle: "Seed 1. Episodes start at speed 0, between −1 and 1",
      columns: 4,
    },
    ...{ xTitle: "position", yTitle: "speed", xDomain: [-10, 10], yDomain: [0, 3] },
    ...{ valueTitle: "action", valueDomain: [-1, 1], scheme: "blueorange" },
  });
}

const MAZE_ROUNDS = 6;

/** For each round, the score of each seed. */
export function byRound(results: Results, label: string): number[][] {
  const experiment = label === SFBC ? undefined : "planning";
  return range(MAZE_ROUNDS).map((index) =>
    scores(results, "sparse", label, {
      experiment,
      change: index + 1 < MAZE_ROUNDS ? `round=${index + 1}` : undefined,
    }),
  );
}

export function rounds(results: Results): FigureSpec {
  const points = [SFBC, PAPER_SWEEP].flatMap((label) =>
    byRound(results, label).map((seeds, index) => {
      const { estimate, low, high } = summarise(seeds);
      return { label, x: index + 1, y: estimate, low, high };
    }),
  );
  return learningCurves(points, {
    ...{ title: "Success in the maze after each round", subtitle: describeSeeds(results.arms("planning")) },
    ...{ xTitle: "K, the critics fitted so far", yTitle: "success (%)", yDomain: [-2, 102] },
  });
}

export function targets(results: Results): FigureSpec {
  const [maze] = problemsOf(results, "sparse");
  const { observations, episodeStarts, transitions } = generatedDataset(maze.dataset);
  const [{ samples, spec }] = runsOn(results, maze, SFBC);
  const used = episodeStarts[Number(spec.settings.datasetEpisodes ?? Infinity)] ?? transitions;
  const rows = linspace(0, used - 1, Number(spec.settings.keepTargets)).map(Math.round);
  const panels = range(MAZE_ROUNDS).map((round) => ({
    ...mazePanel(`Round ${round + 1}`),
    valuedDots: rows.map((row, index) => ({
      point: onPlan([observations[2 * row], observations[2 * row + 1]]),
      value: samples.targets?.[round * rows.length + index] ?? NaN,
    })),
  }));
  const subtitle = `${rows.length} rows of the data, seed 1. Reaching the circle pays 10`;
  return planePanels(panels, {
    ...MAZE_AXES,
    title: "The critic's targets",
    subtitle,
    valueTitle: "target",
    valueDomain: [0, 10],
  });
}

export function behaviourModels(results: Results): FigureSpec {
  const estimates = problemsOf(results, "all").flatMap((problem) =>
    [SFBC, GAUSSIAN, VAE].map((label) => ({
      label,
      facet: problem.dataset,
      ...summarise(scores(results, [problem], label, { experiment: label === SFBC ? undefined : "behaviour" })),
    })),
  );
  const subtitle = [describeSeeds(results.arms("behaviour")), dataNote(results)];
  return pointEstimates(estimates, {
    title: "Three behaviour models under one critic",
    subtitle,
    xTitle: "normalised score",
  });
}

export const CALLS = [5, 10, 15, 25];

export function solverCalls(results: Results): FigureSpec {
  const bars = CALLS.flatMap((calls) => {
    const { estimate, low, high } = summarise(withCalls(results, calls));
    return [
      { facet: "Exact model: % of samples at a mode", label: SFBC, group: calls, value: 100 * shareNearModes(calls) },
      { facet: "Trained policy: normalised score", label: SFBC, group: calls, value: estimate, low, high },
    ];
  });
  const subtitle = `On the right: ${describeSeeds(results.arms(problemsOf(results, "twoModes")[0].dataset)).toLowerCase()}`;
  return groupedBars(bars, { title: "Calls of the solver", subtitle, xTitle: "D", yTitle: "per cent, or score" });
}
