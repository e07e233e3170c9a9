import type { Settings } from "../../algorithms/method";
import { NO_TASK } from "../../envs/env";
import { seedsAt, sweep, varied } from "../arms";
import { variant } from "../labels";
import { actorCostExperiment } from "../offline/actor-cost";
import { benchmarkArm, benchmarkExperiments, tuningExperiments } from "../offline/benchmark";
import { hopperArms, hopperExperiments } from "../offline/hopper";
import { BC, DAC, DIFFUSION_QL, IQL, TD3_BC } from "../offline/labels";
import { antmazes, locomotion, QUALITIES, SUITES, unscored } from "../offline/problems";
import type { Arm, Experiment, Scale } from "../paper";

export const COMPARED = [BC, TD3_BC, IQL, DIFFUSION_QL, DAC] as const;
export const GUIDANCES = { soft: "DAC (soft)", hard: "DAC (hard)", denoised: "DAC (denoised)" } as const;
type Guidance = keyof typeof GUIDANCES;

export const [TWO_CLUSTERS, THREE_CLUSTERS] = ["bandit-two-clusters", "bandit-three-clusters"];
export const [TEN_CRITICS, MINIMUM] = ["DAC (10 critics)", "DAC (minimum of 10)"];
export const PESSIMISMS = [0, 1, 4];
export const TIMED_STEPS = [5, 10, 20, 50, 100];

/** Appendix B.5, and the released code for what it leaves out. */
export function banditSettings(scale: Scale, guidance: Guidance): Settings {
  const published = {
    ...{ steps: 20_000, batchSize: 128, learningRate: 1e-3, criticRate: 1e-3, diffusionSteps: 50, cloningBound: 1.3 },
    ...{ hidden: [64, 64, 64], criticHidden: [64, 64, 64], critics: 5, etaRate: 0.01, clipSamples: false },
    ...{ rewardTransform: "none", rewardNoise: 0.5, keepSamples: 1000, guidance },
  };
  if (scale === "paper") return published;
  if (scale === "smoke")
    return { ...published, steps: 10, hidden: [8], criticHidden: [8], diffusionSteps: 3, keepSamples: 20 };
  // In so few steps the published rate does not even clone the clusters. Each denoised row costs 50 network calls.
  const smaller = { steps: 5000, learningRate: 1e-2, activation: "silu", criticHidden: [32, 32], critics: 2 };
  return { ...published, ...smaller, guidedShare: guidance === "denoised" ? 0.25 : 1 };
}

function banditArms(scale: Scale): Arm[] {
  const patterns = [TWO_CLUSTERS, THREE_CLUSTERS, ...(scale === "paper" ? ["bandit-moons", "bandit-rings"] : [])];
  return patterns.flatMap((dataset) =>
    (Object.keys(GUIDANCES) as Guidance[])
      .filter((guidance) => guidance !== "denoised" || dataset === THREE_CLUSTERS || scale === "paper")
      .map((guidance) => ({
        ...{ label: GUIDANCES[guidance], method: "dac", task: NO_TASK, dataset, seeds: seedsAt(scale) },
        settings: banditSettings(scale, guidance),
        coreSeconds: { smoke: 1, laptop: 12, paper: 100 }[scale] * (guidance === "denoised" ? 5 : 1),
      })),
  );
}

const PLAINLY = { alsoScore: ["candidates=1"], traceSteps: 0 };

/** All three use the η that was chosen for soft guidance, as in the paper. */
function guidanceArms(scale: Scale): Arm[] {
  return SUITES[scale].dense.flatMap((problem) => {
    const arm = benchmarkArm(scale, DAC, problem);
    const changed = (guidance: Guidance): Arm =>
      varied(arm, GUIDANCES[guidance], { ...PLAINLY, guidance, biasTask: null });
    return [varied(arm, GUIDANCES.soft, {}), changed("hard"), changed("denoised")];
  });
}

/** With four critics the minimum is close to ρ = 1, so those two are compared with ten. */
function pessimismArms(scale: Scale): Arm[] {
  const arm = benchmarkArm(scale, DAC, SUITES[scale].medium);
  const ten = scale === "paper" ? {} : { ...PLAINLY, critics: 10 };
  const minimumOn = scale === "paper" ? SUITES.paper.dense.map((problem) => benchmarkArm(scale, DAC, problem)) : [arm];
  return [
    ...PESSIMISMS.map((pessimism) =>
      varied(arm, variant(DAC, "ρ", pessimism), pessimism === 1 ? {} : { ...PLAINLY, pessimism }),
    ),
    varied(arm, TEN_CRITICS, ten, 2),
    ...minimumOn.map((base) => varied(base, MINIMUM, { ...ten, ensembleTarget: "min" }, 2)),
  ];
}

/** The figures give no table of their values, so those of H, b and ρ are ours. */
function sweepArms(): Arm[] {
  const walker = benchmarkArm("paper", DAC, SUITES.paper.medium);
  return [
    ...QUALITIES.flatMap((quality) => {
      const hopper = benchmarkArm("paper", DAC, locomotion("hopper", quality));
      return [...sweep(hopper, "critics", "H", [2, 5, 20]), ...sweep(hopper, "diffusionSteps", "T", [10, 20])];
    }),
    ...sweep(walker, "cloningBound", "b", [0.5, 1.5]),
    ...sweep(walker, "pessimism", "ρ", [0.5, 1.5]),
  ];
}

const UNSCORED = [
  ...antmazes("v0"),
  ...["pen-human-v1", "pen-cloned-v1", "kitchen-complete-v0", "kitchen-partial-v0", "kitchen-mixed-v0"].map(unscored),
];

export function experiments(scale: Scale): Experiment[] {
  const benchmark = benchmarkExperiments(scale, scale === "laptop" ? COMPARED : [BC, IQL, DIFFUSION_QL, DAC]);
  return [
    ...benchmark,
    ...(scale === "paper" ? benchmarkExperiments(scale, [DAC], UNSCORED) : []),
    { id: "bandits", title: "Figure 2: three kinds of guidance on bandits", arms: banditArms(scale) },
    { id: "guidance", title: "Table 2: three kinds of guidance", arms: guidanceArms(scale) },
    { id: "pessimism", title: "Table 6: the lower confidence bound", arms: pessimismArms(scale) },
    ...(scale === "paper" ? [{ id: "sweeps", title: "Table 7 and Figures 4, 6 and 7", arms: sweepArms() }] : []),
    actorCostExperiment(scale, "Table 8: the time of an actor's step", ["soft", "denoised"], TIMED_STEPS),
    ...hopperExperiments(scale),
    ...tuningExperiments(scale, [...benchmark.flatMap(({ arms }) => arms), ...hopperArms(scale)]),
  ];
}
