// Ways from standard normal noise, at time 0, to data, at time 1. A flow predicts its velocity and a diffusion its noise.
import * as tf from "@tensorflow/tfjs";
import type { ObservationRange } from "../../datasets/summary";
import { curvedPath, straightPath } from "../../nn/flow";
import { solveOde, type Solver, type Time, type VelocityField } from "../../nn/ode";
import { timeColumn } from "../../nn/time-features";
import { ndarray, type NdArray } from "../../tensor/ndarray";
import type { Random } from "../../tensor/random";

/** A network's prediction [B, S] at a position [B, S] and a time, under conditions that are already fixed. */
export type Field = VelocityField;

/** Where a field is asked, and what it should answer. */
export type Pair = { readonly position: tf.Tensor; readonly target: tf.Tensor };

export interface Transport {
  drawTimes(random: Random, rows: number): NdArray;
  /** The point at `time` [B] on the way from `noise` to `data`. */
  pair(noise: tf.Tensor, data: tf.Tensor, time: tf.Tensor): Pair;
  /** ψ: where the field has carried `noise` by the time `until`, which is 1 if left out. */
  travel(field: Field, noise: tf.Tensor, until?: tf.Tensor): tf.Tensor;
  /** The velocity of the flow that carries its samples. */
  velocity(field: Field): VelocityField;
}

const PATHS = { straight: straightPath, curved: curvedPath };

export function flowTransport(solver: Solver, path: keyof typeof PATHS = "straight"): Transport {
  return {
    drawTimes: (random, rows) => random.uniforms([rows]),
    pair(noise, data, time) {
      const { position, velocity } = PATHS[path](noise, data, timeColumn(time));
      return { position, target: velocity };
    },
    travel: (field, noise, until) => solveOde(field, noise, { ...solver, to: until }),
    velocity: (field) => field,
  };
}

/** Clips states [B, S] to the range of a dataset's. */
export function withinRange({ low, high }: ObservationRange): (states: tf.Tensor) => tf.Tensor {
  return (states) => tf.minimum(tf.maximum(states, tf.tensor1d(low)), tf.tensor1d(high));
}

const LEVELS = 1000;
const [LEAST_BETA, MOST_BETA] = [0.1, 20];

/** ᾱ of each level of Ho et al. (2020), from the clean level 0 up. */
export const ALPHA_BARS: readonly number[] = Array.from({ length: LEVELS }).reduce<number[]>(
  (bars, _, below) => [
    ...bars,
    bars[below] * (1 - (LEAST_BETA + ((MOST_BETA - LEAST_BETA) * below) / (LEVELS - 1)) / LEVELS),
  ],
  [1],
);

/** A function of ᾱ at the level nearest to each time: a number, or a column [B, 1]. */
function atTime(time: Time, ofAlphaBar: (alphaBar: number) => number): number | tf.Tensor {
  if (typeof time === "number") return ofAlphaBar(ALPHA_BARS[Math.round(LEVELS * (1 - time))]);
  const level = tf.cast(tf.round(tf.mul(tf.sub(1, time), LEVELS)), "int32");
  return tf.gather(tf.tensor2d(ALPHA_BARS.map(ofAlphaBar), [LEVELS + 1, 1]), level);
}

export const signalShare = (time: Time): number | tf.Tensor => atTime(time, Math.sqrt);
export const noiseShare = (time: Time): number | tf.Tensor => atTime(time, (alphaBar) => Math.sqrt(1 - alphaBar));

const noised = (clean: tf.Tensor, noise: tf.Tensor, time: Time): tf.Tensor =>
  tf.add(tf.mul(clean, signalShare(time)), tf.mul(noise, noiseShare(time)));

/** DDPM's 1,000 levels, the highest at time 0, sampled by DDIM (Song et al., 2021) in `steps` equal strides. */
export function diffusionTransport(steps: number): Transport {
  return {
    drawTimes: (random, rows) => ndarray(new Float32Array(rows).map(() => random.integer(LEVELS) / LEVELS)),
    pair: (noise, data, time) => ({ position: noised(data, noise, time), target: noise }),
    travel(field, noise, until) {
      const timeAfter = (step: number): Time => (until && step > 0 ? tf.mul(until, step / steps) : step / steps);
      let position = noise;
      for (let step = 0; step < steps; step++) {
        const time = timeAfter(step);
        const predicted = field(position, time);
        const clean = tf.div(tf.sub(position, tf.mul(predicted, noiseShare(time))), signalShare(time));
        position = noised(clean, predicted, timeAfter(step + 1));
      }
      return position;
    },
    // The probability flow of Song et al. (2021). The clean level has no noise to divide by, so the next one serves.
    velocity: (field) => (position, given) => {
      const time = tf.minimum(tf.reshape(given, [-1]), 1 - 1 / LEVELS);
      const beta = timeColumn(tf.sub(MOST_BETA, tf.mul(time, MOST_BETA - LEAST_BETA)));
      return tf.mul(tf.mul(beta, 0.5), tf.sub(position, tf.div(field(position, time), noiseShare(time))));
    },
  };
}
