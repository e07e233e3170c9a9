import type { Settings } from "../algorithms/method";
import type { Check } from "../evaluation/verdict";
import type { RunResult } from "../runs/result";
import type { RunSpec } from "../runs/spec";

export const SCALES = ["smoke", "laptop", "paper"] as const;
export type Scale = (typeof SCALES)[number];

/** What a verdict rests on: a closed form, the paper's own experiment, a smaller budget on its task, or our own task. */
export type Evidence = "exact" | "paper-scale" | "scaled-down" | "stand-in";

/** One method at one setting on one task, over several seeds. */
export interface Arm {
  /** Its name in figures and tables. With its `problemOf`, it is unique in the experiment. */
  readonly label: string;
  readonly method: string;
  readonly task: string;
  readonly dataset?: string;
  readonly settings: Settings;
  readonly seeds: readonly number[];
  /** The runs that a seed's run starts from. */
  readonly parents?: (seed: number) => Readonly<Record<string, RunSpec>>;
  /** Roughly what one run costs, for `--dry-run` and the time left where no seed is stored yet. */
  readonly coreSeconds: number;
}

/** What an arm is looked up by: its dataset if it has one, and else its task. */
export function problemOf({ task, dataset }: Pick<Arm, "task" | "dataset">): string {
  return dataset ?? task;
}

export interface Experiment {
  readonly id: string;
  readonly title: string;
  readonly arms: readonly Arm[];
}

export interface ArmResults {
  readonly arm: Arm;
  /** In the order of the arm's seeds, diverged runs included. */
  readonly runs: readonly RunResult[];
}

/** The runs that were asked for are not all stored. */
export class NotRun extends Error {
  override name = "NotRun";
}

/** The stored runs of a paper at one scale. Asking for runs that are not all stored throws `NotRun`. */
export interface Results {
  readonly scale: Scale;
  arms(experiment: string): readonly ArmResults[];
  /** The tasks or datasets on which an experiment has an arm of this label. It reads no run. */
  problemsOf(experiment: string, label: string): string[];
  runs(experiment: string, problem: string, label: string): readonly RunResult[];
  /** One value a seed. */
  metric(experiment: string, problem: string, label: string, metric: string): number[];
}

export interface Claim {
  readonly id: string;
  readonly statement: string;
  /** Where the paper makes it. */
  readonly source: string;
  /** At `laptop` scale. At `paper` scale, all but `exact` become `paper-scale`. */
  readonly evidence: Evidence;
  /** The rule: the claim is supported if every check is, and contradicted if any is. The first is the headline. */
  checks(results: Results): readonly Check[];
}

/** Makes claims that rest on one kind of evidence. */
export function claimsOn(
  evidence: Evidence,
): (id: string, statement: string, source: string, checks: Claim["checks"]) => Claim {
  return (id, statement, source, checks) => ({ id, statement, source, evidence, checks });
}

export interface Paper {
  readonly id: string;
  readonly title: string;
  readonly citation: string;
  experiments(scale: Scale): readonly Experiment[];
  readonly claims: readonly Claim[];
  /** How the settings of its `laptop` runs were chosen, in the experiment `tuning`. */
  readonly tuning?: Tuning;
}

/** One setting of a method, the values that were tried, and the one that scored best on the tuning seed. */
export interface Choice {
  readonly setting: string;
  readonly symbol: string;
  readonly values: readonly number[];
  readonly chosen: number;
}

export interface Tuning {
  /** By the label of the arm. */
  readonly choices: Readonly<Record<string, Choice>>;
  /** What the score is, in words. */
  readonly measure: string;
  readonly lowerIsBetter?: boolean;
  score(run: RunResult): number;
}

/** Seeds 1 to `count`. Tuning uses seeds from 100 up, so that it never sees a reported run. */
export function reportedSeeds(count: number): number[] {
  return Array.from({ length: count }, (_, index) => index + 1);
}
