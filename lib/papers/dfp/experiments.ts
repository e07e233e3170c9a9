import type { Settings } from "../../algorithms/method";
import { NO_TASK } from "../../envs/env";
import { seedsAt, startingFrom, sweep, varied } from "../arms";
import { type Benchmark, RELABELLED, singleTask } from "../ogbench";
import type { Arm, Experiment, Scale } from "../paper";
import { cubeSettings, goingOnline, PLANAR_CUBE, TINY } from "../planar-cube";

export const [DFP, PLAIN_DFP, MVP, TOP_MVP, QC_BFN, QC_FQL] = [
  "DFP",
  "DFP (no top-K)",
  "MVP",
  "MVP (with top-K)",
  "QC-BFN",
  "QC-FQL",
];
export const [TOPS, TOP_WEIGHTS] = [
  [1, 2, 4, 8],
  [0, 0.1, 1, 5],
];

const WIDE_START = { noiseSkip: 0.5 };
/** It keeps the slow copy about a hundredth of the run behind, as the published rate does. */
const OLD_RATE = { oldRate: 0.01 };

export function modesArm(scale: Scale, label: string, method: string, own: Settings): Arm {
  const size: Settings =
    scale === "smoke"
      ? { ...TINY, keepSamples: 4 }
      : { steps: 4000, batchSize: 64, hidden: [64, 64, 64], evaluationEpisodes: 1000, keepSamples: 400 };
  const settings = {
    activation: "relu",
    layerNorm: false,
    learningRate: 1e-3,
    chunk: 1,
    candidates: 1,
    evaluateEvery: null,
    ...size,
    ...own,
  };
  return {
    label,
    method,
    task: "four-modes",
    dataset: "four-modes-even",
    settings,
    seeds: seedsAt(scale),
    coreSeconds: 4,
  };
}

function modeExperiments(scale: Scale): Experiment[] {
  const own = modesArm(scale, DFP, "dfp", WIDE_START);
  const cloning = [
    own,
    varied(own, "DFP (printed loss)", { form: "printed", bandwidths: [0.2] }),
    varied(own, "DFP (plain start)", { noiseSkip: 0 }),
    modesArm(scale, MVP, "mvp", {}),
  ];
  const further = { ...OLD_RATE, improvesOffline: true, ...(scale === "laptop" && { steps: 1000, keepSamples: 100 }) };
  const improving = { ...varied(own, DFP, further, 0.5), parents: startingFrom({ pretrained: own }) };
  return [
    { id: "modes", title: "Cloning four modes in one pass", arms: cloning },
    {
      id: "top-k",
      title: "Tables 3 and 4, on the four modes",
      arms: [...sweep(improving, "top", "K", TOPS), ...sweep(improving, "topWeight", "λ", TOP_WEIGHTS)],
    },
  ];
}

const ROBOMIMIC = ["lift", "can", "square"];

function offlineArms(scale: Scale, problem: Benchmark): Arm[] {
  const [isPublished, isRobomimic] = [scale === "paper", problem.task.startsWith("robomimic:")];
  const settings = isRobomimic ? { rewardShift: -1 } : isPublished ? RELABELLED : cubeSettings(scale, 64);
  const [few, published]: Settings[] = isRobomimic
    ? [{ candidates: 4, top: 2 }, { bandwidths: [0.005, 0.05] }]
    : [{}, {}];
  const arm = (label: string, method: string, own: Settings, hours: number): Arm => ({
    ...problem,
    label,
    method,
    settings: { ...settings, ...own },
    seeds: seedsAt(scale),
    coreSeconds: { smoke: 1, laptop: 6, paper: 3600 * hours }[scale],
  });
  return [
    arm(DFP, "dfp", isPublished ? { ...few, ...published } : { ...WIDE_START, candidates: 4 }, 150),
    arm(MVP, "mvp", isPublished ? few : { candidates: 4 }, 130),
    // At every scale it has twice DFP's candidates.
    arm(QC_BFN, "bfn", { chunk: 5, ...(isPublished ? { candidates: 32 } : { candidates: 8, flowSteps: 5 }) }, 800),
    ...(isPublished ? [arm(QC_FQL, "fql", { chunk: 5 }, 70)] : []),
  ];
}

/** The two arms of a policy start from the same offline runs. */
function onlineArms(scale: Scale, problem: Benchmark): Arm[] {
  const [dfp, mvp, ...others] = offlineArms(scale, problem);
  const online = (arm: Arm, label: string, changes?: Settings): Arm => goingOnline(scale, arm, label, 8000, changes);
  const slow = scale === "paper" ? {} : OLD_RATE;
  return [
    online(dfp, DFP, slow),
    online(dfp, PLAIN_DFP, { topWeight: 0 }),
    online(mvp, MVP),
    online(mvp, TOP_MVP, { ...slow, topWeight: 0.5 }),
    ...others.map((arm) => online(arm, arm.label)),
  ];
}

/** Table 8: λ, the bandwidths, N and K of the purely offline form, and its task. */
const OFFLINE_FORM: Readonly<Record<string, readonly [number, readonly number[], number, number, number]>> = {
  ...{
    "cube-single": [0.45, [0.05], 16, 8, 2],
    "cube-double": [0.55, [0.05], 16, 8, 2],
    scene: [0.5, [0.01, 0.05], 16, 8, 2],
  },
  ...{ "puzzle-3x3": [0.5, [0.01, 0.05], 16, 8, 4], "puzzle-4x4": [0.5, [0.01, 0.05], 32, 16, 4] },
};

function publishedExperiments(): Experiment[] {
  const benchmark = ["cube-double", "cube-triple", "cube-quadruple"].flatMap((name) =>
    [2, 3, 4].map((task) => ({
      id: `${name}-task${task}`,
      title: "Tables 1, 2 and 6",
      arms: onlineArms("paper", singleTask(name, task)),
    })),
  );
  const [own] = onlineArms("paper", singleTask("cube-quadruple", 2));
  const offline = Object.entries(OFFLINE_FORM).map(([name, [topWeight, bandwidths, topOf, top, task]]) =>
    varied(offlineArms("paper", singleTask(name, task))[0], DFP, {
      improvesOffline: true,
      chunk: 1,
      candidates: 1,
      topWeight,
      bandwidths,
      topOf,
      top,
    }),
  );
  return [
    ...benchmark,
    ...ROBOMIMIC.map((name) => ({
      id: name,
      title: "Tables 1, 2 and 6; needs your own Python with robosuite",
      arms: onlineArms("paper", { task: `robomimic:${name}`, dataset: `robomimic-${name}-mh` }),
    })),
    {
      id: "sweeps",
      title: "Tables 3 and 4, on cube-quadruple's second task",
      arms: [...sweep(own, "top", "K", TOPS), ...sweep(own, "topWeight", "λ", TOP_WEIGHTS)],
    },
    { id: "offline-form", title: "Table 7", arms: offline },
  ];
}

export function experiments(scale: Scale): Experiment[] {
  const problem = scale === "paper" ? singleTask("cube-triple", 4) : PLANAR_CUBE;
  const where = scale === "paper" ? "cube-triple's fourth task" : "the planar cube";
  const settings: Settings = scale === "smoke" ? { steps: 1, decisions: 1, width: 4 } : {};
  return [
    ...(scale === "paper" ? [] : modeExperiments(scale)),
    { id: "offline", title: `Table 6, on ${where}`, arms: offlineArms(scale, problem) },
    { id: "online", title: `Tables 1 and 2, on ${where}`, arms: onlineArms(scale, problem) },
    // Train these on an idle machine, with --jobs 1.
    {
      id: "cost",
      title: "Table 9, with the published networks",
      arms: [{ label: "Timing", method: "dfp-cost", task: NO_TASK, settings, seeds: seedsAt(scale), coreSeconds: 8 }],
    },
    ...(scale === "paper" ? publishedExperiments() : []),
  ];
}
