// The small task and networks that VGF and DFP share.
import type { Settings } from "../algorithms/method";
import { startingFrom, varied } from "./arms";
import type { Arm, Scale } from "./paper";

/** With two cubes, networks of this size almost never succeed. */
export const PLANAR_CUBE = { task: "planar-cube-1", dataset: "planar-cube-1-play" };

export const TINY: Settings = { steps: 8, batchSize: 4, hidden: [4], evaluationEpisodes: 1 };

export function cubeSettings(scale: Scale, batchSize: number): Settings {
  return {
    ...{ steps: 6000, batchSize, hidden: [64, 64, 64], activation: "relu", layerNorm: false, learningRate: 2e-3 },
    ...{
      discount: 0.95,
      targetRate: 0.05,
      standardiseObservations: true,
      evaluateEvery: null,
      evaluationEpisodes: 100,
    },
    ...(scale === "smoke" && TINY),
  };
}

/** Goes on from `offline`'s finished runs by playing the task, with eight evaluations along the way. */
export function goingOnline(
  scale: Scale,
  offline: Arm,
  label: string,
  laptopSteps: number,
  changes: Settings = {},
): Arm {
  const budget: Settings = {
    smoke: { steps: 8, learningStarts: 2, evaluateEvery: 4 },
    laptop: { steps: laptopSteps, learningStarts: 200, evaluateEvery: laptopSteps / 8, evaluationEpisodes: 50 },
    paper: {},
  }[scale] as Settings;
  return {
    ...varied(offline, label, { online: true, ...budget, ...changes }, 1.5),
    parents: startingFrom({ pretrained: offline }),
  };
}
