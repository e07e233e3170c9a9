// The critics of journeys, and the three ways to act on them.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import { pick } from "../../nn/losses";
import { mlp } from "../../nn/mlp";
import { compose, type Network } from "../../nn/network";
import { InputError } from "../../support/errors";
import { jit } from "../../tensor/jit";
import { type NdArray } from "../../tensor/ndarray";
import { valueScale } from "../diffusion/ensemble";
import { type CloningDraws, conditionalFlow } from "../flow-cloning";
import { GOAL_POLICY_SETTINGS } from "../goals/actors";
import { bestOf, overSets } from "../guided/sets";
import { actorLayersOf, layersOf } from "../layers";
import { goalPolicies, type PolicyMaker } from "../loops/policies";
import { choice, count, fraction, optionalWholeNumbers, real, type ValuesOf, withDefaults } from "../settings";
import { continuousSize, policyOutputs, vectorSize } from "../spaces";
import type { Journey, Logits } from "./backups";

/** Tables 3 to 5, for the standard tasks. */
export const JOURNEY_SETTINGS = {
  ...withDefaults(GOAL_POLICY_SETTINGS, {
    batchSize: 1024,
    hidden: [512, 512, 512],
    evaluationEpisodes: 75,
    standardiseObservations: false,
  }),
  critics: count(2, "Critics, each with its own target network", 1, 100),
  targetRate: fraction(0.005, "Polyak rate of the target critics"),
  extraction: choice(
    ["ddpg", "rejection"],
    "ddpg",
    "For continuous actions: a Gaussian that climbs the critic, or the best of a cloned flow's samples",
  ),
  alpha: real(1, "α, the Gaussian's weight of cloning against the critic", 0),
  candidates: count(32, "The flow's samples", 1, 4096),
  actorGoals: choice(
    ["trajectory", "mixed"],
    "trajectory",
    "The policy's goals lie anywhere later in the trajectory, or are half geometric and half random",
  ),
  goalEntries: optionalWholeNumbers(
    "The entries of a goal that the policy sees, as OGBench's oracle gives; by default all",
  ),
};
export type JourneySettings = ValuesOf<typeof JOURNEY_SETTINGS>;

/** φ, and the length of what it gives. */
export function goalView(
  { goalEntries }: JourneySettings,
  env: EnvSpec,
): { readonly size: number; of(goal: tf.Tensor): tf.Tensor } {
  const size = vectorSize(env);
  if (goalEntries.some((entry) => entry >= size))
    throw new InputError(`goalEntries must lie from 0 to ${size - 1} on ${env.id}.`);
  if (goalEntries.length === 0) return { size, of: (goal) => goal };
  return { size: goalEntries.length, of: (goal) => tf.gather(goal, tf.tensor1d([...goalEntries], "int32"), 1) };
}

export interface CriticParts {
  readonly of: Logits;
  /** [E, B, actions] Only for discrete actions. */
  everyAction(aim: Omit<Journey, "action">): tf.Tensor;
}
export type JourneyCritics = Network<null, CriticParts>;

/** @param seesView it is given only φ of the goal */
export function journeyCritics(settings: JourneySettings, env: EnvSpec, seesView: boolean): JourneyCritics {
  const view = goalView(seesView ? settings : { ...settings, goalEntries: [] }, env);
  const isDiscrete = env.action.kind === "discrete";
  const [inputs, outputs] = [
    vectorSize(env) + view.size + (isDiscrete ? 0 : continuousSize(env)),
    isDiscrete ? policyOutputs(env) : 1,
  ];
  const body = mlp({
    ...layersOf(settings),
    inputs,
    outputs,
    ensemble: settings.critics > 1 ? settings.critics : undefined,
  });
  return compose({ body }, (parts): CriticParts => {
    const run = (given: tf.Tensor[]): tf.Tensor =>
      tf.reshape(parts.body(tf.concat(given, 1)), [settings.critics, -1, outputs]);
    const everyAction: CriticParts["everyAction"] = ({ observation, goal }) => run([observation, view.of(goal)]);
    return {
      everyAction,
      of: (journey) =>
        isDiscrete
          ? pick(everyAction(journey), tf.squeeze(journey.action, [1]))
          : tf.squeeze(run([journey.observation, view.of(journey.goal), journey.action]), [2]),
    };
  });
}

export interface Extraction {
  /** @param critic null to only clone */
  loss(critic: Logits | null, batch: Journey, draws: CloningDraws): tf.Tensor;
  /** @param noise [B, candidates, A] */
  act(critic: Logits | null, aim: Omit<Journey, "action">, noise: tf.Tensor): tf.Tensor;
}

export function extractionNetwork(settings: JourneySettings, env: EnvSpec): Network<null, Extraction> {
  const [view, actions] = [goalView(settings, env), continuousSize(env)];
  const aimed = ({ observation, goal }: Omit<Journey, "action">): tf.Tensor =>
    tf.concat([observation, view.of(goal)], 1);
  const inputs = vectorSize(env) + view.size;
  if (settings.extraction === "rejection") {
    return compose({ flow: conditionalFlow(settings, inputs, actions) }, ({ flow }): Extraction => ({
      loss: (_, batch, draws) => flow(aimed(batch)).loss(batch.action, draws),
      // Eq. (6). The critics are combined before the choice.
      act(critic, aim, noise) {
        const samples = overSets(aimed(aim), noise, (condition, start) => flow(condition).sample(start));
        const valueOf = (sets: tf.Tensor): tf.Tensor =>
          overSets(tf.concat([aim.observation, aim.goal], 1), sets, (both, action) => {
            const [observation, goal] = tf.split(both, 2, 1);
            return critic ? tf.min(critic({ observation, action, goal }), 0) : tf.zeros([action.shape[0]]);
          });
        return tf.squeeze(bestOf(samples, valueOf), [1]);
      },
    }));
  }
  const mean = mlp({ ...actorLayersOf(settings), layerNorm: settings.layerNorm, inputs, outputs: actions });
  return compose({ mean }, (parts): Extraction => ({
    // Eq. (5), as released: it climbs the logit, relative to its mean size.
    loss(critic, batch) {
      const action = parts.mean(aimed(batch));
      const cloning = tf.mul(tf.mean(tf.sum(tf.squaredDifference(action, batch.action), 1)), 0.5);
      if (!critic) return cloning;
      const value = tf.min(critic({ ...batch, action: tf.clipByValue(action, -1, 1) }), 0);
      return tf.sub(tf.mul(cloning, settings.alpha), tf.div(tf.mean(value), valueScale(value)));
    },
    act: (_, aim) => tf.clipByValue(parts.mean(aimed(aim)), -1, 1),
  }));
}

/** The weights are `actor`, unless the actions are discrete, and `critics`, which see φ of the goal. */
export function journeyPolicies(settings: JourneySettings, env: EnvSpec, hasCritics: boolean = true): PolicyMaker {
  const critics = journeyCritics(settings, env, true);
  if (env.action.kind === "discrete" && hasCritics) {
    const greedy = jit((parameters: tf.Tensor, aim: Omit<Journey, "action">) =>
      tf.argMax(tf.min(critics.apply(parameters, null).everyAction(aim), 0), 1),
    );
    return goalPolicies(env, (weights, observation, goal) => greedy(weights.critics, { observation, goal }).data);
  }
  const actor = extractionNetwork(settings, env);
  const shape = [1, settings.extraction === "rejection" ? settings.candidates : 1, continuousSize(env)];
  const act = jit((own: tf.Tensor, judging: tf.Tensor | null, aim: Omit<Journey, "action">, noise: tf.Tensor) =>
    actor.apply(own, null).act(judging && critics.apply(judging, null).of, aim, noise),
  );
  return goalPolicies(
    env,
    (weights, observation, goal, random) =>
      act(weights.actor, (weights.critics as NdArray | undefined) ?? null, { observation, goal }, random.normals(shape))
        .data,
  );
}
