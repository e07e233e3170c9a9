// A linear system with a quadratic cost, on which every value and gradient of a rollout has a closed form.
import * as tf from "@tensorflow/tfjs";
import { expandedValue, type Imagination, rollOut } from "../../algorithms/dhmbpo/expansion";
import { valueAndGradient } from "../../tensor/autodiff";
import { jit } from "../../tensor/jit";

const [GAIN, DISCOUNT] = [0.4, 0.9];
const SHRINK = DISCOUNT * (1 - 0.5 * GAIN) ** 2;

/** The policy's value is −P s². */
export const COST = (1 + 0.1 * GAIN ** 2) / (1 - SHRINK);
export const TRUE_GRADIENT = -(0.2 * GAIN - COST * DISCOUNT * (1 - 0.5 * GAIN)) / (1 - SHRINK);
export const gradientAfter = (steps: number): number => TRUE_GRADIENT * (1 - SHRINK ** (steps + 1));

/** s′ = s + u/2 and r = −(s² + u²/10), under u = −k s. */
export const linearSystem = (gain: tf.Tensor | number): Imagination => ({
  act: (state) => ({ action: tf.neg(tf.mul(state, gain)), logDensity: tf.zeros([state.shape[0]]) }),
  predict: (state, action) => ({
    reward: tf.neg(tf.sum(tf.add(tf.square(state), tf.mul(tf.square(action), 0.1)), 1)),
    next: tf.add(state, tf.mul(action, 0.5)),
    continues: tf.ones([state.shape[0]], "bool"),
  }),
});

/** V̂ from s = 1 and its derivative by k, with the exact critic plus `error`. */
export function expansionOf(steps: number, error: number = 0): { value: number; gradient: number } {
  const { value, gradient } = jit((gain: tf.Tensor) =>
    valueAndGradient((k) => {
      const system = linearSystem(k);
      const critic = (state: tf.Tensor, action: tf.Tensor): tf.Tensor => {
        const { reward, next } = system.predict(state, action, 0);
        return tf.add(tf.sub(reward, tf.mul(tf.sum(tf.square(next), 1), DISCOUNT * COST)), error);
      };
      return {
        loss: tf.sum(
          expandedValue(rollOut(system, tf.ones([1, 1]), steps), critic, { discount: DISCOUNT, temperature: 0 }),
        ),
      };
    }, gain),
  )(GAIN);
  return { value: value.loss.data[0], gradient: gradient.data[0] };
}
