// Acting: a generative actor proposes, and the critics choose.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { softmax } from "../../support/numbers";
import { jit } from "../../tensor/jit";
import { argmax } from "../../tensor/ndarray";
import type { Critics } from "../critics";
import type { PolicyMaker } from "../loops/policies";
import { asBatch } from "../spaces";
import type { GenerativeActor } from "./actors";
import { repeated } from "./ensemble";
import type { GenerativeSettings } from "./settings";

/** DAC's Eq. (19), or Diffusion-QL's softmax draw. The weights are `actor` and `critics`. */
export function selectingPolicies(
  { candidates, selection, selectBy, priorStd }: GenerativeSettings,
  env: EnvSpec,
  networks: { readonly actor: GenerativeActor; readonly critics: Critics },
): PolicyMaker {
  const { actionSize, noiseDepth } = networks.actor;
  const propose = jit((actor: tf.Tensor, critics: tf.Tensor, state: tf.Tensor, noise: tf.Tensor) => {
    const observation = repeated(state, candidates);
    const action = networks.actor.sample(actor, observation, noise, priorStd);
    const values = networks.critics.apply(critics, { observation, action });
    return { action, value: selectBy === "min" ? tf.min(values, 0) : tf.mean(values, 0) };
  });
  return ({ actor, critics }, random) => ({
    reset: () => undefined,
    act(observation) {
      const noise = random.normals([noiseDepth, candidates, actionSize]);
      const { action, value } = propose(actor, critics, asBatch(env, observation), noise);
      const chosen = selection === "best" ? argmax(value.data) : random.categorical(softmax(value.data));
      return action.data.slice(chosen * actionSize, (chosen + 1) * actionSize);
    },
  });
}
