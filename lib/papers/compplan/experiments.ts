import type { Settings } from "../../algorithms/method";
import { seedsAt, startingFrom, varied } from "../arms";
import type { Arm, Experiment, Scale } from "../paper";
import { ABLATED, BASE_POLICIES, DOMAINS, publishedSetup, type Setup } from "./published-settings";

export const [COMPPLAN, ZERO_SHOT, GPI, ACTION_PLAN] = ["CompPlan", "Zero-shot", "GPI", "ActionPlan"];
export const [MAX_V, WITHOUT_CONSISTENCY] = ["CompPlan (max V)", "CompPlan (TD-Flow model)"];
export const [TD_HC, TD_FLOW] = ["TD-HC", "TD-Flow"];
export const [SHORT_DISCOUNT, LONG_DISCOUNT] = [0.9, 0.975];
/** The cell maze's episodes may last 100 steps, and are also scored at this many. */
export const SHORT_LIMIT = 50;

const HORIZONS = [10, 10, 20, 20, 40];

// Its goals lie five steps ahead on average, so it finds only those that are near.
const SMALL_POLICY = {
  steps: 10_000,
  batchSize: 128,
  hidden: [64, 64, 64],
  activation: "relu",
  learningRate: 1e-3,
  flowSteps: 5,
  discount: 0.8,
  evaluateEvery: null,
  evaluationEpisodes: 25,
};
const SMALL_MODEL = {
  ...{ steps: 15_000, batchSize: 128, architecture: "mlp", hidden: [96, 96, 96], activation: "relu" },
  ...{ timeFrequencies: 1, learningRate: 3e-3, decayShare: 0.5, targetRate: 0.05 },
  ...{ maxDiscount: 0.98, longShare: 0.5, goalDiscount: 0.975, measuredDiscounts: [SHORT_DISCOUNT, LONG_DISCOUNT] },
  ...{ evaluationStarts: 32, evaluationRollouts: 16, evaluationSamples: 256, keepSamples: 150 },
};
const SMALL_PLANNER = {
  steps: 25,
  horizons: HORIZONS,
  candidates: 16,
  chains: 8,
  discount: 0.995,
  goalRadius: 1,
  jumpSteps: 5,
  traceEpisodes: 5,
};

function ballMazeSetup(scale: Exclude<Scale, "paper">): Setup {
  const problem = { task: "ball-maze", dataset: "ball-maze-trips", method: "gc-bc" };
  if (scale === "laptop")
    return {
      ...problem,
      policy: SMALL_POLICY,
      model: SMALL_MODEL,
      planner: SMALL_PLANNER,
      seconds: { policy: 4, model: 55, planner: 9 },
    };
  const tiny = { steps: 10, batchSize: 20, hidden: [8] };
  const measuring = { samplingSteps: 2, evaluationStarts: 1, evaluationRollouts: 1, evaluationSamples: 8 };
  return {
    ...problem,
    policy: { ...SMALL_POLICY, ...tiny, flowSteps: 1, evaluationEpisodes: 1 },
    model: { ...SMALL_MODEL, ...tiny, ...measuring, bootstrapSteps: 1 },
    planner: { ...SMALL_PLANNER, steps: 5, stepLimit: 2, candidates: 2, chains: 2, jumpSteps: 1 },
    seconds: { policy: 1, model: 1, planner: 1 },
  };
}

function modelArm(scale: Scale, setup: Setup, label: string, changes: Settings = {}): Arm {
  const { task, dataset, method, seconds } = setup;
  const shared = { task, dataset, seeds: seedsAt(scale) };
  const policy = { ...shared, label: ZERO_SHOT, method, settings: setup.policy, coreSeconds: seconds.policy };
  return {
    ...shared,
    label,
    method: "jumpy-model",
    settings: { ...setup.model, ...changes },
    parents: startingFrom({ policy }),
    coreSeconds: seconds.model,
  };
}

const PLAIN_TD = { consistencyShare: 0 };
const ONE_STEP = { maxDiscount: 0, consistencyShare: 0, maskedShare: 0, measuredDiscounts: [] };

function plannerArm(scale: Scale, setup: Setup, model: Settings = {}): Arm {
  const parents = startingFrom({ model: modelArm(scale, setup, TD_HC, model) });
  return {
    label: COMPPLAN,
    method: "compplan",
    task: setup.task,
    settings: setup.planner,
    seeds: seedsAt(scale),
    parents,
    coreSeconds: setup.seconds.planner,
  };
}

/** @param oneStep the planner with a model of single steps */
function compared(arm: Arm, oneStep: Arm = arm): Arm[] {
  return [
    arm,
    varied(arm, ZERO_SHOT, { planner: "none" }, 1e-3),
    varied(arm, GPI, { planner: "gpi" }),
    varied(oneStep, ACTION_PLAN, { planner: "actions" }),
  ];
}

function ablated(arm: Arm): Arm[] {
  return [
    varied(arm, MAX_V, { choosesAction: false, traceEpisodes: 0 }),
    varied(arm, "CompPlan (every 5 steps)", { replanEvery: 5, traceEpisodes: 0 }, 0.2),
    varied(arm, "CompPlan (literal weights)", { literalWeights: true, traceEpisodes: 0 }),
  ];
}

function exactArms(scale: Scale): Arm[] {
  const settings = { traceEpisodes: 1, ...(scale === "smoke" && { steps: 1, stepLimit: 3, candidates: 2, chains: 2 }) };
  const arm = {
    label: COMPPLAN,
    method: "compplan-exact",
    task: "cell-maze",
    settings,
    seeds: seedsAt(scale),
    coreSeconds: scale === "smoke" ? 1 : 9,
  };
  return [...compared(arm), ...ablated(arm)];
}

function learnedArms(scale: Scale, setup: Setup): Arm[] {
  const arm = plannerArm(scale, setup);
  const other = arm.settings.proposal === "unconditional" ? "conditional" : "unconditional";
  return [
    ...compared(arm, plannerArm(scale, setup, ONE_STEP)),
    varied(plannerArm(scale, setup, PLAIN_TD), WITHOUT_CONSISTENCY, { traceEpisodes: 0 }),
    varied(arm, `CompPlan (${other} proposal)`, { proposal: other, traceEpisodes: 0 }),
    ...(scale === "paper" ? ablated(arm) : []),
  ];
}

export function experiments(scale: Scale): Experiment[] {
  if (scale === "paper") {
    const table = DOMAINS.flatMap((domain) =>
      BASE_POLICIES.map((method): Experiment => {
        const setup = publishedSetup(domain, method);
        return {
          id: `${domain}-${method}`,
          title: "Table 1 and Figure 1",
          arms: compared(plannerArm(scale, setup), plannerArm(scale, setup, ONE_STEP)),
        };
      }),
    );
    return [
      { id: "learned", title: "Tables 5 to 7 and 9, on antmaze-large with GC-BC", arms: learnedArms(scale, ABLATED) },
      ...table,
    ];
  }
  const setup = ballMazeSetup(scale);
  return [
    { id: "exact", title: "The planners in the cell maze, with exact models", arms: exactArms(scale) },
    {
      id: "models",
      title: "Jumpy models of the ball maze, with and without consistency",
      arms: [modelArm(scale, setup, TD_HC), modelArm(scale, setup, TD_FLOW, PLAIN_TD)],
    },
    { id: "learned", title: "The planners in the ball maze, with those models", arms: learnedArms(scale, setup) },
  ];
}
