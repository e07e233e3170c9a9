import type { Settings } from "../../algorithms/method";
import { seedsAt, varied } from "../arms";
import { variant } from "../labels";
import { type Arm, type Experiment, reportedSeeds, type Scale } from "../paper";

export const [DHMBPO, WITHOUT_DR, WITHOUT_TR] = ["DHMBPO", "Without DR", "Without TR"];
/** The paper's SAC has its networks and its rounds. The library's updates after every step. */
export const [SAC, STEPWISE_SAC] = ["SAC (in rounds)", "SAC"];
export const ONE_STEP = variant(DHMBPO, "T", 1);

export const TASKS = ["hopper", "cartpole"] as const;
export const TITLES = { hopper: "Hopper", cartpole: "cartpole-swingup" };

export const SMALL: Settings = {
  ...{ hidden: [64, 64], members: 4, critics: 2, batchSize: 128, learningRate: 1e-3, targetRate: 0.02 },
  ...{ modelBatch: 256, mostEpochs: 40 },
};

export const TINY: Settings = {
  ...{ steps: 24, learningStarts: 16, roundSteps: 8, evaluateEvery: 8, evaluationEpisodes: 1, longFirstRound: false },
  ...{
    hidden: [4],
    members: 2,
    critics: 2,
    batchSize: 4,
    modelBatch: 16,
    mostEpochs: 2,
    distributionSteps: 2,
    probeSize: 2,
  },
};

const control = (name: string): string => `dmc:${name},action_repeat=2`;

/** @param steps of the simulator, of which a decision in dm_control takes two */
function armOn(scale: Scale, task: string, steps: number): Arm {
  const repeat = task.startsWith("dmc:") ? 2 : 1;
  const loop = { steps: steps / repeat, learningStarts: 5000 / repeat, roundSteps: 1000 / repeat };
  const arm = { label: DHMBPO, method: "dhmbpo", task, seeds: seedsAt(scale) };
  // A native task stands in at smoke scale, which then needs no simulator.
  if (scale === "smoke") return { ...arm, task: "multi-goal", settings: TINY, coreSeconds: 2 };
  if (scale === "paper") {
    const settings = { ...loop, evaluateEvery: 10_000 / repeat };
    return { ...arm, seeds: reportedSeeds(8), settings, coreSeconds: 0.5 * loop.steps };
  }
  const settings = { ...SMALL, ...loop, evaluateEvery: 2500 / repeat, evaluationEpisodes: repeat === 2 ? 2 : 4 };
  return { ...arm, settings, coreSeconds: 0.006 * loop.steps };
}

function ablations(full: Arm): Arm[] {
  return [
    varied(full, WITHOUT_DR, { distributionSteps: 0 }),
    varied(full, WITHOUT_TR, { trainingSteps: 0 }, 0.7),
    varied(full, SAC, { distributionSteps: 0, trainingSteps: 0 }, 0.3),
  ];
}

function stepwiseSac(full: Arm): Arm {
  const shared = [
    "steps",
    "learningStarts",
    "evaluateEvery",
    "evaluationEpisodes",
    "hidden",
    "batchSize",
    "learningRate",
    "targetRate",
  ];
  const settings = Object.fromEntries(Object.entries(full.settings).filter(([name]) => shared.includes(name)));
  return { ...full, label: STEPWISE_SAC, method: "sac", settings, coreSeconds: 0.2 * full.coreSeconds };
}

const GYMNASIUM = [
  "gym:Ant-v5,include_cfrc_ext_in_observation=false",
  "gym:HalfCheetah-v5",
  "gym:Hopper-v5",
  `gym:Humanoid-v5,${["cinert", "cvel", "qfrc_actuator", "cfrc_ext"].map((part) => `include_${part}_in_observation=false`).join()}`,
  "gym:Walker2d-v5",
];
const SHORT_CONTROL = ["cartpole-balance", "cartpole-swingup", "ball_in_cup-catch", "walker-stand", "walker-walk"];
const ABLATED_CONTROL = [
  "cartpole-swingup_sparse",
  "finger-turn_hard",
  "hopper-stand",
  "humanoid-stand",
  "quadruped-run",
];
const OTHER_CONTROL = [
  ...["acrobot-swingup", "acrobot-swingup_sparse", "cheetah-run", "finger-spin", "finger-turn_easy"],
  ...["hopper-hop", "reacher-hard", "walker-run"],
];

function publishedExperiments(): Experiment[] {
  const on = (tasks: readonly string[], steps: number = 5e5): Arm[] => tasks.map((task) => armOn("paper", task, steps));
  const [gymnasium, ten] = [on(GYMNASIUM), on([...GYMNASIUM, ...ABLATED_CONTROL.map(control)])];
  const swept = (setting: string, symbol: string, values: readonly number[], arms: readonly Arm[] = ten): Arm[] =>
    arms.flatMap((arm) => values.map((value) => varied(arm, variant(arm.label, symbol, value), { [setting]: value })));
  const suite = [...on(SHORT_CONTROL.map(control), 2.5e5), ...on([...ABLATED_CONTROL, ...OTHER_CONTROL].map(control))];
  const withoutTr = ten.map((arm) => ablations(arm)[1]);
  return [
    { id: "gymnasium", title: "Figure 2", arms: gymnasium.flatMap((arm) => [arm, ablations(arm)[2]]) },
    { id: "control", title: "Figures 3, 8 and 9", arms: suite.flatMap((arm) => [arm, ablations(arm)[2]]) },
    { id: "ablations", title: "Figures 4 and 7", arms: ten.flatMap((arm) => [arm, ...ablations(arm).slice(0, 2)]) },
    {
      ...{ id: "horizons", title: "Figures 5 and 10" },
      arms: [...swept("distributionSteps", "D", [0, 10, 20, 40]), ...swept("trainingSteps", "T", [1, 3, 5, 7, 9])],
    },
    {
      id: "probes",
      title: "Figures 6 and 14",
      arms: gymnasium.map((arm) => varied(arm, DHMBPO, { probes: true, probeSize: 256 })),
    },
    {
      ...{ id: "ratios", title: "Figures 11 to 13 and 20" },
      arms: [...swept("updateRatio", "ratio", [1, 2, 4, 8, 16], withoutTr), ...swept("updateRatio", "ratio", [2, 4])],
    },
    {
      ...{ id: "architecture", title: "Figures 21 and 22" },
      arms: gymnasium.flatMap((arm) => [
        varied(arm, "DHMBPO (no LayerNorm)", { modelLayerNorm: false }),
        varied(arm, "DHMBPO (no dropout)", { modelDropout: false }),
        varied(arm, "DHMBPO (ReLU)", { modelActivation: "relu" }),
      ]),
    },
  ];
}

/** The released networks and batches. Only the fits are shorter: the released ones would take two hours more. */
function fullSize(): Experiment {
  const arm = varied(armOn("paper", "gym:Hopper-v5", 20_000), DHMBPO, { evaluateEvery: 1000, mostEpochs: 50 });
  return { id: "full-size", title: "Hopper at the released sizes", arms: [{ ...arm, seeds: [1], coreSeconds: 3600 }] };
}

export function experiments(scale: Scale): Experiment[] {
  const steps = scale === "paper" ? 5e5 : 15_000;
  const [hopper, cartpole] = [
    armOn(scale, "gym:Hopper-v5", steps),
    armOn(scale, control("cartpole-swingup"), Math.min(steps, 2.5e5)),
  ];
  const compared = (full: Arm): Arm[] => [...ablations(full), stepwiseSac(full)];
  return [
    {
      id: "hopper",
      title: "Figures 2, 4, 6 and 14, on Hopper",
      arms: [varied(hopper, DHMBPO, { probes: true }), ...compared(hopper)],
    },
    {
      ...{ id: "cartpole", title: "Figures 3, 4 and 5b, on cartpole-swingup" },
      arms: [cartpole, ...compared(cartpole), varied(cartpole, ONE_STEP, { trainingSteps: 1 })],
    },
    ...(scale === "laptop" ? [fullSize()] : []),
    ...(scale === "paper" ? publishedExperiments() : []),
  ];
}
