import type { Settings } from "../../algorithms/method";
import { seedsAt, varied } from "../arms";
import { benchmarkArm, benchmarkExperiments, tuningExperiments } from "../offline/benchmark";
import { hopperArms, hopperExperiments } from "../offline/hopper";
import { BC, IQL, METHOD_IDS, SFBC, TD3_BC } from "../offline/labels";
import { antmazes, SUITES, unscored } from "../offline/problems";
import { protocol, sfbcProtocol, standInBudget } from "../offline/protocol";
import { tuned } from "../offline/tuning";
import type { Arm, Experiment, Scale } from "../paper";

export const COMPARED = [BC, TD3_BC, IQL, SFBC] as const;
export const [GAUSSIAN, VAE, PAPER_SWEEP] = ["SfBC (Gaussian)", "SfBC (VAE)", "SfBC (Eq. 12's sweep)"];

/** Position and speed: where the car starts, and the whole road. */
export const [NEAR_START, WHOLE_ROAD] = ["-1:1:11 0:0.5:5", "-10:10:21 0:3:13"];

export function carDatasets(scale: Scale): { both: string; single: string } {
  const size = scale === "paper" ? "" : "-small";
  return { both: `car-both-sides${size}`, single: `car-single-side${size}` };
}

function carSettings(scale: Scale, label: typeof SFBC | typeof IQL, dataset: string): Settings {
  const probes = { actionMaps: [NEAR_START, WHOLE_ROAD], evaluationEpisodes: scale === "smoke" ? 1 : 100 };
  if (scale === "paper") return probes;
  const small = standInBudget("car", scale);
  const budget = { ...small, updates: 2 * small.updates };
  // One action changes the car's value by under 1%, which smaller batches drown in noise.
  const steadier = { ...budget, batchSize: 4 * budget.batchSize, targetRate: 0.2 };
  if (label === IQL) return { ...protocol(IQL, steadier), ...tuned(IQL, dataset), ...probes };
  const hidden = [budget.width, budget.width, budget.width];
  return { ...sfbcProtocol(budget, 2), hidden, alsoScore: [], ...probes };
}

function carArms(scale: Scale): Arm[] {
  return Object.values(carDatasets(scale)).flatMap((dataset) =>
    ([SFBC, IQL] as const).map((label) => ({
      ...{ label, method: METHOD_IDS[label], task: "car", dataset, seeds: seedsAt(scale) },
      settings: carSettings(scale, label, dataset),
      coreSeconds: { smoke: 1, laptop: label === SFBC ? 25 : 13, paper: label === SFBC ? 540_000 : 9000 }[scale],
    })),
  );
}

/** The paper trains these two for 300,000 steps; the critics keep their 49,000. */
function behaviourArms(scale: Scale): Arm[] {
  const published = (hidden: number[]): Settings =>
    scale === "paper" ? { hidden, steps: 349_000, behaviourShare: 300 / 349, behaviourRate: 3e-4 } : {};
  return SUITES[scale].all.flatMap((problem) => {
    const arm = benchmarkArm(scale, SFBC, problem);
    const plainly = { alsoScore: ["candidates=1"], keepTargets: 0, traceSteps: 0 };
    return [
      varied(arm, GAUSSIAN, { ...plainly, behaviour: "gaussian", ...published([256, 256, 256, 256]) }, 0.5),
      varied(arm, VAE, { ...plainly, behaviour: "vae", ...published([750, 750]) }, 0.5),
    ];
  });
}

function planningExperiment(scale: Scale): Experiment {
  const { sparse, dense } = SUITES[scale];
  if (scale !== "paper") {
    const arms = sparse.map((problem) => varied(benchmarkArm(scale, SFBC, problem), PAPER_SWEEP, { sweep: "paper" }));
    return { id: "planning", title: "The sweep of Eq. (12) in the maze", arms };
  }
  const alsoScore = [1, 2, 3, 4].map((round) => `round=${round}`);
  const fiveRounds = { rounds: 5, steps: 708_000, behaviourShare: 586 / 708, alsoScore };
  const arms = dense.map((problem) => varied(benchmarkArm(scale, SFBC, problem), SFBC, fiveRounds));
  return { id: "planning", title: "Figure 4: one to five rounds on locomotion", arms };
}

const UNSCORED = [
  ...antmazes("v2"),
  ...["umaze", "medium", "large"].map((maze) => unscored(`maze2d-${maze}-v1`)),
  ...["complete", "partial", "mixed"].map((kind) => unscored(`kitchen-${kind}-v0`)),
];

export function experiments(scale: Scale): Experiment[] {
  const benchmark = benchmarkExperiments(scale, scale === "laptop" ? COMPARED : [IQL, SFBC]);
  const tunedArms = [...benchmark.flatMap(({ arms }) => arms), ...carArms(scale), ...hopperArms(scale)];
  return [
    ...benchmark,
    ...(scale === "paper" ? benchmarkExperiments(scale, [SFBC], UNSCORED) : []),
    { id: "car", title: "Table 1 and Figure 3: the car", arms: carArms(scale) },
    planningExperiment(scale),
    { id: "behaviour", title: "Table 4: Gaussian and VAE behaviour models", arms: behaviourArms(scale) },
    ...hopperExperiments(scale),
    ...tuningExperiments(scale, tunedArms),
  ];
}
