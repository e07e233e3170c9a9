// Transitive RL: Park, Oberai, Atreya and Levine (2026). A journey's value is γ to the power of its length, and so the
// product of the values of its two legs. Here are that target and those it is compared with, all for one critic.
import * as tf from "@tensorflow/tfjs";
import { stopGradient } from "../../tensor/autodiff";

/** From (s, a) to the state `goal`: [B, S], [B, A] and [B, S]. */
export type Journey = Readonly<Record<"observation" | "action" | "goal", tf.Tensor>>;

/** One for each of E critics: [E, B]. Q is its sigmoid. */
export type Logits = (journey: Journey) => tf.Tensor;

/** Rows i < j of one trajectory, and a row k from i to j. `before` and `after` [B] are k − i and j − k. */
export type SplitJourney = Journey & Readonly<Record<"waypoint" | "waypointAction" | "before" | "after", tf.Tensor>>;

export const logValue = (logits: tf.Tensor): tf.Tensor => tf.neg(tf.softplus(tf.neg(logits)));

/** The cross-entropy of each logit against a value from 0 to 1. Its slope in the logit is Q − value. */
export const crossEntropy = (logits: tf.Tensor, value: tf.Tensor | number): tf.Tensor =>
  tf.sub(tf.softplus(logits), tf.mul(logits, value));

/** log Q of a leg: γ to the power of its `steps` if those are at most `known`, and else the target network's. */
function leg(target: Logits, journey: Journey, steps: tf.Tensor, known: number, discount: number): tf.Tensor {
  const isKnown = tf.cast(tf.lessEqual(steps, known), "float32");
  return tf.add(
    tf.mul(tf.mul(steps, Math.log(discount)), isKnown),
    tf.mul(logValue(target(journey)), tf.sub(1, isKnown)),
  );
}

const secondLeg = ({ waypoint, waypointAction, goal }: SplitJourney): Journey => ({
  observation: waypoint,
  action: waypointAction,
  goal,
});

/** The logarithm of Eq. (12)'s target, for each critic from its own target network. */
export function transitiveTarget(target: Logits, batch: SplitJourney, discount: number): tf.Tensor {
  const first = leg(target, { ...batch, goal: batch.waypoint }, batch.before, 1, discount);
  const second = leg(target, secondLeg(batch), batch.after, 1, discount);
  return tf.add(first, second);
}

/** TD-n, Eq. (14), where k is min(i + n, j). */
export function temporalTarget(target: Logits, batch: SplitJourney, discount: number): tf.Tensor {
  return tf.add(tf.mul(batch.before, Math.log(discount)), logValue(target(secondLeg(batch))));
}

export interface Weighting {
  readonly discount: number;
  readonly expectile: number;
  readonly distanceWeight: number;
}

/** Eq. (12): an upper expectile stands in for the best waypoint, and short journeys count for more. */
export function weightedLoss(
  { discount, expectile, distanceWeight }: Weighting,
  logits: tf.Tensor,
  logTarget: tf.Tensor,
): tf.Tensor {
  const target = tf.exp(logTarget);
  const isTooHigh = tf.cast(tf.less(logTarget, logValue(stopGradient(logits))), "float32");
  const asymmetry = tf.add(tf.mul(isTooHigh, 1 - 2 * expectile), expectile);
  const nearness = tf.exp(tf.mul(tf.log1p(tf.div(logTarget, Math.log(discount))), -distanceWeight));
  return tf.mean(tf.mul(tf.mul(asymmetry, nearness), crossEntropy(logits, target)));
}

/** M waypoints and their actions for each row, from anywhere in the data: [M · B, S] and [M · B, A]. */
export type RandomWaypoints = Readonly<Record<"waypoints" | "waypointActions", tf.Tensor>>;

/** SGT's triangle (Eq. 19; Jurgenson et al., 2020): the best product through any of the waypoints, as a value [E, B]. */
export function bestThrough(
  target: Logits,
  { observation, action, goal }: Journey,
  { waypoints, waypointActions }: RandomWaypoints,
): tf.Tensor {
  const rows = observation.shape[0];
  const each = (part: tf.Tensor): tf.Tensor => tf.tile(part, [waypoints.shape[0] / rows, 1]);
  const first = target({ observation: each(observation), action: each(action), goal: waypoints });
  const second = target({ observation: waypoints, action: waypointActions, goal: each(goal) });
  return tf.exp(tf.max(tf.reshape(tf.add(logValue(first), logValue(second)), [first.shape[0], -1, rows]), 1));
}
