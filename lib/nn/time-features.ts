// How a network is told the time of a diffusion or a flow.
import * as tf from "@tensorflow/tfjs";
import { linspace } from "../support/numbers";

/** `count` angular frequencies, evenly spaced on a logarithmic scale. */
export function geometricFrequencies(first: number, last: number, count: number): number[] {
  return linspace(Math.log(first), Math.log(last), count).map(Math.exp);
}

/** A time for all rows, as one row [1, 1], or each row's own [B] as [B, 1]. */
export function timeColumn(time: number | tf.Tensor): tf.Tensor {
  return typeof time === "number" ? tf.tensor2d([[time]]) : tf.expandDims(time, 1);
}

/** The sine and then the cosine of the time at each frequency: [1 or B, 2 · frequencies]. */
export function sinusoids(time: number | tf.Tensor, frequencies: readonly number[]): tf.Tensor {
  const angles = tf.mul(timeColumn(time), tf.tensor1d([...frequencies]));
  return tf.concat([tf.sin(angles), tf.cos(angles)], 1);
}

/** Joins matrices side by side. One with a single row is repeated for every row of the others. */
export function sideBySide(parts: readonly tf.Tensor[]): tf.Tensor {
  const rows = Math.max(...parts.map(({ shape }) => shape[0]));
  return tf.concat(
    parts.map((part) => (part.shape[0] === rows ? part : tf.tile(part, [rows, 1]))),
    1,
  );
}
