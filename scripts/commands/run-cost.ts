// `run --dry-run`
import { problemOf } from "../../lib/papers/paper";
import type { Design } from "../../lib/papers/results";
import type { Plan } from "../../lib/runs/plan";
import { withAncestors } from "../../lib/runs/spec";
import { isTimed } from "../../lib/runs/step-times";
import { sum } from "../../lib/support/numbers";
import { aligned, counted, note, print, printJson } from "./output";

const hours = (value: number): string => String(Number(value.toPrecision(2)));

export function reportCost(
  plan: Plan,
  designs: readonly Design[],
  { only, json }: { only?: string[]; json?: boolean },
): void {
  const costs = new Map(plan.jobs.map((job) => [job.run.key, job.coreSeconds]));
  const hoursOf = (runs: readonly { key: string }[]): number => sum(runs.map(({ key }) => costs.get(key) ?? 0)) / 3600;
  const chosen = ({ arms }: Design): Design["arms"] =>
    arms.filter(({ experiment }) => only?.includes(experiment) ?? true);
  const arms = designs.flatMap((design) =>
    chosen(design).map(({ experiment, arm, runs }) => ({
      ...{ paper: design.paper.id, experiment, task: problemOf(arm), label: arm.label, runs: runs.length },
      ...{ toTrain: runs.filter(({ key }) => costs.has(key)).length, coreHours: hoursOf(runs) },
    })),
  );
  const papers = designs.map((design) => {
    const runs = withAncestors(chosen(design).flatMap((arm) => arm.runs)).filter(({ key }) => costs.has(key));
    return {
      paper: design.paper.id,
      toTrain: runs.length,
      coreHours: hoursOf(runs),
      timedShare: hoursOf(runs.filter(isTimed)) / hoursOf(runs) || 0,
    };
  });
  new Set(plan.jobs.map((job) => job.run.unavailable)).forEach((problem) => problem && note(problem));
  const estimatedCoreHours = plan.coreSeconds / 3600;
  if (json)
    return printJson({
      runs: plan.runs.length,
      stored: plan.stored,
      toTrain: plan.jobs.length,
      estimatedCoreHours,
      papers,
      arms,
    });

  const rows = arms.map(({ coreHours, ...arm }) => [...Object.values(arm).map(String), hours(coreHours)]);
  print(...aligned([["paper", "experiment", "task", "arm", "runs", "to train", "core-hours"], ...rows]), "");
  const totals = papers.map(({ paper, toTrain, coreHours, timedShare }) => [
    paper,
    String(toTrain),
    hours(coreHours),
    `${Math.round(100 * timedShare)}%`,
  ]);
  print(...aligned([["paper", "to train", "core-hours", "of those, from timed updates"], ...totals]), "");
  print(
    `${counted(plan.runs.length, "run")}, counting parents and shared runs once: ${plan.stored} stored, ` +
      `${plan.jobs.length} to train, about ${hours(estimatedCoreHours)} core-hours.`,
  );
}
