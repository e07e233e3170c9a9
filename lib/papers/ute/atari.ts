// Atari, at `paper` scale only: one run takes up to four core-days. `smoke` tries the same arms on a lava grid.
import type { Settings } from "../../algorithms/method";
import { variant } from "../labels";
import { type Arm, type Experiment, reportedSeeds, type Scale } from "../paper";
import { publishedTables } from "../published";
import { DDQN, EZ_GREEDY, TEMPORL, uteAt } from "./labels";
import { BRIDGE, lavaSettings } from "./lava";

export const RANDOM = "Random";
export const ONE_STEP = "UTE (1-step)";
export const N_STEP = "UTE (n-step)";
export const ATARI_BASELINES: readonly string[] = [DDQN, "Fixed repeat", EZ_GREEDY, "DAR", TEMPORL, "B-DQN"];

const LAMBDAS = [1, 0.5, 0.2, 0, -0.2, -0.5, -1, -1.5];
const ALL_LENGTHS = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10];

/** The released code trains with sticky actions and evaluates without. */
export function atariTask(game: string): string {
  return `atari:${game},noops=30,fire=true,max_episode_steps=10000`;
}

/** Table 7. */
function atariSettings(method: string, game: string): Settings {
  return {
    ...{ steps: 2_500_000, learningStarts: 10_000, updateEvery: 4, clipRewards: true },
    ...{
      evaluateEvery: 10_000,
      evaluationEpisodes: 3,
      evaluationEpsilon: 0.001,
      evaluationTask: `${atariTask(game)},sticky=0`,
    },
    ...{ discount: 0.99, loss: "huber", learningRate: 1e-4, clipGradientNorm: 40, targetCopyEvery: 500 },
    ...{ hidden: [512], batchSize: 32, bufferSize: 50_000 },
    ...(method !== "bootstrapped-dqn" && { epsilonStart: 1, epsilonEnd: 0.01, epsilonDuration: 200_000 }),
    ...(["ute", "temporl"].includes(method) && {
      maxLength: 10,
      actionEmbedding: 10,
      headHidden: [512],
      extensionBatchSize: 32,
    }),
  };
}

/** A label, a method, and what it changes in the shared settings. */
type Variant = readonly [string, string, Settings];
type Best = { readonly mu: number; readonly lambda: number };

const compared = ({ mu, lambda }: Best): Variant[] => [
  [DDQN, "ddqn", {}],
  ["Fixed repeat", "dar", { lengths: [4] }],
  [EZ_GREEDY, "ez-greedy", { zetaExponent: mu }],
  ["DAR", "dar", { lengths: [1, 10] }],
  [TEMPORL, "temporl", {}],
  ["B-DQN", "bootstrapped-dqn", {}],
  [ONE_STEP, "ute", { lambda: [lambda] }],
  [N_STEP, "ute", { lambda: [lambda], nStep: true }],
  ["UTE (adaptive λ)", "ute", { lambda: LAMBDAS, nStep: true }],
];

const ablations = ({ lambda }: Best): Variant[] => [
  ["No decomposition", "dar", { lengths: ALL_LENGTHS }],
  ["Full ensemble", "ute", { lambda: [lambda], nStep: true, valueHeads: 10 }],
];

const sweeps = (): Variant[] => [
  ...LAMBDAS.map((lambda): Variant => [uteAt(lambda), "ute", { lambda: [lambda], nStep: true }]),
  ...[1.5, 1.75, 2, 2.25, 2.5].map((mu): Variant => [variant(EZ_GREEDY, "μ", mu), "ez-greedy", { zetaExponent: mu }]),
  ...[2, 4, 6, 8].map((length): Variant => [variant("Fixed repeat", "j", length), "dar", { lengths: [length] }]),
];

const CORE_HOURS: Readonly<Record<string, number>> = { ute: 100, "bootstrapped-dqn": 70, temporl: 30 };

/** Each game with the μ and λ that did best in the paper's sweeps, which is how its Table 10 chooses them. */
export function atariGames(): [string, Best][] {
  return Object.entries(publishedTables("ute")["atari-best"].values) as [string, Best][];
}

function onEveryGame(variants: (best: Best) => Variant[], seeds: number): Arm[] {
  return atariGames().flatMap(([game, best]) =>
    variants(best).map(([label, method, changes]) => ({
      label,
      method,
      task: atariTask(game),
      settings: { ...atariSettings(method, game), ...changes },
      seeds: reportedSeeds(seeds),
      coreSeconds: label === RANDOM ? 100 : 3600 * (CORE_HOURS[method] ?? 15),
    })),
  );
}

export function atariExperiments(scale: Scale): Experiment[] {
  if (scale === "laptop") return [];
  if (scale === "smoke") {
    const best = { mu: 2, lambda: -1 };
    const arms = [...compared(best), ...ablations(best)].map(([label, method, changes]): Arm => {
      const settings = { ...lavaSettings(method, 3), ...changes };
      return { label, method, task: BRIDGE, settings, seeds: reportedSeeds(1), coreSeconds: 0.3 };
    });
    return [{ id: "atari-methods", title: "Every method of the Atari study, on a lava grid", arms }];
  }
  // Scores are normalised by those of a policy that never learns and always acts at random.
  const random: Variant = [RANDOM, "ddqn", { steps: 1, evaluationEpsilon: 1, evaluationEpisodes: 30 }];
  return [
    { id: "atari", title: "Tables 3, 10 and 13: Atari", arms: onEveryGame((best) => [random, ...compared(best)], 7) },
    { id: "atari-ablations", title: "Figures 10 and 12: ablations on Atari", arms: onEveryGame(ablations, 5) },
    { id: "atari-sweeps", title: "Tables 11 and 12, Figure 11: λ, μ and fixed repeats", arms: onEveryGame(sweeps, 7) },
  ];
}
