// The first stage of BDPO and of its simpler relatives: clone the data, and keep a running average of the weights.
import type * as tf from "@tensorflow/tfjs";
import { minimise, trainable, type Trainable } from "../../nn/adam";
import { type Diagnostics, Learner } from "../../nn/learner";
import { polyak } from "../../nn/target";
import { together } from "../../support/resumable";
import type { Resumable } from "../../support/snapshot";
import type { NdArray } from "../../tensor/ndarray";
import type { StateAction } from "../critics";
import { adamOptions } from "../diffusion/ensemble";
import type { EnsembleSettings } from "../diffusion/settings";
import { cosineDecay } from "../loops/offline";
import type { Stage, StageSettings } from "./settings";

type Inputs<Value> = Readonly<Record<keyof StateAction, Value>> & Readonly<Record<string, Value>>;

export interface BehaviourCloner extends Resumable {
  update(inputs: Inputs<NdArray>, stage: Stage): Diagnostics;
  average(): NdArray;
}

/** @param isCloningThroughout it also learns in the second stage, and so its rate does not decay */
export function behaviourCloner(
  settings: EnsembleSettings & StageSettings,
  start: NdArray,
  lossOf: (parameters: tf.Tensor, inputs: Inputs<tf.Tensor>) => tf.Tensor,
  isCloningThroughout: boolean = false,
): BehaviourCloner {
  const learner = new Learner<{ online: Trainable; average: NdArray }>({ online: trainable(start), average: start });
  const update = learner.compile((state, inputs: Inputs<tf.Tensor>, decay: tf.Tensor) => {
    const { next, loss } = minimise(state.online, adamOptions(settings, settings.behaviourRate, decay), (weights) => ({
      loss: lossOf(weights, inputs),
    }));
    const average = polyak(state.average, next.parameters, settings.behaviourTargetRate);
    return { state: { online: next, average }, diagnostics: { cloningLoss: loss } };
  });
  return {
    ...together({ learner }),
    update: (inputs, { done, length }) =>
      update(inputs, isCloningThroughout ? 1 : cosineDecay(done, length, settings.finalRateShare)),
    average: () => learner.state.average,
  };
}
