import { mean } from "../../evaluation/statistics";
import { pointEstimates } from "../../report/charts";
import { methodColour } from "../../report/colours";
import { planePanels } from "../../report/plane";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import { outsideShare, trueReward } from "../offline/bandit-measures";
import { actorCostFigure } from "../offline/cost-figures";
import { BANDIT_AXES, banditPanel, dataNote, scoreFigure } from "../offline/figures";
import { DAC } from "../offline/labels";
import { problemsOf, scoreOf, scores } from "../offline/scores";
import type { Results } from "../paper";
import { publishedTables } from "../published";
import { describeSeeds, summarise, withInterval } from "../summaries";
import { costRatio, dataReward } from "./claims";
import { GUIDANCES, TIMED_STEPS } from "./experiments";

const patternName = (dataset: string = ""): string => dataset.replace("bandit-", "").replace("-", " ");

export function bandits(results: Results): FigureSpec {
  const arms = results
    .arms("bandits")
    .toSorted((a, b) => Number(b.arm.dataset?.includes("three")) - Number(a.arm.dataset?.includes("three")));
  const panels = arms.map(({ arm, runs }) =>
    banditPanel(`${String(arm.settings.guidance)}, ${patternName(arm.dataset)}`, runs[0], methodColour(DAC)),
  );
  const subtitle =
    "200 actions of seed 1. A circle holds 99% of a cluster. Actions outside a panel are drawn on its edge";
  return planePanels(panels, { ...BANDIT_AXES, title: "Where each guidance leads", subtitle, columns: 3 });
}

export function banditTable(results: Results): Table {
  const arms = results.arms("bandits");
  return {
    caption: `${describeSeeds(arms)}.`,
    columns: [
      "data",
      "guidance",
      "share off the data",
      "true reward",
      { header: "the data's reward", digits: 2 },
      { header: "learned η", digits: 2 },
    ],
    rows: arms.map(({ arm, runs }) => [
      patternName(arm.dataset),
      String(arm.settings.guidance),
      withInterval(runs.map(outsideShare), 2),
      withInterval(runs.map(trueReward), 2),
      dataReward(arm.dataset as string),
      mean(runs.map(({ metrics }) => metrics.eta)),
    ]),
  };
}

export const guidance = (results: Results): FigureSpec =>
  scoreFigure(results, ["guidance"], "Three kinds of guidance at one η");

export function pessimism(results: Results): FigureSpec {
  const [{ dataset }] = problemsOf(results, "medium");
  const arms = results.arms("pessimism").filter(({ arm }) => arm.dataset === dataset);
  const estimates = arms.flatMap(({ arm: { label }, runs }) => [
    { label, facet: "Estimate − discounted return", ...summarise(runs.map(({ metrics }) => metrics.valueBias)) },
    { label, facet: "Normalised score", ...summarise(runs.map((run) => scoreOf(run))) },
  ]);
  const subtitle = [describeSeeds(arms), dataNote(results)];
  return pointEstimates(estimates, {
    title: `Pessimism on ${dataset}`,
    subtitle,
    xTitle: "value",
    independentScales: true,
  });
}

export const cost = (results: Results): FigureSpec =>
  actorCostFigure(results, { soft: GUIDANCES.soft, denoised: GUIDANCES.denoised });

export function costTable(results: Results): Table {
  const { source, values } = publishedTables("dac").cost;
  return {
    caption: "The time of a soft step, in per cent of a denoised one. Ours is on a CPU, and the paper's on a GPU.",
    columns: ["T", "ours [95% interval]", { header: `published (${source})`, digits: 1 }],
    rows: TIMED_STEPS.map((steps) => [
      steps,
      withInterval(costRatio(results, steps).map((ratio) => 100 * ratio)),
      values[`T = ${steps}`]?.[DAC],
    ]),
  };
}

export function candidateTable(results: Results): Table {
  const changes = ["candidates=1", undefined, "candidates=50"];
  return {
    caption: `The same weights, choosing among more and more candidates. ${dataNote(results)}.`,
    columns: ["dataset", "1", "10", "50"],
    rows: problemsOf(results, "all").map((problem) => [
      problem.dataset,
      ...changes.map((change) => withInterval(scores(results, [problem], DAC, { change }), 0)),
    ]),
  };
}
