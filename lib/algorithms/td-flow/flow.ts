// Temporal difference flows: Farebrother et al. (2025). `occupancy/objective.ts` has the bootstraps.
import * as tf from "@tensorflow/tfjs";
import { trainable } from "../../nn/adam";
import { Learner, type Updated } from "../../nn/learner";
import { flowLogDensity, SOLVERS } from "../../nn/ode";
import { together } from "../../support/resumable";
import type { Traced } from "../../tensor/tree";
import { FIELD_SETTINGS, fieldNetwork, optimiserOf } from "../occupancy/networks";
import {
  bootstrapError,
  BOOTSTRAPS,
  drawForFlow,
  fitWithTarget,
  type FlowDraws,
  mixedLoss,
  oneStepError,
  type WithTarget,
} from "../occupancy/objective";
import {
  diffusionTransport,
  type Field,
  flowTransport,
  noiseShare,
  signalShare,
  type Transport,
} from "../occupancy/transport";
import { choice, count, flag, type ValuesOf } from "../settings";
import { type Generator, HORIZON_MODEL_SETTINGS, type HorizonBatch, type Sizes } from "./generator";

export const TD_FLOW_SETTINGS = {
  ...HORIZON_MODEL_SETTINGS,
  ...FIELD_SETTINGS,
  bootstrap: choice(BOOTSTRAPS, "field", "field is TD², coupled TD-CFM(C), fresh TD-CFM or TD-DD, and hybrid InFOM's"),
  path: choice(
    ["straight", "curved", "diffusion"],
    "straight",
    "From noise to a state: a flow along either path, or a diffusion",
  ),
  solver: choice(SOLVERS, "midpoint", "Of a flow. A diffusion takes DDIM steps"),
  noiseSkip: flag(false, "A diffusion predicts only what its noise differs by from that of standard normal data"),
  likelihoodSteps: count(20, "Midpoint steps of the likelihood", 1, 1000),
};
export type TdFlowSettings = ValuesOf<typeof TD_FLOW_SETTINGS>;

export interface TdFlowModel {
  /** As the target network is solved in training. */
  readonly transport: Transport;
  field(parameters: tf.Tensor, condition: tf.Tensor): Field;
}

/** Algorithm 1. */
export function tdFlowUpdate(
  settings: TdFlowSettings,
  model: TdFlowModel,
  state: Traced<WithTarget>,
  { condition, arrival, nextCondition, discount }: HorizonBatch,
  draws: FlowDraws,
  done: tf.Tensor,
): Updated<WithTarget> {
  return fitWithTarget(state, optimiserOf(settings, done), (parameters) => {
    const backup = { transport: model.transport, field: model.field(parameters, condition), draws };
    const oneStep = oneStepError(backup, arrival);
    if (nextCondition === null) return { loss: tf.mean(oneStep) };
    const next = model.field(state.target, nextCondition);
    return { loss: mixedLoss(oneStep, bootstrapError({ ...backup, rule: settings.bootstrap, next }), discount) };
  });
}

export function flowGenerator(settings: TdFlowSettings, sizes: Sizes): Generator & TdFlowModel {
  const { path, solver } = settings;
  const transportOf = (steps: number): Transport =>
    path === "diffusion" ? diffusionTransport(steps) : flowTransport({ solver, steps }, path);
  const [transport, sampler] = [transportOf(settings.bootstrapSteps), transportOf(settings.samplingSteps)];
  const network = fieldNetwork(settings, sizes.state, [{ size: sizes.condition }]);
  const field: TdFlowModel["field"] = (parameters, condition) => (x, time) => {
    const output = network.apply(parameters, { x, time, conditions: [condition] });
    if (path !== "diffusion" || !settings.noiseSkip) return output;
    // DDIM's first step magnifies an error in the noise 157 times, unless the error shrinks with the signal.
    return tf.add(tf.mul(x, noiseShare(time)), tf.mul(output, signalShare(time)));
  };
  return {
    transport,
    field,
    learner(random) {
      const target = network.initialise(random.split("initialisation"));
      const learner = new Learner<WithTarget>({ online: trainable(target), target });
      const update = learner.compile((state, batch: HorizonBatch, draws: FlowDraws, done: tf.Tensor) =>
        tdFlowUpdate(settings, { transport, field }, state, batch, draws, done),
      );
      const noise = random.split("noise");
      return {
        ...together({ learner, noise }),
        update: (batch, done) => update(batch, drawForFlow(transport, noise, settings.batchSize, sizes.state), done),
        parameters: () => learner.state.online.parameters,
      };
    },
    sample: (parameters, condition, noise) => sampler.travel(field(parameters, condition), noise),
    logDensity: (parameters, condition, states) =>
      flowLogDensity(sampler.velocity(field(parameters, condition)), states, {
        solver: "midpoint",
        steps: settings.likelihoodSteps,
      }),
  };
}
