// The flow's optimiser and its guidance buffer, for any critic.
import * as tf from "@tensorflow/tfjs";
import { ReplayBuffer } from "../../datasets/replay";
import { minimise, trainable, type Trainable } from "../../nn/adam";
import type { Diagnostics } from "../../nn/learner";
import type { Network } from "../../nn/network";
import { plain, together } from "../../support/resumable";
import type { Resumable } from "../../support/snapshot";
import { jit } from "../../tensor/jit";
import type { NdArray, NdData } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";
import { rowOf } from "../../tensor/rows";
import type { Host, Traced } from "../../tensor/tree";
import type { SetValues } from "../guided/sets";
import { count, positive, real, type ValuesOf } from "../settings";
import { drawForGuidance, GUIDANCE_SETTINGS, type GuidanceDraws, labelsOf, matchingLoss } from "./guidance";
import { type FlowPolicy, flowPolicy } from "./policy";

export const FLAG_ACTOR_SETTINGS = {
  ...GUIDANCE_SETTINGS,
  learningRate: positive(3e-4, "Adam's rate for the flow and the critics"),
  weightDecay: real(1e-4, "AdamW's decay", 0),
  guidanceSize: count(
    10_240,
    "Labels that the guidance buffer keeps; 0 has none. Global sampling never uses it",
    0,
    1e8,
  ),
};
export type FlagActorSettings = ValuesOf<typeof FLAG_ACTOR_SETTINGS> & { readonly batchSize: number };

type Replayed = Readonly<Record<"observation" | "latent" | "label" | "time" | "weight", tf.Tensor>>;
type Judging = Readonly<Record<string, tf.Tensor>>;

export interface FlagActor<J> extends Resumable {
  readonly network: Network<null, FlowPolicy>;
  parameters(): NdArray;
  /** An E-step and an M-step. `guidance` is c, the weight of a batch of old labels. */
  improve(observation: NdArray<NdData>, judging: Host<J>, spread: number, guidance: number): Diagnostics;
  /** A step on old labels alone, if there are enough of them. */
  rehearse(guidance: number): void;
}

/** @param scaledValue Q / α, from whatever `improve` is given as `judging` */
export function flagActor<J extends Judging>(
  settings: FlagActorSettings,
  [observationSize, size]: readonly [number, number],
  scaledValue: (judging: J, observation: tf.Tensor) => SetValues,
  random: Random,
): FlagActor<J> {
  const network = flowPolicy(settings, observationSize, size);
  const now = { actor: trainable(network.initialise(random.split("initialisation"))) };
  const capacity = settings.sampling === "local" ? settings.guidanceSize : 0;
  const buffer = new ReplayBuffer(
    { observation: { shape: [observationSize] }, latent: { shape: [size] }, label: { shape: [size] } },
    Math.max(1, capacity),
  );
  const noise = random.split("guidance");
  const replayLoss = (policy: FlowPolicy, { observation, latent, label, time, weight }: Replayed): tf.Tensor =>
    tf.mul(tf.mean(policy.errors(observation, latent, label, time)), weight);

  const improve = jit(
    (
      actor: Traced<Trainable>,
      observation: tf.Tensor,
      judging: Judging,
      spread: tf.Tensor,
      draws: GuidanceDraws,
      replayed: Replayed | null,
    ) => {
      const labelled = labelsOf(
        settings,
        {
          policy: network.apply(actor.parameters, null),
          observation,
          spread,
          scaledValue: scaledValue(judging as J, observation),
        },
        draws,
      );
      const { next, loss } = minimise(actor, settings, (parameters) => {
        const policy = network.apply(parameters, null);
        const fresh = matchingLoss(policy, observation, labelled, draws.time);
        return { loss: replayed ? tf.add(fresh, replayLoss(policy, replayed)) : fresh };
      });
      return {
        next,
        loss,
        labels: tf.reshape(labelled.labels, [-1, size]),
        effectiveSamples: labelled.effectiveSamples,
      };
    },
  );
  const rehearse = jit(
    (actor: Traced<Trainable>, replayed: Replayed) =>
      minimise(actor, settings, (parameters) => ({ loss: replayLoss(network.apply(parameters, null), replayed) })).next,
  );
  const oldLabels = (weight: number): Parameters<typeof rehearse>[1] | null =>
    capacity > 0 && buffer.size === capacity && weight > 0
      ? { ...buffer.sample(noise, settings.batchSize), time: noise.uniforms([settings.batchSize]), weight }
      : null;

  return {
    ...together({ now: plain(now), buffer, noise }),
    network,
    parameters: () => now.actor.parameters,
    improve(observation, judging, spread, guidance) {
      const [rows] = observation.shape;
      const draws = drawForGuidance(settings, noise, rows, size);
      const { next, loss, labels, effectiveSamples } = improve(
        now.actor,
        observation,
        judging as Host<Judging>,
        spread,
        draws,
        oldLabels(guidance),
      );
      now.actor = next;
      for (let row = 0; capacity > 0 && row < rows; row++) {
        buffer.add({
          observation: observation.data.subarray(row * observationSize, (row + 1) * observationSize),
          latent: draws.latent.data.subarray(row * size, (row + 1) * size),
          label: rowOf(labels, row),
        });
      }
      return { actorLoss: loss.data[0], effectiveSamples: effectiveSamples.data[0] };
    },
    rehearse(guidance) {
      const replayed = oldLabels(guidance);
      if (replayed) now.actor = rehearse(now.actor, replayed);
    },
  };
}
