import type { Settings } from "../../algorithms/method";
import { seedsAt, startingFrom, sweep, varied } from "../arms";
import { variant } from "../labels";
import type { Arm, Choice, Experiment, Scale, Tuning } from "../paper";
import { metricOf } from "../summaries";
import { tunedSetting, tuningExperiments } from "../tuning";
import { ABLATED, type Problem, PUBLISHED_PROBLEMS } from "./published-settings";

export const [INFOM, AS_CODED, ONE_STEP, OPTIMISTIC, EXPLICIT] = [
  "InFOM",
  "InFOM (code's gradient)",
  "FOM",
  "FOM (with the expectile)",
  "InFOM (explicit GPI)",
];
export const [IQL, REBRAC, BC] = ["IQL", "ReBRAC", "BC"];
export const [UNREGULARISED, DISCRETE] = [variant(INFOM, "α", 0), "InFOM (discrete z)"];
const WEAK_PRIOR = 0.001;

/** What each changes in pre-training, and so in fine-tuning too. */
const MODELS: Readonly<Record<string, Settings>> = {
  [INFOM]: {},
  [AS_CODED]: { encoderGradient: "current" },
  [ONE_STEP]: { latentSize: 0 },
  [DISCRETE]: { codes: 256 },
};

const alpha = (chosen: number): Choice => ({ setting: "alpha", symbol: "α", values: [1, 2, 4], chosen });

export const tuning: Tuning = {
  measure: "Return",
  score: metricOf("finalReturn"),
  choices: {
    [INFOM]: alpha(2),
    [AS_CODED]: alpha(2),
    [ONE_STEP]: alpha(2),
    [OPTIMISTIC]: alpha(2),
    [EXPLICIT]: alpha(1),
    [IQL]: { setting: "inverseTemperature", symbol: "β", values: [3, 10, 30], chosen: 30 },
    [REBRAC]: { setting: "actorPenalty", symbol: "α", values: [0.05, 0.1, 0.2], chosen: 0.1 },
  },
};

function corners(scale: Exclude<Scale, "paper">): Problem {
  const hidden = scale === "smoke" ? [8] : [64, 64, 64];
  const [pretraining, fineTuning] = scale === "smoke" ? [10, 8] : [5000, 2000];
  const model = {
    encoderHidden: hidden.slice(0, 2),
    latentSize: 8,
    flowSteps: scale === "smoke" ? 2 : 10,
    divergenceWeight: 0.05,
  };
  return {
    id: "corners",
    task: "corners",
    layers: { hidden, activation: "relu", evaluateEvery: null, evaluationEpisodes: scale === "smoke" ? 1 : 50 },
    values: { layerNorm: false, discount: 0.95, targetRate: 0.05 },
    unlabelled: {
      task: "corners",
      dataset: "corners-unlabelled",
      settings: { steps: pretraining, batchSize: 128, learningRate: 1e-3 },
    },
    labelled: { dataset: "corners-labelled", settings: { steps: fineTuning, batchSize: 64, learningRate: 3e-3 } },
    model,
    infom: { expectile: 0.9 },
    iql: {},
    rebrac: { criticPenalty: 0 },
  };
}

const problemAt = (scale: Scale): Problem => (scale === "paper" ? ABLATED : corners(scale));
const seconds = (scale: Scale, laptop: number, paperHours: number): number =>
  ({ smoke: 1, laptop, paper: 3600 * paperHours })[scale];

export function pretrainingArm(scale: Scale, label: string, problem: Problem = problemAt(scale)): Arm {
  const { layers, values, model, unlabelled } = problem;
  const settings = {
    ...layers,
    ...values,
    ...model,
    ...unlabelled.settings,
    ...MODELS[label],
    ...(scale !== "paper" && { probeAt: [0, 0] }),
  };
  return {
    ...unlabelled,
    label,
    method: "infom-pretrain",
    settings,
    seeds: seedsAt(scale),
    coreSeconds: seconds(scale, 16, 70),
  };
}

function cloningArm(scale: Scale, { layers, unlabelled }: Problem): Arm {
  return {
    ...unlabelled,
    label: BC,
    method: "bc",
    settings: { ...layers, ...unlabelled.settings },
    seeds: seedsAt(scale),
    coreSeconds: seconds(scale, 3, 8),
  };
}

function fineTuningArm(scale: Scale, label: string, problem: Problem = problemAt(scale)): Arm {
  const { task, layers, values, labelled } = problem;
  const common = { label, task, dataset: labelled.dataset, seeds: seedsAt(scale) };
  const shared = { ...layers, ...values, ...labelled.settings, ...(scale !== "paper" && { traceSteps: 60 }) };
  const tuned = scale === "paper" ? {} : tunedSetting(tuning, label === DISCRETE ? INFOM : label);
  if (label === IQL || label === REBRAC) {
    const own =
      label === IQL
        ? { expectile: 0.9, standardiseObservations: true, rewardTransform: "none", ...problem.iql }
        : problem.rebrac;
    const [settings, parents] = [
      { ...shared, actorDelay: 4, ...own, ...tuned },
      startingFrom({ pretrained: cloningArm(scale, problem) }),
    ];
    return { ...common, method: label.toLowerCase(), settings, parents, coreSeconds: seconds(scale, 3, 15) };
  }
  const model = { [OPTIMISTIC]: ONE_STEP, [EXPLICIT]: INFOM }[label] ?? label;
  const explicit = { improvement: "explicit", ...(scale !== "paper" && { intentions: 8, futures: 4 }) };
  const own: Settings | undefined = { [ONE_STEP]: { expectile: 0.5 }, [EXPLICIT]: explicit }[label];
  return {
    ...{
      ...common,
      method: "infom",
      settings: { ...shared, ...problem.model, ...MODELS[model], ...problem.infom, ...own, ...tuned },
    },
    parents: startingFrom({ pretrained: pretrainingArm(scale, model, problem) }),
    coreSeconds: seconds(scale, 19, label === EXPLICIT ? 5000 : 250),
  };
}

/** Each keeps the α of InFOM. */
function ablationArms(scale: Scale): Arm[] {
  const arm = fineTuningArm(scale, INFOM);
  return [
    arm,
    varied(arm, UNREGULARISED, { alpha: 0 }),
    varied(arm, "InFOM (posterior z)", { latentFrom: "posterior" }),
    varied(arm, "InFOM (a z for each future)", { latentPerFuture: true }),
    { ...arm, label: "InFOM (no pre-training)", parents: undefined },
    fineTuningArm(scale, DISCRETE),
  ];
}

function sweepArms(): Arm[] {
  const arm = fineTuningArm("paper", INFOM);
  return [
    ...sweep(arm, "futures", "N", [4, 8]),
    ...sweep(arm, "expectile", "μ", [0.5, 0.99]),
    ...sweep(arm, "datasetEpisodes", "episodes", [5, 50]),
  ];
}

export function experiments(scale: Scale): Experiment[] {
  const pretrained = [INFOM, AS_CODED].map((label) => pretrainingArm(scale, label));
  const weakened = pretrained.flatMap((arm) => sweep(arm, "divergenceWeight", "λ", [WEAK_PRIOR]));
  const compared = [INFOM, AS_CODED, ONE_STEP, OPTIMISTIC, EXPLICIT, IQL, REBRAC].map((label) =>
    fineTuningArm(scale, label),
  );
  const benchmark = (problem: Problem): Experiment => ({
    id: problem.id,
    title: "Table 4: InFOM, IQL and ReBRAC",
    arms: [INFOM, AS_CODED, IQL, REBRAC].map((label) => fineTuningArm(scale, label, problem)),
  });
  const own: Experiment[] =
    scale === "paper"
      ? [
          { id: "sweeps", title: `Figures 17, 19 and 20, on ${ABLATED.id}`, arms: sweepArms() },
          ...PUBLISHED_PROBLEMS.map(benchmark),
        ]
      : [
          {
            id: "intentions",
            title: "What pre-training puts into z",
            arms: [...pretrained, ...weakened, pretrainingArm(scale, ONE_STEP)],
          },
          {
            id: "iql",
            title: "IQL at the values that tuning passed over",
            arms: sweep(fineTuningArm(scale, IQL), "inverseTemperature", "β", [3, 10, 30]),
          },
        ];
  return [
    {
      id: "control",
      title: `Figures 3 and 5, on ${problemAt(scale).id}`,
      arms: [...compared, cloningArm(scale, problemAt(scale))],
    },
    { id: "ablations", title: `Figures 10 to 12 and 14, on ${problemAt(scale).id}`, arms: ablationArms(scale) },
    ...own,
    ...tuningExperiments(scale, tuning, (label) => fineTuningArm(scale, label)),
  ];
}
