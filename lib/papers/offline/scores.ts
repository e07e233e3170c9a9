// From stored offline runs to one number a seed.
import { returnWith } from "../../algorithms/loops/offline-probes";
import { normalisedScore } from "../../datasets/scores";
import { mean } from "../../evaluation/statistics";
import { exceeds } from "../../evaluation/verdict";
import type { RunResult } from "../../runs/result";
import { NotRun, type Claim, type Results } from "../paper";
import { type Problem, type Suite, SUITES } from "./problems";

/** The normalised score of the last weights, or of them after a `change` of `alsoScore`. */
export function scoreOf({ spec, metrics }: RunResult, change?: string): number {
  const value = metrics[change === undefined ? "finalReturn" : returnWith(change)];
  return value === undefined ? NaN : (normalisedScore(spec.task, value) ?? NaN);
}

/** One part of the scale's suite. */
export function problemsOf({ scale }: Results, part: keyof Suite): readonly Problem[] {
  const problems = [SUITES[scale][part]].flat();
  if (problems.length === 0) throw new NotRun("D4RL's AntMaze has no simulator here, so its runs cannot be scored.");
  return problems;
}

export interface Reading {
  /** By default the benchmark's own, which has the dataset's name. */
  readonly experiment?: string;
  readonly change?: string;
}

export function runsOn(
  results: Results,
  { dataset }: Problem,
  label: string,
  experiment: string = dataset,
): readonly RunResult[] {
  return results.runs(experiment, dataset, label);
}

/** For each seed, the mean score over `problems`, or over a part of the suite. */
export function scores(
  results: Results,
  problems: keyof Suite | readonly Problem[],
  label: string,
  { experiment, change }: Reading = {},
): number[] {
  const byProblem = (typeof problems === "string" ? problemsOf(results, problems) : problems).map((problem) =>
    runsOn(results, problem, label, experiment).map((run) => scoreOf(run, change)),
  );
  return byProblem[0].map((_, seed) => mean(byProblem.map((seeds) => seeds[seed])));
}

/** One claim for each rival, named C4a, C4b and so on: `label` has the higher mean score over a part of the suite. */
export function leadClaims(
  id: string,
  label: string,
  rivals: readonly string[],
  part: "dense" | "all",
  source: string,
): Claim[] {
  const where = part === "dense" ? "on the dense tasks" : "over the benchmark";
  return rivals.map((rival, index) => ({
    id: `${id}${"abc"[index]}`,
    statement: `${label} beats ${rival} ${where}`,
    source,
    evidence: "stand-in",
    checks: (results) => [exceeds(`${label} − ${rival}`, scores(results, part, label), scores(results, part, rival))],
  }));
}
