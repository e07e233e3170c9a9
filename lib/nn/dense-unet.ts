// The network of Chen et al. (2023), Figure 6: residual dense blocks that narrow and widen again, joined across.
import * as tf from "@tensorflow/tfjs";
import { ACTIVATIONS } from "./activations";
import { mlp } from "./mlp";
import { compose, network, type Network } from "./network";

export interface Conditioned {
  readonly x: tf.Tensor;
  /** [B, conditionSize], which every block sees. */
  readonly condition: tf.Tensor;
}

const { silu } = ACTIVATIONS;

export const linearLayer = (inputs: number, outputs: number): Network => mlp({ inputs, hidden: [], outputs });

function residualBlock(inputs: number, outputs: number, conditionSize: number): Network<Conditioned> {
  const parts = {
    first: linearLayer(inputs, outputs),
    conditioning: linearLayer(conditionSize, outputs),
    second: linearLayer(outputs, outputs),
    skip: inputs === outputs ? network([], (_, x: tf.Tensor) => x) : linearLayer(inputs, outputs),
  };
  return compose(parts, ({ first, conditioning, second, skip }, { x, condition }: Conditioned) =>
    tf.add(silu(second(tf.add(silu(first(x)), conditioning(silu(condition))))), skip(x)),
  );
}

/** [B, size] → [B, size]. `widths` are those of the way down, and must not be empty. */
export function denseUnet(size: number, widths: readonly number[], conditionSize: number): Network<Conditioned> {
  const blocks: Record<string, Network<Conditioned>> = {};
  const deepest = widths.length - 1;
  widths.forEach((width, depth) => {
    blocks[`down ${depth}`] = residualBlock(widths[depth - 1] ?? size, width, conditionSize);
    // Each block of the way up takes what comes from below, beside that depth's own output on the way down.
    const [inputs, outputs] = depth === deepest ? [width, width] : [2 * widths[depth + 1], width];
    blocks[`up ${depth}`] = residualBlock(inputs, outputs, conditionSize);
  });
  const body = compose(blocks, (parts, { x, condition }: Conditioned) => {
    const from = (depth: number, above: tf.Tensor): tf.Tensor => {
      const down = parts[`down ${depth}`]({ x: above, condition });
      const up = parts[`up ${depth}`]({ x: depth === deepest ? down : from(depth + 1, down), condition });
      return tf.concat([down, up], 1);
    };
    return from(0, x);
  });
  return compose({ body, output: linearLayer(2 * widths[0], size) }, (parts, input: Conditioned) =>
    parts.output(parts.body(input)),
  );
}
