import * as tf from "@tensorflow/tfjs";
import type { Random } from "../tensor/random";
import { network, type Network } from "./network";

export type Recurrence = Readonly<Record<"input" | "hidden", tf.Tensor>>;

/** A gated recurrent unit (Cho et al., 2014) in PyTorch's form: the reset gate acts after the product. */
export function gruCell(inputs: number, size: number): Network<Recurrence> {
  const draw = (random: Random): number => random.uniform(-(size ** -0.5), size ** -0.5);
  const shapes = [[inputs, 3 * size], [3 * size], [size, 3 * size], [3 * size]];
  return network(
    shapes.map((shape) => ({ shape, draw })),
    ([inputWeight, inputBias, hiddenWeight, hiddenBias], { input, hidden }: Recurrence) => {
      const [inputGates, inputNews] = tf.split(tf.add(tf.matMul(input, inputWeight), inputBias), [2 * size, size], 1);
      const [ownGates, ownNews] = tf.split(tf.add(tf.matMul(hidden, hiddenWeight), hiddenBias), [2 * size, size], 1);
      const [reset, keep] = tf.split(tf.sigmoid(tf.add(inputGates, ownGates)), 2, 1);
      const news = tf.tanh(tf.add(inputNews, tf.mul(reset, ownNews)));
      return tf.add(news, tf.mul(keep, tf.sub(hidden, news)));
    },
  );
}
