// VGF as a policy: clone the data with a flow, carry its samples up the critic, and play the best.
import * as tf from "@tensorflow/tfjs";
import { toDecimals } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import { repeatRows } from "../../tensor/rows";
import { FLOW_SETTINGS } from "../flow-cloning";
import { guidedMethod, type Sizes } from "../guided/agent";
import { clonedFlowActor } from "../guided/flow-q";
import { GUIDED_SETTINGS, type GuidedActor } from "../guided/update";
import type { Method } from "../method";
import { choice, count, optionalPositive, positive, type ValuesOf, withDefaults } from "../settings";
import { transportParticles } from "./transport";

/** Tables 4 and 6, for the cubes. */
const VGF_SETTINGS = {
  ...withDefaults(GUIDED_SETTINGS, { activation: "relu" }),
  ...FLOW_SETTINGS,
  particles: count(5, "N", 1, 256),
  trainSteps: count(1, "L in the critic's target; 0 values the data's own policy", 0, 100),
  testSteps: count(1, "L when acting; 0 is best-of-N", 0, 100),
  exploreSteps: count(0, "L when playing online", 0, 100),
  stepSize: positive(0.05, "ε"),
  temperature: positive(1, "α; a lower one gives the critic more weight against the repulsion"),
  stepRule: choice(["adam", "plain"], "adam", "The released code's step, or the printed Eq. (7)"),
  kernel: choice(
    ["repelling", "smoothing", "none"],
    "repelling",
    "Eq. (6), the same without repulsion and α, or each particle alone",
  ),
  width: optionalPositive(null, "The kernel's σ; by default from each state's median distance"),
  keepSteps: count(
    0,
    "With keepSamples, also keep the critic's estimate after each L up to this, and some paths",
    0,
    100,
  ),
};
export type VgfSettings = ValuesOf<typeof VGF_SETTINGS>;

const KEPT_PATHS = 60;

function vgfActor(settings: VgfSettings, sizes: Sizes): GuidedActor {
  const cloned = clonedFlowActor(settings, sizes, settings.particles);
  const budgets = { target: settings.trainSteps, acting: settings.testSteps, exploring: settings.exploreSteps };
  return {
    ...cloned,
    averagesTargets: true,
    propose(parameters, observation, noise, judge, purpose) {
      const samples = cloned.propose(parameters, observation, noise, judge, purpose);
      return transportParticles(judge.meanValue, samples, budgets[purpose], settings)[budgets[purpose]];
    },
    picture({ actor, critics }, first, judgeOf, random) {
      const { keepSamples, keepSteps, particles, testSteps } = settings;
      if (keepSteps === 0) return {} as Record<string, number[]>;
      const follow = jit((own: tf.Tensor, judging: tf.Tensor, observation: tf.Tensor, noise: tf.Tensor) => {
        const judge = judgeOf(judging, observation);
        const path = transportParticles(
          judge.meanValue,
          cloned.propose(own, observation, noise, judge, "acting"),
          keepSteps,
          settings,
        );
        return {
          estimates: tf.stack(path.map((sets) => tf.mean(tf.max(judge.value(sets), 1)))),
          paths: tf.slice(tf.stack(path.slice(0, testSteps + 1), 2), 0, Math.min(KEPT_PATHS, keepSamples)),
        };
      });
      const { estimates, paths } = follow(
        actor,
        critics,
        repeatRows(first, keepSamples),
        random.normals([keepSamples, particles, sizes.action]),
      );
      return { estimates: toDecimals(estimates.data, 3), paths: toDecimals(paths.data, 2) };
    },
  };
}

export const vgf: Method = guidedMethod<VgfSettings>({
  id: "vgf",
  title: "VGF",
  settings: VGF_SETTINGS,
  actor: vgfActor,
  acting: ["testSteps", "particles", "stepSize", "temperature", "stepRule", "kernel"],
});
