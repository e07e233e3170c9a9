// The chain experiments. Settings are the released code's, which differ by method; Table 5 is the `as-printed` preset.
import type { Settings } from "../../algorithms/method";
import { variant } from "../labels";
import { type Arm, type Experiment, reportedSeeds, type Scale } from "../paper";
import { EZ_GREEDY, MATCHED_TEMPORL, TEMPORL, uteAt } from "./labels";

export const CHAIN_LENGTHS: readonly number[] = [10, 30, 50, 70];
export const CHAIN_LAMBDAS: readonly number[] = [-2, -1, 0, 1, 2];
export const BEST_CHAIN_RETURN = 10;

const UTE_TRAINING: Settings = { discount: 0.99, loss: "huber", learningRate: 1e-4, extensionBatchSize: 128 };
const SOFT_TARGET: Settings = { hidden: [50, 50], targetRate: 0.5, independentTarget: true };

const RELEASED: Readonly<Record<string, (length: number) => Settings>> = {
  ute: () => ({ ...SOFT_TARGET, ...UTE_TRAINING, headHidden: [16, 16] }),
  temporl: () => ({
    ...SOFT_TARGET,
    ...{ discount: 0.999, loss: "mse", learningRate: 1e-3, extensionBatchSize: 64 },
    ...{ trunkHidden: [16, 16], actionEmbedding: 10, headHidden: [] },
  }),
  "ez-greedy": (length) => ({
    ...{ discount: 0.999, loss: "huber", learningRate: 5e-4, clipGradientEntries: 1, targetCopyEvery: 500 },
    ...{ hidden: [16, 16], initialiser: "glorot", zetaExponent: 1.25, longestDraw: length, extraSteps: 1 },
  }),
};

/** What the released code shares between the methods: one update an episode, and ε falling over 10 N episodes. */
export function chainSettings(method: string, length: number, episodes: number = 1000): Settings {
  return {
    ...{ steps: episodes * (length + 8), episodes, evaluateEvery: null, evaluationEpisodes: 1 },
    ...{ timeLimitIsTerminal: true, updateUnit: "episodes", batchSize: 64, bufferSize: 50_000 },
    ...{ epsilonStart: 1, epsilonEnd: 0.001, epsilonDuration: 10 * length, epsilonUnit: "episodes" },
    ...RELEASED[method](length),
  };
}

/** Table 5. It does not say how often to update, so that stays as released. */
function asPrinted(method: string, length: number): Settings {
  return {
    ...{ discount: 0.999, loss: "huber", learningRate: 5e-4, targetCopyEvery: 500, hidden: [16, 16] },
    ...{ epsilonDuration: 100 * length, epsilonUnit: "steps" },
    ...(method === "ute" && { headHidden: [26, 26], extensionBatchSize: 64 }),
  };
}

export function chainExperiments(scale: Scale): Experiment[] {
  const isSmoke = scale === "smoke";
  const seeds = reportedSeeds(isSmoke ? 2 : 20);

  function arm(label: string, method: string, length: number, changes: Settings = {}, episodes: number = 1000): Arm {
    const played = isSmoke ? 10 : episodes;
    const settings = { ...chainSettings(method, length, played), ...changes };
    return { label, method, task: `chain-${length}`, settings, seeds, coreSeconds: (played * (30 + length)) / 25_000 };
  }
  const table1 = (length: number, changes: (method: string) => Settings = () => ({}), episodes?: number): Arm[] => [
    arm(EZ_GREEDY, "ez-greedy", length, changes("ez-greedy"), episodes),
    arm(TEMPORL, "temporl", length, changes("temporl"), episodes),
    arm(uteAt(2), "ute", length, { ...changes("ute"), lambda: [2] }, episodes),
  ];
  const lengths = isSmoke ? [10] : CHAIN_LENGTHS;
  const focus = isSmoke ? 10 : 50;
  const sweptLengths = scale === "paper" ? lengths : [focus];

  const everyScale: Experiment[] = [
    { id: "chain", title: "Table 1: the chain", arms: lengths.flatMap((length) => table1(length)) },
    {
      id: "chain-lambda",
      title: "Table 8: λ on the chain",
      arms: sweptLengths.flatMap((length) =>
        (isSmoke ? [-2, 2] : CHAIN_LAMBDAS).map((lambda) => arm(uteAt(lambda), "ute", length, { lambda: [lambda] })),
      ),
    },
    {
      id: "chain-control",
      title: "TempoRL with UTE's discount, loss, rate and batches",
      arms: [arm(MATCHED_TEMPORL, "temporl", focus, UTE_TRAINING)],
    },
    {
      // The released script asks for 10 N episodes, but then reads its options again, which restores their default.
      id: "chain-short-exploration",
      title: "εz-greedy with ε falling over 100 episodes, as the released script ends up running it",
      arms: lengths.map((length) => arm(EZ_GREEDY, "ez-greedy", length, { epsilonDuration: 100 })),
    },
    {
      id: "chain-as-printed",
      title: "The chain with the settings of Table 5",
      arms: sweptLengths.flatMap((length) => table1(length, (method) => asPrinted(method, length))),
    },
  ];
  if (scale !== "paper") return everyScale;

  const zetaArms = lengths.flatMap((length) =>
    [1.25, 1.5, 2, 2.5, 3].map((mu) => arm(variant(EZ_GREEDY, "μ", mu), "ez-greedy", length, { zetaExponent: mu })),
  );
  const longestHoldArms = lengths.flatMap((length) =>
    [10, 20, 30].flatMap((maxLength) =>
      table1(
        length,
        (method): Settings => (method === "ez-greedy" ? {} : { maxLength }),
        length === 70 ? 5000 : 1000,
      ).map((one) => ({ ...one, label: `${one.label}, J = ${maxLength}` })),
    ),
  );
  return [
    ...everyScale,
    { id: "chain-zeta", title: "Table 8: μ of εz-greedy", arms: zetaArms },
    { id: "chain-longest-hold", title: "Figure 6: the longest hold J", arms: longestHoldArms },
  ];
}
