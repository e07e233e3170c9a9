// The continuous variance-preserving diffusion of Song et al. (2021), with β(t) = 0.1 + 19.9 t for t from 0 to 1,
// and single-step DPM-Solver (Lu et al., 2022) for its probability-flow ODE.
import * as tf from "@tensorflow/tfjs";
import { linspace } from "../support/numbers";

const [QUADRATIC, LINEAR] = [-4.975, -0.05];
const LAST_TIME = 1e-3;

const logSignal = (time: number): number => QUADRATIC * time * time + LINEAR * time;

/** x_t = signal · x_0 + noise · ε */
export function vpScales(time: number): { signal: number; noise: number } {
  return { signal: Math.exp(logSignal(time)), noise: Math.sqrt(-Math.expm1(2 * logSignal(time))) };
}

/** The same for a tensor of times. */
export function vpScalesOf(time: tf.Tensor): { signal: tf.Tensor; noise: tf.Tensor } {
  const log = tf.mul(time, tf.add(tf.mul(time, QUADRATIC), LINEAR));
  return { signal: tf.exp(log), noise: tf.sqrt(tf.neg(tf.expm1(tf.mul(log, 2)))) };
}

/** The order of each step. A step of order k calls the network k times, and spans k intervals of the time grid. */
export function solverOrders(calls: number): number[] {
  const thirds = (count: number): number[] => new Array<number>(count).fill(3);
  return calls % 3 === 0 ? [...thirds(calls / 3 - 1), 2, 1] : [...thirds(Math.floor(calls / 3)), calls % 3];
}

type Predictor = (noisy: tf.Tensor, time: number) => tf.Tensor;

/** One step from the first of `times` to the last. Those in between raise its order. */
function solverStep(predict: Predictor, x: tf.Tensor, times: readonly number[]): tf.Tensor {
  const scales = times.map(vpScales);
  // How far the logarithm of signal / noise has risen at each time.
  const rise = scales.map(({ signal, noise }) => Math.log((signal * scales[0].noise) / (noise * scales[0].signal)));
  const first = predict(x, times[0]);
  const firstOrder = (to: number): tf.Tensor =>
    tf.sub(tf.mul(x, scales[to].signal / scales[0].signal), tf.mul(first, scales[to].noise * Math.expm1(rise[to])));
  /** The first-order step, corrected by how the prediction changes on the way to the inner time `via`. */
  const corrected = (to: number, via: number, xVia: tf.Tensor, weight: number): tf.Tensor => {
    const change = tf.sub(predict(xVia, times[via]), first);
    return tf.sub(firstOrder(to), tf.mul(change, (scales[to].noise * weight * rise[to]) / rise[via]));
  };
  const phi = (to: number): number => Math.expm1(rise[to]) / rise[to] - 1;

  if (times.length === 2) return firstOrder(1);
  if (times.length === 3) return corrected(2, 1, firstOrder(1), Math.expm1(rise[2]) / 2);
  return corrected(3, 2, corrected(2, 1, firstOrder(1), phi(2)), phi(3));
}

/** Carries standard normal `noise` at time 1 to a sample, with `calls` calls of the noise predictor. */
export function dpmSolve(predict: Predictor, noise: tf.Tensor, calls: number): tf.Tensor {
  const grid = linspace(1, LAST_TIME, calls + 1);
  let [x, position] = [noise, 0];
  for (const order of solverOrders(calls)) {
    x = solverStep(predict, x, grid.slice(position, position + order + 1));
    position += order;
  }
  return x;
}
