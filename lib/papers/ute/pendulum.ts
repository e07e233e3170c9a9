// Pendulum. The methods' own defaults are the paper's settings; the smaller scales shrink networks and budget.
import type { Settings } from "../../algorithms/method";
import { variant } from "../labels";
import { type Arm, type Experiment, reportedSeeds, type Scale } from "../paper";

interface Size {
  readonly seeds: number;
  readonly maxLengths: readonly number[];
  readonly hidden: readonly number[];
  readonly batchSize: number;
  readonly budget: Settings;
  /** Of a DDPG run. Heads make one up to twice as dear. */
  readonly coreSeconds: number;
}

const SIZES: Readonly<Record<Scale, Size>> = {
  smoke: {
    ...{ seeds: 2, maxLengths: [2], hidden: [8], batchSize: 8, coreSeconds: 0.3 },
    budget: { steps: 90, learningStarts: 60, evaluateEvery: 30, evaluationEpisodes: 1 },
  },
  laptop: {
    ...{ seeds: 5, maxLengths: [2, 8], hidden: [64, 64], batchSize: 64, coreSeconds: 13 },
    budget: { steps: 15_000, evaluateEvery: 500, evaluationEpisodes: 5 },
  },
  paper: {
    ...{ seeds: 20, maxLengths: [2, 4, 6, 8], hidden: [400, 300], batchSize: 256, coreSeconds: 400 },
    budget: { steps: 30_000, evaluateEvery: 250, evaluationEpisodes: 10 },
  },
};

export function pendulumExperiment(scale: Scale): Experiment {
  const { seeds, maxLengths, hidden, batchSize, budget, coreSeconds } = SIZES[scale];
  const arm = (label: string, method: string, changes: Settings, cost: number = 1): Arm => ({
    label,
    method,
    task: "pendulum",
    settings: { ...budget, traceSteps: 100, hidden, batchSize, ...changes },
    seeds: reportedSeeds(seeds),
    coreSeconds: cost * coreSeconds,
  });
  const holding = maxLengths.flatMap((maxLength) => {
    const heads = { maxLength, trunkHidden: hidden, extensionBatchSize: batchSize };
    return [
      arm(variant("FiGAR", "J", maxLength), "figar", { maxLength }),
      arm(variant("t-DDPG", "J", maxLength), "t-ddpg", heads, 1.5),
      arm(variant("UTE-DDPG", "J", maxLength), "ute-ddpg", heads, 2),
    ];
  });
  return { id: "pendulum", title: "Table 4: Pendulum", arms: [arm("DDPG", "ddpg", {}), ...holding] };
}
