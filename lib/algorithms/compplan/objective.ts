// The jumpy world model: TD-Flow for every goal's policy and every discount at once, with horizon consistency.
import * as tf from "@tensorflow/tfjs";
import type { EnvSpec } from "../../envs/env";
import type { Network } from "../../nn/network";
import type { Time } from "../../nn/ode";
import { timeColumn } from "../../nn/time-features";
import { embedded, FIELD_SETTINGS, type FieldInput, fieldNetwork, GENERATOR_SETTINGS } from "../occupancy/networks";
import { bootstrapError, type FlowDraws, oneStepError } from "../occupancy/objective";
import type { Field, Transport } from "../occupancy/transport";
import { count, discountBelowOne, fraction, optionalReals, type ValuesOf, withDefaults } from "../settings";
import { continuousSize, vectorSize } from "../spaces";

/** Table 11, for the ant. */
export const JUMPY_SETTINGS = {
  ...withDefaults(GENERATOR_SETTINGS, {
    ...{ batchSize: 256, hidden: [1024, 1024, 1024], encoderHidden: [1024, 1024, 1024], mixing: "add" },
    ...{ adamEpsilon: 1e-8, weightDecay: 0, targetRate: 5e-4 },
  }),
  ...withDefaults(FIELD_SETTINGS, { timeHidden: [1024, 1024], samplingSteps: 20 }),
  maxDiscount: discountBelowOne(0.996, "The largest γ that it learns; 0 makes it a one-step model"),
  longShare: fraction(
    0,
    "The share of rows whose 1 − γ is log-uniform, in place of uniform, which favours long horizons",
  ),
  consistencyShare: fraction(0.25, "τ_c, the share of each batch with the consistency loss; 0 is plain TD-Flow"),
  maskedShare: fraction(
    0.1,
    "The share that sees no goal, and learns the future of the data's policy; half of it sees no action either",
  ),
  goalDiscount: discountBelowOne(0.995, "Half the goals lie a geometric time ahead with this γ, and the rest anywhere"),
  measuredDiscounts: optionalReals("On a task whose rules are known, measure the model at each of these γ"),
  evaluationStarts: count(256, "Pairs of state and goal from the data at which it is measured"),
  evaluationRollouts: count(64, "True rollouts from each"),
  evaluationSamples: count(2048, "True and predicted futures at each", 1, 4096),
  keepSamples: count(0, "Futures of the first pair to keep, for a figure", 0, 4096),
};
export type JumpySettings = ValuesOf<typeof JUMPY_SETTINGS>;

/** Where `noGoal` or `noAction` [B, 1] is 1, that flag stands in for the goal or the action. */
export type Origin = Readonly<Record<"observation" | "action" | "goal" | "noGoal" | "noAction", tf.Tensor>>;

export interface JumpyNetwork extends Pick<Network<FieldInput>, "initialise"> {
  field(parameters: tf.Tensor, origin: Origin, discount: Time): Field;
}

export function jumpyNetwork(settings: JumpySettings, env: EnvSpec): JumpyNetwork {
  const { timeFrequencies, timeHidden } = settings;
  const size = vectorSize(env);
  const network = fieldNetwork(settings, size, [
    { size: 2 * size + continuousSize(env) + 2 },
    { size: 3 + 2 * timeFrequencies, hidden: timeHidden },
  ]);
  return {
    initialise: network.initialise,
    field(parameters, { observation, action, goal, noGoal, noAction }, discount) {
      const aim = [tf.mul(action, tf.sub(1, noAction)), tf.mul(goal, tf.sub(1, noGoal)), noAction, noGoal];
      const stop = tf.sub(1, timeColumn(discount));
      const conditions = [
        tf.concat([observation, ...aim], 1),
        tf.concat([embedded(discount, timeFrequencies), stop, tf.neg(tf.log(stop))], 1),
      ];
      return (x, time) => network.apply(parameters, { x, time, conditions });
    },
  };
}

export type JumpyBatch = Origin & {
  readonly nextObservation: tf.Tensor;
  /** The data's own, which the rows without a goal bootstrap with. */
  readonly nextAction: tf.Tensor;
  /** [B] γ, and β, which is γ again in all but the first C rows. */
  readonly discount: tf.Tensor;
  readonly shorter: tf.Tensor;
  /** [3, B] The `consistencyWeights` of each row. */
  readonly weights: tf.Tensor;
  readonly actionNoise: tf.Tensor;
  readonly draws: FlowDraws;
  /** [C, …] The randomness of the third term, or null if C is 0. */
  readonly further: {
    readonly jumpNoise: tf.Tensor;
    readonly actionNoise: tf.Tensor;
    readonly start: tf.Tensor;
  } | null;
};

export interface JumpyParts {
  readonly network: JumpyNetwork;
  readonly transport: Transport;
  /** π_z, in the model's units. */
  policy(observation: tf.Tensor, goal: tf.Tensor, noise: tf.Tensor): tf.Tensor;
  /** Keeps a predicted state within the data's range before the model is conditioned on it. */
  inRange(state: tf.Tensor): tf.Tensor;
}

/** TD-HC, Eq. (5). In a row whose β is γ the third weight is 0, and the first two terms are TD²-CFM. */
export function consistencyLoss(
  { network, transport, policy, inRange }: JumpyParts,
  parameters: tf.Tensor,
  target: tf.Tensor,
  batch: JumpyBatch,
): tf.Tensor {
  const { goal, noGoal, discount, shorter, draws, further } = batch;
  const [oneStepWeight, shortWeight, longWeight] = tf.unstack(batch.weights);
  const backup = { transport, rule: "field", field: network.field(parameters, batch, discount), draws } as const;
  const chosen = policy(batch.nextObservation, goal, batch.actionNoise);
  const action = tf.add(tf.mul(chosen, tf.sub(1, noGoal)), tf.mul(batch.nextAction, noGoal));
  const next = { observation: batch.nextObservation, action, goal, noGoal, noAction: tf.zerosLike(noGoal) };
  const oneStep = tf.mul(oneStepWeight, oneStepError(backup, next.observation));
  const short = tf.mul(shortWeight, bootstrapError({ ...backup, next: network.field(target, next, shorter) }));
  if (further === null) return tf.mean(tf.add(oneStep, short));

  // The third term jumps ahead with β to s⁺, and bootstraps from there with γ.
  const first = (rows: tf.Tensor): tf.Tensor => tf.slice(rows, 0, further.start.shape[0]);
  const firstOf = (origin: Origin): Origin => ({
    observation: first(origin.observation),
    action: first(origin.action),
    goal: first(goal),
    noGoal: first(noGoal),
    noAction: first(origin.noAction),
  });
  const landed = inRange(transport.travel(network.field(target, firstOf(next), first(shorter)), further.jumpNoise));
  const beyond = { ...firstOf(next), observation: landed, action: policy(landed, first(goal), further.actionNoise) };
  const long = bootstrapError({
    ...backup,
    field: network.field(parameters, firstOf(batch), first(discount)),
    next: network.field(target, beyond, first(discount)),
    draws: { ...draws, time: first(draws.time), start: further.start },
  });
  return tf.div(tf.add(tf.sum(tf.add(oneStep, short)), tf.sum(tf.mul(first(longWeight), long))), discount.shape[0]);
}
