import type { Settings } from "../../algorithms/method";
import { range } from "../../support/numbers";
import { seedsAt, sweep, varied } from "../arms";
import { antmazes, LOCOMOTION } from "../offline/problems";
import { type Benchmark, RELABELLED, singleTask } from "../ogbench";
import { type Arm, type Experiment, reportedSeeds, type Scale, type Tuning } from "../paper";
import { cubeSettings, goingOnline, PLANAR_CUBE, TINY } from "../planar-cube";
import { metricOf } from "../summaries";
import { tunedSetting, tuningExperiments } from "../tuning";

export const [VGF, FQL, BEST_OF_N, BC] = ["VGF", "FQL", "Best-of-N", "BC"];
const [TOY_FQL, CUBE_FQL] = ["FQL (bandit)", "FQL (cube)"];
export const [TOY_STEPS, TRAIN_STEPS, TEST_STEPS] = [
  [0, 1, 2, 3, 5, 10, 20],
  [0, 1, 3, 5],
  [0, 1, 2, 3],
];
export const atTest = (steps: number): string => `testSteps=${steps}`;

export const tuning: Tuning = {
  measure: "Return",
  score: metricOf("finalReturn"),
  choices: {
    [TOY_FQL]: { setting: "distillation", symbol: "β", values: [0.1, 0.3, 1, 3, 10], chosen: 1 },
    [CUBE_FQL]: { setting: "distillation", symbol: "β", values: [0.3, 1, 3, 10], chosen: 3 },
  },
};

/** N, L and α are the paper's. It does not give the task. */
const TOY_TRANSPORT = { particles: 3, testSteps: 5, temperature: 0.1 };

export function toyArm(scale: Scale, label: string, method: string, own: Settings): Arm {
  const size: Settings =
    scale === "smoke"
      ? { ...TINY, keepSamples: 4 }
      : { steps: 1500, hidden: [64, 64], evaluationEpisodes: 1000, keepSamples: 200 };
  const settings = { activation: "relu", learningRate: 1e-3, evaluateEvery: null, ...size, ...own };
  return {
    label,
    method,
    task: "two-peaks",
    dataset: "two-peaks-poor",
    settings,
    seeds: reportedSeeds(scale === "smoke" ? 1 : 10),
    coreSeconds: 3,
  };
}

const toyFql = (scale: Scale, label: string): Arm => toyArm(scale, label, "fql", tunedSetting(tuning, TOY_FQL));

const ABLATIONS = {
  "VGF (printed step)": { stepRule: "plain" },
  "VGF (no repulsion)": { kernel: "smoothing" },
  "VGF (no kernel)": { kernel: "none" },
};

function toyArms(scale: Scale): Arm[] {
  const arm = toyArm(scale, VGF, "vgf", TOY_TRANSPORT);
  return [
    varied(arm, VGF, { alsoScore: TOY_STEPS.map(atTest), keepSteps: Math.max(...TOY_STEPS) }, 2),
    toyArm(scale, BEST_OF_N, "bfn", { candidates: 20 }),
    toyFql(scale, FQL),
    ...Object.entries(ABLATIONS).map(([label, change]) => varied(arm, label, change)),
  ];
}

/** Table 6: L in training, and ε. */
const OGBENCH: Readonly<Record<string, readonly [number, number]>> = {
  ...{
    "antmaze-giant": [5, 0.1],
    "humanoidmaze-medium": [1, 0.05],
    "humanoidmaze-large": [1, 0.05],
    "antsoccer-arena": [2, 0.05],
  },
  ...{
    "cube-single": [1, 0.05],
    "cube-double": [1, 0.05],
    scene: [1, 0.1],
    "puzzle-3x3": [5, 0.1],
    "puzzle-4x4": [5, 0.1],
  },
};

/** FQL's β on OGBench, from Park et al. (2025). */
const FQL_WEIGHTS: Readonly<Record<string, number>> = {
  "antmaze-giant": 10,
  "humanoidmaze-medium": 30,
  "humanoidmaze-large": 30,
  "antsoccer-arena": 10,
  "puzzle-3x3": 1000,
  "puzzle-4x4": 1000,
};

const ALSO_SCORED = { alsoScore: TEST_STEPS.map(atTest) };

function publishedArms(
  problem: Benchmark,
  shared: Settings,
  [trainSteps, stepSize]: readonly number[],
  distillation?: number,
): Arm[] {
  const common = { ...problem, seeds: seedsAt("paper") };
  const own = {
    ...common,
    label: VGF,
    method: "vgf",
    settings: { ...shared, trainSteps, stepSize, ...ALSO_SCORED },
    coreSeconds: 3600 * (130 + 40 * trainSteps),
  };
  return distillation === undefined
    ? [own]
    : [own, { ...common, label: FQL, method: "fql", settings: { ...shared, distillation }, coreSeconds: 3600 * 70 }];
}

function ogbenchArms(name: string, task: number): Arm[] {
  const shared = {
    ...RELABELLED,
    discount: /giant|humanoid|soccer/.test(name) ? 0.995 : 0.99,
    combine: name.startsWith("antmaze") ? "min" : "mean",
  };
  return publishedArms(singleTask(name, task), shared, OGBENCH[name], FQL_WEIGHTS[name] ?? 300);
}

function cubeArms(scale: Scale): Arm[] {
  if (scale === "paper") return ogbenchArms("cube-double", 2);
  const common = { ...PLANAR_CUBE, seeds: seedsAt(scale), coreSeconds: scale === "smoke" ? 1 : 25 };
  const settings = { ...cubeSettings(scale, 128), flowSteps: scale === "smoke" ? 1 : 5 };
  return [
    { ...common, label: VGF, method: "vgf", settings: { ...settings, ...ALSO_SCORED } },
    { ...common, label: FQL, method: "fql", settings: { ...settings, ...tunedSetting(tuning, CUBE_FQL) } },
  ];
}

function publishedBenchmarks(): Experiment[] {
  const locomotion = LOCOMOTION.map((problem): Experiment => {
    const arms = publishedArms(problem, { combine: "min", rewardTransform: "iql-range" }, [
      problem.dataset.startsWith("halfcheetah") ? 3 : 1,
      0.05,
    ]);
    return { id: problem.dataset, title: "Table 1", arms };
  });
  const mazes = antmazes("v2").map((problem): Experiment => {
    const arms = publishedArms(problem, { combine: "min", rewardTransform: "minus-one" }, [
      5,
      problem.dataset.includes("medium-diverse") ? 0.1 : 0.2,
    ]);
    return { id: problem.dataset, title: "Table 1: trained, but not scored", arms };
  });
  const ogbench = Object.keys(OGBENCH).map((name): Experiment => {
    const arms = range(5).flatMap((below) =>
      ogbenchArms(name, below + 1).map((arm) => ({ ...arm, label: `${arm.label} (task ${below + 1})` })),
    );
    return { id: name, title: "Tables 2 and 7", arms };
  });
  return [...locomotion, ...mazes, ...ogbench];
}

export function experiments(scale: Scale): Experiment[] {
  const [own, fql] = cubeArms(scale);
  const still = { trainSteps: 0, testSteps: 0, alsoScore: [] };
  const compared = [
    own,
    fql,
    varied(own, BEST_OF_N, still),
    varied(own, BC, { ...still, particles: 1 }, 0.5),
    varied(own, "VGF (printed step)", { stepRule: "plain", alsoScore: [] }),
  ];
  const where = scale === "paper" ? "cube-double's second task" : "the planar cube";
  return [
    ...(scale === "paper" ? [] : [{ id: "bandit", title: "Figure 2, on a bandit of our own", arms: toyArms(scale) }]),
    { id: "cube", title: `Table 2, on ${where}`, arms: compared },
    { id: "budgets", title: `Figures 4 and 5, on ${where}`, arms: sweep(own, "trainSteps", "L", TRAIN_STEPS) },
    {
      id: "online",
      title: `Figure 3, on ${where}`,
      arms: [own, fql].map((arm) => goingOnline(scale, arm, arm.label, 4000)),
    },
    ...(scale === "paper" ? publishedBenchmarks() : []),
    ...tuningExperiments(scale, tuning, (label) => (label === TOY_FQL ? toyFql(scale, label) : { ...fql, label })),
  ];
}
