// The arms of the offline benchmark. Papers that ask for the same method on the same problem get the same runs.
import type { Settings } from "../../algorithms/method";
import { NO_TASK } from "../../envs/env";
import { seedsAt, TUNING_SEED, varied } from "../arms";
import { variant } from "../labels";
import { type Arm, type Experiment, problemOf, type Scale } from "../paper";
import { BC, BDPO, DAC, IQL, METHOD_IDS, type MethodLabel, SFBC, TD3_BC, TDP } from "./labels";
import { type Problem, SUITES } from "./problems";
import { protocol, PROTOCOL_SECONDS, standInBudget } from "./protocol";
import { publishedSettings } from "./published-settings";
import { KNOBS, tuned } from "./tuning";

/** From the operations in one update at the published sizes. */
const PAPER_HOURS: Partial<Record<MethodLabel, number>> = {
  ...{ [BC]: 0.5, [TD3_BC]: 1.5, [IQL]: 2.5 },
  ...{ [SFBC]: 150, [DAC]: 150, [BDPO]: 400, [TDP]: 150 },
};

/** The solver calls with which SfBC's Table 2 scores one model again. */
const SOLVER_CALLS = [5, 10, 25];

function settingsOf(scale: Scale, label: MethodLabel, problem: Problem): Settings {
  const { dataset, task } = problem;
  const isSolverStudy = label === SFBC && (scale === "paper" || problem === SUITES[scale].twoModes);
  const solvers = isSolverStudy ? SOLVER_CALLS.map((calls) => `solverCalls=${calls}`) : [];
  if (scale === "paper") {
    const others = { [SFBC]: ["round=1", ...solvers], [DAC]: ["candidates=1", "candidates=50"] }[label as string];
    return { ...publishedSettings(label, dataset), ...(others && task !== NO_TASK && { alsoScore: others }) };
  }
  const settings = { ...protocol(label, standInBudget(task, scale)), ...tuned(label, dataset) };
  return solvers.length > 0 ? { ...settings, alsoScore: [...(settings.alsoScore as string[]), ...solvers] } : settings;
}

/** What the main runs also keep: an episode of the policy, SfBC's targets in the maze, and the bias of DAC's critic. */
function probesOf(scale: Scale, label: MethodLabel, problem: Problem): Settings {
  const isMedium = problem.dataset === SUITES[scale].medium.dataset;
  return {
    ...(scale !== "paper" && (isMedium || problem.task === "maze") && { traceSteps: 50 }),
    ...(label === SFBC && problem.task === "maze" && { keepTargets: 500 }),
    ...(label === DAC && isMedium && { biasTask: scale === "paper" ? problem.task : "runner-long" }),
  };
}

/** A method on a problem, as tuned or as published. */
export function benchmarkArm(scale: Scale, label: MethodLabel, problem: Problem): Arm {
  const laptopSeconds = PROTOCOL_SECONDS[label] * (problem.task === "maze" ? 1.7 : 1);
  const coreSeconds = { smoke: 1, laptop: laptopSeconds, paper: 3600 * (PAPER_HOURS[label] ?? 30) }[scale];
  const settings = { ...settingsOf(scale, label, problem), ...probesOf(scale, label, problem) };
  return { label, method: METHOD_IDS[label], ...problem, settings, seeds: seedsAt(scale), coreSeconds };
}

/** One experiment for each dataset, under its name, so that whoever has just that file can run it. */
export function benchmarkExperiments(
  scale: Scale,
  labels: readonly MethodLabel[],
  problems: readonly Problem[] = SUITES[scale].all,
): Experiment[] {
  return problems.map((problem) => ({
    id: problem.dataset,
    title: `${labels.join(", ")}${problem.task === NO_TASK ? ": trained, but not scored" : ""}`,
    arms: labels.map((label) => benchmarkArm(scale, label, problem)),
  }));
}

/** The three tuning runs of each of `arms` whose method has a setting to tune. Only `laptop` scale is tuned. */
export function tuningExperiments(scale: Scale, arms: readonly Arm[]): Experiment[] {
  if (scale !== "laptop") return [];
  const tried = arms.flatMap((arm) => {
    const knob = KNOBS[arm.label as MethodLabel];
    return (knob?.grids[arm.task] ?? []).map((value): Arm => {
      const { setting, symbol } = knob as NonNullable<typeof knob>;
      const changes = { [setting]: value, alsoScore: [], traceSteps: 0, biasTask: null };
      return { ...varied(arm, variant(arm.label, symbol, value), changes), seeds: [TUNING_SEED] };
    });
  });
  const distinct = new Map(tried.map((arm) => [`${problemOf(arm)} ${arm.label}`, arm]));
  return [{ id: "tuning", title: "Three values of each method's main setting", arms: [...distinct.values()] }];
}
