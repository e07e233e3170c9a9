import * as tf from "@tensorflow/tfjs";
import { type NdArray, type Shape, sizeOf, zeros } from "../tensor/ndarray";
import type { Random } from "../tensor/random";

/** One weight matrix, bias or scale, and how its entries start. */
export interface Block {
  readonly shape: Shape;
  readonly draw: (random: Random) => number;
}

/**
 * A network is a pure function of one flat parameter vector. Optimisers, targets and checkpoints see only that
 * vector, so each costs a few operations however many layers there are.
 */
export interface Network<Input = tf.Tensor, Output = tf.Tensor> {
  readonly blocks: readonly Block[];
  /** The forward pass on parameters that are already cut into `blocks`. */
  forward(blocks: readonly tf.Tensor[], input: Input): Output;
  initialise(random: Random): NdArray;
  apply(parameters: tf.Tensor, input: Input): Output;
  /** For many calls with the same parameters, whose gradients are then added up before they are joined. */
  bind(parameters: tf.Tensor): (input: Input) => Output;
}

export function network<Input = tf.Tensor, Output = tf.Tensor>(
  blocks: readonly Block[],
  forward: (blocks: readonly tf.Tensor[], input: Input) => Output,
): Network<Input, Output> {
  const sizes = blocks.map(({ shape }) => sizeOf(shape));
  const total = sizes.reduce((sum, size) => sum + size, 0);
  function bind(parameters: tf.Tensor): (input: Input) => Output {
    if (parameters.size !== total) throw new Error(`This network has ${total} parameters, but got ${parameters.size}.`);
    const parts = tf.split(parameters, sizes).map((part, index) => tf.reshape(part, [...blocks[index].shape]));
    return (input) => forward(parts, input);
  }
  return {
    blocks,
    forward,
    initialise(random) {
      const parameters = zeros([total]);
      let position = 0;
      blocks.forEach(({ draw }, index) => {
        for (let entry = 0; entry < sizes[index]; entry++) parameters.data[position++] = draw(random);
      });
      return parameters;
    },
    bind,
    apply: (parameters, input) => bind(parameters)(input),
  };
}

type Bound<Parts> = {
  readonly [K in keyof Parts]: Parts[K] extends Network<infer Input, infer Output> ? (input: Input) => Output : never;
};

/** Joins networks into one with a single parameter vector. `forward` gets each part as a plain function. */
export function compose<Parts extends Readonly<Record<string, Network<never, unknown>>>, Input, Output>(
  parts: Parts,
  forward: (parts: Bound<Parts>, input: Input) => Output,
): Network<Input, Output> {
  const blocks = Object.values(parts).flatMap((part) => part.blocks);
  return network(blocks, (tensors, input: Input) => {
    let end = 0;
    const bound = Object.entries(parts).map(([name, part]) => {
      const own = tensors.slice(end, (end += part.blocks.length));
      return [name, (value: never): unknown => part.forward(own, value)];
    });
    return forward(Object.fromEntries(bound) as Bound<Parts>, input);
  });
}
