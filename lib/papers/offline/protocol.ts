// The one protocol under which every method is trained at `laptop` scale, on the stand-in tasks and on Hopper.
import type { Settings } from "../../algorithms/method";
import {
  BC,
  BDPO,
  DAC,
  DETERMINISTIC_ACTOR,
  DIFFUSION_QL,
  FBRAC,
  GAUSSIAN_ACTOR,
  IQL,
  type MethodLabel,
  SFBC,
  TD3_BC,
  TDP,
  TFP,
} from "./labels";

/** What differs between problems. */
export interface Budget {
  /** Of an actor-critic. Methods with stages get about as many in each. */
  readonly updates: number;
  readonly width: number;
  readonly batchSize: number;
  readonly targetRate: number;
  /** Rewards are rare, so targets take the best of several next actions and are less pessimistic. */
  readonly isSparse: boolean;
  /** Of the loop: evaluation and the data. */
  readonly loop: Settings;
  readonly rewards: Settings;
}

const RATE = 1.5e-3;
const CLONING_RATE = 3e-3;

/** Sizes and optimisers of every method with a critic ensemble. */
function ensemble({ updates, width, batchSize, targetRate, isSparse, loop, rewards }: Budget): Settings {
  return {
    ...{ ...loop, ...rewards, steps: updates, batchSize, hidden: [width, width], criticHidden: [width, width] },
    ...{ activation: "silu", initialiser: "glorot", criticLayerNorm: false, critics: 4, pessimism: isSparse ? 0.5 : 1 },
    ...{ learningRate: RATE, criticRate: RATE, finalRateShare: 0, clipNorm: null },
    ...{ targetRate, actorTargetRate: targetRate, actorDelay: 1 },
  };
}

function generative(budget: Budget): Settings {
  const backup = { nextActions: budget.isSparse ? 4 : 1, maxBackup: budget.isSparse };
  return { ...ensemble(budget), ...backup, priorStd: 1, alsoScore: ["candidates=1"] };
}

const actorCritic = (budget: Budget): Settings => ({
  ...generative(budget),
  ...{ cloningBound: null, actorTargetEvery: 1, actorTargetAfter: 0 },
});

const SMALL_TIME_FEATURES: Settings = { timeFrequencies: 4, timeHidden: [] };

/** Three quarters of an actor-critic's updates to clone, and as many as it has to improve. */
function twoStages({ updates }: Budget): Settings {
  return {
    ...{ steps: 1.75 * updates, behaviourShare: 3 / 7, behaviourRate: CLONING_RATE, behaviourTargetRate: 1 },
    ...{ warmUpShare: 0.125, learningRate: 3e-4, actorDelay: 2 },
  };
}

/** As many updates to clone as an actor-critic has, and half as many for each critic. */
export function sfbcProtocol({ updates, width, batchSize, loop, rewards }: Budget, rounds: number): Settings {
  return {
    ...{ ...loop, ...rewards, steps: updates * (1 + rounds / 2), behaviourShare: 1 / (1 + rounds / 2), rounds },
    ...{ architecture: "mlp", hidden: [width, width], batchSize, behaviourRate: CLONING_RATE, finalRateShare: 0 },
    ...{ criticHidden: [width, width], criticBatchSize: 2 * batchSize, criticRate: CLONING_RATE },
    alsoScore: ["candidates=1", ...Array.from({ length: rounds - 1 }, (_, round) => `round=${round + 1}`)],
  };
}

/** A method's settings apart from its tuned one. The simple baselines keep their authors' activation and schedules. */
export function protocol(label: MethodLabel, budget: Budget): Settings {
  const { updates, width, batchSize, targetRate, isSparse, loop, rewards } = budget;
  const plain = { ...loop, steps: updates, batchSize, hidden: [width, width], learningRate: RATE };
  switch (label) {
    case BC:
      return plain;
    case TD3_BC:
      return { ...plain, ...rewards, targetRate };
    case IQL:
      return { ...plain, ...rewards, targetRate, expectile: isSparse ? 0.9 : 0.7 };
    case DIFFUSION_QL:
      return { ...actorCritic(budget), ...SMALL_TIME_FEATURES, critics: 2 };
    case SFBC:
      return sfbcProtocol(budget, isSparse ? 6 : 2);
    case DAC:
      return { ...actorCritic(budget), ...SMALL_TIME_FEATURES, alsoScore: ["candidates=1", "candidates=50"] };
    case TDP:
      return { ...actorCritic(budget), ...SMALL_TIME_FEATURES, samplerVariance: "beta", candidates: 10, lambda: 0.5 };
    case BDPO:
      return {
        ...{ ...generative(budget), ...SMALL_TIME_FEATURES, ...twoStages(budget) },
        ...{ keepCloning: false, valueLayerNorm: false, valueDraws: 1 },
      };
    case GAUSSIAN_ACTOR:
      return { ...ensemble(budget), ...twoStages(budget), actor: "gaussian" };
    case DETERMINISTIC_ACTOR:
      return { ...ensemble(budget), ...twoStages(budget), actor: "deterministic" };
    case FBRAC:
      return { ...actorCritic(budget), critics: 2 };
    case TFP:
      return { ...actorCritic(budget), critics: 2, alpha: 0.5 };
  }
}

/** Seconds that 3,000 updates of width 64 take on a dense task, for the estimates of `--dry-run`. */
export const PROTOCOL_SECONDS: Readonly<Record<MethodLabel, number>> = {
  [BC]: 1,
  [TD3_BC]: 3,
  [IQL]: 4,
  [DIFFUSION_QL]: 9,
  [SFBC]: 8,
  [DAC]: 8,
  [BDPO]: 12,
  [TDP]: 8,
  [FBRAC]: 13,
  [TFP]: 14,
  [GAUSSIAN_ACTOR]: 5,
  [DETERMINISTIC_ACTOR]: 5,
};

export function standInBudget(task: string, scale: "smoke" | "laptop"): Budget {
  const isSparse = task === "maze";
  const rewards = { discount: task === "car" ? 0.99 : 0.95, rewardTransform: "none", rewardScale: isSparse ? 10 : 1 };
  const shared = { targetRate: 0.05, isSparse, rewards };
  const loop = { evaluateEvery: null, standardiseObservations: true };
  if (scale === "laptop") {
    return { ...shared, updates: 3000, width: 64, batchSize: 128, loop: { ...loop, evaluationEpisodes: 50 } };
  }
  return {
    ...shared,
    updates: 16,
    width: 8,
    batchSize: 16,
    loop: { ...loop, evaluationEpisodes: 1, datasetEpisodes: 10 },
  };
}
