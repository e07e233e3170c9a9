// The lava grids, with the released code's settings. Its ε starts at 0.1, where Table 6 prints 1.
import type { Settings } from "../../algorithms/method";
import { variant } from "../labels";
import { type Arm, type Experiment, reportedSeeds, type Scale } from "../paper";
import { DDQN, EZ_GREEDY, TEMPORL, uteAt } from "./labels";

export const BRIDGE = "lava-bridge";
export const ZIGZAG = "lava-zigzag";
const CLIFF = "lava-cliff";
const TIME_LIMIT = 50;

const SCHEDULES = {
  logarithmic: { epsilonStart: 0.1, epsilonEnd: 1e-6, epsilonDecay: "geometric" },
  linear: { epsilonStart: 0.1, epsilonEnd: 0 },
  fixed: { epsilonStart: 0.1, epsilonEnd: 0.1 },
  printed: { epsilonStart: 1, epsilonEnd: 0 },
} satisfies Record<string, Settings>;

const HOLDS: Settings = { maxLength: 7, headHidden: [50, 50], extensionBatchSize: 64 };

/** The released code has no εz-greedy for the grids; ours is its DDQN with zeta-distributed holds. */
const BY_METHOD: Readonly<Record<string, Settings>> = {
  "ez-greedy": { zetaExponent: 1.25 },
  temporl: HOLDS,
  ute: { ...HOLDS, batchSize: 32 },
};
const CORE_SECONDS: Readonly<Record<string, number>> = { temporl: 30, ute: 100 };

export function lavaSettings(
  method: string,
  episodes: number = 3000,
  schedule: keyof typeof SCHEDULES = "logarithmic",
): Settings {
  return {
    ...{
      steps: episodes * TIME_LIMIT,
      episodes,
      evaluateEvery: null,
      evaluationEpisodes: 1,
      timeLimitIsTerminal: true,
    },
    ...{ discount: 0.99, loss: "mse", learningRate: 1e-3, batchSize: 64, bufferSize: 1_000_000 },
    ...{ hidden: [50, 50], targetRate: 0.01, independentTarget: true },
    ...{ ...SCHEDULES[schedule], epsilonUnit: "episodes", epsilonDuration: episodes - 1 },
    traceSteps: TIME_LIMIT,
    ...BY_METHOD[method],
  };
}

export function lavaExperiments(scale: Scale): Experiment[] {
  const seeds = reportedSeeds({ smoke: 2, laptop: 5, paper: 20 }[scale]);
  const episodes = scale === "smoke" ? 4 : 3000;

  function arm(
    label: string,
    method: string,
    task: string,
    changes: Settings = {},
    schedule?: keyof typeof SCHEDULES,
  ): Arm {
    const settings = { ...lavaSettings(method, episodes, schedule), ...changes };
    return { label, method, task, settings, seeds, coreSeconds: ((CORE_SECONDS[method] ?? 30) * episodes) / 3000 };
  }
  const compared = (task: string, lambdas: readonly number[], schedule?: keyof typeof SCHEDULES): Arm[] => [
    arm(DDQN, "ddqn", task, {}, schedule),
    arm(TEMPORL, "temporl", task, {}, schedule),
    arm(EZ_GREEDY, "ez-greedy", task, {}, schedule),
    ...lambdas.map((lambda) => arm(uteAt(lambda), "ute", task, { lambda: [lambda] }, schedule)),
  ];
  const title = "Tables 2 and 9: the lava grids";
  if (scale === "smoke") return [{ id: "lava", title, arms: compared(ZIGZAG, [-1.5]) }];
  // λ = 1.5 is our addition: the paper tries only caution beside lava.
  if (scale === "laptop")
    return [{ id: "lava", title, arms: [...compared(BRIDGE, [-1.5]), ...compared(ZIGZAG, [-1.5, -0.5, 1.5])] }];

  const everyCell = (schedule: keyof typeof SCHEDULES, lambdas: readonly number[] = [-1.5, -1, -0.5]): Arm[] =>
    [CLIFF, BRIDGE, ZIGZAG].flatMap((task) => [
      ...compared(task, lambdas, schedule),
      ...[1.5, 2, 2.5, 3].map((mu) =>
        arm(variant(EZ_GREEDY, "μ", mu), "ez-greedy", task, { zetaExponent: mu }, schedule),
      ),
    ]);
  return [
    { id: "lava", title, arms: everyCell("logarithmic", [-1.5, -1, -0.5, 1.5]) },
    { id: "lava-linear", title: `${title}, linear ε`, arms: everyCell("linear") },
    { id: "lava-fixed", title: `${title}, fixed ε`, arms: everyCell("fixed") },
    {
      id: "lava-as-printed",
      title: "The lava grids with ε falling from 1, as Table 6 prints",
      arms: [BRIDGE, ZIGZAG].flatMap((task) => compared(task, [-1.5], "printed")),
    },
  ];
}
