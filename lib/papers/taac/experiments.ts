import type { Settings } from "../../algorithms/method";
import { seedsAt, varied } from "../arms";
import { type Arm, type Experiment, reportedSeeds, type Scale } from "../paper";

export const [TAAC, ONE_STEP, SAC, NREP, RANDOM] = ["TAAC", "TAAC-1td", "SAC", "SAC-Nrep", "Random"];
export const [LONG, UNCORRECTED, COMPARING_HYBRID] = [
  "TAAC (N = 10)",
  "TAAC-Ntd (N = 10)",
  "SAC-Hybrid (compare-through)",
];
export const [CAR, PENDULUM] = ["mountain-car-continuous", "gym:InvertedDoublePendulum-v5"];
export const CAR_RANGES = [-1.2, 0.6, -0.07, 0.07];

/** The eight of Table 2, each with its method and its cost beside SAC's. */
const COMPARED: Readonly<Record<string, readonly [string, number, Settings?]>> = {
  [SAC]: ["sac-nrep", 1, { reach: 1 }],
  "SAC-Ntd": ["sac-ntd", 1.5],
  [NREP]: ["sac-nrep", 1],
  "SAC-Krep": ["sac-krep", 1.3],
  "SAC-EZ": ["sac-ez", 1],
  "SAC-Hybrid": ["sac-hybrid", 2],
  [ONE_STEP]: ["taac", 1.5, { reach: 1 }],
  [TAAC]: ["taac", 2],
};
export const METHOD_LABELS = Object.keys(COMPARED);

/** The rates are raised about as much as the run is shortened, so that log α and the targets travel as far. */
export function smallSettings(scale: Scale, task: string): Settings {
  if (scale === "smoke")
    return { steps: 12, learningStarts: 4, batchSize: 4, hidden: [4], evaluateEvery: 4, evaluationEpisodes: 1 };
  const budget =
    task === CAR ? { steps: 20_000, evaluateEvery: 2000 } : { steps: 8000, learningStarts: 2000, evaluateEvery: 500 };
  return {
    hidden: [64, 64],
    batchSize: 64,
    learningRate: 1e-3,
    targetRate: 0.04,
    evaluationEpisodes: 2,
    ...budget,
  } as Settings;
}

function comparedArms(scale: Scale, task: string, shared: Settings, coreSeconds: number, ofTaac: Settings): Arm[] {
  const ofMethod: Record<string, Settings> = {
    taac: ofTaac,
    // ε falls over the first tenth of a published run, which on these tasks is the warm-up.
    "sac-ez": {
      epsilonDuration: scale === "paper" ? Number(shared.steps ?? 100_000) / 10 : (shared.learningStarts ?? 10_000),
    },
  };
  return Object.entries(COMPARED).map(([label, [method, cost, own]]) => ({
    ...{ label, method, task, seeds: seedsAt(scale), coreSeconds: cost * coreSeconds },
    settings: { ...shared, ...ofMethod[method], ...own },
  }));
}

/** A run that never leaves its warm-up. */
function warmingUp(arm: Arm, label: string, steps: number, more: Settings = {}): Arm {
  return {
    ...varied(arm, label, { steps, learningStarts: steps, evaluateEvery: null, evaluationEpisodes: 1, ...more }),
    coreSeconds: 1,
  };
}

const armNamed = (arms: readonly Arm[], label: string): Arm => arms[METHOD_LABELS.indexOf(label)];

function withAblations(scale: Scale, arms: readonly Arm[], hasLong: boolean, randomSteps: number): Arm[] {
  const long = varied(armNamed(arms, TAAC), LONG, { reach: 10 }, 2);
  return [
    ...arms,
    ...(hasLong ? [long, varied(long, UNCORRECTED, { backup: "uncorrected" })] : []),
    ...(scale === "paper"
      ? [varied(armNamed(arms, "SAC-Hybrid"), COMPARING_HYBRID, { backup: "compare-through" })]
      : []),
    warmingUp(armNamed(arms, SAC), RANDOM, scale === "smoke" ? 1000 : randomSteps),
  ];
}

const HOUR = 3600;

/** Table 6. Its parallel actors become one, with as many frames for each update and as large a buffer in all. */
const GROUPS: readonly { tasks: Record<string, string>; settings: Settings; coreSeconds: number; ofTaac?: Settings }[] =
  [
    {
      tasks: { car: CAR, pendulum: PENDULUM, lander: "gym:LunarLanderContinuous-v3" },
      settings: {},
      coreSeconds: HOUR / 3,
    },
    {
      tasks: Object.fromEntries(
        ["Hopper", "Ant", "Walker2d", "HalfCheetah"].map((name) => [name.toLowerCase(), `gym:${name}-v5`]),
      ),
      settings: {
        steps: 1e6,
        learningRate: 3e-4,
        bufferSize: 1e6,
        actionShare: 0.184,
        rewardClip: null,
        learningStarts: 50_000,
        evaluateEvery: 25_000,
      },
      ofTaac: { favoursSwitching: true },
      coreSeconds: 4 * HOUR,
    },
    {
      tasks: { bipedal: "gym:BipedalWalker-v3", "bipedal-hardcore": "gym:BipedalWalkerHardcore-v3" },
      settings: {
        ...{ steps: 5e6, learningRate: 5e-4, bufferSize: 3.2e6, batchSize: 4096, updateEvery: 160, reach: 5 },
        ...{ rewardClip: 1, learningStarts: 20_000, evaluateEvery: 125_000 },
      },
      coreSeconds: 3 * HOUR,
    },
    {
      tasks: Object.fromEntries(
        ["Reach", "Push", "Slide", "PickAndPlace"].map((name) => [
          `fetch-${name.toLowerCase()}`,
          `gym:gymnasium_robotics:Fetch${name}-v4`,
        ]),
      ),
      settings: {
        ...{ steps: 1e7, learningRate: 1e-3, discount: 0.98, bufferSize: 760_000, batchSize: 4864, actionShare: 0.2 },
        ...{
          updateEvery: 1900,
          rounds: 40,
          targetRate: 0.00128,
          hidden: [256, 256, 256],
          rewardClip: 1,
          evaluateEvery: 250_000,
        },
      },
      coreSeconds: 30 * HOUR,
    },
  ];

export const titleOf = (task: string): string =>
  task === CAR ? "MountainCarContinuous" : task.replace(/^.*:|-v\d+.*$/g, "");

function publishedExperiments(): Experiment[] {
  return GROUPS.flatMap(({ tasks, settings, coreSeconds, ofTaac = {} }) =>
    Object.entries(tasks).map(([id, task]) => ({
      id,
      title: `Tables 2 to 4, on ${titleOf(task)}${/Lunar|Bipedal|Fetch/.test(task) ? "; needs your own Python" : ""}`,
      arms: withAblations("paper", comparedArms("paper", task, settings, coreSeconds, ofTaac), true, 50_000),
    })),
  );
}

export function experiments(scale: Scale): Experiment[] {
  const isSmoke = scale === "smoke";
  const small = (task: string, id: string = task): Arm[] =>
    comparedArms(scale, id, smallSettings(scale, task), isSmoke ? 1 : 10, { positions: "first" });
  const car = small(CAR);
  const coverage = [SAC, NREP, TAAC].map((label) => ({
    ...warmingUp(armNamed(car, label), label, isSmoke ? 100 : 50_000, { coverage: CAR_RANGES }),
    seeds: reportedSeeds(isSmoke ? 1 : 10),
  }));
  const covering = { id: "coverage", title: "Figure 4: the states that random policies visit", arms: coverage };
  if (scale === "paper") return [covering, ...publishedExperiments()];
  // A run on the car either finds the goal or never does, so the two that C3 compares get more seeds.
  const doubled = car.map((arm) =>
    !isSmoke && [SAC, TAAC].includes(arm.label) ? { ...arm, seeds: reportedSeeds(10) } : arm,
  );
  // Added once `car` had proved too short, so no claim reads it.
  const longer = doubled
    .filter(({ label }) => [SAC, TAAC].includes(label))
    .map((arm) => varied(arm, arm.label, isSmoke ? {} : { steps: 60_000 }, 5));
  const pendulum = small(PENDULUM, isSmoke ? "multi-goal" : PENDULUM);
  return [
    covering,
    { id: "car", title: "Table 2, on MountainCarContinuous", arms: withAblations(scale, doubled, false, 20_000) },
    { id: "longer-car", title: "TAAC and SAC on the car, for three times as long", arms: longer },
    {
      id: "pendulum",
      title: "Tables 2 and 3, on InvertedDoublePendulum",
      arms: withAblations(scale, pendulum, true, 1000),
    },
  ];
}
