import type { Settings } from "../../algorithms/method";
import { sweep, varied } from "../arms";
import { variant } from "../labels";
import { benchmarkArm, benchmarkExperiments, tuningExperiments } from "../offline/benchmark";
import { hopperArms, hopperExperiments } from "../offline/hopper";
import { DAC, DIFFUSION_QL, FBRAC, IQL, TDP, TFP } from "../offline/labels";
import { antmazes, locomotion, type Problem, SUITES, unscored } from "../offline/problems";
import type { Arm, Experiment, Scale } from "../paper";
import { banditExperiments, IMPLICIT, NOISY, NOISY_IMPLICIT } from "./bandit";

export const COMPARED = [IQL, DIFFUSION_QL, DAC, TDP] as const;
const VALUE_ONLY = variant(TDP, "λ", 1);

const ABLATIONS: Readonly<Record<string, Settings>> = {
  [TDP]: {},
  [NOISY]: { guidance: "noisy" },
  [IMPLICIT]: { lambda: 0 },
  [NOISY_IMPLICIT]: { guidance: "noisy", lambda: 0 },
};

export function ablated(scale: Scale): readonly Problem[] {
  const { dense, medium, sparse } = SUITES[scale];
  return scale === "paper" ? dense : [medium, ...sparse];
}

export const flowProblems = (scale: Scale): readonly Problem[] =>
  scale === "paper" ? SUITES.paper.dense : [SUITES[scale].medium];

/** Every variant keeps the η that was chosen for TDP. */
function ablationArms(scale: Scale): Arm[] {
  return ablated(scale).flatMap((problem) => {
    const arm = benchmarkArm(scale, TDP, problem);
    const valueOnly = problem === SUITES[scale].medium ? [varied(arm, VALUE_ONLY, { lambda: 1 })] : [];
    return [...Object.entries(ABLATIONS).map(([label, changes]) => varied(arm, label, changes)), ...valueOnly];
  });
}

/** On the datasets where the paper sweeps each setting. */
function sweepArms(): Arm[] {
  const on = (problem: Problem): Arm => benchmarkArm("paper", TDP, problem);
  const [hopper, cheetah] = [on(locomotion("hopper", "medium")), on(locomotion("halfcheetah", "medium"))];
  const acting = ["candidates=10", "candidates=100", "candidates=200", "priorStd=0", "priorStd=1"];
  return [
    ...[hopper, cheetah].flatMap((arm) => sweep(arm, "lambda", "λ", [0, 0.1, 0.2, 0.5, 0.8, 0.9, 1])),
    ...sweep(hopper, "cloningBound", "bound", [0.8]),
    ...sweep(hopper, "actorDelay", "d", [1, 4]),
    varied(hopper, "TDP (other ways of acting)", { alsoScore: acting }),
    ...sweep(cheetah, "pessimism", "ρ", [0.5, 1]),
    ...sweep(cheetah, "critics", "critics", [2, 5, 20]),
    ...sweep(cheetah, "diffusionSteps", "K", [10, 20]),
    varied(cheetah, "TDP (cosine schedule)", { noiseSchedule: "cosine" }),
  ];
}

/** The paper names no versions. The ultra mazes are those of Jiang et al. (2023). */
const ONLY_TDP = ["antmaze-ultra-play-v0", "antmaze-ultra-diverse-v0", "kitchen-partial-v0", "kitchen-mixed-v0"].map(
  unscored,
);

export function experiments(scale: Scale): Experiment[] {
  const benchmark = benchmarkExperiments(scale, COMPARED);
  const flowArms = flowProblems(scale).flatMap((problem) => [
    benchmarkArm(scale, FBRAC, problem),
    benchmarkArm(scale, TFP, problem),
  ]);
  const atPaperScale = (): Experiment[] => [
    ...benchmarkExperiments(scale, [TDP, TFP], antmazes("v2")),
    ...benchmarkExperiments(scale, [TDP], ONLY_TDP),
    { id: "sweeps", title: "Tables 14 and 17 to 23, and Figure 2", arms: sweepArms() },
  ];
  return [
    ...benchmark,
    ...(scale === "paper" ? atPaperScale() : []),
    ...banditExperiments(scale),
    { id: "ablations", title: "Table 13: each ingredient left out", arms: ablationArms(scale) },
    { id: "flows", title: "Table 6: flow policies", arms: flowArms },
    ...hopperExperiments(scale),
    ...tuningExperiments(scale, [...benchmark.flatMap(({ arms }) => arms), ...flowArms, ...hopperArms(scale)]),
  ];
}
