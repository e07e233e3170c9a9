// The four-corner bandit of Figure 1.
import type { Settings } from "../../algorithms/method";
import { NO_TASK } from "../../envs/env";
import { seedsAt } from "../arms";
import { variant } from "../labels";
import { TDP } from "../offline/labels";
import type { Arm, Experiment, Scale } from "../paper";

export const FOUR_CORNERS = "bandit-four-corners";
/** Among the bandit's centres. */
export const BEST_CLUSTER = 2;

export const [NOISY, IMPLICIT, NOISY_IMPLICIT, EXPLICIT] = ["Noisy", "Implicit", "Noisy+Implicit", "Explicit"].map(
  (name) => `${TDP} (${name})`,
);

/** Eqs. (165) to (167). Explicit is Diffusion-QL, whose code averages over the action's axes. */
const BANDIT_VARIANTS: Readonly<Record<string, Settings>> = {
  [TDP]: {},
  [NOISY]: { guidance: "noisy" },
  [IMPLICIT]: { zeta: 0 },
  [NOISY_IMPLICIT]: { guidance: "noisy", zeta: 0 },
  [EXPLICIT]: { guidance: "none", valueEstimate: "full-chain", eta: 1, sumOverAxes: false },
};

/** Appendix E.1. As in Section 3.4, the critics are consulted on half of each batch. */
const PUBLISHED: Settings = {
  ...{ steps: 100_000, batchSize: 100, diffusionSteps: 50, critics: 2, criticLayerNorm: false, finalRateShare: 1 },
  ...{
    eta: 0.05,
    zeta: 2.5,
    cloningBound: null,
    sumOverAxes: true,
    actorDelay: 1,
    actWithTarget: true,
    clipNorm: null,
  },
  ...{ rewardTransform: "none", standardiseObservations: false, keepSamples: 1000 },
};

const SMALLER: Readonly<Record<Scale, Settings>> = {
  smoke: { steps: 10, hidden: [8], criticHidden: [8], diffusionSteps: 3, keepSamples: 20 },
  laptop: {
    ...{ steps: 5000, hidden: [64, 64, 64], criticHidden: [64, 64, 64], activation: "silu", timeHidden: [] },
    ...{ learningRate: 1e-2, criticRate: 5e-3, finalRateShare: 0 },
  },
  paper: {},
};

export function banditSettings(scale: Scale, label: string = TDP): Settings {
  // The sampler's 50 steps make each of Explicit's rows dear.
  const fewerRows = label === EXPLICIT && scale === "laptop" && { guidedShare: 0.25 };
  return { ...PUBLISHED, ...SMALLER[scale], ...BANDIT_VARIANTS[label], ...fewerRows };
}

function banditArm(scale: Scale, label: string, settings: Settings, cost: number = 1): Arm {
  const coreSeconds = cost * { smoke: 1, laptop: 9, paper: 1300 }[scale];
  return { label, method: "tdp", task: NO_TASK, dataset: FOUR_CORNERS, settings, seeds: seedsAt(scale), coreSeconds };
}

const LARGER_ETAS = [1, 5];

export function banditExperiments(scale: Scale): Experiment[] {
  const labels = Object.keys(BANDIT_VARIANTS);
  // Whether TDP stays in its cluster turns on the critic's slope there, which longer training may flatten.
  const fullSize = scale === "smoke" ? scale : "paper";
  const guided = scale === "smoke" ? [TDP] : labels.filter((label) => label !== EXPLICIT);
  return [
    {
      id: "bandit",
      title: "Figure 1: five actor losses on the bandit",
      arms: labels.map((label) => banditArm(scale, label, banditSettings(scale, label), label === EXPLICIT ? 6 : 1)),
    },
    {
      id: "bandit-full-size",
      title:
        "Figure 1 with the paper's networks and steps, even at laptop scale: TDP, and one seed without its value loss",
      arms: (scale === "smoke" ? [TDP] : [TDP, IMPLICIT]).map((label) => ({
        ...banditArm(fullSize, label, banditSettings(fullSize, label)),
        seeds: seedsAt(scale).slice(0, label === TDP ? undefined : 1),
      })),
    },
    {
      id: "bandit-plateau",
      title: "The same with a fixed critic that is flat on each cluster",
      arms: guided.map((label) =>
        banditArm(scale, label, { ...banditSettings(scale, label), plateauWidth: 0.35 }, 0.5),
      ),
    },
    {
      id: "bandit-eta",
      title: "TDP on the bandit with more weight on cloning",
      arms: LARGER_ETAS.map((eta) => banditArm(scale, variant(TDP, "η", eta), { ...banditSettings(scale), eta })),
    },
  ];
}
