import type { Settings } from "../../algorithms/method";
import { BOWL_SIZES } from "../../envs/bandits";
import { seedsAt, sweep, varied } from "../arms";
import { variant } from "../labels";
import type { Arm, Choice, Experiment, Scale, Tuning } from "../paper";
import { metricOf } from "../summaries";
import { tunedSetting, tuningExperiments } from "../tuning";

export const [FLAG, GLOBAL, EXACT_GLOBAL, SAC] = ["FLAG", "Global IS", "Global IS (with log π̃)", "SAC"];
export const [WITH_BUFFER, BEST_OF_32] = ["FLAG (guidance buffer)", "candidates=32"];
const SAMPLE_COUNTS = [2, 8, 32];
export const SAMPLERS: Readonly<Record<string, Settings>> = {
  [FLAG]: {},
  [GLOBAL]: { sampling: "global", weighsDensity: false },
  [EXACT_GLOBAL]: { sampling: "global" },
};

export const inDimensions = (label: string, size: number): string => variant(label, "d", size);
export const withSamples = (label: string, samples: number): string => variant(label, "N", samples);

const TINY = { steps: 4, batchSize: 4, hidden: [4], flowSteps: 1 };

export function multiGoalSettings(scale: Scale): Settings {
  const settings = {
    steps: 1500,
    batchSize: 128,
    hidden: [64, 64, 64],
    solver: "midpoint",
    probes: "exact",
    temperature: 0.1,
    keepSamples: 400,
  };
  return scale === "smoke" ? { ...settings, ...TINY, keepSamples: 4 } : settings;
}

function exactArm(scale: Scale, label: string, task: string, settings: Settings): Arm {
  return {
    label,
    method: "flag-exact",
    task,
    settings: { ...settings, ...SAMPLERS[label] },
    seeds: seedsAt(scale),
    coreSeconds: scale === "smoke" ? 1 : task === "multi-goal" ? 30 : 8,
  };
}

const spread = (chosen: number): Choice => ({ setting: "logSpread", symbol: "log σ", values: [-2, -1.5, -1], chosen });

export const tuning: Tuning = {
  measure: "Regret on the bowl of 17 dimensions",
  score: metricOf("regret"),
  lowerIsBetter: true,
  choices: { [FLAG]: spread(-1), [GLOBAL]: spread(-2), [EXACT_GLOBAL]: spread(-2) },
};

function bowlArm(scale: Scale, label: string, size: number): Arm {
  // Two layers of 64 cannot even scale all 38 axes.
  return exactArm(
    scale,
    label,
    `bowl-${size}`,
    scale === "smoke" ? TINY : { hidden: [128, 128], ...tunedSetting(tuning, label) },
  );
}

/** The published schedules, a fiftieth as long. */
const SMALL_FLAG = {
  ...{
    hidden: [64, 64],
    timeFrequencies: 0,
    solver: "euler",
    flowSteps: 4,
    critic: "plain",
    criticHidden: [128, 128],
    rounds: 1,
  },
  ...{ spreadWarmUp: 4000, spreadDecay: 16_000, guidanceWarmUp: 2000, guidanceRamp: 2000, guidanceSize: 1280 },
};
const SMALL_RUN = {
  steps: 20_000,
  learningStarts: 2000,
  batchSize: 128,
  learningRate: 1e-3,
  targetRate: 0.01,
  evaluateEvery: 4000,
  evaluationEpisodes: 3,
};

function onlineArms(scale: Scale, task: string, published: Settings = {}): Arm[] {
  const isSmoke = scale === "smoke";
  const tiny = isSmoke && {
    steps: 12,
    learningStarts: 4,
    batchSize: 4,
    hidden: [4],
    evaluateEvery: 6,
    evaluationEpisodes: 1,
  };
  const common = { task: isSmoke ? `${task},max_episode_steps=5` : task, seeds: seedsAt(scale) };
  const own =
    scale === "paper"
      ? published
      : { ...SMALL_RUN, ...SMALL_FLAG, ...tiny, ...(isSmoke && { criticHidden: [4], flowSteps: 1 }) };
  const flag = {
    ...common,
    label: FLAG,
    method: "flag",
    settings: { ...own, alsoScore: [BEST_OF_32] },
    coreSeconds: { smoke: 2, laptop: 115, paper: 3600 * 500 }[scale],
  };
  const sac =
    scale === "paper"
      ? { steps: 1_000_000, learningStarts: 10_000, evaluateEvery: 10_000, evaluationEpisodes: 5 }
      : { ...SMALL_RUN, hidden: [128, 128], ...tiny };
  return [
    flag,
    varied(flag, GLOBAL, SAMPLERS[GLOBAL]),
    { ...common, label: SAC, method: "sac", settings: sac, coreSeconds: { smoke: 2, laptop: 30, paper: 3600 }[scale] },
  ];
}

const DOG = { valueLimit: 200 };
const MYO_TASKS = {
  reach: "myoHandReachRandom",
  hold: "myoHandObjHoldRandom",
  key: "myoHandKeyTurnRandom",
  pen: "myoHandPenTwirlRandom",
};

function publishedExperiments(): Experiment[] {
  const [dog] = onlineArms("paper", "dmc:dog-run", DOG);
  const spreads = [
    [-1, -1],
    [-1, -2],
    [-1, -3],
    [-2, -2],
    [-2, -4],
    [-2, -5],
    [-2, -6],
  ].map(([logSpread, lastLogSpread]) =>
    varied(dog, `FLAG (log σ from ${logSpread} to ${lastLogSpread})`, { logSpread, lastLogSpread }),
  );
  const ablations = [
    ...[
      ...sweep(dog, "samples", "N", [2, 4, 8, 16, 32]),
      ...sweep(dog, "guidanceSize", "buffer", [0, 51_200, 102_400, 204_800]),
      ...spreads,
    ],
    ...[
      varied(dog, "FLAG (independent probes)", { probes: "independent" }),
      varied(dog, "FLAG (plain critics)", { critic: "plain", criticHidden: [256, 256, 256] }, 0.3),
    ],
  ];
  return [
    ...["Walker2d", "Ant", "Humanoid"].map((name) => ({
      id: name.toLowerCase(),
      title: "Figure 3",
      arms: onlineArms("paper", `gym:${name}-v5`),
    })),
    ...["stand", "walk", "trot", "run"].map((name) => ({
      id: `dog-${name}`,
      title: "Table 2",
      arms: onlineArms("paper", `dmc:dog-${name}`, DOG),
    })),
    ...Object.entries(MYO_TASKS).map(([id, name]) => ({
      id: `myo-${id}`,
      title: "Table 2; needs your own Python with MyoSuite",
      arms: onlineArms("paper", `gym:myosuite:${name}-v0`, { valueLimit: 3600 }),
    })),
    { id: "ablations", title: "Tables 1 and 3 and Figures 4 and 7, on dog-run", arms: ablations },
  ];
}

export function experiments(scale: Scale): Experiment[] {
  const cheetah = { id: "cheetah", title: "Figure 3, on HalfCheetah", arms: onlineArms(scale, "gym:HalfCheetah-v5") };
  if (scale === "paper") return [cheetah, ...publishedExperiments()];
  const [labels, middle] = [Object.keys(SAMPLERS), bowlArm(scale, FLAG, 17)];
  const goals = labels.flatMap((label) =>
    sweep(exactArm(scale, label, "multi-goal", multiGoalSettings(scale)), "samples", "N", SAMPLE_COUNTS),
  );
  return [
    { id: "multi-goal", title: "Figure 1, with our own exact critic", arms: goals },
    {
      id: "bowls",
      title: "One state, as the action grows",
      arms: labels.flatMap((label) =>
        BOWL_SIZES.map((size) => ({ ...bowlArm(scale, label, size), label: inDimensions(label, size) })),
      ),
    },
    {
      id: "bowl-17",
      title: "Tables 1 and 3, on one state",
      arms: [
        ...sweep(middle, "samples", "N", SAMPLE_COUNTS),
        varied(middle, WITH_BUFFER, { guidanceSize: scale === "smoke" ? 4 : 640 }),
      ],
    },
    cheetah,
    ...tuningExperiments(scale, tuning, (label) => bowlArm(scale, label, 17)),
  ];
}
