import type { Settings } from "../../algorithms/method";
import type { ModelKind } from "../../algorithms/smdp-ode/model";
import { seedsAt, startingFrom, varied } from "../arms";
import { variant } from "../labels";
import { type Arm, type Experiment, reportedSeeds, type Scale } from "../paper";

export const [RNN, DT_RNN, DECAY_RNN, LATENT_RNN, ODE_RNN, LATENT_ODE] = [
  "RNN",
  "Δt-RNN",
  "Decay-RNN",
  "Latent-RNN",
  "ODE-RNN",
  "Latent-ODE",
];
export const MODELS: Readonly<Record<string, ModelKind>> = {
  ...{ [RNN]: "rnn", [DT_RNN]: "dt-rnn", [DECAY_RNN]: "decay-rnn" },
  ...{ [LATENT_RNN]: "latent-rnn", [ODE_RNN]: "ode-rnn", [LATENT_ODE]: "latent-ode" },
};
export const ORACLE = "Model-free";
export const [DAILY, EVERY_OTHER_DAY, MODEL_SCHEDULE, TRUE_SCHEDULE] = [
  "τ = 1",
  "τ = 2",
  "Chosen by the model",
  "Chosen by the simulator",
];
export const WITH_LATENT = "Latent-ODE (Q sees z)";

export const [GRID, ACROBOT, HIV, PARTIAL_HIV] = ["windy-grid", "timed-acrobot", "hiv", "hiv-partial"];
export const DOMAINS = [GRID, ACROBOT, HIV];
export const TITLES: Readonly<Record<string, string>> = {
  [GRID]: "Gridworld",
  [ACROBOT]: "Acrobot",
  [HIV]: "HIV",
  [PARTIAL_HIV]: "HIV, partly observed",
};

/** Table 5. `testInterval` is Table 2b's. */
const FITS: Readonly<Record<string, Settings>> = {
  [GRID]: { latentSize: 2, fieldWidth: 5, encoderWidth: 5, timerWeight: 0, testInterval: 7 },
  [ACROBOT]: { modelRate: 5e-4, scheduledSampling: 1e-4, timerWeight: 0, testInterval: 1 },
  [HIV]: { testInterval: 5 },
  [PARTIAL_HIV]: {},
};

export function modelArm(scale: Scale, task: string, label: string): Arm {
  const budget: Settings = {
    smoke: { steps: 2, episodes: 3, testEpisodes: 2, decisions: 2, modelBatch: 2, solverSteps: 1 },
    laptop: task === PARTIAL_HIV ? { steps: 4000, solverSteps: 1 } : { solverSteps: task === HIV ? 2 : 1 },
    paper: { solver: "dopri5", solverAttempts: 12 },
  }[scale] as Settings;
  const isOde = MODELS[label].includes("ode");
  const coreSeconds = { smoke: 1, laptop: isOde ? 120 : 40, paper: isOde ? 2000 : 40 }[scale];
  const settings = { ...FITS[task], ...(isOde || scale === "smoke" ? budget : {}), model: MODELS[label] };
  return { label, method: "smdp-model", task, seeds: seedsAt(scale), settings, coreSeconds };
}

/** Table 4: episodes in a model, and on the task. */
const EPISODES: Readonly<Record<string, readonly number[]>> = {
  [GRID]: [1000, 1000],
  [ACROBOT]: [200, 1000],
  [HIV]: [1500, 3500],
};

const SMALL_DQN: Settings = {
  ...{ hidden: [64, 64], batchSize: 64, learningRate: 1e-3, targetCopyEpisodes: null, prioritised: false },
  ...{ epsilonDecay: "linear", epsilonDuration: 5000, targetRate: 0.02 },
};

function policyArm(scale: Scale, task: string, label: string): Arm {
  const [domain, isReal] = [task === PARTIAL_HIV ? HIV : task, label === ORACLE];
  const discounts: Record<string, Settings> = {
    [GRID]: {},
    [ACROBOT]: { discount: 1 },
    [HIV]: { discount: 0.995, scoreDiscount: 0.995 },
  };
  const budgets: Record<Scale, Settings> = {
    smoke: { steps: 4, hidden: [4], batchSize: 2, evaluationEpisodes: 1, lookAhead: 3 },
    laptop: { ...SMALL_DQN, steps: 20_000, ...(domain === HIV && { rewardScale: 1e6, evaluationEpisodes: 20 }) },
    paper: { steps: 1e9, episodes: EPISODES[domain][Number(isReal)], timeLimitIsTerminal: true },
  };
  return {
    ...{
      label,
      method: "smdp-dqn",
      task,
      seeds: seedsAt(scale),
      settings: { ...discounts[domain], ...budgets[scale] },
    },
    parents: isReal ? undefined : startingFrom({ model: modelArm(scale, task, label) }),
    coreSeconds: { smoke: 1, laptop: 8, paper: domain === HIV ? 2000 : 150 }[scale],
  };
}

function scheduleArms(scale: Scale): Arm[] {
  const [real, modelled] = [ORACLE, LATENT_ODE].map((label) =>
    varied(policyArm(scale, HIV, label), label, { unitRewards: true }),
  );
  return [
    varied(real, DAILY, { interval: 1 }),
    varied(real, EVERY_OTHER_DAY, { interval: 2 }),
    varied({ ...real, parents: modelled.parents }, MODEL_SCHEDULE, { schedule: "model" }, 2),
    varied(real, TRUE_SCHEDULE, { schedule: "oracle" }, 2),
  ];
}

function plannerArms(scale: Scale): Arm[] {
  const sizes: Record<string, Settings> = {
    Swimmer: {},
    Hopper: {},
    HalfCheetah: { latentSize: 400, fieldWidth: 400 },
  };
  return Object.entries(sizes).flatMap(([body, size]) => {
    const arm = { method: "smdp-mpc", task: `timed:${body}-v5`, seeds: reportedSeeds(scale === "paper" ? 4 : 1) };
    const settings = { ...size, steps: 215_000, longestInterval: body === "HalfCheetah" ? 9 : 7 };
    const coreSeconds = body === "HalfCheetah" ? 4e5 : 5e4;
    return [
      ...Object.entries(MODELS).map(([label, model]) => ({
        ...arm,
        label,
        settings: { ...settings, model },
        coreSeconds,
      })),
      { ...arm, label: "DDPG", settings: { steps: 1e6, plans: 0 }, coreSeconds: 1000 },
    ];
  });
}

export function experiments(scale: Scale): Experiment[] {
  const all = [...Object.keys(MODELS), ORACLE];
  const fixed = (task: string, label: string, interval: number): Arm =>
    varied(policyArm(scale, task, label), label, { interval });
  const partial = policyArm(scale, PARTIAL_HIV, LATENT_ODE);
  const transferred = scale === "paper" ? DOMAINS : [ACROBOT];
  const shared = [
    {
      id: "models",
      title: "Table 1",
      arms: DOMAINS.flatMap((task) => Object.keys(MODELS).map((label) => modelArm(scale, task, label))),
    },
    {
      id: "policies",
      title: "Table 2a",
      arms: DOMAINS.flatMap((task) => all.map((label) => policyArm(scale, task, label))),
    },
    {
      ...{ id: "transfer", title: "Table 2b" },
      arms: transferred.flatMap((task) =>
        (scale === "paper" ? all : [RNN, LATENT_ODE, ORACLE]).map((label) =>
          fixed(task, label, Number(FITS[task].testInterval)),
        ),
      ),
    },
    { id: "schedules", title: "Figure 3", arms: scheduleArms(scale) },
    {
      ...{ id: "partial", title: "Table 3" },
      arms: [partial, varied(partial, WITH_LATENT, { seesLatent: true }), policyArm(scale, PARTIAL_HIV, ORACLE)],
    },
  ];
  if (scale !== "paper") return shared;
  const everyInterval = DOMAINS.flatMap((task) =>
    reportedSeeds(task === ACROBOT ? 5 : 7).flatMap((interval) =>
      all.map((label) => ({ ...fixed(task, label, interval), label: variant(label, "τ", interval) })),
    ),
  );
  return [
    ...shared,
    { id: "intervals", title: "Table 6", arms: everyInterval },
    { id: "mujoco", title: "Figure 4", arms: plannerArms(scale) },
  ];
}
