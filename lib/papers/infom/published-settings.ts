// The paper's Tables 1 to 3, for the tasks that dm_control and OGBench have.
import type { Settings } from "../../algorithms/method";
import { range } from "../../support/numbers";

export interface Problem {
  readonly id: string;
  readonly task: string;
  /** Of every network, and of those that learn values or futures. */
  readonly layers: Settings;
  readonly values: Settings;
  /** Pre-training needs no reward, so a domain's tasks share it. It is scored on `task`. */
  readonly unlabelled: { readonly task: string; readonly dataset: string; readonly settings: Settings };
  readonly labelled: { readonly dataset: string; readonly settings: Settings };
  /** Of InFOM's model, and of each method's fine-tuning. */
  readonly model: Settings;
  readonly infom: Settings;
  readonly iql: Settings;
  readonly rebrac: Settings;
}

/** d, μ, λ and α; IQL's inverse temperature; and ReBRAC's two penalties. */
type Row = readonly [number, number, number, number, number, number, number];

function tuned([
  latentSize,
  expectile,
  divergenceWeight,
  alpha,
  inverseTemperature,
  actorPenalty,
  criticPenalty,
]: Row): Omit<Problem, "id" | "task" | "unlabelled" | "labelled"> {
  return {
    layers: { hidden: [512, 512, 512, 512], activation: "gelu", evaluationEpisodes: 50, evaluateEvery: 50_000 },
    values: { layerNorm: true },
    ...{ model: { latentSize, divergenceWeight }, infom: { expectile, alpha } },
    ...{ iql: { inverseTemperature }, rebrac: { actorPenalty, criticPenalty } },
  };
}

const FINE_TUNING = { steps: 500_000, relabelRewards: true };

/** The first 5,000 episodes of 1,000 steps are unlabelled, and the next 500 labelled. */
function exorl(domain: string, tasks: readonly string[], row: Row): Problem[] {
  const [dataset, taskOf] = [
    `exorl-${domain}-rnd`,
    (name: string): string => `dmc:${domain}-${name},unit_actions=true`,
  ];
  return tasks.map((name) => ({
    ...{ ...tuned(row), id: `${domain}-${name}`, task: taskOf(name) },
    unlabelled: { task: taskOf(tasks[0]), dataset, settings: { datasetEpisodes: 5000 } },
    labelled: { dataset, settings: { ...FINE_TUNING, skipEpisodes: 5000, datasetEpisodes: 500 } },
  }));
}

function ogbench(scene: string, row: Row): Problem[] {
  const taskOf = (index: number): string => `ogbench:${scene}-play-singletask-task${index + 1}-v0`;
  return range(5).map((index) => ({
    ...{ ...tuned(row), id: `${scene}-task${index + 1}`, task: taskOf(index) },
    unlabelled: { task: taskOf(0), dataset: `${scene}-play-v0`, settings: {} },
    labelled: { dataset: `${scene}-play-ft-v0`, settings: FINE_TUNING },
  }));
}

export const PUBLISHED_PROBLEMS: readonly Problem[] = [
  ...exorl("cheetah", ["run"], [128, 0.9, 0.05, 0.3, 1, 0.1, 0.1]),
  ...exorl("walker", ["walk", "run", "stand"], [512, 0.9, 0.1, 0.3, 1, 10, 0.1]),
  ...exorl("quadruped", ["run", "walk"], [512, 0.9, 0.005, 0.3, 10, 1, 1]),
  ...ogbench("cube-single", [512, 0.95, 0.05, 30, 1, 1, 1]),
  ...ogbench("cube-double", [128, 0.9, 0.025, 30, 1, 1, 1]),
  ...ogbench("scene", [128, 0.99, 0.2, 300, 1, 1, 1]),
  ...ogbench("puzzle-4x4", [128, 0.95, 0.1, 300, 10, 0.1, 0.1]),
];

/** One of the tasks on which the paper runs its ablations. */
export const ABLATED = PUBLISHED_PROBLEMS.find(({ id }) => id === "scene-task1") as Problem;
