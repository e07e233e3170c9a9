import type { Settings } from "../../algorithms/method";
import { ENERGY_SETS } from "../../datasets/generated/energy-sets";
import { NO_TASK } from "../../envs/env";
import { seedsAt, sweep } from "../arms";
import { actorCostExperiment } from "../offline/actor-cost";
import { benchmarkArm, benchmarkExperiments, tuningExperiments } from "../offline/benchmark";
import { hopperArms, hopperExperiments } from "../offline/hopper";
import { BDPO, DAC, DETERMINISTIC_ACTOR, DIFFUSION_QL, GAUSSIAN_ACTOR, IQL } from "../offline/labels";
import { antmazes, SUITES } from "../offline/problems";
import type { Arm, Experiment, Scale } from "../paper";

export const COMPARED = [IQL, DIFFUSION_QL, DAC, BDPO] as const;
export const SIMPLE_ACTORS = [GAUSSIAN_ACTOR, DETERMINISTIC_ACTOR] as const;

export const EIGHT_GAUSSIANS = "energy-8gaussians";
/** Those of the paper's Figures 4 and 5. */
export const JUDGED_SETS = [EIGHT_GAUSSIANS, "energy-moons", "energy-2spirals"];
export const TEMPERATURE = 0.06;
export const TIMED_STEPS = [5, 20, 50];

/** The levels at which V is kept, from noise towards the action. */
export const keptLevels = (scale: Scale): number[] => (scale === "smoke" ? [4, 3, 2, 1] : [50, 30, 10, 1]);

/** Too small, about right and far too large. At `paper` scale the middle is the published η. */
export const etas = (scale: Scale): number[] => (scale === "paper" ? [0.015, 0.15, 4.5] : [0.1, 1, 30]);

/** Appendix B.2. The points lie within ±4.5 and keep their own units. */
const PLANE: Settings = {
  ...{ batchSize: 512, diffusionSteps: 50, pessimism: 0, rewardTransform: "none", scaleActions: false },
  keepSamples: 2000,
};

const SMALLER: Readonly<Record<Scale, Settings>> = {
  smoke: {
    batchSize: 16,
    hidden: [8],
    criticHidden: [8],
    critics: 1,
    diffusionSteps: 4,
    keepSamples: 30,
    datasetEpisodes: 500,
  },
  laptop: {
    ...{ batchSize: 256, hidden: [64, 64, 64], criticHidden: [64, 64, 64], critics: 1, activation: "silu" },
    ...{ timeFrequencies: 8, timeHidden: [], criticRate: 2e-3, targetRate: 0.1, clipNorm: null },
  },
  paper: {},
};

export function energySettings(scale: Scale, label: typeof BDPO | typeof DAC): Settings {
  const shared = { ...PLANE, ...SMALLER[scale] };
  if (label === DAC) {
    // Its loss with weight η / 2 and no division by C has the temperature η.
    const matched = { eta: TEMPERATURE / 2, cloningBound: null, normaliseValues: false };
    const steps = { smoke: 10, laptop: 6000, paper: 200_000 }[scale];
    return { ...shared, ...matched, steps, ...(scale === "laptop" && { learningRate: 5e-3 }) };
  }
  const budget: Record<Scale, Settings> = {
    smoke: { steps: 20, valueDraws: 1 },
    laptop: {
      ...{ steps: 10_000, behaviourShare: 0.4, behaviourRate: 3e-3, behaviourTargetRate: 1, keepCloning: false },
      ...{ warmUpShare: 0.15, learningRate: 3e-4, actorDelay: 2, actorTargetRate: 0.1 },
      ...{ valueDraws: 1, valueLayerNorm: false },
    },
    // The released configuration's.
    paper: { steps: 200_000, warmUpShare: 0.05 },
  };
  return { ...shared, eta: TEMPERATURE, keepLevels: keptLevels(scale), ...budget[scale] };
}

function energyArms(scale: Scale): Arm[] {
  return (scale === "paper" ? Object.keys(ENERGY_SETS) : JUDGED_SETS).flatMap((dataset) =>
    ([BDPO, DAC] as const).map((label) => ({
      ...{ label, method: label.toLowerCase(), task: NO_TASK, dataset, seeds: seedsAt(scale) },
      settings: energySettings(scale, label),
      coreSeconds: { smoke: 1, laptop: 25, paper: 54_000 }[scale] * (label === DAC ? 0.5 : 1),
    })),
  );
}

function sweepArms(scale: Scale): Arm[] {
  const arm = benchmarkArm(scale, BDPO, SUITES[scale].medium);
  return [
    ...sweep(arm, "eta", "η", etas(scale)),
    ...sweep(arm, "pessimism", "ρ", scale === "smoke" ? [1] : [0, 1, 4]),
    ...sweep(arm, "diffusionSteps", "N", { smoke: [5], laptop: [2, 5], paper: [2, 5, 10] }[scale]),
  ];
}

export function experiments(scale: Scale): Experiment[] {
  const benchmark = benchmarkExperiments(scale, COMPARED);
  const simpleArms = SUITES[scale][scale === "paper" ? "dense" : "mixed"].flatMap((problem) =>
    ([...SIMPLE_ACTORS, BDPO] as const).map((label) => benchmarkArm(scale, label, problem)),
  );
  return [
    ...benchmark,
    ...(scale === "paper" ? benchmarkExperiments(scale, [BDPO], antmazes("v0")) : []),
    { id: "energy", title: "Figures 4, 13 and 14: tilted distributions in the plane", arms: energyArms(scale) },
    { id: "actors", title: "Figures 8 and 17: simpler actors", arms: simpleArms },
    { id: "sweeps", title: "Figures 6, 7 and 18, on one dataset", arms: sweepArms(scale) },
    actorCostExperiment(scale, "Table 2: the time of an actor's step", ["bdpo", "diffusion-ql"], TIMED_STEPS),
    ...hopperExperiments(scale),
    ...tuningExperiments(scale, [...benchmark.flatMap(({ arms }) => arms), ...simpleArms, ...hopperArms(scale)]),
  ];
}
