// Two ways to improve on a cloned flow: play the best of N of its samples (BFN), or distil it into a one-step policy that
// also climbs the critic (FQL; Park et al., 2025). With `chunk` above 1 they are QC-BFN and QC-FQL (Li et al., 2025).
import * as tf from "@tensorflow/tfjs";
import { mlp } from "../../nn/mlp";
import { compose } from "../../nn/network";
import { stopGradient } from "../../tensor/autodiff";
import { type CloningDraws, conditionalFlow, drawForCloning, FLOW_SETTINGS, type FlowSettings } from "../flow-cloning";
import { layersOf } from "../layers";
import type { Method } from "../method";
import { count, real, type ValuesOf } from "../settings";
import { type GuidedDefinition, guidedMethod, type Sizes } from "./agent";
import { overSets } from "./sets";
import { GUIDED_SETTINGS, type GuidedActor } from "./update";

export const candidatesSetting = (value: number): ReturnType<typeof count> =>
  count(value, "Samples of which the best is played, and bootstrapped from", 1, 4096);

/** Proposes the samples of a flow that only clones. */
export function clonedFlowActor(settings: FlowSettings, sizes: Sizes, candidates: number): GuidedActor {
  const flow = conditionalFlow(settings, sizes.observation, sizes.action);
  return {
    initialise: flow.initialise,
    candidates: () => candidates,
    propose: (parameters, at, noise) =>
      overSets(at, noise, (observation, start) => flow.apply(parameters, observation).sample(start)),
    draw: (random, rows) => drawForCloning(random, rows, sizes.action),
    loss: (parameters, { observation, action, draws }) => ({
      loss: flow.apply(parameters, observation).loss(action, draws as CloningDraws),
    }),
  };
}

const BFN_SETTINGS = { ...GUIDED_SETTINGS, ...FLOW_SETTINGS, candidates: candidatesSetting(4) };

export const BFN: GuidedDefinition<ValuesOf<typeof BFN_SETTINGS>> = {
  id: "bfn",
  title: "Best-of-N from a cloned flow",
  settings: BFN_SETTINGS,
  actor: (settings, sizes) => clonedFlowActor(settings, sizes, settings.candidates),
  acting: ["candidates"],
};

export const bfn: Method = guidedMethod(BFN);

const FQL_SETTINGS = {
  ...GUIDED_SETTINGS,
  ...FLOW_SETTINGS,
  distillation: real(100, "The weight that keeps the one-step policy near the cloned flow", 0),
};

function fqlActor(settings: ValuesOf<typeof FQL_SETTINGS>, sizes: Sizes): GuidedActor {
  const flow = conditionalFlow(settings, sizes.observation, sizes.action);
  const student = mlp({
    ...layersOf(settings),
    layerNorm: false,
    inputs: sizes.observation + sizes.action,
    outputs: sizes.action,
  });
  const both = compose({ flow, student }, (parts, observation: tf.Tensor) => ({
    teacher: parts.flow(observation),
    student: (noise: tf.Tensor) => parts.student(tf.concat([observation, noise], 1)),
  }));
  return {
    initialise: both.initialise,
    candidates: () => 1,
    propose: (parameters, at, noise) =>
      tf.clipByValue(
        overSets(at, noise, (observation, start) => both.apply(parameters, observation).student(start)),
        -1,
        1,
      ),
    draw: (random, rows) => ({
      ...drawForCloning(random, rows, sizes.action),
      start: random.normals([rows, sizes.action]),
    }),
    loss(parameters, { observation, action, draws, judge }) {
      const networks = both.apply(parameters, observation);
      const [cloningLoss, own] = [networks.teacher.loss(action, draws as CloningDraws), networks.student(draws.start)];
      const gap = tf.mean(tf.squaredDifference(own, stopGradient(networks.teacher.sample(draws.start))));
      const value = tf.mean(judge.meanValue(tf.expandDims(tf.clipByValue(own, -1, 1), 1)));
      return { loss: tf.sub(tf.add(cloningLoss, tf.mul(gap, settings.distillation)), value), cloningLoss };
    },
  };
}

export const fql: Method = guidedMethod<ValuesOf<typeof FQL_SETTINGS>>({
  id: "fql",
  title: "FQL",
  settings: FQL_SETTINGS,
  actor: fqlActor,
});
