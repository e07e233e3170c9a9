// Tables and figures that the four offline papers share.
import { generatedDataset } from "../../datasets/generated";
import { CLUSTER_BANDITS, DISC_RADIUS, type Point } from "../../datasets/generated/bandits";
import { isFree, MAZE_GOAL, MAZE_PLAN } from "../../envs/maze";
import { GRIP } from "../../envs/runner";
import { stratifiedInterquartileMean } from "../../evaluation/bootstrap";
import { mean } from "../../evaluation/statistics";
import { learningCurves, pointEstimates } from "../../report/charts";
import { methodColour } from "../../report/colours";
import { formatInterval, formatNumber } from "../../report/format";
import { asPoints, type PlaneOptions, type PlanePanel, planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { RunResult } from "../../runs/result";
import { range } from "../../support/numbers";
import { Random } from "../../tensor/random";
import { NotRun, problemOf, type Results } from "../paper";
import { armEstimates, describeSeeds, withInterval } from "../summaries";
import { keptActions } from "./bandit-measures";
import type { MethodLabel } from "./labels";
import { problemsOf, runsOn, scoreOf, scores } from "./scores";
import { KNOBS } from "./tuning";

/** What the data on which a score was earned is, for a caption. */
export function dataNote({ scale }: Results): string {
  return scale === "paper"
    ? "D4RL's scale, on Gymnasium's v4 tasks"
    : "Our stand-in tasks; not comparable with published scores";
}

/** Three times the largest discounted return that each stand-in task allows. */
const RUNAWAY_VALUE: Readonly<Record<string, number | undefined>> = { runner: 60, maze: 30 };

const hasRunAway = ({ status, spec, metrics }: RunResult): boolean =>
  status === "diverged" || Math.abs(metrics.meanValue ?? 0) > (RUNAWAY_VALUE[spec.task] ?? Infinity);

/** The mean score of one sample, where the method selects among several and that was measured. */
export function singleSample(runs: readonly RunResult[]): number | null {
  const single = mean(runs.map((run) => scoreOf(run, "candidates=1")));
  return Number.isNaN(single) ? null : single;
}

const labelsOf = (results: Results): string[] =>
  results.arms(problemsOf(results, "medium")[0].dataset).map(({ arm }) => arm.label);

/** A row for each method of the paper's benchmark, and a column for each dataset. */
export function benchmarkTable(results: Results): Table {
  const problems = problemsOf(results, "all");
  const rows = labelsOf(results).map((label) => {
    const runs = problems.map((problem) => runsOn(results, problem, label));
    const cells = runs.map((seeds) => {
      const single = singleSample(seeds);
      return (
        withInterval(
          seeds.map((run) => scoreOf(run)),
          0,
        ) + (single === null ? "" : ` (${formatNumber(single, 0)})`)
      );
    });
    const middle = stratifiedInterquartileMean(
      runs.map((seeds) => seeds.map((run) => scoreOf(run))),
      Random.fromSeed(0),
    );
    const summary = [
      withInterval(scores(results, "all", label), 0),
      formatInterval(middle.estimate, ...middle.interval, 0),
    ];
    return [label, ...cells, ...summary, runs.flat().filter(hasRunAway).length];
  });
  const seeds = describeSeeds(results.arms(problems[0].dataset));
  return {
    caption: `${dataNote(results)}. ${seeds}. In round brackets, the score of one sample without selection.`,
    columns: ["method", ...problems.map(({ dataset }) => dataset), "mean", "interquartile mean", "runaway critics"],
    rows,
  };
}

/** The scores of some experiments' arms, with a panel for each dataset. */
export function scoreFigure(results: Results, experiments: readonly string[], title: string): FigureSpec {
  const arms = experiments.flatMap((experiment) => results.arms(experiment));
  const subtitle = [describeSeeds(arms), dataNote(results)];
  return pointEstimates(
    armEstimates(arms, (run) => scoreOf(run), String),
    { title, subtitle, xTitle: "normalised score" },
  );
}

export function benchmarkFigure(results: Results): FigureSpec {
  const experiments = problemsOf(results, "all").map(({ dataset }) => dataset);
  return scoreFigure(results, experiments, "The offline benchmark");
}

/** Each tuning run's score. The best of each three is the setting of the reported runs. */
export function tuningTable(results: Results): Table {
  const arms = results.arms("tuning");
  const rows = range(arms.length / 3).map((group) => {
    const three = arms.slice(3 * group, 3 * group + 3);
    const label = three[0].arm.label.replace(/ \(\S+ = [^)]*\)$/, "").replace(/, \S+ = [^)]*\)$/, ")");
    const { setting, symbol } = KNOBS[label as MethodLabel] ?? { setting: "", symbol: "" };
    const tried = three.map(
      ({ arm, runs }) => `${symbol} = ${String(arm.settings[setting])}: ${formatNumber(scoreOf(runs[0]), 0)}`,
    );
    return [problemOf(three[0].arm), label, ...tried];
  });
  return { caption: "Scores on the one tuning seed", columns: ["data", "method", "first", "second", "third"], rows };
}

export const MAZE_AXES: PlaneOptions = { xTitle: "column", yTitle: "row", xDomain: [-0.5, 7.5], yDomain: [7.5, -0.5] };

/** The maze observes the row first, and a figure draws it upright. */
export const onPlan = ([row, column]: Point): Point => [column, row];

export function mazePanel(title: string): PlanePanel {
  const cells = MAZE_PLAN.flatMap((line, row) => range(line.length).map((column): Point => [row, column]));
  return {
    title,
    walls: cells.filter((cell) => !isFree(cell)).map(onPlan),
    circles: [{ centre: onPlan(MAZE_GOAL), radius: 0.5 }],
  };
}

function mazeTrail({ samples }: RunResult, label: string): NonNullable<PlanePanel["lines"]>[number] {
  return { points: asPoints(samples.tracedStates ?? []).map(onPlan), colour: methodColour(label) };
}

/** The episode that one run in the maze traced. */
export function mazeEpisode(run: RunResult, title: string): FigureSpec {
  return planePanels([{ ...mazePanel("One episode"), lines: [mazeTrail(run, "SfBC")] }], { ...MAZE_AXES, title });
}

/** Some of the maze's trips, and one episode of each seed of the benchmark's methods. */
export function mazeFigure(results: Results, labels: readonly string[]): FigureSpec {
  const [maze] = problemsOf(results, "sparse");
  const { observations, episodeStarts } = generatedDataset(maze.dataset);
  const trips = range(30).map((trip) => ({
    points: asPoints(observations.subarray(2 * episodeStarts[trip], 2 * episodeStarts[trip + 1])).map(onPlan),
    colour: "#555555",
  }));
  const played = labels.map((label) => ({
    ...mazePanel(label),
    lines: runsOn(results, maze, label).map((run) => mazeTrail(run, label)),
  }));
  const subtitle = "One episode of each seed, from the top left to the circle";
  return planePanels([{ ...mazePanel("30 trips of the data"), lines: trips }, ...played], {
    ...{ ...MAZE_AXES, title: "In the maze", subtitle, columns: 4 },
  });
}

/** How hard each method drives the runner, in one episode of its first seed. */
export function runnerFigure(results: Results): FigureSpec {
  const [problem] = problemsOf(results, "medium");
  if (problem.task !== "runner") throw new NotRun("The runner is not part of this scale.");
  const points = labelsOf(results).flatMap((label) =>
    asPoints(runsOn(results, problem, label)[0].samples.tracedActions ?? []).map(([left, right], step) => ({
      ...{ label, x: step + 1, y: Math.abs(left + right) / 2 },
    })),
  );
  return learningCurves(points, {
    ...{ title: `Driving after ${problem.dataset}`, xTitle: "step", yTitle: "drive", yDomain: [0, 1] },
    subtitle: "One episode of seed 1. The data drives at about 0.35, and a line that stops early is a fall",
    reference: { y: GRIP, label: "Slips above this" },
  });
}

export const BANDIT_AXES: PlaneOptions = {
  ...{ xTitle: "first action", yTitle: "second action", xDomain: [-1, 1], yDomain: [-1, 1] },
  ...{ valueTitle: "critic", fieldOpacity: 0.45 },
};

/** A run's actions over its critic, with the discs that hold 99% of each cluster of the data. */
export function banditPanel(title: string, run: RunResult, colour: string): PlanePanel {
  const { centres, std } = CLUSTER_BANDITS[run.spec.dataset as string];
  const values = run.samples.valueGrid;
  return {
    title,
    field: values && { values, columns: Math.sqrt(values.length) },
    circles: centres.map((centre) => ({ centre, radius: DISC_RADIUS * std })),
    dots: [{ points: keptActions(run).slice(0, 200), colour }],
  };
}
