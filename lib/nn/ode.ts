// Fixed-step solvers for flows. Gradients pass through every step.
import * as tf from "@tensorflow/tfjs";
import { identity } from "../support/linear";
import { gradient } from "../tensor/autodiff";
import { gaussianLogDensity } from "./distributions";

/** One for all rows, or each row's own [B]. */
export type Time = number | tf.Tensor;
export type VelocityField = (position: tf.Tensor, time: Time) => tf.Tensor;

export const SOLVERS = ["euler", "midpoint"] as const;

export interface Solver {
  readonly solver: (typeof SOLVERS)[number];
  readonly steps: number;
  /** Applied to the position after each step, as a clip is. */
  readonly afterStep?: (position: tf.Tensor) => tf.Tensor;
}

/** Follows the field from the time `from` to `to`. Every row takes the same number of steps, however far it goes. */
export function solveOde(
  velocity: VelocityField,
  start: tf.Tensor,
  { solver, steps, afterStep, from = 0, to = 1 }: Solver & { readonly from?: number; readonly to?: Time },
): tf.Tensor {
  const elapsed = (taken: number): Time =>
    typeof to === "number" ? ((to - from) * taken) / steps : tf.mul(tf.sub(to, from), taken / steps);
  const timeAfter = (taken: number): Time => {
    const time = taken === 0 ? 0 : elapsed(taken);
    return typeof time === "number" ? from + time : tf.add(time, from);
  };
  const moved = (position: tf.Tensor, slope: tf.Tensor, taken: number): tf.Tensor => {
    const time = elapsed(taken);
    return tf.add(position, tf.mul(slope, typeof time === "number" ? time : tf.expandDims(time, 1)));
  };
  let position = start;
  for (let step = 0; step < steps; step++) {
    const first = velocity(position, timeAfter(step));
    const slope = solver === "euler" ? first : velocity(moved(position, first, 0.5), timeAfter(step + 0.5));
    position = moved(position, slope, 1);
    position = afterStep?.(position) ?? position;
  }
  return position;
}

/** The trace [B] of the field's Jacobian, exactly: each row is repeated once for each axis, so one reverse pass serves. */
function divergence(velocity: VelocityField, position: tf.Tensor, time: Time): tf.Tensor {
  const [rows, size] = position.shape;
  const axis = tf.tensor(identity(size).flat(), [size, 1, size]);
  const diagonal = (copies: tf.Tensor): tf.Tensor => tf.mul(tf.reshape(copies, [size, rows, size]), axis);
  return tf.sum(diagonal(gradient((x) => diagonal(velocity(x, time)), tf.tile(position, [size, 1]))), [0, 2]);
}

/** The sum of eᵀ J e over the probes. Random signs estimate the trace (Hutchinson, 1989), and all unit vectors give it. */
function probedDivergence(
  velocity: VelocityField,
  position: tf.Tensor,
  time: Time,
  probes: readonly tf.Tensor[],
): tf.Tensor {
  return tf.addN(
    probes.map((probe) =>
      tf.sum(
        tf.mul(
          gradient((x) => tf.mul(velocity(x, time), probe), position),
          probe,
        ),
        1,
      ),
    ),
  );
}

/**
 * The log density [B] of `data` under the flow of standard normal noise, by the instantaneous change of variables
 * (Chen et al., 2018). Without `probes`, the field must treat all rows alike, however many there are.
 */
export function flowLogDensity(
  velocity: VelocityField,
  data: tf.Tensor,
  { solver, steps }: Solver,
  probes?: readonly tf.Tensor[],
): tf.Tensor {
  const [rows, size] = data.shape;
  const both: VelocityField = (state, time) => {
    const [position] = tf.split(state, [size, 1], 1);
    const trace = probes ? probedDivergence(velocity, position, time, probes) : divergence(velocity, position, time);
    return tf.concat([velocity(position, time), tf.expandDims(trace, 1)], 1);
  };
  const end = solveOde(both, tf.concat([data, tf.zeros([rows, 1])], 1), { solver, steps, from: 1, to: 0 });
  const [noise, change] = tf.split(end, [size, 1], 1);
  return tf.add(gaussianLogDensity(noise, tf.zeros([size]), tf.zeros([size])), tf.squeeze(change, [1]));
}
