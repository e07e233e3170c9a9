// The comparison on the regenerated Hopper data, as each of the four notebooks shows it.
import { normalisedScore } from "../../datasets/scores";
import { mean } from "../../evaluation/statistics";
import { exceeds } from "../../evaluation/verdict";
import { pointEstimates } from "../../report/charts";
import { formatNumber } from "../../report/format";
import type { FigureSpec } from "../../report/svg";
import type { Table } from "../../report/table";
import type { Results } from "../paper";
import { describeSeeds, summarise, withInterval } from "../summaries";
import { singleSample } from "./figures";
import { HOPPER, ON_HOPPER, RECORDING, TEACHER } from "./hopper";
import { scoreOf } from "./scores";

const REGENERATED = "Regenerated data and small networks; not comparable with D4RL's hopper-medium";

const metricsOf = (results: Results, label: string): Readonly<Record<string, number>> =>
  results.runs("hopper-data", HOPPER, label)[0].metrics;

const dataScore = (results: Results): number =>
  normalisedScore(HOPPER, metricsOf(results, RECORDING).meanReturn) as number;

const scoresOf = (results: Results, label: string): number[] =>
  results.runs("hopper", HOPPER, label).map((run) => scoreOf(run));

export function hopperTable(results: Results): Table {
  const arms = results.arms("hopper");
  return {
    caption: `${REGENERATED}. ${describeSeeds(arms)}. The data itself scores ${formatNumber(dataScore(results), 1)}.`,
    columns: [
      "method",
      "normalised score",
      { header: "with one sample", digits: 1 },
      { header: "mean return", digits: 0 },
      "updates",
    ],
    rows: arms.map(({ arm, runs }) => [
      arm.label,
      withInterval(scoresOf(results, arm.label)),
      singleSample(runs),
      mean(runs.map(({ metrics }) => metrics.finalReturn)),
      Number(arm.settings.steps),
    ]),
  };
}

export function hopperFigure(results: Results): FigureSpec {
  const estimates = ON_HOPPER.map((label) => ({ label, ...summarise(scoresOf(results, label)) }));
  return pointEstimates([{ label: "The data", estimate: dataScore(results) }, ...estimates], {
    title: "On Gymnasium's Hopper",
    subtitle: [describeSeeds(results.arms("hopper")), REGENERATED],
    xTitle: "normalised score",
  });
}

/** How the data came about, and where `label` stands among the others. */
export function hopperCommentary(results: Results, label: string): string {
  const [teacher, recording] = [TEACHER, RECORDING].map((run) => metricsOf(results, run));
  const whose = (verdict: string): string => {
    const others = ON_HOPPER.filter((other) => other !== label);
    const named = others.filter(
      (other) => exceeds("", scoresOf(results, label), scoresOf(results, other)).verdict === verdict,
    );
    return named.join(", ") || "none of the others";
  };
  return (
    `Our SAC first reached about a third of the expert's return after ${formatNumber(teacher.steps)} steps, and was stopped there. ` +
    `Its ${formatNumber(recording.episodes)} recorded episodes hold ${formatNumber(recording.steps)} transitions, and ` +
    `return ${formatNumber(recording.meanReturn, 0)} on average. ` +
    `On them ${label} scores ${formatNumber(mean(scoresOf(results, label)), 1)}. By one-sided 95% bounds it is ahead of ` +
    `${whose("supported")}, and behind ${whose("contradicted")}. No claim rests on this comparison.`
  );
}
