import type { Settings } from "../../algorithms/method";
import { NO_TASK } from "../../envs/env";
import { seedsAt, startingFrom, varied } from "../arms";
import { variant } from "../labels";
import { type Arm, type Experiment, reportedSeeds, type Scale } from "../paper";

export const [TOKENS, UNIFORM, GAUSSIAN, TERNARY, PPO, DIAYN] = [
  "Tokens",
  "Uniform",
  "Gaussian",
  "Ternary",
  "PPO",
  "DIAYN",
];
export const [ALPHAS, SIZES] = [
  [0.1, 0.3, 0.5, 0.7, 0.9],
  [1, 2, 3, 4, 8],
];

export const mixtureLabel = (components: number, alpha: number): string =>
  variant(variant(TOKENS, "K", components), "α", alpha);

function tableArms(scale: Scale): Arm[] {
  return SIZES.flatMap((components) =>
    ALPHAS.map((alpha) => ({
      ...{
        label: mixtureLabel(components, alpha),
        method: "maximix-table",
        task: NO_TASK,
        seeds: seedsAt(scale),
        coreSeconds: 1,
      },
      settings: { components, alpha, ...(scale === "smoke" && { steps: 2, discount: 0.2 }) },
    })),
  );
}

const seedsOf = (scale: Scale): number[] => (scale === "paper" ? reportedSeeds(10) : seedsAt(scale));
/** A native task stands in at smoke scale, which then needs no simulator. */
const taskAt = (scale: Scale, name: string): string => (scale === "smoke" ? "multi-goal" : `gym:${name}`);

export function smallSettings(scale: Scale, steps: number): Settings {
  return scale === "smoke"
    ? { steps: 12, learningStarts: 4, batchSize: 4, hidden: [4], evaluationEpisodes: 1 }
    : { steps, hidden: [64, 64], learningRate: 1e-3, targetRate: 0.01, evaluationEpisodes: 1 };
}

function mixtureArm(scale: Scale, task: string, steps: number, components: number, alpha: number = 0.2): Arm {
  return {
    ...{ label: mixtureLabel(components, alpha), method: "maximix", task, seeds: seedsOf(scale) },
    settings: { ...(scale === "paper" ? { steps } : smallSettings(scale, steps)), components, alpha },
    coreSeconds: scale === "smoke" ? 1 : steps * (scale === "paper" ? 0.008 : 0.002),
  };
}

function downstreamArms(scale: Scale, mixture: Arm, learner: "ppo" | "dqn" = "ppo"): Record<string, Arm> {
  const budget = {
    smoke: { steps: 8, batchSize: 4, hidden: [4], evaluateEvery: 4, evaluationEpisodes: 1 },
    laptop: { steps: mixture.task.includes("Swimmer") ? 30_720 : 51_200, evaluateEvery: 10_240, evaluationEpisodes: 3 },
    paper: { steps: 1e7, evaluateEvery: 250_000 },
  }[scale] as Settings;
  const ofDqn = {
    smoke: { learningStarts: 2, updateEvery: 1 },
    laptop: { learningRate: 1e-3, targetCopyEvery: 500, epsilonDuration: 5120 },
    paper: { epsilonDuration: 1e6 },
  }[scale] as Settings;
  const common = {
    task: mixture.task,
    seeds: mixture.seeds,
    coreSeconds: { smoke: 1, laptop: 22, paper: 6000 }[scale],
  };
  const randomEpisodes = mixture.task.includes("Swimmer") ? 0 : { smoke: 1, laptop: 30, paper: 100 }[scale];
  const own = {
    ...common,
    label: TOKENS,
    method: `token-${learner}`,
    settings: { ...budget, ...(learner === "dqn" && ofDqn), randomEpisodes },
  };
  const random = (label: string): Arm =>
    varied(own, label, { tokens: label.toLowerCase(), setSize: mixture.settings.components });
  const { components: skills, alpha: _, ...shared } = mixture.settings;
  const diayn = {
    ...mixture,
    method: "diayn",
    settings: {
      ...shared,
      skills,
      ...(scale === "paper" && { steps: 3e6 }),
      ...(scale === "laptop" && { batchSize: 32 }),
    },
  };
  return {
    [TOKENS]: { ...own, parents: startingFrom({ tokens: mixture }) },
    ...Object.fromEntries([UNIFORM, GAUSSIAN, TERNARY].map((label) => [label, random(label)])),
    [DIAYN]: { ...own, label: DIAYN, parents: startingFrom({ tokens: diayn }) },
    [PPO]: { ...common, label: PPO, method: "ppo", settings: budget },
  };
}

/** Appendix A.6 gives the steps of pre-training for the first five. The rest are ours. */
const BENCHMARK: Readonly<Record<string, readonly [string, number]>> = {
  swimmer: ["Swimmer-v5", 1e5],
  ant: ["Ant-v5", 2e5],
  humanoid: ["Humanoid-v5", 2e6],
  walker2d: ["Walker2d-v5", 2e6],
  "fetch-reach": ["gymnasium_robotics:FetchReach-v4", 1e5],
  hopper: ["Hopper-v5", 2e6],
  bipedal: ["BipedalWalker-v3", 2e6],
  lander: ["LunarLanderContinuous-v3", 2e5],
};

/** Fetch's observation starts with two goals of three numbers each, which the components must not see. */
const FETCH_BODY = { seenEntries: [6, 7, 8, 9, 10, 11, 12, 13, 14, 15] };

function publishedExperiments(): Experiment[] {
  return Object.entries(BENCHMARK).map(([id, [name, steps]]) => {
    const isFetch = id === "fetch-reach";
    const [usual, large, small] = [16, 64, 4].map((components) => {
      const mixture = varied(mixtureArm("paper", `gym:${name}`, steps, components), TOKENS, {});
      const arms = downstreamArms("paper", mixture, isFetch ? "dqn" : "ppo");
      const seeing = isFetch ? varied(mixture, TOKENS, FETCH_BODY) : mixture;
      return { ...arms, [TOKENS]: { ...arms[TOKENS], parents: startingFrom({ tokens: seeing }) } };
    });
    const sized = (arms: Record<string, Arm>, size: number): Arm[] =>
      [TOKENS, UNIFORM, GAUSSIAN, TERNARY, ...(size === 64 ? [DIAYN] : [])].map((label) =>
        varied(arms[label], variant(label, "K", size), {}),
      );
    const sac = { ...usual[PPO], label: "SAC", method: "sac", coreSeconds: 1e5 };
    return {
      id,
      title: `Tables 2, 3 and 5, on ${name.replace(/^.*:/, "")}${/Fetch|Bipedal|Lunar/.test(name) ? "; needs your own Python" : ""}`,
      arms: [...Object.values(usual), sac, ...sized(large, 64), ...sized(small, 4)],
    };
  });
}

const SWEPT: readonly (readonly [number, number])[] = [
  [16, 0.1],
  [16, 0.5],
  [16, 0.9],
  [4, 0.5],
  [64, 0.5],
];

export function experiments(scale: Scale): Experiment[] {
  const swimmer = (components: number, alpha: number): Arm =>
    mixtureArm(scale, taskAt(scale, "Swimmer-v5"), scale === "paper" ? 1e5 : 8000, components, alpha);
  const first = [
    { id: "table", title: "Figure 2, on a grid of our own", arms: tableArms(scale) },
    {
      id: "components",
      title: "Figure 3, on Swimmer",
      arms: SWEPT.map(([components, alpha]) => swimmer(components, alpha)),
    },
  ];
  if (scale === "paper") {
    const dqn = downstreamArms(scale, mixtureArm(scale, "gym:Hopper-v5", 2e6, 16), "dqn");
    return [
      ...first,
      ...publishedExperiments(),
      { id: "dqn", title: "DQN over tokens, on Hopper", arms: [dqn[TOKENS], dqn[UNIFORM]] },
    ];
  }
  const hopper = mixtureArm(scale, taskAt(scale, "Hopper-v5"), 30_000, 16);
  const [swimming, dqn] = [downstreamArms(scale, swimmer(16, 0.5)), downstreamArms(scale, hopper, "dqn")];
  const hopping = downstreamArms(scale, hopper);
  // Added once `hopper` had proved too short, so no claim reads it.
  const longer = [TOKENS, UNIFORM, PPO].map((label) =>
    varied(hopping[label], label, scale === "smoke" ? {} : { steps: 204_800 }, 4),
  );
  return [
    ...first,
    { id: "hopper", title: "Tables 2, 3 and 5, on Hopper", arms: Object.values(hopping) },
    { id: "longer-hopper", title: "Three of those, for four times as long", arms: longer },
    {
      id: "swimmer",
      title: "Tables 3 and 5, on Swimmer",
      arms: [TOKENS, UNIFORM, GAUSSIAN, PPO].map((label) => swimming[label]),
    },
    { id: "dqn", title: "DQN over tokens, on Hopper", arms: [dqn[TOKENS], dqn[UNIFORM]] },
  ];
}
