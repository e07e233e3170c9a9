import type { Settings } from "../../algorithms/method";
import { runOf, seedsAt, startingFrom, varied } from "../arms";
import { variant } from "../labels";
import type { Arm, Choice, Experiment, Scale, Tuning } from "../paper";
import { tunedSetting, tuningExperiments } from "../tuning";
import { cappedDistance } from "./measures";

export const [TD2_CFM, COUPLED, TD_CFM, TD2_DD, TD_DD, GAN, VAE, MC_CFM] = [
  ...["TD²-CFM", "TD-CFM(C)", "TD-CFM", "TD²-DD", "TD-DD", "GAN", "VAE", "MC-CFM"],
];
export const FLOWS = [TD2_CFM, COUPLED, TD_CFM];
const PUBLISHED_MODELS = [...FLOWS, TD2_DD, TD_DD, GAN, VAE];
export const [BASE_POLICY, GPI, TRUE_GPI, FB_GPI] = [
  "Zero-shot",
  "GPI",
  "GPI (true rollouts)",
  "GPI (FB's own values)",
];

export const curved = (label: string): string => `${label} (curved)`;
export const atDiscount = (label: string, discount: number): string => variant(label, "γ", discount);
export const discountsAt = (scale: Scale): number[] =>
  scale === "paper" ? [0.8, 0.9, 0.95, 0.98, 0.99] : [0.9, 0.95, 0.99];

export const sweptModels = (scale: Scale): string[] => (scale === "paper" ? PUBLISHED_MODELS : [...FLOWS, MC_CFM]);

const DIFFUSION = { path: "diffusion", bootstrapSteps: 20, samplingSteps: 20 };
const VARIANTS: Readonly<Record<string, Settings>> = {
  ...{
    [TD2_CFM]: {},
    [COUPLED]: { bootstrap: "coupled" },
    [TD_CFM]: { bootstrap: "fresh" },
    [MC_CFM]: { monteCarlo: true },
  },
  ...{ [TD2_DD]: DIFFUSION, [TD_DD]: { ...DIFFUSION, bootstrap: "fresh" } },
};

const rate = (chosen: number, values: readonly number[] = [0.001, 0.003, 0.01]): Choice => ({
  setting: "learningRate",
  symbol: "rate",
  values,
  chosen,
});

export const tuning: Tuning = {
  measure: "Earth mover's distance at γ = 0.99",
  score: cappedDistance,
  lowerIsBetter: true,
  choices: {
    [TD2_CFM]: rate(0.01),
    [COUPLED]: rate(0.003),
    [TD_CFM]: rate(0.003),
    [TD2_DD]: rate(0.003),
    [TD_DD]: rate(0.01),
    [GAN]: rate(0.0003, [0.00003, 0.0001, 0.0003]),
    [VAE]: rate(0.01),
  },
};

const PLAIN = {
  architecture: "mlp",
  decayShare: 0.5,
  adamEpsilon: 1e-8,
  weightDecay: 0,
  targetRate: 0.1,
  script: "loop",
};
const SMALLER = {
  smoke: {
    ...PLAIN,
    steps: 10,
    batchSize: 8,
    hidden: [8],
    evaluationStarts: 1,
    evaluationSamples: 16,
    keepSamples: 16,
  },
  laptop: {
    ...PLAIN,
    steps: 6000,
    batchSize: 128,
    hidden: [64, 64, 64],
    evaluationStarts: 16,
    evaluationSamples: 256,
    keepSamples: 150,
  },
};

/** The settings of a model on the loop, below `paper` scale. */
export function smallSettings(scale: Exclude<Scale, "paper">, label: string = TD2_CFM): Settings {
  const shared = { ...SMALLER[scale], ...tunedSetting(tuning, label === MC_CFM ? TD2_CFM : label) };
  if (label === GAN) return shared;
  if (label === VAE) return { ...shared, activation: "silu" };
  const solver: Settings = VARIANTS[label].path ? { bootstrapSteps: 10, noiseSkip: true } : { bootstrapSteps: 5 };
  const quicker = scale === "smoke" && { bootstrapSteps: 1, samplingSteps: 2, likelihoodSteps: 2 };
  return { ...shared, activation: "silu", timeFrequencies: 1, ...VARIANTS[label], ...solver, ...quicker };
}

interface Problem {
  readonly id: string;
  readonly task: string;
  readonly dataset: string;
  /** Table 8. */
  readonly fb: Settings;
}

function domain(name: string, fb: Settings, tasks: Readonly<Record<string, string>>): Problem[] {
  return Object.entries(tasks).map(([id, task]) => ({ id, task, dataset: `exorl-${name}-rnd`, fb }));
}

const inSuite = (name: string, tasks: readonly string[]): Record<string, string> =>
  Object.fromEntries(tasks.map((task) => [`${name}-${task}`, `dmc:${name}-${task},unit_actions=true`]));

const MAZE_TASKS = ["loop", "top-right", "top-left", "bottom-left", "bottom-right"];

/** The paper's tasks that dm_control has, and its maze as we rebuilt it. */
const PROBLEMS: readonly Problem[] = [
  ...domain(
    "point_mass_maze",
    { steps: 5_000_000, batchSize: 1024, discount: 0.99, goalShare: 0.5, backwardRate: 1e-6, actorRate: 1e-6 },
    Object.fromEntries(MAZE_TASKS.map((task) => [task, `point-mass-${task}`])),
  ),
  ...domain("walker", {}, inSuite("walker", ["stand", "walk", "run"])),
  ...domain("cheetah", { embeddingSize: 50, batchSize: 1024 }, inSuite("cheetah", ["run"])),
  ...domain("quadruped", { embeddingSize: 50 }, inSuite("quadruped", ["walk", "run"])),
];
const [LOOP, TOP_RIGHT] = PROBLEMS;

const HOURS = 3600;

function modelArm(scale: Scale, label: string, problem: Problem = LOOP): Arm {
  const method = { [GAN]: "td-gan", [VAE]: "td-vae" }[label] ?? "td-flow";
  const common = { label, method, task: problem.task, seeds: seedsAt(scale) };
  if (scale !== "paper") {
    return {
      ...common,
      dataset: "point-mass-uniform",
      settings: smallSettings(scale, label),
      coreSeconds: scale === "smoke" ? 1 : 18,
    };
  }
  // One policy a task. The paper does not say how it was trained.
  const policy = { method: "td3", task: problem.task, settings: { steps: 1_000_000 }, seed: 1 };
  const reward = rewardArm(problem);
  return {
    ...{ ...common, dataset: problem.dataset, settings: { ...VARIANTS[label], keepSamples: 150 } },
    parents: () => ({ policy, ...(reward && { reward: runOf(reward, 1) }) }),
    coreSeconds: (method === "td-flow" ? 4000 : 1000) * HOURS,
  };
}

/** The maze's reward of a state is known. dm_control's needs the simulator's state, so it is learned. */
function rewardArm({ task, dataset }: Problem): Arm | undefined {
  if (!task.startsWith("dmc:")) return undefined;
  return {
    label: "Reward",
    method: "reward-model",
    task,
    dataset,
    settings: { relabelRewards: true },
    seeds: [1],
    coreSeconds: HOURS,
  };
}

const MULTI_POLICY = {
  steps: 8_000_000,
  hidden: [1024, 1024, 1024],
  encoderHidden: [1024, 1024, 1024],
  weightDecay: 1e-2,
  targetRate: 1e-4,
};

/** A model of a whole family of policies. At `paper` scale, all tasks of a domain share it. */
function familyArm(scale: Scale, label: string, problem: Problem): Arm {
  const arm = modelArm(scale, label, problem);
  if (scale !== "paper")
    return varied(arm, label, { script: "reach", keepSamples: 0, ...(scale === "laptop" && { steps: 16_000 }) }, 2.5);
  const { task, dataset } = PROBLEMS.find((other) => other.dataset === problem.dataset) as Problem;
  const policy = {
    label: "FB",
    method: "fb",
    task,
    dataset,
    settings: problem.fb,
    seeds: arm.seeds,
    coreSeconds: 1000 * HOURS,
  };
  return { ...varied(arm, label, MULTI_POLICY, 9), task, parents: startingFrom({ policy }) };
}

function plannerArms(scale: Scale, problem: Problem): Arm[] {
  const settings: Settings = {
    smoke: { steps: 1, stepLimit: 4, candidates: 3, futures: 2, traceEpisodes: 1 },
    laptop: { steps: 10, stepLimit: 500, replanEvery: 10, candidates: 32, futures: 32, traceEpisodes: 1 },
    paper: { traceEpisodes: 1 },
  }[scale] as Settings;
  const reward = scale === "paper" ? rewardArm(problem) : undefined;
  const planner = (label: string, model: string): Arm => ({
    ...{ label, method: "gpi", task: problem.task, settings, seeds: seedsAt(scale) },
    parents: (seed) => ({
      model: runOf(familyArm(scale, model, problem), seed),
      ...(reward && { reward: runOf(reward, 1) }),
    }),
    coreSeconds: { smoke: 1, laptop: 12, paper: 14_000 * HOURS }[scale],
  });
  const gpi = planner(GPI, TD2_CFM);
  const base = varied(gpi, BASE_POLICY, { candidates: 1, futures: 1 }, 1e-4);
  if (scale !== "paper") return [base, gpi, varied(gpi, TRUE_GPI, { valuation: "rollouts" })];
  return [
    ...[base, gpi, varied(gpi, FB_GPI, { valuation: "forward" }, 1e-3)],
    ...["uniform", "local"].map((proposal) => varied(gpi, `${GPI} (${proposal})`, { proposal })),
    ...[COUPLED, TD_CFM, TD2_DD, TD_DD].map((model) => planner(`${GPI} (with ${model})`, model)),
  ];
}

export function experiments(scale: Scale): Experiment[] {
  const models = (labels: readonly string[], problem?: Problem): Arm[] =>
    labels.map((label) => modelArm(scale, label, problem));
  const swept = models(sweptModels(scale));
  const others = (scale === "paper" ? PROBLEMS : []).flatMap((problem): Experiment[] => [
    ...(problem === LOOP
      ? []
      : [{ id: problem.id, title: "Table 9: seven models of one policy", arms: models(PUBLISHED_MODELS, problem) }]),
    ...(problem === TOP_RIGHT
      ? []
      : [
          {
            id: `gpi-${problem.id}`,
            title: "Table 15: planning over FB's policies",
            arms: plannerArms(scale, problem),
          },
        ]),
  ]);
  return [
    {
      id: "loop",
      title: "Table 9: each model on the maze's loop",
      arms: models([...PUBLISHED_MODELS, ...(scale === "paper" ? [] : [MC_CFM])]),
    },
    {
      id: "horizons",
      title: "Figures 2 and 5: the loop, by γ",
      arms: swept.flatMap((arm) =>
        discountsAt(scale).map((discount) => varied(arm, atDiscount(arm.label, discount), { discount })),
      ),
    },
    {
      id: "curved",
      title: "Table 11: the loop, along curved paths",
      arms: models(FLOWS).map((arm) => varied(arm, curved(arm.label), { path: "curved" })),
    },
    { id: "gpi", title: "Planning towards the maze's top right room", arms: plannerArms(scale, TOP_RIGHT) },
    ...others,
    ...tuningExperiments(scale, tuning, (label) => modelArm(scale, label)),
  ];
}
