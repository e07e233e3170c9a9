// TRL, and the baselines of its Section 5 and Appendix B: how each draws its rows, and which target it takes.
import * as tf from "@tensorflow/tfjs";
import { gatherObservations, gatherTransitions, sampleRows } from "../../datasets/batches";
import { type GoalMix, sampleGoalRows, sampleGoals, VALUE_GOALS } from "../../datasets/goals";
import { mlp } from "../../nn/mlp";
import { compose } from "../../nn/network";
import { InputError } from "../../support/errors";
import { stopGradient } from "../../tensor/autodiff";
import { ndarray } from "../../tensor/ndarray";
import type { Host } from "../../tensor/tree";
import { valueLoss } from "../critics";
import { expectileLoss } from "../iql";
import { layersOf } from "../layers";
import type { OfflineData } from "../loops/offline";
import type { Method } from "../method";
import { choice, count, fraction, optionalCount, real, type ValuesOf, withDefaults } from "../settings";
import { vectorSize } from "../spaces";
import { journeyMethod } from "./agent";
import {
  bestThrough,
  crossEntropy,
  type Journey,
  type RandomWaypoints,
  type SplitJourney,
  temporalTarget,
  transitiveTarget,
  weightedLoss,
} from "./backups";
import { goalView, JOURNEY_SETTINGS } from "./networks";

const SPLIT_SETTINGS = {
  ...JOURNEY_SETTINGS,
  valueGoals: choice(
    ["geometric", "trajectory"],
    "geometric",
    "The critic's goals lie a geometric time ahead, or anywhere later",
  ),
  expectile: fraction(0.7, "κ; 0.5 takes the mean of the targets, and towards 1 the best"),
  distanceWeight: real(0, "λ; a journey of d steps weighs (1 + d) to the power of −λ", 0),
};
type SplitSettings = ValuesOf<typeof SPLIT_SETTINGS>;

/** Draws j after each row i, and takes k from `between`. */
export function splitJourneys(
  { valueGoals, discount }: Pick<SplitSettings, "valueGoals" | "discount">,
  { dataset, batches }: OfflineData,
  rows: Int32Array,
  between: (start: number, end: number) => number,
): Host<Omit<SplitJourney, "observation" | "action">> {
  const mix: GoalMix = { current: 0, geometric: 0, trajectory: 0, random: 0, [valueGoals]: 1 };
  const ends = sampleGoalRows(dataset, batches, rows, mix, discount);
  const middles = rows.map((start, index) => between(start, ends[index]));
  const { observation: waypoint, action: waypointAction } = gatherTransitions(dataset, middles);
  const steps = (from: Int32Array, to: Int32Array): Host<tf.Tensor> =>
    ndarray(Float32Array.from(to, (row, index) => row - from[index]));
  return {
    goal: gatherObservations(dataset, ends),
    waypoint,
    waypointAction,
    before: steps(rows, middles),
    after: steps(middles, ends),
  };
}

function requirePositive(discount: number): void {
  if (discount === 0)
    throw new InputError("discount must be above 0, because a value is γ to the power of a distance.");
}

const TRL_SETTINGS = {
  ...SPLIT_SETTINGS,
  waypoints: choice(
    ["trajectory", "random"],
    "trajectory",
    "From between start and goal, or from anywhere in the data",
  ),
};

export const trl: Method = journeyMethod<ValuesOf<typeof TRL_SETTINGS>>({
  id: "trl",
  title: "TRL",
  settings: TRL_SETTINGS,
  rule(settings) {
    requirePositive(settings.discount);
    return {
      draw(data, rows) {
        const split = splitJourneys(settings, data, rows, (start, end) => start + data.batches.integer(end - start));
        if (settings.waypoints === "trajectory") return split;
        // A journey of one step stays a base case. The legs through any other waypoint have no known length.
        const { observation, action } = gatherTransitions(
          data.dataset,
          sampleRows(data.dataset, data.batches, rows.length),
        );
        const isOneStep = (row: number): boolean => split.before.data[row] + split.after.data[row] === 1;
        const lengths = (known: number): Host<tf.Tensor> =>
          ndarray(Float32Array.from(rows, (_, row) => (isOneStep(row) ? known : 2)));
        return { ...split, waypoint: observation, waypointAction: action, before: lengths(0), after: lengths(1) };
      },
      loss: (critic, target, batch) =>
        weightedLoss(settings, critic(batch), transitiveTarget(target, batch as SplitJourney, settings.discount)),
    };
  },
});

const TD_SETTINGS = {
  ...SPLIT_SETTINGS,
  lookahead: optionalCount(1, "n; null never bootstraps, which is Monte Carlo"),
};

export const gcTd: Method = journeyMethod<ValuesOf<typeof TD_SETTINGS>>({
  id: "gc-td",
  title: "Goal-conditioned TD-n and Monte Carlo",
  settings: TD_SETTINGS,
  rule(settings) {
    const { lookahead, discount } = settings;
    requirePositive(discount);
    return {
      draw: (data, rows) =>
        splitJourneys(settings, data, rows, (start, end) => Math.min(start + (lookahead ?? Infinity), end)),
      loss(critic, target, batch) {
        if (lookahead === null) return weightedLoss(settings, critic(batch), tf.mul(batch.before, Math.log(discount)));
        const arrived = tf.mean(crossEntropy(critic({ ...batch, goal: batch.observation }), 1));
        return tf.add(
          arrived,
          weightedLoss(settings, critic(batch), temporalTarget(target, batch as SplitJourney, discount)),
        );
      },
    };
  },
});

const SGT_SETTINGS = {
  ...withDefaults(JOURNEY_SETTINGS, { alpha: 5 }),
  subgoals: count(8, "M, the random waypoints of each target", 1, 1024),
  farSteps: count(500, "P; a random goal is taken to lie this many steps away"),
};

export const sgt: Method = journeyMethod<ValuesOf<typeof SGT_SETTINGS>>({
  id: "sgt",
  title: "Subgoal trees",
  settings: SGT_SETTINGS,
  rule: ({ discount, subgoals, farSteps }) => ({
    draw({ dataset, batches }, rows) {
      const { observation, action } = gatherTransitions(dataset, sampleRows(dataset, batches, subgoals * rows.length));
      return {
        goal: sampleGoals(dataset, batches, rows, VALUE_GOALS, discount).goal,
        next: gatherTransitions(dataset, rows).nextObservation,
        far: gatherObservations(dataset, sampleRows(dataset, batches, rows.length)),
        ...{ waypoints: observation, waypointActions: action },
      };
    },
    // Eqs. (16) to (20)
    loss(critic, target, batch) {
      const towards = (goal: tf.Tensor, value: tf.Tensor | number): tf.Tensor =>
        tf.mean(crossEntropy(critic({ ...batch, goal }), value));
      const triangle = towards(batch.goal, bestThrough(target, batch, batch as Journey & RandomWaypoints));
      return tf.addN([
        towards(batch.observation, 1),
        towards(batch.next, discount),
        towards(batch.far, discount ** farSteps),
        triangle,
      ]);
    },
  }),
});

const GC_IQL_SETTINGS = {
  ...JOURNEY_SETTINGS,
  expectile: fraction(0.9, "τ; 0.5 values the data's own policy, and towards 1 its best actions"),
};

/** As OGBench (Park et al., 2025) runs it. Its critics give values, and not logits. */
export const gcIql: Method = journeyMethod<ValuesOf<typeof GC_IQL_SETTINGS>>({
  id: "gc-iql",
  title: "Goal-conditioned IQL",
  settings: GC_IQL_SETTINGS,
  rule(settings, env) {
    const view = goalView(settings, env);
    const body = mlp({ ...layersOf(settings), inputs: vectorSize(env) + view.size, outputs: 1 });
    return {
      value: compose({ body }, (parts, { observation, goal }: Omit<Journey, "action">) =>
        tf.squeeze(parts.body(tf.concat([observation, view.of(goal)], 1)), [1]),
      ),
      draw: ({ dataset, batches }, rows) => ({
        ...sampleGoals(dataset, batches, rows, VALUE_GOALS, settings.discount),
        next: gatherTransitions(dataset, rows).nextObservation,
      }),
      // Eqs. (3) and (4)
      loss(critic, target, batch, value) {
        const later = stopGradient(value({ observation: batch.next, goal: batch.goal }));
        const backedUp = tf.add(batch.reward, tf.mul(tf.mul(tf.sub(1, batch.terminated), settings.discount), later));
        return tf.add(
          expectileLoss(value(batch), tf.min(target(batch), 0), settings.expectile),
          valueLoss("mse", critic(batch), backedUp),
        );
      },
    };
  },
});

/** With `extraction=rejection` and one candidate, it is flow cloning. */
export const hindsightBc: Method = journeyMethod({
  id: "hindsight-bc",
  title: "Cloning with OGBench's goals",
  settings: withDefaults(JOURNEY_SETTINGS, { candidates: 1 }),
});
