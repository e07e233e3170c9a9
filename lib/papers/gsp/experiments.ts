import type { Settings } from "../../algorithms/method";
import { startingFrom, varied } from "../arms";
import { type Arm, type Experiment, reportedSeeds, type Scale } from "../paper";

export const [GSP, FAINT, LAVI, EARLY, UNTEMPTED] = [
  "GSP",
  "GSP (β = 0.001)",
  "LAVI",
  "GSP (early models)",
  "GSP (no bonus)",
];
export const [DDQN, MATCHED, DOUBLED, DYNO] = ["DDQN", "DDQN (GSP's target rate)", "DDQN (twice the updates)", "Dyno"];
export const [MODELS, EARLY_MODELS] = ["Models", "Early models"];

const seedsAt = (scale: Scale, laptop: number): number[] => reportedSeeds({ smoke: 1, laptop, paper: 30 }[scale]);

const HARD = { discount: 0.99, learningRate: 5e-4 };

export function modelArm(scale: Scale, layout: string, seeds: number = 5): Arm {
  const published: Settings =
    layout === "hard"
      ? { ...HARD, hidden: [256, 256, 128, 128, 64, 64, 32, 32], targetRate: 0.4, greedyFor: "reward" }
      : {};
  const settings = {
    smoke: { steps: 408, learningStarts: 400, batchSize: 4, hidden: [4] },
    // All the published data, and a twentieth of the updates.
    laptop: { hidden: [48, 48, 48], batchSize: 64, learningStarts: 240_000, updateEvery: 5, learningRate: 2e-3 },
    paper: published,
  }[scale] as Settings;
  const coreSeconds = { smoke: 1, laptop: 35, paper: layout === "hard" ? 12_000 : 3000 }[scale];
  return {
    label: MODELS,
    method: "gsp-models",
    task: `pinball-${layout}-scattered`,
    settings,
    seeds: seedsAt(scale, seeds),
    coreSeconds,
  };
}

/** With a fortieth of the published updates, Q learns only if its inputs and outputs are scaled. */
const SMALL = {
  hidden: [64, 64, 64],
  batchSize: 32,
  rounds: 1,
  valueScale: 100,
  inputShift: [0.5, 0.5, 0, 0],
  inputScale: [8, 8, 1, 1],
};

export function learnerArm(scale: Scale, layout: string, seeds: number = 5): Arm {
  const [isMoving, isHard] = [layout === "before", layout === "hard"];
  const settings = {
    smoke: { steps: 40, learningStarts: 30, batchSize: 4, hidden: [4], rounds: 1 },
    laptop: { ...SMALL, steps: isMoving ? 20_000 : 30_000 },
    paper: isHard
      ? { ...HARD, steps: 300_000, hidden: [256, 256, 128, 128, 64, 64], targetRate: 0.025 }
      : { steps: isMoving ? 50_000 : 300_000, learningStarts: isMoving ? 1000 : 10_000 },
  }[scale] as Settings;
  return {
    ...{ label: GSP, method: "gsp", task: `pinball-${layout}-endless`, seeds: seedsAt(scale, seeds) },
    settings: { ...settings, evaluationTask: `pinball-${layout}` },
    parents: startingFrom({ models: modelArm(scale, layout, seeds) }),
    coreSeconds: { smoke: 1, laptop: 14, paper: isHard ? 3000 : isMoving ? 120 : 700 }[scale],
  };
}

const withoutModels = (arm: Arm, label: string, changes: Settings, cost: number = 0.8): Arm => ({
  ...varied(arm, label, { mix: 0, ...changes }, cost),
  parents: undefined,
});

/** DDQN's published target rate on the simple tables, where GSP's is 0.8. */
const SLOW_TARGET = { targetRate: 0.05 };

export const mapStepsAt = (scale: Scale): number[] => (scale === "smoke" ? [32, 36, 40] : [2000, 6000, 30_000]);

function fixedGoal(scale: Scale): Experiment[] {
  const [plain, models] = [learnerArm(scale, "simple", 10), modelArm(scale, "simple", 10)];
  const [own, { learningStarts = 25_000, updateEvery = 1 }] = [
    varied(plain, GSP, { mapSteps: mapStepsAt(scale), traceSteps: 150 }),
    models.settings,
  ];
  const early = varied(
    models,
    EARLY_MODELS,
    { steps: Number(learningStarts) + (scale === "smoke" ? 1 : 500) * Number(updateEvery) },
    0.2,
  );
  const fewer = (arm: Arm): Arm => ({ ...arm, seeds: seedsAt(scale, 5) });
  return [
    { id: "models", title: "Figures 7 and 11, on the simple table", arms: [models, fewer(early)] },
    {
      id: "simple",
      title: "Figures 5, 6, 8, 12 and 14, on the simple table",
      arms: [
        ...[own, withoutModels(own, DDQN, SLOW_TARGET), withoutModels(plain, MATCHED, {})],
        withoutModels(fewer(plain), DOUBLED, { ...SLOW_TARGET, rounds: 2 * Number(plain.settings.rounds ?? 4) }, 1.5),
        ...[varied(fewer(plain), LAVI, { mix: 1 }), fewer(varied(plain, FAINT, { mix: 0.001 }))],
        fewer({ ...plain, label: EARLY, parents: startingFrom({ models: early }) }),
        fewer({ ...varied(plain, DYNO, SLOW_TARGET, 1.5), method: "dyno" }),
      ],
    },
  ];
}

function movingGoal(scale: Scale): Experiment[] {
  const [own, models] = [learnerArm(scale, "before"), modelArm(scale, "before")];
  const ddqn = withoutModels(own, DDQN, SLOW_TARGET);
  const after = (earlier: Arm, label: string, bonus: number): Arm => ({
    ...varied(earlier, label, { bonus, evaluationTask: "pinball-after" }),
    task: "pinball-after-endless",
    parents: startingFrom({ earlier, models: earlier === own ? models : undefined }),
  });
  const matched = withoutModels(own, MATCHED, {});
  return [
    { id: "before", title: "Figure 9, until the goal moves", arms: [own, ddqn, matched] },
    {
      id: "after",
      title: "Figure 9, from then on",
      arms: [after(own, GSP, 1000), after(own, UNTEMPTED, 0), after(ddqn, DDQN, 0), after(matched, MATCHED, 0)],
    },
  ];
}

function hardTable(): Experiment {
  const own = varied(learnerArm("paper", "hard"), GSP, { mapSteps: mapStepsAt("paper") });
  const mixes = [
    varied(own, FAINT, { mix: 0.001 }),
    varied(own, "GSP (β = 0.5)", { mix: 0.5 }),
    varied(own, LAVI, { mix: 1 }),
  ];
  return {
    id: "hard",
    title: "Figures 5, 6 and 14, on the hard table",
    arms: [own, withoutModels(own, DDQN, {}), ...mixes],
  };
}

export const experiments = (scale: Scale): Experiment[] => [
  ...fixedGoal(scale),
  ...movingGoal(scale),
  ...(scale === "paper" ? [hardTable()] : []),
];
