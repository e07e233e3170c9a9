import type { Settings } from "../../algorithms/method";
import { NO_TASK } from "../../envs/env";
import { seedsAt, sweep, varied } from "../arms";
import { type Benchmark, oracleEntries, withGoals } from "../ogbench";
import type { Arm, Experiment, Scale } from "../paper";

export const [TRL, RANDOM_WAYPOINTS, MC, IQL, BC, FBC, SGT] = [
  "TRL",
  "TRL (random waypoints)",
  "MC",
  "IQL",
  "BC",
  "FBC",
  "SGT",
];
export const tdLabel = (steps: number): string => `TD (n = ${steps})`;
export const [EXPECTILES, DISTANCE_WEIGHTS, LOOKAHEADS] = [
  [0.5, 0.7, 0.9],
  [0, 0.7, 2],
  [1, 10, 50],
];

/** The paper's Monte Carlo has no expectile. */
const MONTE_CARLO = { lookahead: null, expectile: 0.5 };
const TINY = { steps: 8, batchSize: 4, hidden: [4], evaluationEpisodes: 1 };

function tableArms(scale: Scale): Arm[] {
  const settings: Settings = scale === "smoke" ? { steps: 2, samples: 100 } : {};
  const arm = { label: TRL, method: "trl-table", task: NO_TASK, settings, seeds: seedsAt(scale), coreSeconds: 1 };
  return [
    ...sweep(arm, "expectile", "κ", EXPECTILES),
    varied(arm, RANDOM_WAYPOINTS, { backup: "random" }),
    varied(arm, tdLabel(1), { backup: "td" }),
    varied(arm, MC, { backup: "mc", expectile: 0.5 }),
  ];
}

const SMALL = {
  activation: "relu",
  layerNorm: false,
  standardiseObservations: true,
  targetRate: 0.02,
  evaluateEvery: null,
};

export function gridSettings(scale: Scale): Settings {
  return {
    ...SMALL,
    steps: 12_000,
    batchSize: 256,
    hidden: [64, 64, 64],
    learningRate: 3e-3,
    critics: 1,
    evaluationEpisodes: 10,
    ...(scale === "smoke" && TINY),
  };
}

function gridArms(scale: Scale): Arm[] {
  const arm = {
    label: TRL,
    method: "trl",
    task: "fine-grid",
    dataset: "fine-grid-trips",
    settings: gridSettings(scale),
    seeds: seedsAt(scale),
    coreSeconds: scale === "smoke" ? 1 : 9,
  };
  const td = { ...arm, method: "gc-td" };
  return [
    ...sweep(arm, "distanceWeight", "λ", DISTANCE_WEIGHTS),
    ...LOOKAHEADS.map((lookahead) => varied(td, tdLabel(lookahead), { lookahead })),
    varied(td, MC, MONTE_CARLO),
  ];
}

/** Table 5: TRL's α and λ, and SGT's α, M and P; then OGBench's α for IQL. */
const STANDARD: Readonly<Record<string, readonly number[]>> = {
  "pointmaze-large": [10, 0.7, 5, 8, 500, 0.003],
  "antmaze-large": [0.7, 0, 10, 8, 100, 0.3],
  "humanoidmaze-medium": [0.1, 0, 5, 8, 500, 0.1],
  "humanoidmaze-large": [0.1, 0.1, 5, 8, 500, 0.1],
  "antsoccer-arena": [0.3, 0.5, 10, 8, 200, 0.1],
  "cube-single": [1, 0.7, 5, 8, 500, 1],
  "cube-double": [10, 1, 5, 8, 500, 1],
  scene: [1, 1, 1, 16, 200, 1],
  "puzzle-3x3": [2, 0.5, 5, 8, 500, 1],
  "puzzle-4x4": [2, 2, 5, 8, 500, 1],
};

function standardArms(scale: Scale, name: string, problem: Benchmark, settings: Settings, coreSeconds: number): Arm[] {
  const [alpha, distanceWeight, sgtAlpha, subgoals, farSteps, iqlAlpha] = STANDARD[name];
  const arm = (label: string, method: string, own: Settings, cost: number): Arm => ({
    ...problem,
    label,
    method,
    settings: { ...settings, ...own },
    seeds: seedsAt(scale),
    coreSeconds: cost * coreSeconds,
  });
  return [
    arm(TRL, "trl", { alpha, distanceWeight }, 1),
    arm(IQL, "gc-iql", { alpha: iqlAlpha }, 1.1),
    arm(BC, "hindsight-bc", {}, 0.3),
    arm(FBC, "hindsight-bc", { extraction: "rejection" }, 0.3),
    arm(SGT, "sgt", { alpha: sgtAlpha, subgoals, farSteps }, 3),
  ];
}

const HOURS = 3600;

function publishedStandard(name: string): Experiment {
  const settings = {
    goalEntries: name.startsWith("point") ? [] : oracleEntries(name),
    discount: name.startsWith("humanoid") ? 0.995 : 0.99,
  };
  const arms = standardArms("paper", name, withGoals(name), settings, 100 * HOURS);
  return { id: name.startsWith("point") ? "pointmaze" : name, title: `Table 2, on ${name}`, arms };
}

function publishedLong(name: string): Experiment {
  const isPuzzle = name.startsWith("puzzle");
  const acting: Settings = isPuzzle ? { extraction: "rejection", actorGoals: "mixed" } : { alpha: 0.1 };
  const settings = {
    hidden: [1024, 1024, 1024, 1024],
    discount: 0.999,
    valueGoals: "trajectory",
    goalEntries: oracleEntries(name),
    ...acting,
  };
  const arm = {
    ...withGoals(name),
    label: TRL,
    method: "trl",
    settings,
    seeds: seedsAt("paper"),
    coreSeconds: 600 * HOURS,
  };
  const td = varied({ ...arm, method: "gc-td" }, MC, isPuzzle ? {} : { alpha: 0.3 });
  return {
    id: name,
    title: "Table 1 and Figures 3, 5 and 6, from one file in place of a billion steps",
    arms: [
      ...[arm, ...sweep(arm, "expectile", "κ", [0.5]), varied(arm, RANDOM_WAYPOINTS, { waypoints: "random" })],
      ...[
        ...[1, 5, 10, 25, 50, 100].map((lookahead) => varied(td, tdLabel(lookahead), { lookahead })),
        varied(td, MC, MONTE_CARLO),
      ],
    ],
  };
}

export function experiments(scale: Scale): Experiment[] {
  if (scale === "paper")
    return [
      ...Object.keys(STANDARD).map(publishedStandard),
      ...["humanoidmaze-giant", "puzzle-4x5", "puzzle-4x6"].map(publishedLong),
    ];
  const { task } = withGoals("pointmaze-large");
  const maze = {
    task: scale === "smoke" ? `${task},max_episode_steps=5` : task,
    dataset: scale === "smoke" ? "ball-maze-large-trips" : "pointmaze-large-regenerated",
  };
  const settings = {
    ...SMALL,
    steps: 15_000,
    batchSize: 128,
    hidden: [128, 128, 128],
    learningRate: 1e-3,
    evaluationEpisodes: 50,
    traceSteps: 400,
    ...(scale === "smoke" && TINY),
  };
  return [
    { id: "table", title: "Figures 5 and 6, on a table of Lights Out", arms: tableArms(scale) },
    { id: "grid", title: "Figures 3 and 7, on the fine grid", arms: gridArms(scale) },
    {
      id: "pointmaze",
      title: "Table 2's point maze, on regenerated data",
      arms: standardArms(scale, "pointmaze-large", maze, settings, scale === "smoke" ? 2 : 70),
    },
  ];
}
